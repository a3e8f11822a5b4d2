"""A box of longitudes and latitudes, which may cross the antimeridian."""

import math
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

_METRES_PER_DEGREE = 111_195


class Box(NamedTuple):
    """In degrees. `east` is never less than `west`: across the antimeridian it is over 180."""

    west: float
    south: float
    east: float
    north: float

    @classmethod
    def parse(cls, text: str) -> Self:
        """Read GeoJSON's `west,south,east,north`. A `ValueError` says what is wrong with it."""
        try:
            west, south, east, north = map(float, text.split(","))
        except ValueError:
            raise ValueError("expected four numbers: west,south,east,north") from None
        if not (abs(west) <= 180 and abs(east) <= 180):
            raise ValueError("west and east must lie between -180 and 180")
        if not -90 <= south <= north <= 90:
            raise ValueError("south and north must lie between -90 and 90, in that order")
        return cls(west, south, east if west <= east else east + 360, north)

    def contains(self, lat: ArrayLike, lon: ArrayLike) -> NDArray[np.bool_]:
        lats: NDArray[Any] = np.asarray(lat)
        across = (np.asarray(lon) - self.west) % 360 <= self.east - self.west
        return (self.south <= lats) & (lats <= self.north) & across

    def touches(self, lat: float, lon: float, radius_m: float) -> bool:
        """Whether any of a disc lies inside, on a map that is flat round the disc's centre."""
        middle, half_width = (self.west + self.east) / 2, (self.east - self.west) / 2
        across = max(0, abs((lon - middle + 180) % 360 - 180) - half_width)
        along = max(0, self.south - lat, lat - self.north)
        gap = math.hypot(along, across * math.cos(math.radians(lat)))
        return gap * _METRES_PER_DEGREE <= radius_m


WORLD = Box(-180, -90, 180, 90)
