"""Times that are spread over columns: a date and its clock, or a year, month, day and so on."""

from collections.abc import Sequence
from itertools import islice

from sdhp_reader.columns import names
from sdhp_reader.columns.profile import Column, Kind, Profile, once
from sdhp_reader.columns.time_worth import (
    DAY,
    HOUR,
    MINUTE,
    MONTH,
    PART_WORDS,
    SECOND,
    TIME_WORDS,
    YEAR,
    all_midnights,
)
from sdhp_reader.values.dates import parse_clock, plain_number
from sdhp_reader.values.times import TimeFields

NUMBERS: tuple[Kind, ...] = ("number", "year", "days")
_CALENDAR_WORDS = (names.DATE_WORDS - {"dt", "data"}) | {"datetime", "created", "posted", "taken"}
_NO_CLOCK_WORDS = names.NOT_TIMES | names.OTHERS | names.NOT_CLOCKS
_MOST_CLOCKS = 40
_COUNT_WORDS = names.KEY_WORDS | names.NUMBER_WORDS | {"code", "count"}


def given_time(parts: Sequence[Column]) -> TimeFields:
    """A time; a date and its clock or hour; or a year, month, day, hour and so on."""
    is_year_and_month = len(parts) == 2 and parts[0].words & YEAR and parts[1].words & MONTH
    days = 2 if is_year_and_month else 3 if len(parts) > 2 and not parts[1].words & HOUR else 1
    return joined(parts[:days], parts[days:])


def joined(day: Sequence[Column], clock: Sequence[Column]) -> TimeFields:
    """Whatever a lone clock's name, 0 to 23 are hours, and 0 to 2359 are not."""
    in_hours = len(clock) > 1 or any(part.words & HOUR for part in clock)
    if len(clock) == 1 and (numbers := _whole_numbers(clock[0], share=0.5)):
        is_small = 10 * sum(number >= 100 for number in numbers) <= len(numbers)
        in_hours = is_small and (in_hours or len(clock[0].tally) >= 8)
    return TimeFields(
        tuple(part.name for part in day),
        tuple(part.name for part in clock),
        in_hours,
        is_date=bool(day[0].words & (_CALENDAR_WORDS | YEAR)),
        is_utc=any(part.words & {"utc", "gmt"} for part in (*day, *clock)),
    )


def unused_clock(time: TimeFields, columns: Sequence[Column], profile: Profile) -> str | None:
    """A column that looks like a time of day, if the times have none."""
    (day,) = profile.columns(time.day[:1])
    if time.clock or not (len(time.day) > 1 or all_midnights(day)):
        return None

    def worth(column: Column) -> tuple[bool, ...]:
        is_named = _has_clocks_name(column) and not column.holds("moment", "date", "epoch")
        return column.holds("clock"), is_named, _hhmm_evidence(column) >= 3, _has_hours(column)

    best = max((c for c in columns if len(c.tally) > 1), key=worth, default=None)
    return best.name if best and any(worth(best)) else None


def zone_beside(moment: Column, columns: Sequence[Column]) -> tuple[Column, ...]:
    """The clock of a whole time, if it has a zone that the time may lack."""
    zoned = [c for c in columns if c.count and c.holds("clock") and c.passes(_has_zone, 0.01)]
    return tuple(c for c in zoned if stem_of(c) == stem_of(moment))[:1]


def clock_beside(parts: Sequence[Column], columns: Sequence[Column]) -> tuple[Column, ...]:
    """`CRASH TIME` goes with `CRASH DATE`, a bare `Time` with any date, a minute with its hour.

    Failing those, the column just after the date is its clock if its numbers are like 0 to 2359.
    """
    day = parts[0]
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

    clock = min(islice(filter(_is_clock, columns), _MOST_CLOCKS), key=distance, default=None)
    if clock is None or distance(clock)[0] == 4:
        after = columns[max(map(columns.index, parts)) + 1 :][:1]
        return tuple(column for column in after if _hhmm_evidence(column) >= 5)
    found = [clock]
    for part in (MINUTE, SECOND) if clock.words & HOUR and clock.holds("number") else ():
        if not (same := [c for c in columns if c.words & part and stem_of(c) == stem_of(clock)]):
            break
        found.append(same[0])
    return tuple(dict.fromkeys(found))


