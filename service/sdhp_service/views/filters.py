"""Choose patterns and alerts by place, time, word, priority and subject."""

import re
import unicodedata
from collections.abc import Callable, Collection, Iterable
from datetime import UTC, date, datetime, time
from typing import TypeVar

from sdhp_service.events import PRIORITIES, AlertEvent, PatternEvent
from sdhp_service.views.box import Box

_Value = TypeVar("_Value")
_Event = PatternEvent | AlertEvent
_Query = Iterable[tuple[str, str]]

_REPEATABLE = ("word", "subject")
_SHARED = ("bbox", "since", "until", "word", "status", "min_surprise", "limit")


class BadQuery(ValueError):
    """A query that cannot be answered. The message names the parameter and the cause."""


def select_patterns(patterns: Iterable[PatternEvent], query: _Query) -> list[PatternEvent]:
    """The patterns that meet every parameter, the largest first."""
    given = _Parameters(query, "collective", "landmark")
    collective = given.choice("collective", "true", "false", default="true")
    landmark = given.choice("landmark", "true", "false")
    chosen = [
        pattern
        for pattern in patterns
        if collective in ("any", str(pattern.collective).lower())
        and landmark in ("any", str(pattern.landmark).lower())
        and given.are_met_by(pattern)
    ]
    chosen.sort(key=lambda pattern: (-pattern.count, pattern.pattern_id, pattern.region))
    return chosen[: given.limit]


def select_alerts(alerts: Iterable[AlertEvent], query: _Query) -> list[AlertEvent]:
    """The alerts that meet every parameter, the most important first."""
    given = _Parameters(query, "priority", "subject")
    priority = given.choice("priority", *PRIORITIES).replace("any", "low")
    subjects = given.all_of("subject")
    chosen = [
        alert
        for alert in alerts
        if is_wanted(alert, priority, subjects) and given.are_met_by(alert)
    ]
    return by_importance(chosen)[: given.limit]


def is_wanted(alert: AlertEvent, priority: str = "low", subjects: Collection[str] = ()) -> bool:
    """Whether it has at least this priority, and is about one of the subjects, if any are named."""
    is_about_one = not {*map(folded, subjects)}.isdisjoint(map(folded, alert.subjects))
    return rank(alert.priority) >= rank(priority) and (is_about_one or not subjects)


def rank(priority: str) -> int:
    """Higher for a higher priority."""
    return PRIORITIES.index(priority)


def by_importance(alerts: Iterable[AlertEvent]) -> list[AlertEvent]:
    """The highest priority first, and within a priority the most surprising."""
    return sorted(alerts, key=lambda a: (-rank(a.priority), -a.surprise, a.alert_id, a.region))


def has_word(event: _Event, word: str) -> bool:
    """A whole word, ignoring case and `#`. In scripts that have no spaces, part of a phrase."""
    word = folded(word)
    is_unspaced = all(unicodedata.east_asian_width(letter) == "W" for letter in word)
    return any(word in own if is_unspaced else word == own for own in map(folded, event.words))


def is_in_box(event: _Event, box: Box) -> bool:
    """A pattern's centre, or any of an alert's area. What has no position is in no box."""
    if event.lat is None or event.lon is None:
        return False
    if isinstance(event, AlertEvent) and event.radius_m:
        return box.touches(event.lat, event.lon, event.radius_m)
    return bool(box.contains(event.lat, event.lon))


def folded(word: str) -> str:
    return unicodedata.normalize("NFKC", word).strip().removeprefix("#").casefold()


class _Parameters:
    """Those that patterns and alerts share, and the text of any `others`."""

    def __init__(self, query: _Query, *others: str) -> None:
        names = (*_SHARED, *others)
        self._given: dict[str, str] = {}
        self._query = list(query)
        for name, value in self._query:
            if name not in names:
                raise BadQuery(f"unknown parameter {name[:40]!r}; there are {', '.join(names)}")
            if name in self._given and name not in _REPEATABLE:
                raise BadQuery(f"{name}: given twice")
            self._given[name] = value
        self._words = self.all_of("word")
        self._since = self._parsed("since", lambda text: _moment(text, time.min))
        self._until = self._parsed("until", lambda text: _moment(text, time.max))
        if self._since and self._until and self._since > self._until:
            raise BadQuery("since: later than until")
        self._box = self._parsed("bbox", Box.parse)
        self._status = self.choice("status", "active", "ended")
        self._surprise = self._parsed("min_surprise", _number)
        self.limit = self._parsed("limit", _positive)

    def are_met_by(self, event: _Event) -> bool:
        return (
            self._status in ("any", event.status)
            and (self._since is None or event.last_time >= self._since)
            and (self._until is None or event.first_time <= self._until)
            and (self._surprise is None or event.surprise >= self._surprise)
            and (self._box is None or is_in_box(event, self._box))
            and all(has_word(event, word) for word in self._words)
        )

    def all_of(self, name: str) -> list[str]:
        values = [value for given, value in self._query if given == name]
        if not all(map(folded, values)):
            raise BadQuery(f"{name}: empty")
        return values

    def choice(self, name: str, *choices: str, default: str = "any") -> str:
        if (text := self._given.get(name, default)) not in (*choices, "any"):
            raise BadQuery(f"{name}: expected one of {', '.join(choices)}, any")
        return text

    def _parsed(self, name: str, parse: Callable[[str], _Value]) -> _Value | None:
        try:
            return parse(self._given[name]) if name in self._given else None
        except ValueError as error:
            raise BadQuery(f"{name}: {error}") from None


def _moment(text: str, time_of_bare_date: time) -> datetime:
    # A "+" that was not escaped in the address arrives as a space.
    text = re.sub(r"(:\d\d(?:\.\d+)?) (\d\d:?\d\d)$", r"\1+\2", text.strip())
    try:
        if len(text) <= len("2024-06-01"):
            return datetime.combine(date.fromisoformat(text), time_of_bare_date, UTC)
        moment = datetime.fromisoformat(text)
    except ValueError:
        raise ValueError("expected an ISO 8601 time, such as 2024-06-01T18:00:00Z") from None
    return moment if moment.tzinfo else moment.replace(tzinfo=UTC)


def _number(text: str) -> float:
    if not re.fullmatch(r"-?[0-9]{1,12}(\.[0-9]+)?", text):
        raise ValueError("expected a number")
    return float(text)


def _positive(text: str) -> int:
    if not re.fullmatch(r"[1-9][0-9]{0,11}", text):
        raise ValueError("expected a whole number, 1 or more")
    return int(text)
