"""Events from the bytes of the output topics, where anyone may have written anything."""

import math
from datetime import datetime

from sdhp_service.events import AssignmentEvent, PatternEvent

MAX_EVENT_BYTES = 32_768
_MAX_WORDS = 50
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
    )
    if len(event.words) > _MAX_WORDS:
        return event.model_copy(update={"words": event.words[:_MAX_WORDS]})
    return event


def _bounded(value: bytes | None) -> bytes:
    if value is None or len(value) > MAX_EVENT_BYTES:
        raise ValueError("not the size of an event")
    return value


def _require(possible: bool) -> None:
    if not possible:
        raise ValueError("an impossible time, position or number")


def _is_moment(time: datetime) -> bool:
    return time.tzinfo is not None


def _is_position(lat: float | None, lon: float | None) -> bool:
    if lat is None or lon is None:
        return lat is None and lon is None
    return abs(lat) <= 90 and abs(lon) <= 180
