"""Patterns and alerts as the page reads them (see `page/patterns.js` and `page/alerts.js`)."""

import json
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sdhp_service.events import AlertEvent, AssignmentEvent, PatternEvent
from sdhp_service.towns import town_near
from sdhp_service.views.keys import key_of
from sdhp_service.views.sentence import alert_place, alert_sentence

_Array = NDArray[np.float64]

_STEPS_PER_DEGREE = 100_000
_MOST_ALERT_POSTS = 2_000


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
        **_steps_from(pattern, lats, lons),
        "examples": list(examples),
    }


def page_alert(alert: AlertEvent, spots: ArrayLike) -> dict[str, Any]:
    """The alert with its sentence, and where its posts were made.

    Those positions have no times or ids, and are sorted, so that none leads to an example's text.
    """
    posts = np.asarray(spots, dtype=float).reshape(-1, 3)
    posts = posts[~np.isnan(posts[:, 1])]
    _, lats, lons = thinned(posts[np.lexsort(posts.T)], _MOST_ALERT_POSTS).T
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
        "title": alert.title,
        "priority": alert.priority,
        "subjects": alert.subjects,
        "scope": alert.scope,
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
        **_steps_from(alert, lats, lons),
        "examples": [(example.time.timestamp(), example.text) for example in alert.examples],
    }


def thinned(rows: _Array, most: int) -> _Array:
    """At most so many, evenly spaced from the first to the last."""
    kept = np.linspace(0, len(rows) - 1, min(most, len(rows)))
    return rows.take(kept.round().astype(np.intp), axis=0)


def to_json(value: object) -> str:
    """Compact JSON that is also safe inside a `<script>` element."""
    text = json.dumps(value, separators=(",", ":"), allow_nan=False)
    return text.replace("<", "\\u003c").replace(">", "\\u003e").replace("&", "\\u0026")


def _steps_from(centre: PatternEvent | AlertEvent, lats: _Array, lons: _Array) -> dict[str, Any]:
    east = (lons - (centre.lon or 0) + 180) % 360 - 180
    return {"north": _steps(lats - (centre.lat or 0)), "east": _steps(east)}


def _steps(degrees: _Array) -> list[int | None]:
    steps = (degrees * _STEPS_PER_DEGREE).tolist()
    return [None if math.isnan(step) else round(step) for step in steps]
