"""Distances between posts, allowing for the points that a platform snaps posts to.

A position is a row (x, y, z, b²), where b is its blur in metres. The squared distance of two posts
is |p − q|² + b_p² + b_q², so posts on a city's own point are never close, even to each other.
"""

import math
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sdhp_core.sphere import EARTH_RADIUS_M, Point

Floats = NDArray[np.float64]

RADII_M = (60.0, 150.0, 400.0, 1e3, 2.5e3, 6e3, 15e3, 40e3, 100e3, 250e3)
SQUARED_RADII = np.square(RADII_M)
BLUR_M = 1_500.0
NOWHERE = (0.0, 0.0, 0.0, 1e18)

SPOT_M = 25.0
_STRETCHES, _LEAST_SHARE, _LEAST_POSTS = 5, 0.01, 3
_TWICE_R2 = 2 * EARTH_RADIUS_M**2


class Disc(NamedTuple):
    x: float
    y: float
    z: float
    blur_m2: float
    radius_m: float

    def holds(self, positions: Floats) -> NDArray[np.bool_]:
        return squared_distances(positions, self[:4]) <= self.radius_m**2

    def holds_one(self, position: Sequence[float]) -> bool:
        x, y, z, blur_m2, radius_m = self
        apart_m = math.hypot(x - position[0], y - position[1], z - position[2])
        return apart_m * apart_m + blur_m2 + position[3] <= radius_m * radius_m


def squared_distances(positions: Floats, centre: Sequence[float]) -> Floats:
    """On a sphere |p − q|² = 2R² − 2 p·q, which is one product for all rows."""
    x, y, z, blur_m2 = centre
    distances: Floats = positions @ (-2 * x, -2 * y, -2 * z, 1.0)
    distances += _TWICE_R2 + blur_m2
    return distances


def squared_distances_among(positions: Floats) -> Floats:
    """From each to each."""
    distances: Floats = -2 * positions[:, :3] @ positions[:, :3].T + positions[:, 3]
    return distances + (_TWICE_R2 + positions[:, 3:])


def centre_of(points: Floats) -> Point:
    """The point of the surface above their mean."""
    x, y, z = np.add.reduce(points).tolist()[:3]
    scale = EARTH_RADIUS_M / (math.hypot(x, y, z) or 1.0)
    return x * scale, y * scale, z * scale


def disc_round(positions: Floats, room: float, part: float = 1.0) -> Disc:
    """A disc `room` times as wide as is needed to hold a `part` of the positions."""
    inside = math.ceil(part * len(positions))
    centre = (*centre_of(positions), 0.0)
    if inside < len(positions):
        nearest = squared_distances(positions, centre).argsort(kind="stable")
        centre = (*centre_of(positions[nearest[:inside]]), 0.0)
    distances = squared_distances(positions, centre)
    distances.sort()
    reach_m2 = distances.item(inside - 1)
    return Disc(*centre, max(room * math.sqrt(max(reach_m2, 0.0)), RADII_M[0]))


def spot_of(point: Point) -> int:
    """A cell of 25 m, as some platforms jitter their points by a few metres."""
    x, y, z = point
    return (math.floor(x / SPOT_M) << 40) + (math.floor(y / SPOT_M) << 20) + math.floor(z / SPOT_M)


def spots_of(positions: Floats) -> NDArray[np.int64]:
    cells = np.floor(positions[:, :3] / SPOT_M).astype(np.int64)
    return (cells[:, 0] << 40) + (cells[:, 1] << 20) + cells[:, 2]


def snapped_spots(spots: NDArray[np.int64]) -> list[int]:
    """The spots with over 1% of the posts in most stretches of the stream.

    A crowd at a venue has as many for a while, but not for most of the time.
    """
    stretches = Counter[int]()
    for stretch in np.array_split(spots, _STRETCHES):
        ordered, least = np.sort(stretch), math.ceil(max(_LEAST_POSTS, _LEAST_SHARE * len(stretch)))
        later = ordered[least - 1 :]
        stretches.update(set(later[later == ordered[: len(later)]].tolist()))
    return sorted(spot for spot, count in stretches.items() if spot and 2 * count > _STRETCHES)
