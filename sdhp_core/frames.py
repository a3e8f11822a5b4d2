"""A whole data frame at once. pandas, Polars and GeoPandas are known only by what they can do."""

import math
from collections import defaultdict
from collections.abc import Sequence
from datetime import UTC, date, datetime
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sdhp_core.alerts import Alert, Detector
from sdhp_core.merging.final_ids import final_ids
from sdhp_core.observation import Observation, observe
from sdhp_core.results import Pattern

if TYPE_CHECKING:
    from sdhp_core.sdhp import SDHP

Record = dict[str, Any]
Names = str | Sequence[str] | None

_USUAL = {
    "time": ("time", "timestamp", "datetime", "created_at", "date"),
    "lat": ("lat", "latitude"),
    "lon": ("lon", "lng", "long", "longitude"),
    "text": ("text", "message", "description", "caption", "title"),
    "author": ("author", "author_id", "user_id", "user", "username"),
}
_LATEST_S = 1e11
"""A larger number is of milliseconds, microseconds or nanoseconds."""


class Fit(NamedTuple):
    """What the model made of a frame."""

    labels: NDArray[np.int64]
    patterns: list[Record]
    alerts: list[Record]


def fit(model: "SDHP", posts: Sequence[Observation], *, noise: bool) -> Fit:
    """Learn the posts of `observations` in time order, and follow each to its final pattern."""
    # Rows of one instant go by their contents, so that the frame's order changes nothing.
    keys = [(p.time_s, p.point or (), p.words, p.author or "") for p in posts]
    order = sorted(range(len(posts)), key=keys.__getitem__)

    detector = Detector()
    answers: dict[str, str] = {}
    ended: list[Pattern] = []
    alerts: dict[str, Alert] = {}
    for row in order:
        step = model.learn_one(posts[row])
        answers |= {a.post_id: a.pattern_id for a in (step.assignment, *step.settled)}
        ended += step.ended
        alerts |= {alert.id: alert for alert in detector.learn_one(posts[row], step)}
    patterns = {pattern.id: pattern for pattern in (*ended, *model.patterns())}
    final = final_ids(ended)

    members = defaultdict(list)
    for row in order:
        answer = answers[str(row)]
        members[final.get(answer, answer)].append(row)
    kept = [i for i in members if not noise or (i in patterns and patterns[i].collective)]
    label_of = {pattern_id: label for label, pattern_id in enumerate(kept)}
    labels = np.full(len(posts), -1, np.int64)
    records = []
    for pattern_id, label in label_of.items():
        labels[members[pattern_id]] = label
        own = [posts[row] for row in members[pattern_id]]
        records.append(_pattern_record(label, own, patterns.get(pattern_id)))
    raised = [
        _alert_record(alert, [label_of.get(final.get(each, each)) for each in alert.pattern_ids])
        for alert in alerts.values()
    ]
    return Fit(labels, records, raised)


def observations(frame: Any, **named: Names) -> list[Observation]:
    """A post for each row, with the row's number as its id. Raises `ValueError` for a bad row."""
    if unknown := named.keys() - _USUAL.keys():
        raise TypeError(f"unknown argument {min(unknown)!r}: columns are {', '.join(_USUAL)}")
    if not hasattr(frame, "columns"):
        raise TypeError(f"expected a data frame with a time column, not {type(frame).__name__}")
    found = {part: _columns(frame, part, named) for part in _USUAL}
    (times,) = found["time"] or [_only_times(frame)]
    empty = [None] * len(times)
    if bool(found["lat"]) != bool(found["lon"]):
        raise ValueError("name both coordinates, with lat= and lon=")
    if hasattr(frame, "to_crs") and "lat" not in named:
        lats, lons = _geometry(frame)
    else:
        (lats,), (lons,) = found["lat"] or [empty], found["lon"] or [empty]
    (authors,) = found["author"] or [empty]
    posts = []
    for row, (time, lat, lon, author) in enumerate(zip(times, lats, lons, authors, strict=True)):
        text = "\n".join(str(texts[row]) for texts in found["text"] if texts[row] is not None)
        if lat is None or lon is None or lat == lon == 0:
            lat = lon = None
        try:
            posts.append(observe(_time(time), lat, lon, text, author=author, id=row))
        except (ValueError, TypeError) as error:
            raise ValueError(f"row {row} of the frame, counting from 0: {error}") from None
    return posts


