"""Where a post without a position was sent from."""

from collections import deque
from typing import Any

import numpy as np

from sdhp_core.parts import place
from sdhp_core.results import RADIUS_COVERAGE, EstimatedLocation
from sdhp_core.sphere import EARTH_RADIUS_M, Point, arc_m, to_degrees
from sdhp_core.statistics import CENTRE, LOCATED

_RADII_M = np.geomspace(1, 2 * EARTH_RADIUS_M, 330)


class Locator:
    """Keeps the latest positions, which stand for where a post may be if its pattern is wrong."""

    def __init__(self) -> None:
        self._points: deque[Point] = deque(maxlen=128)

    def add(self, point: Point) -> None:
        self._points.append(point)

    def estimate(
        self, stats: list[float], probability: float, prior: place.ScalePrior
    ) -> EstimatedLocation | None:
        """The pattern's centre, and a radius that allows for its being the wrong pattern."""
        if not stats[LOCATED]:
            return None
        distances_m = np.sqrt(((np.array(self._points) - stats[CENTRE]) ** 2).sum(axis=1))
        elsewhere = np.sort(distances_m).searchsorted(_RADII_M, "right") / len(distances_m)
        within = place.share_within(stats, _RADII_M, prior)
        covered = probability * within + (1 - probability) * elsewhere
        radius_m = _RADII_M[min(int((covered < RADIUS_COVERAGE).sum()), len(_RADII_M) - 1)]
        return EstimatedLocation(*to_degrees(*stats[CENTRE]), round(arc_m(radius_m), 1))

    def state(self) -> dict[str, Any]:
        return {"points": np.array(self._points, np.float64)}

    def restore(self, state: dict[str, Any]) -> None:
        self._points.extend(map(tuple, state["points"].tolist()))
