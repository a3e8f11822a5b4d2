"""Where a pattern's next post falls: an isotropic normal with centre and variance integrated out.

The centre has a flat prior, and σ² an inverse-gamma prior with shape 1 and scale β, where β is one
of several. One β is the paper's model.
"""

import math
from functools import cached_property

import numpy as np

from sdhp_core.sphere import Point
from sdhp_core.statistics import CENTRE, LOCATED, SCATTER, Block, Floats

_TINY = 1e-300
_OCTAVES = 48
"""Of the squared distance in square metres. The Earth's diameter is in the last."""


class ScalePrior:
    """The prior on a pattern's size. Its arrays have a line for each scale, and one column."""

    def __init__(self, scales_m: tuple[float, ...], weights: Floats) -> None:
        self.variances = np.array(scales_m)[:, None] ** 2
        """β_m."""
        self.log_weights = np.log(self.variances * weights[:, None])
        """log of P(β_m) β_m."""

    @cached_property
    def ceilings(self) -> Floats:
        """For each scale and octave of squared distance, the most that the scale adds to p(r).

        p(r) averages normals, each of variance from σ² to 2σ², and given σ² the posterior of the
        scale does not depend on the posts. So the largest term over σ² bounds every pattern.
        """
        log_shares = self.log_weights - self.variances / _VARIANCES
        shares = np.exp(log_shares - log_shares.max(axis=0))
        ceilings: Floats = ((shares / shares.sum(axis=0))[:, None] * _NORMALS).max(axis=2)
        return ceilings


_VARIANCES = 2.0 ** np.arange(-2, _OCTAVES + 4)
_NEAREST = 2.0 ** np.arange(_OCTAVES)[:, None]
# Each stands for the variances within an octave of it, and for the distances beyond it.
_NORMALS = np.exp(-_NEAREST / (4 * _VARIANCES)) / (math.pi * _VARIANCES)
_NORMALS[0] = 1e30


def squared_distances(block: Block, point: Point) -> Floats:
    """From `point` to each pattern's centre."""
    offsets = block[CENTRE] - np.array(point)[:, None]
    offsets *= offsets
    squared: Floats = offsets[0] + offsets[1] + offsets[2]
    return squared


def scale_posterior(block: Block, prior: ScalePrior) -> Floats:
    """P(β_m | positions), a line for each scale."""
    log_weights = prior.log_weights - block[LOCATED] * np.log(prior.variances + block[SCATTER])
    weights = np.exp(log_weights - log_weights.max(axis=0))
    posterior: Floats = weights / weights.sum(axis=0)
    return posterior


def log_ratio(
    block: Block, squared_distance: Floats, prior: ScalePrior, background: Floats | float = 1.0
) -> Floats:
    """log(p(r) / background), or 0 for a pattern that has no position.

    p(r) = n²/(2π(n+1)) · Σ_m β_m (ξ_m + Δ)^-(n+1) / Σ_m β_m ξ_m^-n, with ξ_m = β_m + S and
    Δ = n/(2(n+1)) |r - centre|². `background` may have a line for each scale.
    """
    n = block[LOCATED]
    shrink = n / (2 * n + 2)
    xi = prior.variances + block[SCATTER]
    log_weights = prior.log_weights - n * np.log(xi)
    peak = log_weights.max(axis=0)
    log_terms = prior.log_weights - (n + 1) * np.log(xi + shrink * squared_distance)
    top = log_terms.max(axis=0)
    terms = np.exp(log_terms - top) / background
    ratio = terms.sum(axis=0) / np.exp(log_weights - peak).sum(axis=0)
    log_odds: Floats = np.log(ratio * shrink * n / math.pi + _TINY) + (top - peak)
    log_odds[n == 0] = 0.0
    return log_odds


def log_ceiling(squared_distance: Floats, prior: ScalePrior, background: Floats) -> Floats:
    """An upper bound on `log_ratio` for any pattern at each distance, from a table."""
    table = np.log((prior.ceilings / background).sum(axis=0) + _TINY)
    octaves = (squared_distance.view(np.int64) >> 52) - 1023
    bound: Floats = table.take(octaves, mode="clip")
    return bound


def share_within(stats: list[float], radii: Floats, prior: ScalePrior) -> Floats:
    """The probability that one pattern's next post is within each radius of its centre."""
    n, xi = stats[LOCATED], prior.variances + stats[SCATTER]
    beyond = np.exp(-n * np.log1p(n / (2 * n + 2) * radii**2 / xi))
    within: Floats = 1 - (scale_posterior(np.array(stats)[:, None], prior) * beyond).sum(axis=0)
    return within
