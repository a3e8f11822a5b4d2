"""Choosing the field or fields that say when a post was made."""

from collections import Counter
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple, Self

from sdhp_service.posts.fields import names
from sdhp_service.posts.fields.times import time_kind
from sdhp_service.posts.fields.values import Samples

_TIME_WORDS = names.DATE_WORDS | names.CLOCK_WORDS | {"of", "at", "on"}
_PART_WORDS = frozenset[str]().union(*names.PART_WORDS)
_HAPPENED_WORDS = (_TIME_WORDS | names.HAPPENED | names.MOMENT_WORDS) - {"day", "data"}
_CALENDAR_WORDS = (names.DATE_WORDS - {"dt", "data"}) | {"datetime", "created", "posted", "taken"}
_NEVER_WORDS = names.OTHERS | names.NOT_TIMES | (_PART_WORDS - names.DATE_WORDS)


class TimeChoice(NamedTuple):
    """One field; a date and a time of day; or a year, month, day and so on."""

    fields: tuple[str, ...] = ()
    ends_in_hour: bool = False
    """Whether a number in the last field is an hour, so that 14 is 14:00 and not 00:14."""
    is_date: bool = False
    """Whether the name says "date", so that 45416 is not a number of seconds."""
    is_utc: bool = False
    """Whether a name says "UTC", whatever the zone of the file's other times."""

    @classmethod
    def of(cls, *fields: str) -> Self:
        words = [set(names.words(field)) for field in fields]
        return cls(
            fields,
            len(fields) > 1 and _is_hour_name(fields[-1]),
            bool(words[0] & _CALENDAR_WORDS),
            any(name & {"utc", "gmt"} for name in words),
        )


def time_score(name: str) -> int:
    """How much a name sounds like the time of a post. 0 if not at all."""
    return _score(name) if len(name) <= names.LONGEST else 0


@lru_cache(maxsize=4096)
def _score(name: str) -> int:
    words = set(names.words(name))
    is_timely = bool(words & (_TIME_WORDS | {"timestamp", "datetime"}))
    if is_timely and words & names.HAPPENED and words <= _HAPPENED_WORDS and "." not in name:
        return 110
    if (whole := names.squash(name)) in names.TIMES:
        return 200 if whole == "time" else 100 - names.TIMES.index(whole)
    if words & _NEVER_WORDS:
        return 0
    # "data" is a date in several languages, and the usual name of a wrapper in JSON.
    telling = words - {"data"} if "." in name else words
    if not telling & (names.DATE_WORDS | names.CLOCK_WORDS | names.MOMENT_WORDS):
        return 10 if whole in ("dateupload", "updatedat", "updated", "lastupdated") else 0
    if words & names.SECOND:
        return 10
    if words & {"day", "data"}:
        return 20
    bare = not words - _TIME_WORDS
    return 50 + 20 * bool(words & names.FIRST) + 25 * bare - 5 * name.count(".")


def choose_time(fields: Sequence[str], samples: Samples | None) -> TimeChoice:
    """By name, and in a table also by what the columns hold."""
    scores = {field: score for field in fields if (score := time_score(field))}
    parts = _parts(fields)
    if samples is None:
        # A record leaves out what it lacks, and a closing date must not stand in for its time.
        scores = {
            field: score
            for field, score in scores.items()
            if names.REVISED.issuperset(names.SECOND.intersection(names.words(field)))
        }
        clocks = [f for f in scores if _is_clock_name(f)]
        dated = (f for f in scores if names.DATE_WORDS & {*names.words(f)})
        days = [f for f in dated if f not in parts and f not in clocks]
        ranked = [f for f in scores if f not in parts]
    else:
        kinds = {field: _kind(samples[field]) for field in scores}
        clocks = [f for f in scores if kinds[f] == "clock" and _is_clock_name(f)]
        days = [f for f in scores if kinds[f] in ("date", "number") or _is_day_number(f, samples)]
        ranked = [f for f in scores if kinds[f] == "moment" or f in days]
        for field in days:
            # An exact time says more than a bare date with a slightly better name.
            if kinds[field] == "date" and not _partner(field, clocks):
                scores[field] -= 8
        if not ranked and not parts:
            ranked = _by_values(fields, samples) or [f for f in scores if samples[f]]
            days = [f for f in ranked if _kind(samples[f]) == "date"]
    best = max(ranked, key=lambda field: scores.get(field, 0), default=None)

    is_weak = best is None or scores.get(best, 0) <= 20
    if parts and (is_weak or (best in days and len(parts) > 4)):
        clock = _partner(parts[0], clocks) if len(parts) == 3 else None
        return TimeChoice.of(*parts, clock) if clock else TimeChoice.of(*parts)
    if best is None:
        return TimeChoice()
    if best in clocks and best not in days:
        if day := _partner(best, [day for day in days if day not in clocks]):
            return TimeChoice.of(day, best)
        if parts:
            return TimeChoice.of(*parts[:3], best)
    if best in days:
        hours = list(filter(_is_hour_name, fields))
        if clock := _partner(best, clocks) or _partner(best, hours):
            return TimeChoice.of(best, clock)
    return TimeChoice.of(best)


