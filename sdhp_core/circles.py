"""Circles on the Earth's surface, with distances as chords."""

import math
from collections.abc import Sequence
from itertools import compress, repeat
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sdhp_core.sphere import EARTH_RADIUS_M, Point

Floats = NDArray[np.float64]


class Circle(NamedTuple):
    x: float
    y: float
    z: float
    radius_m: float

    def holds(self, points: Floats) -> NDArray[np.bool_]:
        return squared_distances(points, self[:3]) <= self.radius_m**2

    def holds_one(self, point: Point) -> bool:
        return math.dist(self[:3], point) <= self.radius_m

    def meets(self, other: "Circle") -> bool:
        return math.dist(self[:3], other[:3]) <= self.radius_m + other.radius_m

    def at_least(self, radius_m: float) -> "Circle":
        return Circle(*self[:3], max(self.radius_m, radius_m))


def squared_distances(points: Floats, centre: Sequence[float]) -> Floats:
    """From each of `points`, whose three rows are x, y and z. All must lie on the surface."""
    # Unlike a matrix product, this starts no threads.
    distances: Floats = np.einsum("i,ij->j", [-2 * each for each in centre], points)
    distances += 2 * EARTH_RADIUS_M**2
    return distances


def circle_round(points: Sequence[Point], part: float) -> Circle:
    """A circle that holds a `part` of the points, and is not drawn aside by the others."""
    last = math.ceil(part * len(points)) - 1
    middle = [sorted(axis)[len(points) // 2] for axis in zip(*points, strict=True)]
    apart_m = [*map(math.dist, points, repeat(middle))]
    nearest = compress(points, map(sorted(apart_m)[last].__ge__, apart_m))
    x, y, z = map(sum, zip(*nearest, strict=True))
    scale = EARTH_RADIUS_M / (math.hypot(x, y, z) or 1.0)
    centre = x * scale, y * scale, z * scale
    return Circle(*centre, sorted(map(math.dist, points, repeat(centre)))[last])
