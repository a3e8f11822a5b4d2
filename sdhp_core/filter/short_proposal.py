"""The proposal among a post's few candidates. Particles that hold the same ones are one group.

As a rule there is one group and there are three choices, for which arrays cost more than they save.
"""

import math
from bisect import bisect_left
from itertools import accumulate

import numpy as np

from sdhp_core.models.adaptive import Adaptive
from sdhp_core.particles.pool import NEW, Pool
from sdhp_core.particles.weights import Weights, stratified_uniforms
from sdhp_core.search.candidate import Candidate, Choice

_MOST_FOUNDING = 1e30
"""Sharpened, any more could overflow."""


class ShortProposal:
    """As `Proposal`, but a particle passes over what has under `least_share` of its best odds."""

    allows_for_silence = False

    def __init__(
        self, candidates: list[Candidate], pool: Pool, model: Adaptive, weights: Weights
    ) -> None:
        self._candidates = sorted(candidates, key=lambda each: pool.founder.item(each.row))
        self._rows = [each.row for each in self._candidates]
        self._pool, self._sharpness = pool, (sharpness := model.sharpness)
        self._least_share = model.least_share**sharpness
        peak = max(0.0, *[each.log_odds for each in candidates])
        self._holdings = [*zip(*[pool.holders[row].tolist() for row in self._rows], strict=True)]
        """For each particle, whether it holds each candidate."""
        self._odds: dict[tuple[bool, ...], list[float]] = {}
        """For each group, of each candidate and last of a new pattern."""
        foundings, new = {}, max(math.exp(-peak * sharpness), 1e-300)
        for held in dict.fromkeys(self._holdings):
            odds, founding = [], 1.0
            for each, holds in zip(self._candidates, held, strict=True):
                odds.append(math.exp((each.log_odds - peak) * sharpness) * holds)
                founding += each.offshoots * holds
            self._odds[held] = [*odds, new * min(founding, _MOST_FOUNDING) ** sharpness]
            foundings[held] = founding
        self._founding = sum(map(foundings.__getitem__, self._holdings)) / len(self._holdings)
        self.weights = weights
        """The particles' weights after the post."""
        if len(self._odds) > 1:
            log_totals = {held: math.log(sum(odds)) for held, odds in self._odds.items()}
            self.weights = weights.times(np.array([log_totals[held] for held in self._holdings]))

    def choice(self) -> Choice:
        """The most probable pattern, summed over its versions and the weighted particles."""
        groups = dict.fromkeys(self._odds, 0.0)
        for held, weight in zip(self._holdings, self.weights.values.tolist(), strict=True):
            groups[held] += weight
        by_row = [0.0] * (len(self._rows) + 1)
        for held, odds in self._odds.items():
            weight = groups[held] / sum(odds)
            for at, each in enumerate(odds):
                by_row[at] += each * weight
        versions: dict[int, list[int]] = {}
        for at, slot in enumerate([*map(self._pool.slot.item, self._rows), NEW]):
            versions.setdefault(slot, []).append(at)
        best, most, total = [0], -1.0, 0.0
        for its in versions.values():
            # Sharpening steadies the particles. It is no reason to be surer, so it is taken out.
            total += (share := sum(map(by_row.__getitem__, its)) ** (1 / self._sharpness))
            if share > most + 1e-12:  # A tie goes to the oldest on every processor.
                best, most = its, share
        likeliest = [*self._candidates, None][max(best, key=by_row.__getitem__)]
        return Choice(likeliest, most / total, by_row[-1], self._founding)

    def draw(self, rng: np.random.Generator) -> list[int]:
        """Each particle's row or `NEW`."""
        edges, rows = {}, [*self._rows, NEW]
        for held, odds in self._odds.items():
            least = self._least_share * max(odds)
            edges[held] = [*accumulate([each if each >= least else 0.0 for each in odds])]
        uniforms = stratified_uniforms(len(self._holdings), rng)
        return [
            rows[bisect_left(edges[held], uniform * edges[held][-1])]
            for held, uniform in zip(self._holdings, uniforms, strict=True)
        ]
