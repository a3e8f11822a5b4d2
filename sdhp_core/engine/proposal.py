"""The optimal proposal: each particle's exact posterior over the pattern of one post."""

import math

import numpy as np

from sdhp_core.engine.candidates import Candidate, Choice
from sdhp_core.engine.pool import Pool
from sdhp_core.engine.weights import Weights
from sdhp_core.models.base import Model
from sdhp_core.statistics import Floats

NEW = -1
"""In place of a row, for a new pattern."""


class Proposal:
    """The choices for a post: its candidates, oldest pattern first, and last, a new pattern."""

    def __init__(
        self, candidates: list[Candidate], pool: Pool, model: Model, weights: Weights
    ) -> None:
        """`weights` already allow for the patterns' survival until the post."""
        candidates = sorted(candidates, key=lambda candidate: pool.founder.item(candidate.row))
        self._candidates, self._sharpness = candidates, model.sharpness
        self._least_share = model.least_share**model.sharpness
        self._rows = [candidate.row for candidate in candidates]
        self._founders = [*map(pool.founder.item, self._rows)]
        holders = pool.holders.take(self._rows, axis=0)
        log_odds = [candidate.log_odds for candidate in candidates]
        peak = max([0.0, *log_odds])
        odds = np.array([math.exp((each - peak) * model.sharpness) for each in log_odds])
        self._odds = np.empty((len(odds) + 1, len(weights.values)))
        np.multiply(holders, odds[:, None], out=self._odds[:-1])
        self._odds[-1] = max(math.exp(-peak * model.sharpness), 1e-300)
        self._founding = 1.0
        if any(offshoots := [candidate.offshoots for candidate in candidates]):
            founding = (holders * np.array(offshoots)[:, None]).sum(axis=0) + 1
            self._odds[-1] *= founding**model.sharpness
            self._founding = float(founding.sum()) / len(founding)
        # The paper's weight is p(t) · Q. The total intensity multiplies one and divides the other,
        # which leaves the survival times the sum of the odds. Rows that all hold cancel.
        self._totals = self._odds.sum(axis=0)
        self.weights = weights.times(np.log(self._totals))
        """The particles' weights after the post."""

    def choice(self) -> Choice:
        """The most probable pattern, summed over its versions and the weighted particles."""
        *by_row, new = (self._odds * (self.weights.values / self._totals)).sum(axis=1).tolist()
        by_pattern: dict[int, float] = {}
        for founder, share in zip(self._founders, by_row, strict=True):
            by_pattern[founder] = by_pattern.get(founder, 0.0) + share
        by_pattern[NEW] = new
        # Rounded, so that a tie goes to the oldest on every processor.
        chosen = max(by_pattern, key=lambda founder: round(by_pattern[founder] * 1e12))
        versions = [at for at, founder in enumerate(self._founders) if founder == chosen]
        best = self._candidates[max(versions, key=by_row.__getitem__)] if versions else None
        # Sharpening steadies the particles. It is no reason to be surer, so it is taken out again.
        power = 1 / self._sharpness
        total = sum(share**power for share in by_pattern.values())
        return Choice(best, by_pattern[chosen] ** power / total, new, self._founding)

    def draw(self, uniforms: Floats) -> list[int]:
        """Each particle's row or `NEW`, from its number in (0, 1]."""
        odds, rows = self._odds, [*self._rows, NEW]
        if self._least_share:
            odds = odds * (odds >= self._least_share * odds.max(axis=0))
        edges = odds.cumsum(axis=0)
        return [rows[at] for at in (edges >= uniforms * edges[-1]).argmax(axis=0).tolist()]
