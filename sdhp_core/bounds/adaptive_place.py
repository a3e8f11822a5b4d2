"""A close upper bound on every pattern's place evidence, from a few numbers kept for each.

With u = β_least + S + Δ, and b_m for how far β_m is above the least, `place.log_ratio` is of

    c · u^-(n+1) · Σ_m (w_m / background_m) (1 + b_m/u)^-(n+1)

where c does not depend on the post. Let v = u/(n+1), which is about σ². The last factor is at most
(1 + b_m/(Pv))^-P for any P ≤ n+1, so the sum over v is a smooth function of v that all patterns
share, and one small table holds it. And v is linear in the post's coordinates and their norm.
"""

import math
from collections.abc import Sequence

import numpy as np

from sdhp_core.likelihood.place import ScalePrior
from sdhp_core.sphere import EARTH_RADIUS_M, Point
from sdhp_core.statistics import CENTRE, LOCATED, Block, Floats

LINES = 7
"""Of an outline: five that give v, then the power of v, and the log of the other factors."""

_POWERS = 2, 3, 6
"""P. Each has its own stretch of the table, into which its patterns' v is scaled."""
_ROUNDING = 2.0**-49
"""The most that a squared distance is out, as a share of the squared norms that it came from."""
_NOWHERE = 0.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0
_MOST_DRIFT = 1.25


class PlaceOutlines:
    """Makes outlines under a prior that has a floor. They still serve once its weights move."""

    def __init__(self, prior: ScalePrior) -> None:
        self._prior, self._weights = prior, prior.weights[:, 0]
        least_v = prior.floor_variance
        # Each entry of a stretch stands for a factor e of v. The table's first is for no position.
        steps = int(math.log(4 * EARTH_RADIUS_M**2 / least_v + 4)) + 2
        edges = least_v * np.exp(np.arange(steps + 1.0) - 0.5)
        above, stretches = prior.variances - prior.least_variance, [0 * prior.variances]
        for power in _POWERS:
            v = np.clip(above * (power - 1) / power, edges[:-1], edges[1:])
            stretches.append((1 + above / (power * v)) ** -power / v)
        self._by_scale = np.hstack(stretches)
        self._scalings = [math.exp(1.5 + at * steps) / least_v for at in range(len(_POWERS))]
        self._lone_sum = float((prior.weights / prior.variances).sum()) * prior.least_variance

    def follow(self, prior: ScalePrior) -> bool:
        """Allow for new weights. False if the bound is then too loose: start afresh."""
        drift = float((self._prior.weights / prior.weights).max())
        self._weights = prior.weights[:, 0] * drift
        return drift < _MOST_DRIFT

    def of(self, stats: list[float]) -> tuple[float, ...]:
        """One pattern's outline."""
        if not (n := stats[LOCATED]):
            return _NOWHERE
        prior, (x, y, z) = self._prior, stats[CENTRE]
        least, below, stretch = prior.least_variance, self._lone_sum, 0
        if n > 1.0:
            n, scatter = prior.count_and_scatter(stats)
            least, below, stretch = least + scatter, 0.0, 1 + (n + 1.0 >= _POWERS[2])
            for _, variance, weight in prior.lines:
                below += weight * (least / (variance + scatter)) ** n
        shrink, norm = n / (n + n + 2.0), x * x + y * y + z * z
        # Rounding must never take v below zero, so it is raised, and c makes up for that.
        rounding, v_per_u = shrink * norm * _ROUNDING, self._scalings[stretch] / (n + 1.0)
        slope, raised = v_per_u * shrink, least + rounding + rounding
        rest = shrink * n * raised / (least * math.pi * below * (n + 1.0))
        log_rest = n * math.log(v_per_u * raised) + math.log(rest)
        start = v_per_u * (least + rounding) + slope * norm
        return slope * x, slope * y, slope * z, slope, start, n, log_rest

    def log_bounds(self, outlines: Block, point: Point, background: Sequence[float]) -> Floats:
        """No less than `place.log_ratio`, for each column of `outlines`."""
        table = (self._weights / np.array(background)).dot(self._by_scale)
        table[0], (x, y, z) = 1.0, point
        terms = np.array((-2.0 * x, -2.0 * y, -2.0 * z, x * x + y * y + z * z, 1.0))
        log_v = np.log(terms.dot(outlines[:5]))
        bounds: Floats = np.log(table).take(log_v.astype(np.intp), mode="clip")
        log_v *= outlines[5]
        bounds -= log_v
        bounds += outlines[6]
        return bounds
