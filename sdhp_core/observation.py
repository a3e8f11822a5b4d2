"""A post as the model sees it: seconds, a point and words."""

from collections.abc import Mapping
from datetime import UTC, datetime
from typing import Any, NamedTuple

from sdhp_core.sphere import Point, to_point
from sdhp_core.text import tokenize

_MAX_TIME_S = 1e12


class Observation(NamedTuple):
    """What the model reads of a post. `observe` makes one.

    The model measures with `point` alone; `lat` and `lon` are handed back in the answer.
    """

    id: str | None
    time_s: float
    point: Point | None
    words: tuple[str, ...]
    author: str | None = None
    lat: float | None = None
    lon: float | None = None


def observe(
    time: datetime | str | float,
    lat: float | None = None,
    lon: float | None = None,
    text: str | None = "",
    *,
    author: str | int | None = None,
    id: str | int | None = None,
) -> Observation:
    """Prepare a post for the model.

    `time` is a datetime, an ISO 8601 string or epoch seconds; with no zone it is UTC. A post with
    no `id` is named by its number in the stream.
    """
    point = None
    if lat is not None or lon is not None:
        if lat is None or lon is None:
            raise ValueError("a post needs both lat and lon, or neither")
        lat, lon = float(lat), float(lon)
        if not (-90 <= lat <= 90 and -180 <= lon <= 180):
            raise ValueError("lat must be from -90 to 90 and lon from -180 to 180")
        point = to_point(lat, lon)
    if text is not None and not isinstance(text, str):
        raise ValueError(f"text must be a string, not {type(text).__name__}")
    return Observation(
        None if id is None else str(id),
        _seconds(time),
        point,
        tokenize(text or ""),
        None if author is None or author == "" else str(author),
        lat,
        lon,
    )


def as_observation(post: Observation | Mapping[str, Any]) -> Observation:
    """`post` itself, or the observation of a mapping in the input topic's schema.

    NaN, NaT and NA, which are how a data frame marks an empty cell, mean that a field is absent.
    """
    if isinstance(post, Observation):
        return post
    given: dict[str, Any] = {
        name: value
        for name in ("time", "lat", "lon", "text", "author", "id")
        if not _is_absent(value := post.get(name))
    }
    if "time" not in given:
        raise ValueError("a post needs a time")
    return observe(**given)


def _is_absent(value: Any) -> bool:
    try:
        return value is None or bool(value != value)
    except TypeError:  # pandas' NA is neither equal nor unequal to anything.
        return True


def _seconds(time: datetime | str | float) -> float:
    if isinstance(time, str):
        time = datetime.fromisoformat(time)
    if isinstance(time, datetime):
        return (time if time.tzinfo else time.replace(tzinfo=UTC)).timestamp()
    if not abs(time) < _MAX_TIME_S:
        raise ValueError(f"time must be a finite number of seconds since 1970, not {time!r}")
    return float(time)
