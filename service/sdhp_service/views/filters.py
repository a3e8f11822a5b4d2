"""The query of `/patterns.geojson`."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from datetime import UTC, date, datetime, time
from typing import TypeVar

from sdhp_service.events import PatternEvent
from sdhp_service.views.box import Box

_Value = TypeVar("_Value")
_Test = Callable[[PatternEvent], bool]

_NAMES = ("bbox", "since", "until", "word", "status", "collective", "limit")


class BadQuery(ValueError):
    """A query that cannot be answered. The message names the parameter and the cause."""


def select(
    patterns: Iterable[PatternEvent], query: Iterable[tuple[str, str]]
) -> list[PatternEvent]:
    """The patterns that meet every parameter, the largest first."""
    given: dict[str, str] = {}
    tests: list[_Test] = []
    for name, value in query:
        if name not in _NAMES:
            raise BadQuery(f"unknown parameter {name[:40]!r}; there are {', '.join(_NAMES)}")
        if name == "word":
            tests.append(_has_word(value))
        elif name in given:
            raise BadQuery(f"{name}: given twice")
        given[name] = value

    def parsed(name: str, parse: Callable[[str], _Value]) -> _Value | None:
        try:
            return parse(given[name]) if name in given else None
        except ValueError as error:
            raise BadQuery(f"{name}: {error}") from None

    since = parsed("since", lambda text: _moment(text, time.min))
    until = parsed("until", lambda text: _moment(text, time.max))
    if since and until and since > until:
        raise BadQuery("since: later than until")
    if since:
        tests.append(lambda pattern: pattern.last_time >= since)
    if until:
        tests.append(lambda pattern: pattern.first_time <= until)
    if box := parsed("bbox", Box.parse):
        tests.append(lambda pattern: _is_inside(pattern, box))
    if (status := parsed("status", _one_of("active", "ended", "any")) or "any") != "any":
        tests.append(lambda pattern: pattern.status == status)
    if (kind := parsed("collective", _one_of("true", "false", "any")) or "true") != "any":
        tests.append(lambda pattern: pattern.collective == (kind == "true"))
    limit = parsed("limit", _positive)

    chosen = [pattern for pattern in patterns if all(test(pattern) for test in tests)]
    chosen.sort(key=lambda pattern: (-pattern.count, pattern.pattern_id, pattern.region))
    return chosen[:limit]


def _has_word(text: str) -> _Test:
    word = _folded(text)
    if not word:
        raise BadQuery("word: empty")
    return lambda pattern: any(_folded(own) == word for own in pattern.words)


def _folded(word: str) -> str:
    return unicodedata.normalize("NFKC", word).strip().removeprefix("#").casefold()


def _is_inside(pattern: PatternEvent, box: Box) -> bool:
    if pattern.lat is None or pattern.lon is None:
        return False
    return bool(box.contains(pattern.lat, pattern.lon))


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


def _one_of(*choices: str) -> Callable[[str], str]:
    def parse(text: str) -> str:
        if text not in choices:
            raise ValueError(f"expected one of {', '.join(choices)}")
        return text

    return parse


def _positive(text: str) -> int:
    if not re.fullmatch(r"[1-9][0-9]{0,11}", text):
        raise ValueError("expected a whole number, 1 or more")
    return int(text)