def _is_hour_name(name: str) -> bool:
    return not names.PART_WORDS[3].isdisjoint(names.words(name))


def _is_clock_name(name: str) -> bool:
    words = set(names.words(name))
    return bool(words & names.CLOCK_WORDS) and not words & (names.DATE_WORDS - {"day"})


def _is_day_number(name: str, samples: Samples) -> bool:
    """45416 under `Date` is a spreadsheet's date, though it could be read as 04:54:16."""
    values = samples[name]
    is_named = bool(names.DATE_WORDS & {*names.words(name)})
    return (
        is_named and bool(values) and all(len(str(v)) == 5 and str(v).isdecimal() for v in values)
    )


def _kind(values: Sequence[object]) -> str | None:
    """The kind of most values. Dates among exact times are times that fell at midnight."""
    kinds = Counter(time_kind(value) for value in values[:40])
    if kinds["moment"]:
        kinds["moment"] += kinds.pop("date", 0)
    if kinds[None] < 0.8 * kinds.total():
        del kinds[None]
    return kinds.most_common(1)[0][0] if kinds else None


def _by_values(fields: Sequence[str], samples: Samples) -> list[str]:
    """The one column that is full of dates, under a name that we don't know."""
    found = [
        field
        for field in fields
        if not names.OTHERS & {*names.words(field)} and _kind(samples[field]) in ("moment", "date")
    ]
    return found if len(found) == 1 else []


def _stem(name: str) -> frozenset[str]:
    return frozenset(names.words(name)) - _TIME_WORDS - _PART_WORDS


def _partner(field: str, others: Sequence[str]) -> str | None:
    """`CRASH TIME` goes with `CRASH DATE`, and a bare `Time` with any date."""
    stem = _stem(field)
    others = [other for other in others if other != field]
    same = [other for other in others if _stem(other) == stem]
    near = [
        other
        for other in others
        if (_stem(other) <= stem or stem <= _stem(other) or _stem(other) <= {"utc", "gmt", "local"})
        and not (_stem(other) - stem) & (names.SECOND | {"response", "travel", "wait"})
    ]
    return next(iter(same + near), None)


def _parts(fields: Sequence[str]) -> tuple[str, ...]:
    """The best set of year, month, day and perhaps hour, minute and second with a common stem."""
    groups: dict[frozenset[str], dict[int, str]] = {}
    for field in fields:
        words = set(names.words(field))
        for place, part in enumerate(names.PART_WORDS):
            if words & part and not words & (names.OTHERS | names.NOT_TIMES | {"of"}):
                groups.setdefault(_stem(field), {}).setdefault(place, field)
    found = []
    for stem, group in groups.items():
        count = next(place for place in range(7) if place not in group)
        if count >= 3:
            rank = bool(stem & names.FIRST) - bool(stem & names.SECOND)
            found.append((rank, tuple(group[place] for place in range(count))))
    return max(found, key=lambda choice: choice[0], default=(0, ()))[1]
