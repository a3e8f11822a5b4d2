"""Times that are spread over columns: a date and its clock, or a year, month, day and so on."""

from collections.abc import Sequence

from sdhp_reader.columns import names
from sdhp_reader.columns.profile import Column, Kind
from sdhp_reader.columns.time_worth import (
    HOUR,
    MINUTE,
    MONTH,
    PART_WORDS,
    SECOND,
    TIME_WORDS,
    YEAR,
)
from sdhp_reader.values.dates import parse_clock
from sdhp_reader.values.times import TimeFields

NUMBERS: tuple[Kind, ...] = ("number", "year", "days")
_CALENDAR_WORDS = (names.DATE_WORDS - {"dt", "data"}) | {"datetime", "created", "posted", "taken"}


def time_fields(*fields: str) -> TimeFields:
    """A time; a date and its clock or hour; or a year, month, day, hour and so on."""
    words = [set(names.words(field)) for field in fields]
    is_year_and_month = len(fields) == 2 and words[0] & YEAR and words[1] & MONTH
    days = 2 if is_year_and_month else 3 if len(fields) > 2 and not words[1] & HOUR else 1
    return TimeFields(
        fields[:days],
        fields[days:],
        in_hours=len(fields) > days + 1 or (len(fields) > days and bool(words[days] & HOUR)),
        is_date=bool(words[0] & (_CALENDAR_WORDS | YEAR)),
        is_utc=any(name & {"utc", "gmt"} for name in words),
    )


def is_clock(column: Column) -> bool:
    if not column.count or column.words & (names.NOT_TIMES | names.OTHERS | names.NOT_CLOCKS):
        return False
    is_named = column.words & (names.CLOCK_WORDS | HOUR) and not column.words & _CALENDAR_WORDS
    if not is_named:
        return column.holds("clock", share=0.8)
    return column.holds("clock", "code", *NUMBERS) and column.passes(parse_clock)


def clock_beside(
    day: Column, clocks: Sequence[Column], columns: Sequence[Column]
) -> tuple[Column, ...]:
    """`CRASH TIME` goes with `CRASH DATE`, a bare `Time` with any date, a minute with its hour."""
    stem = stem_of(day)

    def distance(clock: Column) -> tuple[int, bool, bool]:
        own = stem_of(clock) - {"utc", "gmt", "local"}
        has_own_date = any(stem_of(c) == own and c.holds("date") for c in columns if c.count)
        if clock is day or (own - stem) & (names.SECOND | names.REPORTED):
            steps = 4
        elif own == stem or own < stem or stem < own:
            steps = 0 if own == stem else 4 if own and has_own_date else 1
        else:
            steps = 4 if has_own_date or not clock.holds("clock") else 2 if own & names.FIRST else 3
        return steps, bool(clock.words & HOUR), not own & names.FIRST

    clock = min(clocks, key=distance, default=None)
    if clock is None or distance(clock)[0] == 4:
        return ()
    found = [clock]
    for part in (MINUTE, SECOND) if clock.words & HOUR and clock.holds("number") else ():
        if not (same := [c for c in columns if c.words & part and stem_of(c) == stem_of(clock)]):
            break
        found.append(same[0])
    return tuple(dict.fromkeys(found))


def joined(day: Sequence[Column], clock: Sequence[Column]) -> TimeFields:
    time = time_fields(*(part.name for part in (*day, *clock)))
    time = time._replace(day=time.fields[: len(day)], clock=time.fields[len(day) :])
    if len(clock) == 1 and len(clock[0].tally) >= 8 and clock[0].holds(*NUMBERS, share=1):
        # Whatever the name, 0 to 23 are hours, and 0 to 2359 are not.
        return time._replace(in_hours=clock[0].passes(lambda v: len(str(v).split(".")[0]) < 3, 0.9))
    return time


def stem_of(column: Column) -> frozenset[str]:
    return frozenset(word.removesuffix("s") for word in column.words - TIME_WORDS - PART_WORDS)


def part_groups(columns: Sequence[Column]) -> dict[frozenset[str], list[Column]]:
    """Each year with the month, and perhaps day, hour, minute and second, of the same stem."""
    groups: dict[frozenset[str], dict[int, Column]] = {}
    for column in columns:
        if not column.words & (names.OTHERS | names.NOT_TIMES | {"of"}):
            for place, part in enumerate(names.PART_WORDS):
                if column.words & part and (not column.count or not column.holds("date", "moment")):
                    groups.setdefault(stem_of(column), {}).setdefault(place, column)
                    break
    counts = {stem: next(n for n in range(7) if n not in group) for stem, group in groups.items()}
    return {
        stem: [groups[stem][n] for n in range(count)] for stem, count in counts.items() if count > 1
    }
