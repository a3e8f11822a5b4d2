"""A simulated post, and where and when the simulations take place."""

import math
from datetime import datetime, timedelta
from typing import TypedDict

from sdhp_core.sphere import EARTH_RADIUS_M

CENTRE = (52.48, -1.9)
"""The latitude and longitude of the origin: inland, where the sun keeps UTC."""

_START = datetime(2024, 6, 3)
_METRES_PER_DEGREE = math.radians(EARTH_RADIUS_M)


class SimulatedPost(TypedDict):
    """A post that `SDHP.learn_one` and `json.dumps` take as it is. `label` is its true pattern."""

    id: str
    time: str
    lat: float
    lon: float
    text: str
    author: str | None
    label: str


def timestamp(elapsed_s: float) -> str:
    """The ISO 8601 time that is `elapsed_s` into a simulation, which starts on a Monday."""
    return (_START + timedelta(seconds=elapsed_s)).isoformat() + "Z"


def degrees(east_m: float, north_m: float, digits: int) -> tuple[float, float]:
    """The latitude and longitude of an offset from `CENTRE`, by a map that keeps areas."""
    lat = CENTRE[0] + north_m / _METRES_PER_DEGREE
    lon = CENTRE[1] + east_m / (_METRES_PER_DEGREE * math.cos(math.radians(lat)))
    return round(lat, digits), round(lon, digits)
