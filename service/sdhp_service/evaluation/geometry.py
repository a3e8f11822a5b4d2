"""Centres, distances and areas of points on the Earth, given as lines of three coordinates."""

import numpy as np

from sdhp_core.sphere import EARTH_AREA_M2, EARTH_RADIUS_M
from sdhp_core.statistics import Floats

_LEAST_SIDE_M = 100.0
_OUTLYING = 0.01


def centre(points: Floats) -> Floats:
    """The point of the surface above the mean."""
    mean = points.mean(axis=0)
    length = np.linalg.norm(mean)
    above: Floats = mean * (EARTH_RADIUS_M / length) if length else points[0]
    return above


def distances_m(first: Floats, second: Floats) -> Floats:
    """Along the surface."""
    chords = np.linalg.norm(first - second, axis=-1)
    arcs: Floats = 2 * EARTH_RADIUS_M * np.arcsin(np.minimum(chords / (2 * EARTH_RADIUS_M), 1))
    return arcs


def flattened(points: Floats) -> Floats:
    """Metres east and north of the centre, on Lambert's azimuthal map, which keeps areas."""
    up = centre(points) / EARTH_RADIUS_M
    east = np.cross((0, 0, 1), up) if abs(up[2]) < 1 else np.array((1.0, 0, 0))
    east /= np.linalg.norm(east)
    stretch = np.sqrt(2 / np.maximum(1 + points @ up / EARTH_RADIUS_M, 1e-12))
    plane: Floats = points @ np.column_stack((east, np.cross(up, east))) * stretch[:, None]
    return plane


def area_m2(points: Floats) -> float:
    """The area of the points' bounding box, which a few strays do not stretch."""
    low, high = np.quantile(flattened(points), (_OUTLYING, 1 - _OUTLYING), axis=0)
    sides_m = np.maximum((high - low) / (1 - 2 * _OUTLYING), _LEAST_SIDE_M)
    return min(float(sides_m.prod()), EARTH_AREA_M2)
