"""Choosing the column or columns that say when a thing happened."""

from collections.abc import Iterator, Mapping, Sequence
from statistics import median
from typing import NamedTuple

from sdhp_reader.columns import names
from sdhp_reader.columns.profile import Column, Profile, spread
from sdhp_reader.columns.time_parts import (
    NUMBERS,
    clock_beside,
    joined,
    part_groups,
    stem_of,
    zone_beside,
)
from sdhp_reader.columns.time_worth import (
    DAY_S,
    LATER,
    MONTH,
    REPORTED,
    TIMELY,
    UNKNOWN,
    USUAL,
    all_midnights,
    seconds_of,
    time_score,
    worth,
)
from sdhp_reader.values.times import TimeFields

_CLOSE = 15
_MOST_COLUMNS = 40
"""Each is compared with every other."""
_WIDEST_ZONE_S = 50_400


class _Candidate(NamedTuple):
    score: float
    time: TimeFields
    column: Column
    has_clock: bool


def choose_time(
    columns: Sequence[Column], profile: Profile
) -> tuple[tuple[TimeFields, ...], tuple[str, ...]]:
    """The time, then those that stand in where it is empty; and a rival, if one came close."""
    if not profile.is_table:
        # A record leaves out what it lacks, and a closing date must not stand in for its time.
        columns = [c for c in columns if not c.words & names.ENDS]
    rows = max((column.count for column in columns), default=0)
    found = list(_candidates(columns))

    def count(one: _Candidate) -> int:
        return max(c.column.count for c in found if c is one or _is_same_event(c, one))

    found = [
        c._replace(score=min(c.score, UNKNOWN - 1)) if 2 * count(c) < rows else c for c in found
    ]
    if not found:
        return (), ()
    best, *others = ranked = sorted(found, key=lambda candidate: -candidate.score)
    fuller = (c for c in others if c.score >= LATER and 0.9 * c.column.count > count(best))
    rival = next((c for c in others if _is_rival(c, best, profile)), next(fuller, None))
    if earlier := next((c for c in others if _comes_first(c, best, profile)), None):
        best, rival = earlier, best
    stand_ins = (c.time for c in ranked if c is not best and _is_same_event(c, best))
    return (best.time, *stand_ins)[:3], rival.time.fields if rival else ()


def _candidates(columns: Sequence[Column]) -> Iterator[_Candidate]:
    likeliest = sorted(filter(worth, columns), key=lambda c: -time_score(c.name))[:_MOST_COLUMNS]
    for column in filter(likeliest.__contains__, columns):
        score, is_midnights = worth(column), all_midnights(column)
        is_days = is_midnights or column.holds("date", *NUMBERS)
        is_year = column.count > 0 and column.holds("year")
        clock = clock_beside([column], columns) if is_days and not is_year else ()
        if clock and score > UNKNOWN:
            score = max(score, min(time_score(clock[0].name), USUAL) - 15 + score / 5)
        elif is_days and score > UNKNOWN + 8:
            score -= 8  # An exact time says more than a bare date with a slightly better name.
        if all(part.is_constant for part in (column, *clock)):
            score = min(score, 3) + score / 1000
        is_day = is_midnights and any(len(part.tally) > 2 for part in clock)
        time = joined([column], clock if is_days else zone_beside(column, columns))
        time = time._replace(is_day=is_day)
        yield _Candidate(score, time, column, bool(clock) or not is_days)
    for stem, parts in part_groups(columns).items():
        day, clock = parts[:3], tuple(parts[3:])
        if len(day) == 3 and len(clock) < 2:
            clock = clock_beside(day, columns) or clock
        score = USUAL if stem & names.HAPPENED else REPORTED + 1 + bool(stem & names.FIRST)
        score = LATER - 1 if stem & names.SECOND else 40 if stem & names.REPORTED else score
        if (
            len(day) < 3
            or not day[1].words & MONTH
            or all(part.is_constant for part in (*day, *clock))
        ):
            score = min(score, LATER + 2 * len(day)) + score / 1000
        score /= 1 if day[0].count else 1000
        yield _Candidate(score, joined(day, clock), day[0], bool(clock))


def _is_same_event(one: _Candidate, best: _Candidate) -> bool:
    stems = stem_of(one.column), stem_of(best.column)
    is_happening = (s & names.HAPPENED and not s & (names.REPORTED | names.RECORDED) for s in stems)
    is_alike = stems[0] == stems[1] or all(is_happening)
    is_dated = not one.column.count or one.score > LATER + 1
    return is_alike and is_dated and len(one.time.day) == 1 and not stems[0] & names.SECOND


def _leads(one: _Candidate, best: _Candidate, profile: Profile) -> list[float]:
    """By how much `one` comes before `best` in each row, or 0 where they may be the same time."""
    slack_s = 3600 if one.time.in_hours or best.time.in_hours else 60
    if not (one.has_clock and best.has_clock):
        slack_s = DAY_S + _WIDEST_ZONE_S
    pairs = zip(_instants(one.time, profile), _instants(best.time, profile), strict=True)
    leads = [late - early for early, late in pairs if early is not None and late is not None]
    if all(lead % 900 == 0 and abs(lead) <= _WIDEST_ZONE_S for lead in leads):
        return []  # The same times in other zones.
    return [lead if abs(lead) > slack_s else 0 for lead in leads]


def _is_rival(one: _Candidate, best: _Candidate, profile: Profile) -> bool:
    if one.score < max(best.score - _CLOSE, LATER) or _is_same_event(one, best):
        return False
    return 5 * sum(map(bool, leads := _leads(one, best, profile))) > len(leads)


def _comes_first(one: _Candidate, best: _Candidate, profile: Profile) -> bool:
    """A thing happens before its record is made, but seldom by months, and as often.

    Whatever its name, a time that whole batches of rows share is that of their loading.
    """
    leads = _leads(one, best, profile)
    if one.score < UNKNOWN or len(leads) < 3 or 20 * sum(lead < 0 for lead in leads) > len(leads):
        return False

    def distinct(candidate: _Candidate, grain_s: float) -> int:
        return len({s // grain_s for s in _instants(candidate.time, profile) if s is not None})

    is_often = 3 * sum(map(bool, leads)) >= len(leads)
    batch_s = 60 if best.has_clock else DAY_S
    if is_often and distinct(one, batch_s) >= 3 * distinct(best, batch_s):
        return True
    is_of_record = best.score <= TIMELY or best.column.words & names.RECORDED
    if (one.score < TIMELY and not is_of_record) or best.score > USUAL:
        return False
    if one.column.words & (names.REPORTED | names.RECORDED) and best.score > UNKNOWN + 1:
        return False
    grain_s = 1 if one.has_clock else DAY_S
    is_near = bool(one.column.words & names.FIRST) or median(leads) < 90 * DAY_S
    return is_often and is_near and 2 * distinct(one, grain_s) >= distinct(best, grain_s)


def _instants(time: TimeFields, profile: Profile) -> list[float | None]:
    if time not in profile.findings:
        profile.findings[time] = instants(time, spread(profile.rows, 100))
    found: list[float | None] = profile.findings[time]
    return found


def instants(time: TimeFields, rows: Sequence[Mapping[str, object]]) -> list[float | None]:
    """Each row's time, in whichever order of day and month fits more of them."""
    seconds = [seconds_of(row, time, "month-first") for row in rows]
    others = [seconds_of(row, time, "day-first") for row in rows] if None in seconds else seconds
    return min(seconds, others, key=lambda found: found.count(None))
