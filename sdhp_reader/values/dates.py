"""Dates and times of day, as they are written. What depends on the whole file is in `times`."""

import re
import unicodedata
from datetime import date, datetime, time, timedelta, tzinfo
from functools import lru_cache
from typing import NamedTuple

from dateutil import parser

from sdhp_reader.values.zones import find_zone

LONGEST = 80
"""No time is written with more characters."""

_YEAR_FIRST = re.compile(r"(\d{4})(?:[-/.:年년] ?)(\d\d?)(?:[-/.:月월] ?)(\d\d?)(?!\d)[日일]?(.*)")
_YEAR_LAST = re.compile(r"(\d\d?)[-/.] ?(\d\d?)[-/.] ?(\d{4}|\d\d)(?!\d)(.*)")
_YEAR_MONTH = re.compile(r"(?P<year>\d{4})[-/年](?P<month>\d\d?)月?")
_MONTH_YEAR = re.compile(r"(?P<month>\d\d?)[-/](?P<year>\d{4})")
_PERIOD_END = re.compile(r"(?<=[\dZ])/\d{4}-\d\d[\d:.TZ+-]*$")
_CLOCK = re.compile(
    r"(?P<hour>\d\d?)(?:[:.h時时](?P<minute>\d\d)分?"
    r"(?:[:.]?(?P<second>\d\d)秒?(?:[.,:](?P<fraction>\d+))?)?|(?= ?[ap]\.?m))"
    r" ?(?:(?P<half>[ap])\.? ?m\b\.?|uhr|hrs|h\b)? ?(?P<zone>.*)",
    re.IGNORECASE,
)
_CLOCK_IN_TEXT = re.compile(
    r"(?:^|[ ,T]|(?<=\d{4}):)(\d\d?(?::\d\d[\d:.]*(?: ?[ap]\.?m\b\.?)?| ?[ap]\.?m\b\.?))",
    re.IGNORECASE,
)
_ZONE_IN_TEXT = re.compile(r" ?((?:[A-Z]{2,4} ?)?[+-]\d\d?(?::?\d\d)?|[A-Z]{1,4}\b)")
_COMMENT = re.compile(r" ?(?:\([^()]*\)|\[[^\[\]]*\])$")
_DRESSED_NUMBER = re.compile(r"^(?:(\d+)\.0|([12])[,.\s](\d{3}))$")
_WORD = re.compile(r"[^\W\d]{3,}")
# French, German, Spanish, Portuguese, Italian and Dutch.
_OTHER_MONTHS = (
    "janvier janv januar enero ene janeiro gennaio gen januari",
    "février févr februar febrero fevereiro fev febbraio februari",
    "mars märz mär mrz marzo março maart mrt",
    "avril avr abril abr aprile",
    "mai mayo maio maggio mag mei",
    "juin juni junio junho giugno giu",
    "juillet juil juli julio julho luglio lug",
    "août agosto ago augustus",
    "septembre septiembre setembro set settembre",
    "octobre oktober okt octubre outubro out ottobre ott",
    "novembre noviembre novembro",
    "décembre déc dezember dez diciembre dic dezembro dicembre",
)
_SHORT_YEAR_PIVOT = 50


class Clock(NamedTuple):
    """A time of day."""

    since_midnight: timedelta = timedelta()
    zone: tzinfo | None = None

    def on(self, day: date) -> datetime:
        return datetime(day.year, day.month, day.day, tzinfo=self.zone) + self.since_midnight


class EitherOrder(NamedTuple):
    """A date such as 04/05/2024, before it is known which number is the day."""

    first: int
    second: int
    last: int
    clock: Clock


def parse_moment(text: str) -> datetime | EitherOrder:
    """A date, with or without a time of day. Raises ValueError; never fills in a missing part."""
    if len(text) > LONGEST:
        raise ValueError
    text = _PERIOD_END.sub("", _tidy(text))
    if found := _YEAR_FIRST.fullmatch(text):
        return _clock_after(found[4]).on(date(int(found[1]), int(found[2]), int(found[3])))
    if found := _YEAR_LAST.fullmatch(text):
        return EitherOrder(int(found[1]), int(found[2]), int(found[3]), _clock_after(found[4]))
    if found := _YEAR_MONTH.fullmatch(text) or _MONTH_YEAR.fullmatch(text):
        return datetime(int(found["year"]), int(found["month"]), 1)
    if any(map(_PARSER.info.month, _WORD.findall(text))):
        return _with_month_name(text)
    if (found := _CLOCK.match(text)) and (rest := _YEAR_LAST.search(found["zone"])):
        return parse_moment(f"{rest[0]} {text.removesuffix(rest[0]).strip(' ,-')}")
    return datetime.fromisoformat(text)


