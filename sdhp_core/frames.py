"""A whole data frame at once: each row's final pattern and alert, and a record of each of those."""

import warnings
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import fields
from datetime import UTC, datetime
from typing import Any, NamedTuple, Protocol, cast

import numpy as np
from numpy.typing import NDArray

from sdhp_core.alerts import Alert, AlertSettings, Detector
from sdhp_core.merging.final_ids import final_ids
from sdhp_core.observation import Observation, observe
from sdhp_core.results import Pattern, Step

Record = dict[str, Any]

_PATTERN_FIELDS = (
    *("label", "id", "posts", "authors", "first_time", "last_time", "lat", "lon", "spread_m"),
    *("words", "collective", "surprise"),
)
_ALERT_FIELDS = (
    *("id", "title", "priority", "scope", "subjects", "raised_time", "first_time", "last_time"),
    *("words", "kind", "status", "lat", "lon", "radius_m", "posts", "authors", "expected"),
    *("surprise", "labels", "rows", "examples"),
)
_ALERT_SETTINGS = frozenset(setting.name for setting in fields(AlertSettings))


class ReadingWarning(UserWarning):
    """A judgement about a frame's columns or rows that its user may want to overrule."""


class Model(Protocol):
    """What is needed of an `SDHP`."""

    def learn_one(self, post: Observation) -> Step: ...

    def patterns(self) -> list[Pattern]: ...


class Post(NamedTuple):
    """A post, and the rows that hold it: one, unless it is repeated."""

    observation: Observation
    text: str
    rows: list[int]


class Table(NamedTuple):
    """A frame's posts, in time order."""

    rows: int
    posts: list[Post]
    columns: dict[str, tuple[str, ...]]


class Fit(NamedTuple):
    """What the model made of a frame."""

    labels: NDArray[np.int64]
    patterns: list[Record]
    alert_ids: list[str | None]
    alerts: list[Record]


def split(options: Mapping[str, Any]) -> tuple[AlertSettings, dict[str, Any]]:
    """The alert settings among a fit's keywords, and the rest, which say how to read the frame."""
    alerts = AlertSettings(**{name: options[name] for name in options.keys() & _ALERT_SETTINGS})
    return alerts, {name: options[name] for name in options if name not in _ALERT_SETTINGS}


def read(frame: Any, options: Mapping[str, Any], *, stacklevel: int) -> Table:
    """The posts that the same table would give as a file, with a warning for each remark."""
    from sdhp_reader.frame import read_frame  # Only a frame pays for loading the reader.

    reading = read_frame(frame, options)
    for message in reading.warnings:
        warnings.warn(message, ReadingWarning, stacklevel=stacklevel + 1)
    posts: dict[str | int, Post] = {}
    for row, (time_s, post_id, lat, lon, text, author, _) in reading.posts.items():
        post = Post(observe(time_s, lat, lon, text, author=author, id=post_id), text, [])
        posts.setdefault(post_id or row, post).rows.append(row)
    return Table(reading.rows, sorted(posts.values(), key=_order), reading.columns)


def _order(post: Post) -> tuple[Any, ...]:
    """Rows of one instant go by their contents, so that the frame's order changes nothing."""
    seen = post.observation
    return seen.time_s, seen.point or (), seen.words, seen.author or "", seen.id or ""


def fit(model: Model, table: Table, settings: AlertSettings, *, noise: bool) -> Fit:
    """Learn a table's posts, and follow each to its final pattern and alert."""
    detector = Detector(settings)
    posts: dict[str, Post] = {}
    answers: dict[str, str] = {}
    claims: dict[str, str] = {}
    ended: list[Pattern] = []
    alerts: dict[str, Alert] = {}
    for post in table.posts:
        step = model.learn_one(post.observation)
        posts[step.assignment.post_id] = post
        answers |= {a.post_id: a.pattern_id for a in (step.assignment, *step.settled)}
        ended += step.ended
        named = post.observation._replace(id=step.assignment.post_id)
        alerts |= {alert.id: alert for alert in detector.learn_one(named, step, text=post.text)}
        claims |= detector.claimed
    alerts |= {alert.id: alert for alert in detector.alerts()}
    patterns = {pattern.id: pattern for pattern in (*ended, *model.patterns())}
    final = final_ids(ended)

    members = defaultdict(list)
    alert_ids: list[str | None] = [None] * table.rows
    for post_id, post in posts.items():
        members[final.get(answers[post_id], answers[post_id])].append(post)
        for row in post.rows:
            alert_ids[row] = claims.get(post_id)
    kept = [i for i in members if not noise or (i in patterns and patterns[i].collective)]
    label_of = {pattern_id: label for label, pattern_id in enumerate(kept)}
    labels = np.full(table.rows, -1, np.int64)
    for pattern_id, label in label_of.items():
        labels[[row for post in members[pattern_id] for row in post.rows]] = label
    summaries = [_pattern_record(label_of[i], i, members[i], patterns.get(i)) for i in kept]
    raised = [
        _alert_record(alert, [label_of.get(final.get(i, i)) for i in alert.pattern_ids], posts)
        for alert in alerts.values()
    ]
    return Fit(
        labels, summaries or _none(_PATTERN_FIELDS), alert_ids, raised or _none(_ALERT_FIELDS)
    )


def _pattern_record(
    label: int, pattern_id: str, members: Sequence[Post], pattern: Pattern | None
) -> Record:
    """A pattern that one of the very last posts founded has no summary yet."""
    posts = [member.observation for member in members]
    placed = [(post.lat, post.lon) for post in posts if post.point is not None]
    lat, lon = (pattern.lat, pattern.lon) if pattern else (*placed, (None, None))[0]
    return {
        "label": label,
        "id": pattern_id,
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


def _alert_record(alert: Alert, labels: Sequence[int | None], posts: Mapping[str, Post]) -> Record:
    times = ("raised_time", "first_time", "last_time")
    own = {
        **{name: _moment(getattr(alert, f"{name}_s")) for name in times},
        "subjects": list(alert.subjects),
        "words": list(alert.words),
        "labels": [label for label in dict.fromkeys(labels) if label is not None],
        "rows": [posts[post_id].rows[0] for post_id in alert.post_ids],
        "examples": [
            {"post_id": example.post_id, "time": _moment(example.time_s), "text": example.text}
            for example in alert.examples
        ],
    }
    return {name: own[name] if name in own else getattr(alert, name) for name in _ALERT_FIELDS}


def _moment(time_s: float) -> datetime:
    return datetime.fromtimestamp(time_s, UTC)


class _NoRecords(np.ndarray[Any, Any]):
    """Acts as an empty list. But a list has no columns to give a data frame, and an array has."""

    def __bool__(self) -> bool:
        return False

    def __eq__(self, other: object) -> bool:
        return isinstance(other, list | _NoRecords) and not other

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __repr__(self) -> str:
        return "[]"

    __str__ = __repr__


def _none(names: Sequence[str]) -> list[Record]:
    return cast(list[Record], np.empty(0, [(name, object) for name in names]).view(_NoRecords))
