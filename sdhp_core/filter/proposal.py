"""The optimal proposal: each particle's exact posterior over the pattern of one post."""

import math
from typing import NamedTuple

import numpy as np

from sdhp_core.models.base import Model
from sdhp_core.particles.histories import Particles
from sdhp_core.particles.pool import NEW
from sdhp_core.particles.weights import stratified_uniforms
from sdhp_core.search.candidates import Found
from sdhp_core.search.exact_odds import Candidate

CLOSE = 0.15
"""With pruning, a particle of `adaptive` passes over what has less than this share of its best
odds. Any more, and an event whose first pairs are weak may never get started."""
_MOST_FOUNDING = 1e30
"""Sharpened, any more could overflow."""


class Choice(NamedTuple):
    """The most probable pattern."""

    best: Candidate | None
    """Its likeliest row. None for a new pattern."""
    probability: float
    new_probability: float
    founding: float
    """How many times λ0 a new pattern's odds are, with offshoots."""


class Proposal:
    """q(s_n) of each particle: the patterns found, oldest first, and last, a new pattern."""

    def __init__(self, found: Found, particles: Particles, model: Model) -> None:
        self._candidates, self._sharpness, pool = found.candidates, model.sharpness, particles.pool
        if evidence := found.evidence:
            rows, log_odds, offshoots = evidence.rows, evidence.log_odds, evidence.offshoots
            weights = particles.survived(rows, evidence.log_survival)
        else:
            row_numbers, log_odds, *_, offshoots = np.array(found.candidates).T
            rows, weights = row_numbers.astype(np.intp), particles.weights
        self._least_share = 0.0 if evidence else CLOSE**model.sharpness
        self.allows_for_silence = evidence is not None
        """Whether its weights allow for the patterns' survival until the post."""

        founders = pool.founder[rows]
        order = founders.argsort(kind="stable")
        self._founders, self._rows = founders[order], rows[order]
        holders, peak = pool.holders.take(self._rows, axis=0), log_odds.max(initial=0.0)
        odds = np.exp((log_odds[order] - peak) * model.sharpness)
        self._odds = np.empty((len(odds) + 1, len(weights.values)))
        np.multiply(holders, odds[:, None], out=self._odds[:-1])
        self._odds[-1] = max(math.exp(-peak * model.sharpness), 1e-300)
        self._founding = 1.0
        if np.count_nonzero(offshoots):
            founding = (holders * offshoots[order, None]).sum(axis=0) + 1
            self._odds[-1] *= np.minimum(founding, _MOST_FOUNDING) ** model.sharpness
            self._founding = float(founding.sum()) / len(founding)
        # The paper's weight is p(t) · Q. The total intensity multiplies one and divides the other,
        # which leaves the survival times the sum of the odds. Rows that all hold cancel.
        self._totals = self._odds.sum(axis=0)
        self.weights = weights.times(np.log(self._totals))
        """The particles' weights after the post."""

    def choice(self) -> Choice:
        """The most probable pattern, summed over its versions and the weighted particles.

        It beats a new pattern in some particle, so it is among the candidates.
        """
        by_row = (self._odds * (self.weights.values / self._totals)).sum(axis=1)
        founders, new = self._founders, len(self._founders)
        first_version = np.concatenate((founders.searchsorted(founders), (new,)))
        # Sharpening steadies the particles. It is no reason to be surer, so it is taken out again.
        shares = np.bincount(first_version, by_row) ** (1 / self._sharpness)
        # Rounded, so that a tie goes to the oldest on every processor.
        best, chosen = None, int(np.rint(shares * 1e12).argmax())
        if chosen != new:
            versions = (by_row * (first_version == chosen))[:new].tolist()
            share_of = dict(zip(self._rows.tolist(), versions, strict=True))
            best = max(self._candidates, key=lambda candidate: share_of[candidate.row])
        return Choice(best, float(shares[chosen] / shares.sum()), by_row.item(-1), self._founding)

    def draw(self, rng: np.random.Generator) -> list[int]:
        """Each particle's row or `NEW`."""
        odds = self._odds * (self._odds >= self._least_share * self._odds.max(axis=0))
        edges, rows = odds.cumsum(axis=0), [*self._rows.tolist(), NEW]
        uniforms = np.array(stratified_uniforms(len(self._totals), rng))
        return [rows[at] for at in (edges >= uniforms * edges[-1]).argmax(axis=0).tolist()]
