"""Positions as points in space, in metres from the Earth's centre.

The model needs only distances to a mean, so chords serve in place of a projection, and the poles
and the antimeridian are places like any other.
"""

import math

Point = tuple[float, float, float]

EARTH_RADIUS_M = 6_371_008.8
EARTH_AREA_M2 = 4 * math.pi * EARTH_RADIUS_M**2


def to_point(lat: float, lon: float) -> Point:
    """The point at a latitude and longitude in degrees."""
    lat, lon = math.radians(lat), math.radians(lon)
    ring = EARTH_RADIUS_M * math.cos(lat)
    return ring * math.cos(lon), ring * math.sin(lon), EARTH_RADIUS_M * math.sin(lat)


def to_degrees(x: float, y: float, z: float) -> tuple[float, float]:
    """The latitude and longitude above a point, to a centimetre."""
    lat, lon = math.atan2(z, math.hypot(x, y)), math.atan2(y, x)
    return round(math.degrees(lat), 7), round(math.degrees(lon), 7)


def arc_m(chord_m: float) -> float:
    """The distance along the surface between two points that are `chord_m` apart."""
    return 2 * EARTH_RADIUS_M * math.asin(min(1.0, chord_m / (2 * EARTH_RADIUS_M)))