def parse_clock(value: object) -> Clock | None:
    """A time of day: 19:02, 7:02 PM, 1902, or a spreadsheet's fraction of a day. Else None."""
    if isinstance(value, datetime):
        # A spreadsheet keeps a time of day as a time on its day zero.
        return parse_clock(value.timetz()) if value.year <= 1900 else None
    if isinstance(value, time):
        return Clock(datetime.combine(date.min, value, None) - datetime.min, value.tzinfo)
    if isinstance(value, timedelta):
        return Clock(value) if timedelta() <= value <= timedelta(days=1) else None
    if not isinstance(value, str | int | float) or len(text := str(value)) > LONGEST:
        return None
    text = re.sub(r"^(?:1899-12-3[01]|19[07]0-01-01)[T ]", "", plain_number(_tidy(text)))
    if re.fullmatch(r"0[.,]\d+", text) and not (isinstance(value, str) and len(text) == 4):
        return Clock(timedelta(seconds=round(float(text.replace(",", ".")) * 86_400)))
    if text.isdecimal() and len(text) <= 6:
        digits = text.zfill(4 if len(text) <= 4 else 6)
        text = f"{digits[:2]}:{digits[2:]}"
    try:
        return _clock(text)
    except ValueError:
        return None


def plain_number(text: str) -> str:
    """1845 for what a spreadsheet shows as 1845.0 or 1,845. Any other text stays as it is."""
    return _DRESSED_NUMBER.sub(r"\1\2\3", text)


def month_number(name: str) -> int:
    """5 for `May`. Raises ValueError."""
    if (number := _PARSER.info.month(name.strip(" ."))) is None:
        raise ValueError
    return int(number)


def full_year(year: int) -> int:
    """2024 for 24, and 1987 for 87."""
    return year if year >= 100 else year + (1900 if year >= _SHORT_YEAR_PIVOT else 2000)


def _tidy(text: str) -> str:
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).replace("−", "-")
    return _COMMENT.sub("", " ".join(text.split()))


def _clock_after(rest: str) -> Clock:
    if rest.startswith(("+", "Z")):
        return Clock(zone=_zone(rest))
    rest = rest.lstrip(" ,.Tt_@-").removeprefix("at ")
    if rest.isdecimal() and len(rest) in (4, 6):
        rest = f"{rest[:2]}:{rest[2:]}"
    return _clock(rest) if rest else Clock()


def _clock(text: str) -> Clock:
    found = _CLOCK.fullmatch(text)
    if not found:
        raise ValueError
    hour, minute, second = (int(found[part] or 0) for part in ("hour", "minute", "second"))
    if half := (found["half"] or "").lower():
        if hour > 12 and half == "a":
            raise ValueError
        hour = hour if hour > 12 else hour % 12 + 12 * (half == "p")
    # A leap second, and 24:00 for the end of a day, are both written by real systems.
    if minute > 59 or second > 60 or (hour, minute, second) > (24, 0, 0):
        raise ValueError
    microseconds = int((found["fraction"] or "")[:6].ljust(6, "0"))
    elapsed = timedelta(0, hour * 3600 + minute * 60 + second, microseconds)
    return Clock(elapsed, _zone(found["zone"]) if found["zone"] else None)


def _zone(text: str) -> tzinfo:
    zone = find_zone(text) or find_zone(text.split()[0])
    if zone is None:
        raise ValueError
    return zone


def _with_month_name(text: str) -> datetime:
    """Only the date goes to dateutil, which reads GMT+3 as three hours behind UTC."""
    clock = Clock()
    if found := _CLOCK_IN_TEXT.search(text):
        zone = _ZONE_IN_TEXT.match(text, found.end())
        clock = _clock(f"{found[1]} {zone[1]}" if zone else found[1])
        text = f"{text[: found.start()]} {text[(zone or found).end() :]}"
    return clock.on(_named_day(text))


class _Months(parser.parserinfo):
    def __init__(self) -> None:
        self.JUMP = [*self.JUMP, "de", "er"]
        self.MONTHS = [
            (*english, *others.split())
            for english, others in zip(self.MONTHS, _OTHER_MONTHS, strict=True)
        ]
        super().__init__()

    def convertyear(self, year: int, century_specified: bool = False) -> int:
        # dateutil's own choice of century moves with today's date.
        return year if century_specified else full_year(year)


_PARSER = parser.parser(_Months())


@lru_cache(maxsize=1024)
def _named_day(text: str) -> datetime:
    """A part that the text leaves out shows as a difference between two sets of defaults."""
    try:
        one, other = (
            _PARSER.parse(text, default=default, ignoretz=True)
            for default in (datetime(2000, 1, 1), datetime(2004, 3, 20))
        )
    except (ArithmeticError, TypeError, IndexError):
        raise ValueError from None
    if one != other or one.time() != time():
        raise ValueError
    return one
