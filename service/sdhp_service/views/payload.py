"""Patterns and alerts as the page reads them (see `page/patterns.js` and `page/alerts.js`)."""

import json
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from sdhp_service.events import AlertEvent, AssignmentEvent, PatternEvent
from sdhp_service.views.keys import key_of
from sdhp_service.views.sentence import alert_place, alert_sentence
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


def page_pattern(
    pattern: PatternEvent, spots: ArrayLike, examples: Sequence[tuple[float, str]] = ()
) -> dict[str, Any]:
    """The summary, with its posts in time order. Their numbers are small, to keep pages small.

    A time is the seconds since the post before, and a position is steps from the centre.
    """
    posts = np.asarray(spots, dtype=float).reshape(-1, 3)
    times, lats, lons = posts[np.argsort(posts[:, 0], kind="stable")].T
    lat, lon = pattern.lat, pattern.lon
    town = None if lat is None or lon is None else town_near(lat, lon, pattern.sigma_m or 0)
    return {
        "key": key_of(pattern.region, pattern.pattern_id),
        "id": pattern.pattern_id,
        "region": pattern.region,
        "count": pattern.count,
        "authors": pattern.authors,
        "lat": lat,
        "lon": lon,
        "sigma": pattern.sigma_m,
        "near": town and town.name,
        "first": pattern.first_time.timestamp(),
        "last": pattern.last_time.timestamp(),
        "alpha": pattern.alpha_per_s,
        "tau": pattern.tau_s,
        "intensity": pattern.intensity_per_s,
        "words": pattern.words,
        "collective": pattern.collective,
        "landmark": pattern.landmark,
        "surprise": pattern.surprise,
        "status": pattern.status,
        "gaps": np.diff(np.floor(times).astype(int), prepend=0).tolist(),
        "north": _steps(lats - (lat or 0)),
        "east": _steps((lons - (lon or 0) + 180) % 360 - 180),
        "examples": list(examples),
    }


def page_alert(alert: AlertEvent, examples: Sequence[tuple[float, str]] = ()) -> dict[str, Any]:
    """The alert with its sentence. It names its patterns by key, and none of its posts."""
    history = None
    if alert.history_start and alert.history_step_s and alert.history_seen:
        history = {
            "start": alert.history_start.timestamp(),
            "step": alert.history_step_s,
            "seen": alert.history_seen,
            "usual": alert.history_usual,
        }
    return {
        "key": key_of(alert.region, alert.alert_id),
        "id": alert.alert_id,
        "region": alert.region,
        "status": alert.status,
        "cause": alert.kind,
        "sentence": alert_sentence(alert),
        "raised": alert.raised_time.timestamp(),
        "first": alert.first_time.timestamp(),
        "last": alert.last_time.timestamp(),
        "lat": alert.lat,
        "lon": alert.lon,
        "reach": alert.radius_m,
        "place": alert_place(alert),
        "words": alert.words,
        "posts": alert.posts,
        "authors": alert.authors,
        "expected": alert.expected,
        "surprise": alert.surprise,
        "patterns": [key_of(alert.region, pattern_id) for pattern_id in alert.pattern_ids],
        "history": history,
        "examples": list(examples),
    }


def to_json(value: object) -> str:
    """Compact JSON that is also safe inside a `<script>` element."""
    text = json.dumps(value, separators=(",", ":"), allow_nan=False)
    return text.replace("<", "\\u003c").replace(">", "\\u003e").replace("&", "\\u0026")


def _steps(degrees: np.ndarray[Any, Any]) -> list[int | None]:
    steps = (degrees * _STEPS_PER_DEGREE).tolist()
    return [None if math.isnan(step) else round(step) for step in steps]
