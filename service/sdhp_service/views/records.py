"""Events from the bytes of the output topics, where anyone may have written anything."""

import math
from datetime import UTC, datetime

from sdhp_reader.limits import MAX_NAME_CHARACTERS
from sdhp_service.events import AlertEvent, AssignmentEvent, PatternEvent

MAX_EVENT_BYTES = 32_768
MAX_ALERT_BYTES = 8 * MAX_EVENT_BYTES
"""An alert names up to 41 posts and patterns."""
_MAX_WORDS = 50
_EARLIEST, _LATEST = datetime.min.replace(tzinfo=UTC), datetime.max.replace(tzinfo=UTC)
_MAX_STEPS = 1_000
_MAX_COUNT = 2**53


def read_assignment(value: bytes | None) -> AssignmentEvent:
    """Raises `ValueError` for a record that no worker could have written."""
    event = AssignmentEvent.model_validate_json(_bounded(value))
    _require(_is_moment(event.time) and _is_position(event.lat, event.lon))
    return event


def read_pattern(value: bytes | None) -> PatternEvent:
    """Raises `ValueError` for a record that no worker could have written."""
    event = PatternEvent.model_validate_json(_bounded(value))
    sizes = (event.sigma_m or 0.0, event.alpha_per_s, event.tau_s, event.intensity_per_s)
    _require(
        _is_moment(event.first_time)
        and _is_moment(event.last_time)
        and _is_position(event.lat, event.lon)
        and all(0 <= size < math.inf for size in sizes)
        and event.tau_s > 0
        and 0 < event.count < _MAX_COUNT
        and 0 <= event.authors < _MAX_COUNT
        and math.isfinite(event.surprise)
        and len(event.merged_into or "") <= MAX_NAME_CHARACTERS
    )
    if len(event.words) > _MAX_WORDS:
        return event.model_copy(update={"words": event.words[:_MAX_WORDS]})
    return event


def read_alert(value: bytes | None) -> AlertEvent:
    """Raises `ValueError` for a record that no worker could have written."""
    event = AlertEvent.model_validate_json(_bounded(value, MAX_ALERT_BYTES))
    times = (
        event.raised_time,
        event.first_time,
        event.last_time,
        *(e.time for e in event.examples),
    )
    sizes = (event.posts, event.authors, event.expected, event.radius_m or 0)
    history = (event.history_step_s or 0, *event.history_seen, *event.history_usual)
    _require(
        all(map(_is_moment, (*times, event.history_start or event.first_time)))
        and _is_position(event.lat, event.lon)
        and all(0 <= size < _MAX_COUNT for size in (*sizes, *history))
        and math.isfinite(event.surprise)
        and len(event.history_seen) == len(event.history_usual) <= _MAX_STEPS
    )
    return event.model_copy(update={"words": event.words[:_MAX_WORDS]})


def _bounded(value: bytes | None, most_bytes: int = MAX_EVENT_BYTES) -> bytes:
    if value is None or len(value) > most_bytes:
        raise ValueError("not the size of an event")
    return value


def _require(possible: bool) -> None:
    if not possible:
        raise ValueError("an impossible time, position or number")


def _is_moment(time: datetime) -> bool:
    return time.tzinfo is not None and _EARLIEST <= time <= _LATEST


def _is_position(lat: float | None, lon: float | None) -> bool:
    if lat is None or lon is None:
        return lat is None and lon is None
    return abs(lat) <= 90 and abs(lon) <= 180
