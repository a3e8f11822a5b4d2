"""Circles and cells on the Earth, and the points that a platform snaps posts to."""

import math
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sdhp_core.sphere import EARTH_RADIUS_M, Point

Floats = NDArray[np.float64]

RADII_M = (60.0, 150.0, 400.0, 1e3, 2.5e3, 6e3, 15e3, 40e3, 100e3, 250e3)
NOWHERE = (0.0, 0.0, 1e9)
"""Stands for no position. It is in no circle."""

CELL_MARK = "+"
"""Begins a cell's name. No word can."""
_CELLS_M = (250.0, 1e3, 4e3, 16e3, 64e3, 256e3)
_GRIDS = tuple((f"{CELL_MARK}{n}", size_m / EARTH_RADIUS_M) for n, size_m in enumerate(_CELLS_M))

_SPOT_M = 25.0
_STRETCHES, _LEAST_SHARE, _LEAST_POSTS = 5, 0.01, 3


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


def squared_distances(points: Floats, centre: Sequence[float]) -> Floats:
    """From each of `points`, whose three rows are x, y and z."""
    apart = points - np.array(centre)[:, None]
    apart *= apart
    distances: Floats = apart[0] + apart[1] + apart[2]
    return distances


def circle_round(points: Sequence[Point] | Floats, part: float) -> Circle:
    """A circle that holds a `part` of the points, and is not drawn aside by the others."""
    columns, inside = np.array(points).T, math.ceil(part * len(points))
    middle = np.sort(columns)[:, len(points) // 2]
    nearest = squared_distances(columns, middle.tolist()).argsort(kind="stable")[:inside]
    x, y, z = columns[:, nearest].sum(axis=1).tolist()
    scale = EARTH_RADIUS_M / (math.hypot(x, y, z) or 1.0)
    centre = x * scale, y * scale, z * scale
    reach_m = math.sqrt(np.sort(squared_distances(columns, centre))[inside - 1])
    return Circle(*centre, max(reach_m, RADII_M[0]))


@lru_cache(maxsize=4_096)
def cells_of(point: Point) -> tuple[str, ...]:
    """The names of the nearly square cells that hold a point, the smallest first.

    Each size's grid is shifted, so that a crowd on the edge of one cell is inside the next.
    """
    x, y, z = point
    lat, lon = math.atan2(z, math.hypot(x, y)), math.atan2(y, x)
    names = []
    for mark, size in _GRIDS:
        row = (lat + 0.4 * size) // size
        names.append(
            f"{mark}{int(row * 2**20 + lon * math.cos(row * size) / size + 2**19 + 0.4):x}"
        )
    return tuple(names)


def cell_size_m(cell: str) -> float:
    return _CELLS_M[int(cell[1])]


def spot_of(point: Point) -> int:
    """A cube of 25 m, as some platforms jitter their points by a few metres."""
    x, y, z = (math.floor(each / _SPOT_M) for each in point)
    return (x << 40) + (y << 20) + z


def snapped_spots(points: Floats) -> frozenset[int]:
    """The spots with over 1% of the points in most stretches of the stream.

    A crowd at a venue has as many for a while, but not for most of the time.
    """
    x, y, z = np.floor(points / _SPOT_M).astype(np.int64)
    stretches = Counter[int]()
    for stretch in np.array_split((x << 40) + (y << 20) + z, _STRETCHES):
        ordered, least = np.sort(stretch), math.ceil(max(_LEAST_POSTS, _LEAST_SHARE * len(stretch)))
        later = ordered[least - 1 :]
        stretches.update(set(later[later == ordered[: len(later)]].tolist()))
    return frozenset(spot for spot, count in stretches.items() if 2 * count > _STRETCHES)
