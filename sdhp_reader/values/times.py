"""A post's time, from one field or several, and the habits that only a whole file shows."""

import math
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from decimal import Decimal
from typing import Literal, NamedTuple

from sdhp_reader.faults import BadPost
from sdhp_reader.limits import EARLIEST_S, FIRST_YEAR, LAST_YEAR, LATEST_S
from sdhp_reader.values import dates
from sdhp_reader.values.strings import is_missing
from sdhp_reader.values.zones import abbreviations, find_zone

NUMBER_FORMATS = ("epoch-seconds", "epoch-milliseconds", "spreadsheet")
_ISO_MOMENT = re.compile(r"\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d|T\d\d(?:Z|$))").match

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_SPREADSHEET_EPOCH = datetime(1899, 12, 30)
_SPREADSHEET_DAYS = (18_264, 73_051)
"""1950 to 2100."""
_SMALL = 1e8
"""As seconds this is March 1973, so a smaller number may well be something else."""
_NUMBER = re.compile(r"[+-]?\d+(?:[.,]\d+)?(?:[eE][+-]?\d+)?")
_DIGIT = re.compile(r"\d").search
_TIMELIKE = re.compile(r"\d\D+\d|\d\s?(?:[ap]\.?m|h|uhr)\b|Date\(", re.IGNORECASE).search
_THREE_NUMBERS = re.compile(r"\s*(\d{1,4})([-/.])\d\d?[-/.](\d{1,4})").match
_ROUNDED = re.compile(r"\d[.,]\d{1,5}E\+\d\d")
_DOT_NET = re.compile(r"/Date\((-?\d+)(?:[+-]\d{4})?\)/")
_COMPACT = re.compile(r"((?:19|20)\d\d)(0[1-9]|1[0-2])([0-3]\d)(?:([0-2]\d)([0-5]\d)([0-5]\d)?)?")


TimeKind = Literal["moment", "date", "clock", "epoch", "days", "year", "number"]
"""The last four are numbers: since 1970, like a spreadsheet's dates, like years, or any."""


class TimeFields(NamedTuple):
    """Where a row's time is."""

    day: tuple[str, ...]
    """A whole time or a date; or a year, a month and perhaps a day."""
    clock: tuple[str, ...] = ()
    """A time of day; or an hour, a minute and perhaps a second."""
    in_hours: bool = False
    """Whether 14 is 14:00 and not 00:14."""
    is_date: bool = False
    """Whether the name says "date", so that 45416 is not a number of seconds."""
    is_utc: bool = False
    """Whether a name says "UTC", whatever the zone of the file's other times."""
    is_day: bool = False
    """Whether the times in `day` only mark days, as local midnights in UTC do."""

    @property
    def fields(self) -> tuple[str, ...]:
        return self.day + self.clock