def _columns(frame: Any, part: str, named: dict[str, Names]) -> list[list[Any]]:
    """The values of the columns that are named, or else of the one with the most usual name."""
    columns = list(frame.columns)
    if part not in named:
        plain = {str(column).lower(): column for column in reversed(columns)}
        return [_values(frame[plain[name]]) for name in _USUAL[part] if name in plain][:1]
    given = named[part]
    names = [] if given is None else [given] if isinstance(given, str) else list(given)
    if missing := [name for name in names if name not in columns]:
        raise ValueError(f"the frame has no column {missing[0]!r} ({part}=): it has {columns}")
    if len(names) > 1 and part != "text":
        raise ValueError(f"{part}= takes one column")
    return [_values(frame[name]) for name in names]


def _only_times(frame: Any) -> list[Any]:
    series = [*(frame[column] for column in frame.columns), getattr(frame, "index", None)]
    found = [s for s in series if str(getattr(s, "dtype", "")).lower().startswith("date")]
    if len(found) != 1:
        raise ValueError(f"name the column of times with time=: there are {list(frame.columns)}")
    return _values(found[0])


def _geometry(frame: Any) -> tuple[list[float | None], list[float | None]]:
    shapes = frame.geometry if frame.crs is None else frame.geometry.to_crs(4326)
    points = [None if s is None or s.is_empty else s.centroid for s in shapes]
    points = [p if p and math.isfinite(p.x + p.y) else None for p in points]
    return [p and p.y for p in points], [p and p.x for p in points]


def _values(series: Any) -> list[Any]:
    """With None for each of the libraries' ways to mark an empty cell."""
    values = series.to_list()
    if hasattr(series, "isna"):
        return [None if empty else v for v, empty in zip(values, series.isna(), strict=True)]
    return [None if value != value else value for value in values]


def _time(value: Any) -> Any:
    if value is None:
        raise ValueError("a post needs a time")
    if isinstance(value, date) and not isinstance(value, datetime):
        return datetime(value.year, value.month, value.day)
    for _ in range(3):
        if isinstance(value, int | float) and abs(value) >= _LATEST_S:
            value /= 1000
    return value


def _pattern_record(label: int, posts: Sequence[Observation], pattern: Pattern | None) -> Record:
    """A pattern that one of the very last posts founded has no summary yet."""
    placed = [(post.lat, post.lon) for post in posts if post.point is not None]
    lat, lon = (pattern.lat, pattern.lon) if pattern else (*placed, (None, None))[0]
    return {
        "label": label,
        "posts": len(posts),
        "authors": len({post.author for post in posts} - {None}),
        "first_time": _moment(posts[0].time_s),
        "last_time": _moment(posts[-1].time_s),
        "lat": lat,
        "lon": lon,
        "spread_m": pattern.spread_m if pattern else None,
        "words": list(pattern.words) if pattern else [],
        "collective": bool(pattern and pattern.collective),
        "surprise": pattern.surprise if pattern else 0.0,
    }


def _alert_record(alert: Alert, labels: Sequence[int | None]) -> Record:
    times = ("raised_time", "first_time", "last_time")
    plain = ("kind", "status", "lat", "lon", "radius_m", "posts", "authors", "expected", "surprise")
    return {
        **{name: _moment(getattr(alert, f"{name}_s")) for name in times},
        "words": list(alert.words),
        **{name: getattr(alert, name) for name in plain},
        "labels": [label for label in dict.fromkeys(labels) if label is not None],
        "rows": [int(post_id) for post_id in alert.post_ids],
    }


def _moment(time_s: float) -> datetime:
    return datetime.fromtimestamp(time_s, UTC)
