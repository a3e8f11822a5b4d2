"""Choosing the column or columns that say when a thing happened."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import lru_cache
from statistics import median
from typing import NamedTuple

from sdhp_service.posts.columns import names
from sdhp_service.posts.columns.profile import Column, Kind, Profile, spread
from sdhp_service.posts.post import BadPost
from sdhp_service.posts.values.dates import parse_clock
from sdhp_service.posts.values.times import TimeFields, TimeReader

# What a name is worth, before its values are seen.
_OWN, _HAPPENED, _USUAL, _TIMELY, _REPORTED, _UNKNOWN, _LATER = 200, 110, 100, 50, 45, 30, 10
_CLOSE = 15
_MOST_COLUMNS = 40
"""Each is compared with every other."""
_DAY_S, _WIDEST_ZONE_S = 86_400, 50_400

_NUMBERS: tuple[Kind, ...] = ("number", "year", "days")
_TIME_WORDS = names.DATE_WORDS | names.CLOCK_WORDS | {"of", "at", "on"}
_PART_WORDS = frozenset[str]().union(*names.PART_WORDS)
_HAPPENED_WORDS = (_TIME_WORDS | names.HAPPENED | names.MOMENT_WORDS) - {"day", "data"}
_CALENDAR_WORDS = (names.DATE_WORDS - {"dt", "data"}) | {"datetime", "created", "posted", "taken"}
_NEVER_WORDS = names.OTHERS | names.NOT_TIMES | (_PART_WORDS - names.DATE_WORDS)
_YEAR, _MONTH, _DAY, _HOUR, _MINUTE, _SECOND = names.PART_WORDS


class _Candidate(NamedTuple):
    score: float
    time: TimeFields
    column: Column
    has_clock: bool


def time_score(name: str) -> int:
    """How much a name sounds like the time of a post. 0 if not at all."""
    return _score(name) if len(name) <= names.LONGEST else 0


@lru_cache(maxsize=4096)
def _score(name: str) -> int:
    words, whole = set(names.words(name)), names.squash(name)
    is_timely = bool(words & (_TIME_WORDS | {"timestamp", "datetime"}))
    if is_timely and words & names.HAPPENED and words <= _HAPPENED_WORDS and "." not in name:
        return _HAPPENED
    if whole in names.TIMES:
        return _OWN if whole == "time" else _USUAL - names.TIMES.index(whole)
    if words & _NEVER_WORDS:
        return 0
    # "data" is a date in several languages, and the usual name of a wrapper in JSON.
    telling = words - {"data"} if "." in name else words
    if not telling & (names.DATE_WORDS | names.CLOCK_WORDS | names.MOMENT_WORDS):
        return _LATER if whole in ("dateupload", "updatedat", "updated", "lastupdated") else 0
    if words & names.SECOND:
        return _LATER
    if words & names.REPORTED:
        return _REPORTED
    if words & {"day", "data"}:
        return _UNKNOWN + 1
    bare = not words - _TIME_WORDS
    return _TIMELY + 20 * bool(words & names.FIRST) + 25 * bare - 5 * name.count(".")


def time_fields(*fields: str) -> TimeFields:
    """A time; a date and its clock or hour; or a year, month, day, hour and so on."""
    words = [set(names.words(field)) for field in fields]
    is_year_and_month = len(fields) == 2 and words[0] & _YEAR and words[1] & _MONTH
    days = 2 if is_year_and_month else 3 if len(fields) > 2 and not words[1] & _HOUR else 1
    return TimeFields(
        fields[:days],
        fields[days:],
        in_hours=len(fields) > days + 1 or (len(fields) > days and bool(words[days] & _HOUR)),
        is_date=bool(words[0] & (_CALENDAR_WORDS | _YEAR)),
        is_utc=any(name & {"utc", "gmt"} for name in words),
    )


def choose_time(
    columns: Sequence[Column], profile: Profile
) -> tuple[tuple[TimeFields, ...], TimeFields | None]:
    """The time, then those that stand in where it is empty; and a rival, if one came close."""
    if not profile.is_table:
        # A record leaves out what it lacks, and a closing date must not stand in for its time.
        columns = [c for c in columns if not c.words & names.ENDS]
    rows = max((column.count for column in columns), default=0)
    timely = [c for c in columns if _worth(c) or _is_clock(c) or c.words & _PART_WORDS]
    likeliest = set(sorted(timely, key=lambda column: -time_score(column.name))[:_MOST_COLUMNS])
    found = list(_candidates([column for column in timely if column in likeliest]))

    def count(one: _Candidate) -> int:
        return max(c.column.count for c in found if c is one or _is_same_event(c, one))

    found = [
        c._replace(score=min(c.score, _UNKNOWN - 1)) if 2 * count(c) < rows else c for c in found
    ]
    if not found:
        return (), None
    best, *others = ranked = sorted(found, key=lambda candidate: -candidate.score)
    fuller = (c for c in others if c.score >= _LATER and 0.9 * c.column.count > count(best))
    rival = next((c for c in others if _is_rival(c, best, profile)), next(fuller, None))
    if earlier := next((c for c in others if _comes_first(c, best, profile)), None):
        best, rival = earlier, best
    stand_ins = (c.time for c in ranked if c is not best and _is_same_event(c, best))
    return (best.time, *stand_ins)[:3], rival.time if rival else None


def _candidates(columns: Sequence[Column]) -> Iterator[_Candidate]:
    clocks = [column for column in columns if _is_clock(column)]
    for column in columns:
        if not (score := _worth(column)):
            continue
        is_midnights = _is_midnights(column)
        is_days = is_midnights or column.holds("date", *_NUMBERS)
        is_year = column.count > 0 and column.holds("year")
        clock = _clock_beside(column, clocks, columns) if is_days and not is_year else ()
        if clock and score > _UNKNOWN:
            score = max(score, min(time_score(clock[0].name), _USUAL) - 15 + score / 5)
        elif is_days and score > _UNKNOWN + 8:
            score -= 8  # An exact time says more than a bare date with a slightly better name.
        if all(part.is_constant for part in (column, *clock)):
            score = min(score, 3) + score / 1000
        is_day = is_midnights and any(len(part.tally) > 2 for part in clock)
        time = _joined([column], clock)._replace(is_day=is_day)
        yield _Candidate(score, time, column, bool(clock) or not is_days)
    for stem, parts in _parts(columns).items():
        day, clock = parts[:3], tuple(parts[3:])
        if len(day) == 3 and len(clock) < 2:
            clock = _clock_beside(day[0], clocks, columns) or clock
        score = _USUAL if stem & names.HAPPENED else _REPORTED + 1 + bool(stem & names.FIRST)
        score = _LATER - 1 if stem & names.SECOND else 40 if stem & names.REPORTED else score
        if len(day) < 3 or all(part.is_constant for part in (*day, *clock)):
            score = min(score, _LATER + 2 * len(day)) + score / 1000
        score /= 1 if day[0].count else 1000
        yield _Candidate(score, _joined(day, clock), day[0], bool(clock))


def _worth(column: Column) -> float:
    """The worth of the name, as far as the values bear it out."""
    score, words = time_score(column.name), column.words
    if not column.count:
        return score / 1000
    if column.holds("moment", "date", "epoch", share=0.2 if score >= _REPORTED else 0.7):
        return score or _worth_unnamed(column)
    if score and column.holds("days", share=0.9):
        return score
    is_named = (score or words & _YEAR) and words <= _HAPPENED_WORDS | _YEAR | names.KIND_OF
    if is_named and column.holds("year", share=0.9):
        return _LATER + 1
    # Seconds since a start; or no times at all, which the rows' faults will then show.
    return score / 1000 if score > _UNKNOWN + 1 else 0


def _worth_unnamed(column: Column) -> float:
    """For times under a name with no word for time in it."""
    words = column.words
    is_telling = words & (names.FIRST | names.SECOND | names.REPORTED)
    is_digits = column.holds("epoch") or any(str(value).isdecimal() for value in column.some)
    if words & (names.OTHERS | names.NOT_TIMES | names.KEY_WORDS | names.NUMBER_WORDS):
        return 0
    if is_digits and not (_is_recent(column) if len(column.tally) > 1 else is_telling):
        return 0
    if words & (names.SECOND | names.REPORTED):
        return _LATER if words & names.SECOND else _REPORTED
    return _TIMELY + 15 if is_telling else _UNKNOWN


def _is_recent(column: Column) -> bool:
    """Whether numbers under an unknown name are times, and not telephone numbers or sums."""
    seconds = [s for v in column.some if (s := _seconds({"": v}, TimeFields(("",)), "auto"))]
    return bool(seconds) and 9e8 < min(seconds) <= max(seconds) < 2.2e9


def _is_midnights(column: Column) -> bool:
    """Whether all times are at one or two whole hours, as local midnights are in UTC."""
    seconds = {_seconds({"": v}, TimeFields(("",)), "month-first") for v in column.some} - {None}
    hours = {(second or 0) % _DAY_S / 3600 for second in seconds}
    return bool(hours) and all(h.is_integer() and h - min(hours) <= 1 for h in hours)


def _is_clock(column: Column) -> bool:
    if not column.count or column.words & (names.NOT_TIMES | names.OTHERS | names.SPANS):
        return False
    is_named = column.words & (names.CLOCK_WORDS | _HOUR) and not column.words & _CALENDAR_WORDS
    if not is_named:
        return column.holds("clock", share=0.8)
    return column.holds("clock", "code", *_NUMBERS) and column.passes(parse_clock)


def _clock_beside(
    day: Column, clocks: Sequence[Column], columns: Sequence[Column]
) -> tuple[Column, ...]:
    """`CRASH TIME` goes with `CRASH DATE`, a bare `Time` with any date, a minute with its hour."""
    stem = _stem(day)

    def distance(clock: Column) -> tuple[int, bool, bool]:
        own = _stem(clock) - {"utc", "gmt", "local"}
        has_own_date = any(_stem(c) == own and c.holds("date") for c in columns if c.count)
        if clock is day or (own - stem) & (names.SECOND | names.REPORTED):
            steps = 4
        elif own == stem or own < stem or stem < own:
            steps = 0 if own == stem else 4 if own and has_own_date else 1
        else:
            steps = 4 if has_own_date or not clock.holds("clock") else 2 if own & names.FIRST else 3
        return steps, bool(clock.words & _HOUR), not own & names.FIRST

    clock = min(clocks, key=distance, default=None)
    if clock is None or distance(clock)[0] == 4:
        return ()
    found = [clock]
    for part in (_MINUTE, _SECOND) if clock.words & _HOUR and clock.holds("number") else ():
        if not (same := [c for c in columns if c.words & part and _stem(c) == _stem(clock)]):
            break
        found.append(same[0])
    return tuple(dict.fromkeys(found))


def _joined(day: Sequence[Column], clock: Sequence[Column]) -> TimeFields:
    time = time_fields(*(part.name for part in (*day, *clock)))
    time = time._replace(day=time.fields[: len(day)], clock=time.fields[len(day) :])
    if len(clock) == 1 and len(clock[0].tally) >= 8 and clock[0].holds(*_NUMBERS, share=1):
        # Whatever the name, 0 to 23 are hours, and 0 to 2359 are not.
        return time._replace(in_hours=clock[0].passes(lambda v: len(str(v).split(".")[0]) < 3, 0.9))
    return time


def _stem(column: Column) -> frozenset[str]:
    return frozenset(word.removesuffix("s") for word in column.words - _TIME_WORDS - _PART_WORDS)


def _parts(columns: Sequence[Column]) -> dict[frozenset[str], list[Column]]:
    """Each year with the month, and perhaps day, hour, minute and second, of the same stem."""
    groups: dict[frozenset[str], dict[int, Column]] = {}
    for column in columns:
        if not column.words & (names.OTHERS | names.NOT_TIMES | {"of"}):
            for place, part in enumerate(names.PART_WORDS):
                if column.words & part and (not column.count or not column.holds("date", "moment")):
                    groups.setdefault(_stem(column), {}).setdefault(place, column)
                    break
    counts = {stem: next(n for n in range(7) if n not in group) for stem, group in groups.items()}
    return {
        stem: [groups[stem][n] for n in range(count)] for stem, count in counts.items() if count > 1
    }


def _is_same_event(one: _Candidate, best: _Candidate) -> bool:
    stems = _stem(one.column), _stem(best.column)
    is_happening = (s & names.HAPPENED and not s & (names.REPORTED | names.RECORDED) for s in stems)
    is_alike = stems[0] == stems[1] or all(is_happening)
    is_dated = not one.column.count or one.score > _LATER + 1
    return is_alike and is_dated and len(one.time.day) == 1 and not stems[0] & names.SECOND


def _leads(one: _Candidate, best: _Candidate, profile: Profile) -> list[float]:
    """By how much `one` comes before `best` in each row, or 0 where they may be the same time."""
    slack_s = 3600 if one.time.in_hours or best.time.in_hours else 60
    if not (one.has_clock and best.has_clock):
        slack_s = _DAY_S + _WIDEST_ZONE_S
    pairs = zip(_instants(one.time, profile), _instants(best.time, profile), strict=True)
    leads = [late - early for early, late in pairs if early is not None and late is not None]
    if all(lead % 900 == 0 and abs(lead) <= _WIDEST_ZONE_S for lead in leads):
        return []  # The same times in other zones.
    return [lead if abs(lead) > slack_s else 0 for lead in leads]


def _is_rival(one: _Candidate, best: _Candidate, profile: Profile) -> bool:
    if one.score < max(best.score - _CLOSE, _LATER) or _is_same_event(one, best):
        return False
    return 5 * sum(map(bool, leads := _leads(one, best, profile))) > len(leads)


def _comes_first(one: _Candidate, best: _Candidate, profile: Profile) -> bool:
    """A thing happens before its record is made, but seldom by months, and as often."""
    is_of_record = best.score <= _TIMELY or best.column.words & names.RECORDED
    if one.score < (_UNKNOWN if is_of_record else _TIMELY) or best.score > _USUAL:
        return False
    if one.column.words & (names.REPORTED | names.RECORDED) and best.score > _UNKNOWN + 1:
        return False
    leads = _leads(one, best, profile)
    if len(leads) < 3 or 20 * sum(lead < 0 for lead in leads) > len(leads):
        return False
    grain_s = 1 if one.has_clock else _DAY_S
    own, other = (
        len({s // grain_s for s in _instants(c.time, profile) if s is not None})
        for c in (one, best)
    )
    is_often = 3 * sum(map(bool, leads)) >= len(leads)
    is_near = bool(one.column.words & names.FIRST) or median(leads) < 90 * _DAY_S
    return is_often and is_near and 2 * own >= other


def _instants(time: TimeFields, profile: Profile) -> list[float | None]:
    if time not in profile.findings:
        rows, orders = spread(profile.rows, 100), ("month-first", "day-first")
        ways = ([_seconds(row, time, order) for row in rows] for order in orders)
        profile.findings[time] = min(ways, key=lambda seconds: seconds.count(None))
    found: list[float | None] = profile.findings[time]
    return found


def _seconds(row: Mapping[str, object], time: TimeFields, order: str) -> float | None:
    with suppress(BadPost):
        return TimeReader(order=order).read(row, time)
    return None