def stem_of(column: Column) -> frozenset[str]:
    return frozenset(word.removesuffix("s") for word in column.words - TIME_WORDS - PART_WORDS)


def part_groups(columns: Sequence[Column]) -> dict[frozenset[str], list[Column]]:
    """Each year with the month, and perhaps day, hour, minute and second, of the same stem.

    Where names fail, three neighbours will do whose values are years, months and days.
    """
    groups: dict[frozenset[str], dict[int, Column]] = {}
    for column in columns:
        if not column.words & (names.OTHERS | names.NOT_TIMES | {"of"}):
            for place, part in enumerate(names.PART_WORDS):
                if column.words & part and (not column.count or not column.holds("date", "moment")):
                    groups.setdefault(stem_of(column), {}).setdefault(place, column)
                    break
    if not any({0, 1, 2} <= group.keys() for group in groups.values()):
        for three in zip(columns, columns[1:], columns[2:], strict=False):
            if {*map(_calendar_part, three)} == {0, 1, 2}:
                groups.setdefault(frozenset(), {}).update({_calendar_part(c): c for c in three})
                break
    counts = {stem: next(n for n in range(7) if n not in group) for stem, group in groups.items()}
    return {
        stem: [groups[stem][n] for n in range(count)] for stem, count in counts.items() if count > 1
    }


@once
def _calendar_part(column: Column) -> int:
    """0 for years, 1 for months, 2 for days, and 3 for anything else."""
    numbers = _whole_numbers(column, share=1) or [0]
    if column.holds("year") and numbers[0]:
        return 0
    if min(numbers) < 1 or max(numbers) > 31:
        return 3
    if max(numbers) <= 12 and not column.words & DAY:
        return 1
    return 2 if len(set(numbers)) >= min(15, len(numbers) / 3) else 3  # Counts are mostly small.


@once
def _is_clock(column: Column) -> bool:
    if not column.count or column.words & _NO_CLOCK_WORDS:
        return False
    if not _has_clocks_name(column):
        return column.holds("clock", share=0.8)
    return column.holds("clock", "code", *NUMBERS) and column.passes(parse_clock)


def _has_clocks_name(column: Column) -> bool:
    is_other = column.words & (_NO_CLOCK_WORDS | _CALENDAR_WORDS)
    return bool(column.words & (names.CLOCK_WORDS | HOUR)) and not is_other


@once
def _hhmm_evidence(column: Column) -> int:
    """How many hours the numbers span, if they are all times of day from 0 to 2359.

    Codes pass that test too, but among many of them the last two digits stay small.
    """
    numbers = set(_whole_numbers(column)) - {9999}
    if not numbers or not all(map(parse_clock, numbers)) or not 1000 <= max(numbers) <= 2400:
        return 0
    is_code = len(numbers) >= 15 and max(number % 100 for number in numbers) < 45
    return 0 if is_code or column.words & _COUNT_WORDS else len({n // 100 for n in numbers})


@once
def _has_hours(column: Column) -> bool:
    hours = set(_whole_numbers(column))
    return len(hours) >= 8 and max(hours) in (22, 23, 24) and "day" not in column.words


def _whole_numbers(column: Column, share: float = 0.9) -> list[int]:
    """Those among a few of the values, if at least this share of them are."""
    texts = (plain_number(str(value)) for value in column.some)
    numbers = [int(text) for text in texts if text.isdecimal() and len(text) <= 6]
    return numbers if len(numbers) >= share * len(column.some) else []


def _has_zone(value: object) -> bool:
    return (clock := parse_clock(value)) is not None and clock.zone is not None
