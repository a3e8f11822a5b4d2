"""The optimal proposal: each particle's exact posterior over the pattern of one post."""

import math

import numpy as np

from sdhp_core.engine.evidence import Evidence
from sdhp_core.engine.weights import Weights
from sdhp_core.models.base import Model
from sdhp_core.statistics import Floats, Integers


class Proposal:
    """The choices for a post: the rows of its evidence, and last, a new pattern."""

    def __init__(self, evidence: Evidence, model: Model, weights: Weights) -> None:
        holders, sharpness = evidence.holders, model.sharpness
        log_odds = (evidence.log_intensity + evidence.log_marks) * sharpness
        log_new = math.log(model.base_rate_per_s) * sharpness
        peak = log_odds.max(initial=log_new)
        self._odds = np.empty((len(log_odds) + 1, len(weights.values)))
        np.multiply(holders, np.exp(log_odds - peak)[:, None], out=self._odds[:-1])
        self._odds[-1] = max(math.exp(log_new - peak), 1e-300)
        self.founding = 1.0
        if evidence.offshoots is not None:
            founding = (holders * evidence.offshoots[:, None]).sum(axis=0) + 1
            self._odds[-1] *= founding**sharpness
            self.founding = float(founding.mean())
        self._edges = self._odds.cumsum(axis=0)
        self._least_share = model.least_share**sharpness
        # The paper's weight is p(t) · Q. The total intensity multiplies one and divides the other,
        # which leaves the survival times the sum of the odds. Rows that all hold cancel.
        log_survival = (holders * evidence.log_survival[:, None]).sum(axis=0)
        self.weights = weights.times(log_survival * sharpness + np.log(self._edges[-1]))
        """The particles' weights after the post."""

    def probabilities(self) -> Floats:
        """Of each choice, summed over the weighted particles."""
        shares: Floats = (self._odds * (self.weights.values / self._edges[-1])).sum(axis=1)
        return shares

    def draw(self, uniforms: Floats) -> Integers:
        """Each particle's choice, from its number in (0, 1]."""
        odds, edges = self._odds, self._edges
        if self._least_share:
            edges = (odds * (odds >= self._least_share * odds.max(axis=0))).cumsum(axis=0)
        choices: Integers = (edges >= uniforms * edges[-1]).argmax(axis=0)
        return choices