class TimeReader:
    """Reads times, and counts in `seen` the evidence for how their file writes them.

    `order` is "day-first", "month-first", "year-first", or "auto" to refuse what is ambiguous.
    `small_numbers` is "seconds", or "dates" for 45416.79 and 20240504.
    """

    def __init__(
        self,
        zone: str | None = None,
        pattern: str | None = None,
        order: str = "auto",
        small_numbers: str = "seconds",
    ) -> None:
        self._zone = find_zone(zone or "UTC")
        self._pattern, self._order, self._small_numbers = pattern, order, small_numbers
        self._strptime = None if pattern in NUMBER_FORMATS else pattern
        self._own_names = abbreviations(zone) if zone else {}
        self._small_are_dates = False
        self.seen: Counter[str] = Counter()
        self.forms: Counter[tuple[str, str, bool]] = Counter()
        """The dates of each field and form, to the 12th of a month and past it."""
        self.short_dates: set[tuple[int, int]] = set()
        """The first and the last number of each date such as 24-05-13."""

    def read(self, row: Mapping[str, object], where: TimeFields, zone: object = None) -> float:
        """Seconds since 1970. `zone` is the row's own, for a time that names none."""
        self.seen["times"] += 1
        self._small_are_dates = where.is_date or self._small_numbers == "dates"
        try:
            day = row.get(where.day[0])
            if len(where.day) > 1:
                day = _from_parts([row.get(field) for field in where.day])
            if where.clock:
                moment = self._at_clock(day, [row.get(field) for field in where.clock], where)
            else:
                moment = self._moment(day)
            self.forms[where.day[0], _form(day), moment.day > 12] += 1
            if moment.tzinfo is None:
                moment = moment.replace(
                    tzinfo=UTC if where.is_utc and not zone else self._zone_of(zone)
                )
            seconds = moment.timestamp()
        except BadPost:
            raise
        except OverflowError:
            seconds = math.inf
        except ValueError:
            expected = f"does not fit {self._pattern}" if self._pattern else "is not a real date"
            raise BadPost(f"impossible time: it {expected}", "bad_time") from None
        if not EARLIEST_S <= seconds < LATEST_S:
            raise BadPost(f"impossible time: not in {FIRST_YEAR} to {LAST_YEAR}", "bad_time")
        return seconds

    def _zone_of(self, name: object) -> tzinfo | None:
        if is_missing(name):
            self.seen["no zone"] += 1
            return self._zone
        if not isinstance(name, str) or len(name) > dates.LONGEST or not find_zone(name):
            raise BadPost("impossible time: unknown time zone", "bad_time")
        return find_zone(name)

    def _at_clock(self, day: object, cells: Sequence[object], where: TimeFields) -> datetime:
        if self._strptime and not is_missing(cells[0]):
            return self._moment(" ".join(map(str, (day, *cells))))
        clock = _clock(cells, where.in_hours)
        if clock is None and time_kind(cells[0]) in ("moment", "date", "epoch"):
            return self._moment(cells[0])
        moment = self._moment(day)
        if clock is None:
            self.seen["no clock"] += 1
            return moment
        if moment.time() != time() and not where.is_day:
            is_same = moment.tzinfo is None and moment.hour == clock.on(moment).hour
            return moment.replace(tzinfo=clock.zone) if is_same else moment
        if moment.hour not in (0, 12) and moment.tzinfo and not clock.zone:
            return moment + clock.since_midnight
        if moment.hour > 12:
            moment += timedelta(days=1)  # East of Greenwich, a day begins on the day before.
        # Exports write a bare date as midnight UTC whatever the zone of the time beside it.
        zone = clock.zone or (moment.tzinfo if moment.utcoffset() else None)
        return clock._replace(zone=zone).on(moment)

    def _moment(self, value: object) -> datetime:
        if isinstance(value, str):
            return self._written(value.strip())
        if isinstance(value, datetime):
            return value
        if isinstance(value, date):
            return datetime.combine(value, time())
        if value is None:
            raise BadPost("no time", "no_time")
        if isinstance(value, int | float | Decimal) and not isinstance(value, bool):
            if self._strptime:
                return self._written(str(value))
            return self._number(value if isinstance(value, int) else float(value), typed=False)
        raise ValueError

    def _written(self, text: str) -> datetime:
        if is_missing(text):
            raise BadPost("no time", "no_time")
        if len(text) > dates.LONGEST:
            raise ValueError
        if self._strptime:
            return datetime.strptime(text, self._strptime)
        if _ISO_MOMENT(text):
            try:
                return datetime.fromisoformat(text)
            except ValueError:
                pass
        if _NUMBER.fullmatch(text):
            number = int(text) if text.isdecimal() else float(text.replace(",", "."))
            self.seen["rounded"] += _ROUNDED.fullmatch(text) is not None
            return self._number(number, typed=True)
        if found := _DOT_NET.fullmatch(text):
            return _EPOCH + timedelta(milliseconds=int(found[1]))
        if self._own_names:
            text = " ".join(self._own_names.get(word, word) for word in text.split())
        moment = dates.parse_moment(text)
        return moment if isinstance(moment, datetime) else self._ordered(moment)

    def _ordered(self, written: dates.EitherOrder) -> datetime:
        first, second, last, clock = written
        year = dates.full_year(last)
        if self._order == "year-first":
            return clock.on(date(dates.full_year(first), second, last))
        if last < 100:
            self.short_dates.add((first, last))
        if not (1 <= min(first, second) <= 12 and max(first, second) <= 31):
            raise ValueError
        shown = "day-first" if first > 12 else "month-first" if second > 12 else "either order"
        order = self._order
        if first != second:
            self.seen[shown] += 1
            if order == "auto" and shown == "either order":
                raise BadPost(
                    "the date could be day-first or month-first: set date_order", "bad_time"
                )
            if order != "auto" and shown not in (order, "either order"):
                raise BadPost(f"impossible time: the date is not {order}", "bad_time")
        if "day-first" in (order, shown):
            return clock.on(date(year, second, first))
        return clock.on(date(year, first, second))

    def _number(self, number: float, *, typed: bool) -> datetime:
        if self._pattern == "spreadsheet":
            return _spreadsheet_date(number)
        if self._pattern:
            return _EPOCH + timedelta(seconds=number / (1 if "-sec" in self._pattern else 1000))
        size = abs(number)
        compact = _COMPACT.fullmatch(str(number).removesuffix(".0")) if size < 1e14 else None
        if size < _SMALL:
            kind = _number_kind(number)
            self.seen["small" if kind == "number" else "dates"] += 1
            if self._small_are_dates and kind == "year":
                return datetime(int(number), 1, 1)
            if self._small_are_dates and not compact:
                if kind != "days":
                    raise BadPost("impossible time: too small a number for a date", "bad_time")
                self.seen["read as days"] += 1
                return _spreadsheet_date(number)
        if compact and (size >= _SMALL or typed or self._small_are_dates):
            year, month, day, hour, minute, second = map(int, compact.groups("0"))
            return datetime(year, month, day, hour, minute, second)
        self.seen["read as small"] += size < _SMALL
        # Seconds, milliseconds, microseconds or nanoseconds: 1973 to 2199 fits only one of them.
        per_second = next((unit for unit in (10**9, 10**6, 10**3) if size >= _SMALL * unit), 1)
        return _EPOCH + timedelta(seconds=number / per_second)


