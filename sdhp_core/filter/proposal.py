"""The optimal proposal: each particle's exact posterior over the pattern of one post."""

import math

import numpy as np

from sdhp_core.models.base import Model
from sdhp_core.particles.pool import NEW, Pool
from sdhp_core.particles.weights import Weights, stratified_uniforms
from sdhp_core.search.candidate import Candidate, Choice
from sdhp_core.search.exact_odds import Evidence


class Proposal:
    """The choices for a post: its options, oldest pattern first, and last, a new pattern."""

    allows_for_silence = True
    """Whether its weights allow for the patterns' survival until the post."""

    def __init__(self, options: Evidence, pool: Pool, model: Model, weights: Weights) -> None:
        self._sharpness = model.sharpness
        founders = pool.founder[options.rows]
        order = founders.argsort(kind="stable")
        self._founders, self._rows = founders[order], options.rows[order]
        holders, peak = pool.holders.take(self._rows, axis=0), options.log_odds.max(initial=0.0)
        odds = np.exp((options.log_odds[order] - peak) * model.sharpness)
        self._odds = np.empty((len(odds) + 1, len(weights.values)))
        np.multiply(holders, odds[:, None], out=self._odds[:-1])
        self._odds[-1] = max(math.exp(-peak * model.sharpness), 1e-300)
        self._founding = 1.0
        if np.count_nonzero(options.offshoots):
            founding = (holders * options.offshoots[order, None]).sum(axis=0) + 1
            self._odds[-1] *= founding**model.sharpness
            self._founding = float(founding.sum()) / len(founding)
        # The paper's weight is p(t) · Q. The total intensity multiplies one and divides the other,
        # which leaves the survival times the sum of the odds. Rows that all hold cancel.
        self._totals = self._odds.sum(axis=0)
        self.weights = weights.times(np.log(self._totals))
        """The particles' weights after the post."""

    def choice(self, candidates: list[Candidate]) -> Choice:
        """The most probable pattern, summed over its versions and the weighted particles.

        It beats a new pattern in some particle, so it is among the `candidates`.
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
            best = max(candidates, key=lambda candidate: share_of[candidate.row])
        return Choice(best, float(shares[chosen] / shares.sum()), by_row.item(-1), self._founding)

    def draw(self, rng: np.random.Generator) -> list[int]:
        """Each particle's row or `NEW`."""
        edges, rows = self._odds.cumsum(axis=0), [*self._rows.tolist(), NEW]
        uniforms = np.array(stratified_uniforms(len(self._totals), rng))
        return [rows[at] for at in (edges >= uniforms * edges[-1]).argmax(axis=0).tolist()]
