"""How much one column looks like the time of a post, by its name and its values."""

from collections.abc import Mapping
from contextlib import suppress
from datetime import date
from functools import lru_cache

from sdhp_reader.columns import names
from sdhp_reader.columns.profile import Column, once
from sdhp_reader.faults import BadPost
from sdhp_reader.values.times import TimeFields, TimeReader

# What a name is worth, before its values are seen.
_OWN, _HAPPENED, USUAL, TIMELY, REPORTED, UNKNOWN, LATER = 200, 110, 100, 50, 45, 30, 10
DAY_S = 86_400

TIME_WORDS = names.DATE_WORDS | names.CLOCK_WORDS | {"of", "at", "on"}
PART_WORDS = frozenset[str]().union(*names.PART_WORDS)
_HAPPENED_WORDS = (TIME_WORDS | names.HAPPENED | names.MOMENT_WORDS) - {"day", "data"}
_NEVER_WORDS = names.OTHERS | names.NOT_TIMES | (PART_WORDS - names.DATE_WORDS)
YEAR, MONTH, DAY, HOUR, MINUTE, SECOND = names.PART_WORDS


def time_score(name: str) -> int:
    """How much a name sounds like the time of a post. 0 if not at all."""
    return _score(name) if len(name) <= names.LONGEST else 0


@lru_cache(maxsize=4096)
def _score(name: str) -> int:
    words, whole = set(names.words(name)), names.squash(name)
    is_timely = bool(words & (TIME_WORDS | {"timestamp", "datetime"}))
    if is_timely and words & names.HAPPENED and words <= _HAPPENED_WORDS and "." not in name:
        return _HAPPENED
    if whole in names.TIMES:
        return _OWN if whole == "time" else USUAL - names.TIMES.index(whole)
    if words & _NEVER_WORDS:
        return 0
    # "data" is a date in several languages, and the usual name of a wrapper in JSON.
    telling = words - {"data"} if "." in name else words
    if not telling & (names.DATE_WORDS | names.CLOCK_WORDS | names.MOMENT_WORDS):
        return LATER if whole in ("dateupload", "updatedat", "updated", "lastupdated") else 0
    if words & names.SECOND:
        return LATER
    if words & names.REPORTED:
        return REPORTED
    if words & {"day", "data"}:
        return UNKNOWN + 1
    bare = not words - TIME_WORDS
    return TIMELY + 20 * bool(words & names.FIRST) + 25 * bare - 5 * name.count(".")


@once
def worth(column: Column) -> float:
    """The worth of the name, as far as the values bear it out."""
    score, words = time_score(column.name), column.words
    if not column.count:
        return score / 1000
    score = min(score, LATER) if column.is_portals else score
    if column.holds("moment", "date", "epoch", share=0.2 if score >= REPORTED else 0.7):
        return score or _worth_unnamed(column)
    if column.holds("days", share=0.9) and (score > UNKNOWN + 1 or len(column.values) > 2):
        return score
    is_named = (score or words & YEAR) and words <= _HAPPENED_WORDS | YEAR | names.KIND_OF
    if is_named and column.holds("year", share=0.9):
        return LATER + 1
    # Seconds since a start; or no times at all, which the rows' faults will then show.
    return score / 1000 if score > UNKNOWN + 1 else 0


def _worth_unnamed(column: Column) -> float:
    """For times under a name with no word for time in it."""
    words = column.words
    is_telling = words & (names.FIRST | names.SECOND | names.REPORTED)
    is_digits = column.holds("epoch") or any(str(value).isdecimal() for value in column.some)
    if words & (names.OTHERS | names.NOT_TIMES | names.KEY_WORDS | names.NUMBER_WORDS):
        return any(isinstance(value, date) for value in column.some) / 1000
    if is_digits and not (_is_recent(column) if len(column.tally) > 1 else is_telling):
        return 0
    if words & (names.SECOND | names.REPORTED):
        return LATER if words & names.SECOND else REPORTED
    return TIMELY + 15 if is_telling else UNKNOWN


def _is_recent(column: Column) -> bool:
    """Whether numbers under an unknown name are times, and not telephone numbers or sums."""
    seconds = [s for v in column.some if (s := seconds_of({"": v}, TimeFields(("",)), "auto"))]
    return bool(seconds) and 9e8 < min(seconds) <= max(seconds) < 2.2e9


@once
def all_midnights(column: Column) -> bool:
    """Whether all times are at one or two whole hours, as local midnights are in UTC."""
    seconds = {seconds_of({"": v}, TimeFields(("",)), "month-first") for v in column.some} - {None}
    hours = {(second or 0) % DAY_S / 3600 for second in seconds}
    return bool(hours) and all(h.is_integer() and h - min(hours) <= 1 for h in hours)


def seconds_of(row: Mapping[str, object], time: TimeFields, order: str) -> float | None:
    with suppress(BadPost):
        return TimeReader(order=order).read(row, time)
    return None