def time_kind(value: object) -> TimeKind | None:
    """What a value could be. None for no kind of time."""
    if isinstance(value, bool):
        return None
    if isinstance(value, int | float | Decimal):
        return _number_kind(value if isinstance(value, int) else float(value))
    if isinstance(value, str):
        if len(value) > dates.LONGEST or not _DIGIT(value):
            return None
        if _NUMBER.fullmatch(value):
            return _number_kind(float(value.replace(",", ".")))
        if not _TIMELIKE(value):
            return None
        if _ISO_MOMENT(value) and value > "1970-01-02":
            with suppress(ValueError):
                return "date" if datetime.fromisoformat(value).time() == time() else "moment"
    if dates.parse_clock(value) is not None:
        return "clock"
    for order in ("day-first", "month-first"):
        with suppress(ValueError, OverflowError):
            return "date" if TimeReader(order=order)._moment(value).time() == time() else "moment"
    return None


def _form(value: object) -> str:
    """How a date is written, as a user would know it."""
    if not isinstance(value, str):
        return "date cells" if isinstance(value, date) else "numbers"
    if not (found := _THREE_NUMBERS(value)):
        return "numbers" if _NUMBER.fullmatch(value) else "words"
    first, mark, last = found.groups()
    return mark.join(("YYYY", "MM", "DD") if len(first) == 4 else ("NN", "NN", "Y" * len(last)))


def _number_kind(number: float) -> TimeKind:
    if not abs(number) < 1e19:
        return "number"
    if number > 1e7 and (compact := _COMPACT.fullmatch(str(number).removesuffix(".0"))):
        return "moment" if compact[4] else "date"
    if abs(number) >= _SMALL:
        return "epoch"
    if _SPREADSHEET_DAYS[0] <= number < _SPREADSHEET_DAYS[1]:
        return "days"
    return "year" if FIRST_YEAR <= number <= LAST_YEAR and number % 1 == 0 else "number"


def _clock(cells: Sequence[object], in_hours: bool) -> dates.Clock | None:
    """None where the time of day is empty, or is some way of writing "unknown"."""
    if is_missing(cells[0]):
        return None
    is_hour = len(cells) > 1 or (in_hours and len(str(cells[0]).removesuffix(".0")) <= 2)
    if not is_hour and ((clock := dates.parse_clock(cells[0])) or not in_hours):
        return clock
    with suppress(ValueError):
        hour, minute, second = (0 if is_missing(c) else float(str(c)) for c in [*cells, 0, 0][:3])
        if 0 <= hour <= 24 and 0 <= minute < 60 and 0 <= second < 61:
            return dates.Clock(timedelta(hours=hour, minutes=minute, seconds=second))
    return None


def _spreadsheet_date(days: float) -> datetime:
    """To the millisecond, which is all that a spreadsheet keeps."""
    return _SPREADSHEET_EPOCH + timedelta(milliseconds=round(days * 86_400_000))


def _from_parts(values: Sequence[object]) -> date | None:
    if any(map(is_missing, values)):
        return None
    texts = [str(value).strip().removesuffix(".0") for value in (*values, 1)]
    if texts[1][:1].isalpha():
        texts[1] = str(dates.month_number(texts[1]))
    return date(dates.full_year(int(texts[0])), int(texts[1]), int(texts[2]))
