"""Where a pattern's next post falls: an isotropic normal with centre and variance integrated out.

The centre has a flat prior, and σ² an inverse-gamma prior with shape 1 and scale β, where β is one
of several. One β is the paper's model.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from sdhp_core.sphere import Point
from sdhp_core.statistics import CENTRE, LOCATED, SCATTER, Block, Floats

_TINY = 1e-300
_ONES = np.ones(3)
_SURE_POSTS, _NARROW_M = 5.0, 300.0
"""A measured position is now and then out by tens of metres, so a narrow pattern's tails must stay
heavy. It counts as having at most this many positions, with the spread of them all."""


class ScalePrior:
    """The prior on a pattern's size. Its arrays have a line for each scale, and one column."""

    def __init__(self, scales_m: tuple[float, ...], weights: Floats, noisy: bool = False) -> None:
        """With `noisy`, it allows for positions that are rounded or wrongly measured."""
        self.variances = np.array(scales_m)[:, None] ** 2
        """β_m."""
        self.least = scales_m.index(min(scales_m))
        self.least_variance = min(scales_m) ** 2
        self.floor_variance = self.least_variance / 2 if noisy else 0.0
        """The least σ² that positions can show. Else posts on one point prove ever more."""
        self.sure_posts = _SURE_POSTS if noisy else math.inf
        self.weights = self.variances * weights[:, None]
        """P(β_m) β_m."""
        pairs = np.hstack((self.variances, self.weights)).tolist()
        self.lines: list[tuple[int, float, float]] = [(m, *pair) for m, pair in enumerate(pairs)]
        """For each scale: its number, and those two."""

    def count_and_scatter(self, stats: list[float]) -> tuple[float, float]:
        """n and S, as far as a pattern's positions can be trusted."""
        n = stats[LOCATED]
        scatter = max(stats[SCATTER], (n - 1.0) * self.floor_variance)
        if n > self.sure_posts and scatter < n * _NARROW_M**2:
            return self.sure_posts, scatter * (self.sure_posts - 1.0) / (n - 1.0)
        return n, scatter


def squared_distances(centres: Floats, point: Point) -> Floats:
    """From `point` to each column of `centres`."""
    offsets = centres - np.array(point)[:, None]
    offsets *= offsets
    squared: Floats = _ONES.dot(offsets)
    return squared


def spread_m(stats: list[float]) -> float:
    """σ, from the unbiased variance along one axis."""
    return math.sqrt(stats[SCATTER] / max(stats[LOCATED] - 1, 1))


def would_exceed(stats: Any, squared_distance: Any, limit_m: float) -> Any:
    """Whether one more post would take σ past a limit, for one pattern or for a block."""
    n = stats[LOCATED]
    return stats[SCATTER] + n / (2 * n + 2) * squared_distance > n * limit_m**2


def scale_posterior(block: Block, prior: ScalePrior) -> Floats:
    """P(β_m | positions), a line for each scale."""
    log_weights = np.log(prior.weights) - block[LOCATED] * np.log(prior.variances + block[SCATTER])
    weights = np.exp(log_weights - log_weights.max(axis=0))
    posterior: Floats = weights / weights.sum(axis=0)
    return posterior


def log_ratio(
    block: Block, squared_distance: Floats, prior: ScalePrior, background: Floats | float = 1.0
) -> Floats:
    """log(p(r) / background), or 0 for a pattern that has no position.

    p(r) = n²/(2π(n+1)) · Σ_m β_m (ξ_m + Δ)^-(n+1) / Σ_m β_m ξ_m^-n, with ξ_m = β_m + S and
    Δ = n/(2(n+1)) |r - centre|². `background` may have a value for each scale.
    """
    n, weights = block[LOCATED], prior.weights[:, 0]
    scatter = np.maximum(block[SCATTER], (n - 1.0) * prior.floor_variance)
    if (capped := (n > prior.sure_posts) & (scatter < n * _NARROW_M**2)).any():
        scatter[capped] *= (prior.sure_posts - 1.0) / (n[capped] - 1.0)
        n = np.where(capped, prior.sure_posts, n)
    shrink = n / (n + n + 2.0)
    xi = prior.variances + scatter
    widened = xi + shrink * squared_distance
    # Both sums are multiplied by the least ξ to the n, so that no power exceeds 1.
    least = xi[prior.least]
    above = (weights / background).dot((least / widened) ** n / widened)
    below = weights.dot((least / xi) ** n)
    log_odds: Floats = np.log(above / below * shrink * n / math.pi + _TINY)
    log_odds *= n > 0.0
    return log_odds


def log_ratio_of(
    stats: list[float], point: Point, prior: ScalePrior, background: Sequence[float]
) -> float:
    """`log_ratio` for one pattern."""
    n, scatter = prior.count_and_scatter(stats)
    if not n:
        return 0.0
    shrink, above, below = n / (n + n + 2.0), 0.0, 0.0
    least, delta = prior.least_variance + scatter, shrink * math.dist(stats[CENTRE], point) ** 2
    for at, variance, weight in prior.lines:
        xi = variance + scatter
        widened = xi + delta
        above += weight * (least / widened) ** n / (widened * background[at])
        below += weight * (least / xi) ** n
    return math.log(above / below * shrink * n / math.pi + _TINY)


def share_within(stats: list[float], radii: Floats, prior: ScalePrior) -> Floats:
    """The probability that one pattern's next post is within each radius of its centre."""
    n, xi = stats[LOCATED], prior.variances + stats[SCATTER]
    beyond = np.exp(-n * np.log1p(n / (2 * n + 2) * radii**2 / xi))
    within: Floats = 1 - (scale_posterior(np.array(stats)[:, None], prior) * beyond).sum(axis=0)
    return within
