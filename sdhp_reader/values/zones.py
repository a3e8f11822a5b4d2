"""Time zones, by name or by offset."""

import re
from datetime import datetime, timedelta, timezone, tzinfo
from functools import lru_cache
from zoneinfo import ZoneInfo

# Those of e-mail (RFC 5322), then others that mean one thing. IST, for one, means three.
_ABBREVIATIONS = (
    "Z 0, UT 0, UTC 0, GMT 0, EST -5, EDT -4, CST -6, CDT -5, MST -7, MDT -6, PST -8, PDT -7, "
    "AKST -9, AKDT -8, HST -10, WET 0, WEST 1, BST 1, CET 1, CEST 2, EET 2, EEST 3, MSK 3, SAST 2, "
    "HKT 8, SGT 8, AWST 8, JST 9, KST 9, AEST 10, AEDT 11, NZST 12, NZDT 13"
)
_HOURS = {name: int(hours) for name, hours in map(str.split, _ABBREVIATIONS.split(","))}
_OFFSET = re.compile(r"(?:[A-Z]{2,4} ?)?([+-])(\d\d?)(?::?([0-5]\d))?")


@lru_cache(maxsize=256)
def find_zone(name: str) -> tzinfo | None:
    """The zone called `Europe/Paris`, `PDT`, `+02:00` or `GMT-5`, which is five hours behind."""
    name = name.strip()
    if offset := _OFFSET.fullmatch(name.upper()):
        shift = timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0))
        return timezone(-shift if offset[1] == "-" else shift) if int(offset[2]) <= 14 else None
    if name.upper() in _HOURS:
        return timezone(timedelta(hours=_HOURS[name.upper()]))
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError, ImportError, TypeError):
        return None


def abbreviations(name: str) -> dict[str, str]:
    """What a zone calls itself, with the offset: CST is +0800 to someone in Asia/Shanghai."""
    seasons = (datetime(2024, month, 1, tzinfo=find_zone(name)) for month in (1, 7))
    return {f"{day:%Z}": f"{day:%z}" for day in seasons if day.tzname() not in ("UTC", "GMT")}
