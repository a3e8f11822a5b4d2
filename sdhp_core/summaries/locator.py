"""Where a post without a position was sent from."""

import math
from bisect import bisect
from collections import deque
from itertools import repeat
from typing import Any

import numpy as np

from sdhp_core.background.spots import CELL_M
from sdhp_core.likelihood import place
from sdhp_core.models.base import Model
from sdhp_core.results import RADIUS_COVERAGE, EstimatedLocation
from sdhp_core.sphere import EARTH_RADIUS_M, Point, arc_m, to_degrees
from sdhp_core.statistics import CENTRE, LOCATED

_RADII_M = np.geomspace(1, 2 * EARTH_RADIUS_M, 330)
_LEAST_VAGUENESS_M = 1_000.0


class Locator:
    """Keeps the latest positions, which stand for where a post may be if its pattern is wrong."""

    def __init__(self) -> None:
        self._points: deque[Point] = deque(maxlen=128)

    def add(self, point: Point) -> None:
        self._points.append(point)

    def vagueness_m(self, stats: list[float], model: Model) -> float:
        """If a pattern sits on a point that posts are snapped to, how far off that may be.

        The point stands for the area round it that has as many other posts as it has itself.
        """
        x, y, z = stats[CENTRE]
        if not (share := model.snapped_share((x, y, z))):
            return 0.0
        distances_m = self._distances_m(stats)
        others_m = distances_m[bisect(distances_m, 2 * CELL_M) :]
        rank = min(int(share * len(distances_m)), len(others_m) // 2)
        return max(others_m[rank] if others_m else 0.0, _LEAST_VAGUENESS_M)

    def estimate(
        self, stats: list[float], probability: float, model: Model
    ) -> EstimatedLocation | None:
        """The pattern's centre, and a radius that allows for its being the wrong pattern."""
        if not stats[LOCATED]:
            return None
        elsewhere = np.searchsorted(self._distances_m(stats), _RADII_M, "right") / len(self._points)
        within = place.share_within(stats, _RADII_M, model.scale_prior)
        covered = probability * within + (1 - probability) * elsewhere
        radius_m = _RADII_M[min(int((covered < RADIUS_COVERAGE).sum()), len(_RADII_M) - 1)]
        radius_m = max(radius_m, 2 * self.vagueness_m(stats, model))
        return EstimatedLocation(*to_degrees(*stats[CENTRE]), round(arc_m(radius_m), 1))

    def state(self) -> dict[str, Any]:
        return {"points": np.array(self._points, np.float64)}

    def restore(self, state: dict[str, Any]) -> None:
        self._points.extend(map(tuple, state["points"].tolist()))

    def _distances_m(self, stats: list[float]) -> list[float]:
        """From a pattern's centre to the latest positions, the nearest first."""
        return sorted(map(math.dist, self._points, repeat(tuple(stats[CENTRE]))))
