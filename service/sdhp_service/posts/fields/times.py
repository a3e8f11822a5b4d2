"""A post's time, from one field or several, and the habits that only a whole file shows."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from decimal import Decimal

from sdhp_service.posts.fields import dates
from sdhp_service.posts.fields.values import is_missing
from sdhp_service.posts.fields.zones import abbreviations, find_zone
from sdhp_service.posts.limits import EARLIEST_S, FIRST_YEAR, LAST_YEAR, LATEST_S
from sdhp_service.posts.post import BadPost

NUMBER_FORMATS = ("epoch-seconds", "epoch-milliseconds", "spreadsheet")
_ISO_MOMENT = re.compile(r"\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d|T\d\d(?:Z|$))").match

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_SPREADSHEET_EPOCH = datetime(1899, 12, 30)
_SPREADSHEET_DAYS = (18_264, 73_051)
"""1950 to 2100."""
_SMALL = 1e8
"""As seconds this is March 1973, so a smaller number may well be something else."""
_NUMBER = re.compile(r"[+-]?\d+(?:[.,]\d+)?(?:[eE][+-]?\d+)?")
_ROUNDED = re.compile(r"\d[.,]\d{1,5}E\+\d\d")
_DOT_NET = re.compile(r"/Date\((-?\d+)(?:[+-]\d{4})?\)/")
_COMPACT = re.compile(r"((?:19|20)\d\d)(0[1-9]|1[0-2])([0-3]\d)(?:([0-2]\d)([0-5]\d)([0-5]\d)?)?")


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
        self._own_names = abbreviations(zone) if zone else {}
        self._small_are_dates = False
        self.seen: Counter[str] = Counter()
        self.short_dates: set[tuple[int, int]] = set()
        """The first and the last number of each date such as 24-05-13."""

    def read(
        self, values: Sequence[object], zone: object = None, *, is_date: bool = False
    ) -> float:
        """Seconds since 1970, from a time; a date and a time of day; or a year, month, day..."""
        self.seen["times"] += 1
        self._small_are_dates = is_date or self._small_numbers == "dates"
        try:
            if len(values) == 2:
                moment = self._date_and_clock(*values)
            elif len(values) == 1 or (len(values) == 4 and _is_whole_time(values[3])):
                moment = self._moment(values[-1])
            else:
                moment = _from_parts(values)
            if moment.tzinfo is None:
                moment = moment.replace(tzinfo=self._zone_of_row(zone))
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

    def _zone_of_row(self, name: object) -> tzinfo | None:
        if is_missing(name):
            self.seen["no zone"] += 1
            return self._zone
        if not isinstance(name, str) or len(name) > dates.LONGEST or not find_zone(name):
            raise BadPost("impossible time: unknown time zone", "bad_time")
        return find_zone(name)

    def _date_and_clock(self, day: object, hour: object) -> datetime:
        if is_missing(hour):
            return self._moment(day)
        if self._pattern and self._pattern not in NUMBER_FORMATS:
            return self._moment(f"{day} {hour}")
        clock = dates.parse_clock(hour)
        if clock is None or is_missing(day):
            return self._moment(hour)
        moment = self._moment(day)
        if moment.time() != time():
            return moment
        # Exports write a bare date as midnight UTC whatever the zone of the time beside it.
        return clock.on(moment)

    def _moment(self, value: object) -> datetime:
        if isinstance(value, str):
            return self._written(value.strip())
        if isinstance(value, datetime):
            self.seen["cell past the 12th" if value.day > 12 else "cell to the 12th"] += 1
            return value
        if isinstance(value, date):
            return datetime.combine(value, time())
        if value is None:
            raise BadPost("no time", "no_time")
        if isinstance(value, int | float | Decimal) and not isinstance(value, bool):
            if self._pattern and self._pattern not in NUMBER_FORMATS:
                return self._written(str(value))
            return self._number(value if isinstance(value, int) else float(value), typed=False)
        raise ValueError

    def _written(self, text: str) -> datetime:
        if is_missing(text):
            raise BadPost("no time", "no_time")
        if len(text) > dates.LONGEST:
            raise ValueError
        if self._pattern and self._pattern not in NUMBER_FORMATS:
            return datetime.strptime(text, self._pattern)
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
            is_days = _SPREADSHEET_DAYS[0] <= number < _SPREADSHEET_DAYS[1]
            self.seen["compact" if compact else "days" if is_days else "small"] += 1
            if self._small_are_dates and not compact:
                if not is_days:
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


def time_kind(value: object) -> str | None:
    """What a value could be: "moment", "date", "clock", "number", or None for no kind of time."""
    if dates.parse_clock(value) is not None:
        return "clock"
    for order in ("day-first", "month-first"):
        try:
            seconds = TimeReader(order=order).read([value])
        except BadPost:
            continue
        if not isinstance(value, date) and _NUMBER.fullmatch(str(value)):
            return "number"
        return "moment" if seconds % 86_400 else "date"
    return None


def _spreadsheet_date(days: float) -> datetime:
    """To the millisecond, which is all that a spreadsheet keeps."""
    return _SPREADSHEET_EPOCH + timedelta(milliseconds=round(days * 86_400_000))


def _is_whole_time(value: object) -> bool:
    """Whether a field beside a year, month and day has the date too."""
    return time_kind(value) in ("moment", "date", "number") and len(str(value)) > 6


def _from_parts(values: Sequence[object]) -> datetime:
    if any(is_missing(value) for value in values[:3]):
        raise BadPost("no time", "no_time")
    texts = ["0" if is_missing(value) else str(value).strip() for value in values]
    if texts[1][0].isalpha():
        texts[1] = str(dates.month_number(texts[1]))
    year, month, day = (int(text.removesuffix(".0")) for text in texts[:3])
    if len(texts) == 4 and (clock := dates.parse_clock(values[3])):
        return clock.on(date(year, month, day))
    hour, minute, second = (float(text) for text in [*texts[3:], "0", "0", "0"][:3])
    if not (0 <= hour <= 24 and 0 <= minute < 60 and 0 <= second < 61):
        raise ValueError
    return datetime(year, month, day) + timedelta(hours=hour, minutes=minute, seconds=second)
