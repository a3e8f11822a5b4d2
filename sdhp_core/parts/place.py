"""Where a pattern's next post falls: an isotropic normal with centre and variance integrated out.

The centre has a flat prior, and σ² an inverse-gamma prior with shape 1 and scale β, where β is one
of several. One β is the paper's model.
"""

import math
from typing import NamedTuple

import numpy as np

from sdhp_core.sphere import Point
from sdhp_core.statistics import CENTRE, LOCATED, SCATTER, Block, Floats

_TINY = 1e-300


class ScalePrior(NamedTuple):
    """The prior on a pattern's size. Each array has a line for each scale, and one column."""

    variances: Floats
    """β_m."""
    log_weights: Floats
    """log of P(β_m) β_m, up to a constant."""


def squared_distances(block: Block, point: Point) -> Floats:
    """From `point` to each pattern's centre."""
    offsets = block[CENTRE] - np.array(point)[:, None]
    offsets *= offsets
    squared: Floats = offsets[0] + offsets[1] + offsets[2]
    return squared


def log_predictive(block: Block, squared_distance: Floats, prior: ScalePrior) -> Floats:
    """log p(r) for each pattern that has a position.

    p(r) = n²/(2π(n+1)) · Σ_m β_m (ξ_m + Δ)^-(n+1) / Σ_m β_m ξ_m^-n, with ξ_m = β_m + S and
    Δ = n/(2(n+1)) |r - centre|².
    """
    n = block[LOCATED]
    shrink = n / (2 * n + 2)
    xi = prior.variances + block[SCATTER]
    log_weights = prior.log_weights - n * np.log(xi)
    peak = log_weights.max(axis=0)
    widened = xi + shrink * squared_distance
    log_terms = prior.log_weights - (n + 1) * np.log(widened)
    top = log_terms.max(axis=0)
    ratio = np.exp(log_terms - top).sum(axis=0) / np.exp(log_weights - peak).sum(axis=0)
    log_density: Floats = np.log(ratio * shrink * n / math.pi + _TINY) + (top - peak)
    return log_density


def log_ceiling(squared_distance: Floats) -> Floats:
    """An upper bound on log p(r): no isotropic normal exceeds 1/(π e d²) at distance d."""
    bound: Floats = -np.log(squared_distance * (math.pi * math.e) + _TINY)
    return bound


def share_within(stats: list[float], radii: Floats, prior: ScalePrior) -> Floats:
    """The probability that one pattern's next post is within each radius of its centre."""
    n, xi = stats[LOCATED], prior.variances + stats[SCATTER]
    log_weights = prior.log_weights - n * np.log(xi)
    weights = np.exp(log_weights - log_weights.max())
    beyond = np.exp(-n * np.log1p(n / (2 * n + 2) * radii**2 / xi))
    within: Floats = 1 - (weights * beyond).sum(axis=0) / weights.sum()
    return within
