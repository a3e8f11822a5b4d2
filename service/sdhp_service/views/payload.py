"""A pattern and its posts, as the page reads them (see `page/patterns.js`)."""

import hashlib
import json
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from sdhp_service.events import AssignmentEvent, PatternEvent
from sdhp_service.views.towns import town_near

_STEPS_PER_DEGREE = 100_000


class Spot(NamedTuple):
    """When and where a post was made. The position is NaN if it has none."""

    time_s: float
    lat: float
    lon: float

    @classmethod
    def of(cls, answer: AssignmentEvent) -> "Spot":
        if answer.lat is None or answer.lon is None:
            return cls(answer.time.timestamp(), math.nan, math.nan)
        return cls(answer.time.timestamp(), answer.lat, answer.lon)


def key_of(region: str, identifier: str) -> str:
    """A name of fixed size for a post or a pattern, whose id is unique only in its region."""
    name = f"{len(region)}:{region}{identifier}".encode(errors="surrogatepass")
    return hashlib.blake2b(name, digest_size=10).hexdigest()


def page_pattern(
    pattern: PatternEvent, spots: ArrayLike, examples: Sequence[tuple[float, str]] = ()
) -> dict[str, Any]:
    """The summary, with its posts in time order. Their numbers are small, to keep pages small.

    A time is the seconds since the post before, and a position is steps from the centre.
    """
    posts = np.asarray(spots, dtype=float).reshape(-1, 3)
    times, lats, lons = posts[np.argsort(posts[:, 0], kind="stable")].T
    lat, lon = pattern.lat, pattern.lon
    return {
        "key": key_of(pattern.region, pattern.pattern_id),
        "id": pattern.pattern_id,
        "region": pattern.region,
        "count": pattern.count,
        "authors": pattern.authors,
        "lat": lat,
        "lon": lon,
        "sigma": pattern.sigma_m,
        "near": None if lat is None or lon is None else town_near(lat, lon, pattern.sigma_m or 0),
        "first": pattern.first_time.timestamp(),
        "last": pattern.last_time.timestamp(),
        "alpha": pattern.alpha_per_s,
        "tau": pattern.tau_s,
        "intensity": pattern.intensity_per_s,
        "words": pattern.words,
        "collective": pattern.collective,
        "status": pattern.status,
        "gaps": np.diff(np.floor(times).astype(int), prepend=0).tolist(),
        "north": _steps(lats - (lat or 0)),
        "east": _steps((lons - (lon or 0) + 180) % 360 - 180),
        "examples": list(examples),
    }


def to_json(value: object) -> str:
    """Compact JSON that is also safe inside a `<script>` element."""
    text = json.dumps(value, separators=(",", ":"), allow_nan=False)
    return text.replace("<", "\\u003c").replace(">", "\\u003e").replace("&", "\\u0026")


def _steps(degrees: np.ndarray[Any, Any]) -> list[int | None]:
    steps = (degrees * _STEPS_PER_DEGREE).tolist()
    return [None if math.isnan(step) else round(step) for step in steps]
