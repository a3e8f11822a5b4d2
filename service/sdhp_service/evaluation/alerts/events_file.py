"""Reading a file of known events: JSON, JSON lines or a table, by the readers of posts."""

import json
import math
import re
import unicodedata
from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import date, datetime, timedelta
from pathlib import Path

from sdhp_core.sphere import Point, to_point
from sdhp_reader.columns.names import squash
from sdhp_reader.faults import BadPost
from sdhp_reader.values.strings import is_missing
from sdhp_reader.values.times import TimeFields, TimeReader, time_kind
from sdhp_reader.values.zones import find_zone
from sdhp_service.errors import UserError
from sdhp_service.evaluation.alerts.known_events import KnownEvent
from sdhp_service.evaluation.dataset import name_of
from sdhp_service.posts.formats.detect import open_rows
from sdhp_service.posts.formats.encodings import declared_encoding, legacy_encoding
from sdhp_service.posts.formats.header import no_header
from sdhp_service.posts.formats.source import Source, open_source
from sdhp_service.posts.settings import InputSettings
from sdhp_service.progress import counted, say
from sdhp_service.wording import harmless

_MOST_BYTES = 10_000_000
_SHAPE = "an event has a name, a start and an end, and may have words, lat, lon and km"
_NAMES = {
    "name": ("name", "event", "eventname", "title"),
    "start": ("start", "startdate", "begin", "from", "date", "starttime"),
    "end": ("end", "enddate", "until", "to", "endtime"),
    "start clock": ("starttime",),
    "end clock": ("endtime",),
    "timezone": ("timezone", "zone", "tz"),
    "words": ("words", "word", "keywords"),
    "lat": ("lat", "latitude"),
    "lon": ("lon", "lng", "long", "longitude"),
    "km": ("km", "radiuskm"),
}
_HAS_CLOCK = re.compile(r":|\dT\d|\d\s?(?:[ap]\.?m|h|uhr)|\b0?0\.00\b", re.IGNORECASE).search

_Rows = list[tuple[str, object]]
"""Where each row is, for an error to name, and its value."""


def read_events(path: str, posts_path: str, settings: InputSettings) -> list[KnownEvent]:
    """The events that the file at `path` lists for the posts at `posts_path`. Raises `UserError`.

    Of `settings`, which describe the posts, only the time zone and the order of dates apply, and
    the encoding if the file is not in UTF-8.
    """
    with open_source(path) as source:
        if len(source.open().read(_MOST_BYTES + 1)) > _MOST_BYTES:
            raise UserError(f"{path} is too large for a file of events: over {_MOST_BYTES:,} bytes")
        rows = _listed_by_stream(source, posts_path, settings.encoding)
        rows = rows or _plain_rows(source, settings.encoding)
    if not rows:
        raise UserError(f"{path} lists no event: {_SHAPE}")
    named = [(place, _fields(row, f"{path}, {place}")) for place, row in rows]
    order: str = settings.date_order
    if order == "auto":
        order = _order_shown([fields for _, fields in named])
    times, events = TimeReader(settings.timezone, order=order), []
    for place, fields in named:
        try:
            events.append(_event(fields, times, settings.timezone))
        except ValueError as error:
            raise UserError(f"{path}, {place}: {error}") from None
    say(f"Read {counted(len(events), 'event')} for {name_of(posts_path)} from {path}.")
    if unused := _unused_columns(rows):
        say(f"  Not used: {harmless(', '.join(unused))}.")
    if times.seen["no zone"] and not settings.timezone:
        say("  Times that name no zone were read as UTC. --timezone gives another.")
    return events


def _listed_by_stream(source: Source, posts_path: str, encoding: str | None) -> _Rows | None:
    """The posts' own list, if the file is one JSON object that holds lists."""
    try:
        text, note = _text(source, encoding)
        lists = json.loads(text[text.index("{") : text.rindex("}") + 1])
    except (ValueError, RecursionError, UserError):
        return None
    if any(squash(key) in _NAMES["start"] for key in lists):
        return None
    keys = [key for key, value in lists.items() if isinstance(value, list)]
    if not keys:
        return None
    if note:
        say(f"{source.name}: {note}")
    for key in (name_of(posts_path), Path(posts_path).name, "events"):
        if key in keys and lists[key]:
            return [(f"event {n} of {key}", row) for n, row in enumerate(lists[key], 1)]
    raise UserError(
        f"{source.name} lists no events for {name_of(posts_path)!r}, only for "
        f"{', '.join(repr(key) for key in keys if lists[key]) or 'nothing'}: "
        "name the list as the file of posts is named, without its ending"
    )


def _text(source: Source, encoding: str | None) -> tuple[str, str | None]:
    """The whole file, and what the user must be told if its encoding was guessed."""
    head = source.open().read(_MOST_BYTES)
    with suppress(UnicodeError):
        return declared_encoding(head, None).open(source).read(), None
    other = (
        declared_encoding(head, encoding) if encoding else legacy_encoding(source, is_json=False)
    )
    return other.open(source).read(), other.note


def _plain_rows(source: Source, encoding: str | None) -> _Rows:
    for is_utf8 in (True, False):
        # Naming a column makes the row that has it the header, whatever titles stand above it.
        settings = InputSettings(time_field=("start",), encoding=None if is_utf8 else encoding)
        try:
            with open_rows(source, settings, is_utf8=is_utf8) as rows:
                found: _Rows = [(f"{rows.unit} {line}", row) for line, row, _ in rows.read()]
                for note in rows.notes:
                    say(f"{source.name}: {note}")
                return found
        except UnicodeError:
            continue
        except UserError as error:
            if error.args == no_header(source.name).args:
                raise UserError(f"{source.name} has no header, such as name,start,end") from None
            raise
    raise UserError(f"{source.name} is in an unknown encoding: save it as UTF-8")


def _fields(row: object, where: str) -> dict[str, object]:
    """The row's values under our own names, without the empty ones."""
    if not isinstance(row, dict):
        raise UserError(f"{where}: {row if isinstance(row, BadPost) else _SHAPE}")
    given = {squash(key): value for key, value in row.items() if not is_missing(value)}
    fields = {}
    for field, names in _NAMES.items():
        if name := next(filter(given.__contains__, names), None):
            fields[field] = given.pop(name)
    if "start" not in fields:
        raise UserError(f"{where}: there is no start; {_SHAPE}")
    return fields


def _unused_columns(rows: _Rows) -> list[str]:
    """They are named, as a misspelt one would widen every event without a sign."""
    known = {name for names in _NAMES.values() for name in names}
    cells = (cell for _, row in rows if isinstance(row, dict) for cell in row.items())
    unused = (key for key, value in cells if squash(key) not in known and not is_missing(value))
    return list(dict.fromkeys(unused))


def _order_shown(rows: Sequence[Mapping[str, object]]) -> str:
    """A day above 12 anywhere in the file tells how all its dates are written."""
    times = TimeReader()
    for fields in rows:
        for field in ("start", "end"):
            with suppress(BadPost):
                times.read(fields, TimeFields((field,)))
    shown = [order for order in ("day-first", "month-first") if times.seen[order]]
    return shown[0] if shown else "auto"


def _event(fields: Mapping[str, object], times: TimeReader, zone: str | None) -> KnownEvent:
    start_s, last = _seconds(fields, "start", times), "end" if "end" in fields else "start"
    end_s = _seconds(fields, last, times)
    if _is_whole_day(fields[last]) and f"{last} clock" not in fields:
        day = datetime.fromtimestamp(end_s, find_zone(str(fields.get("timezone", zone or "UTC"))))
        end_s = (day + timedelta(days=1)).timestamp()
    elif last == "start":
        raise ValueError("there is no end, which only an event of one whole day may leave out")
    if end_s <= start_s:
        raise ValueError("the end is not after the start")
    name = " ".join(str(fields.get("name", fields["start"])).split())
    return KnownEvent(name, start_s, end_s, _words(fields.get("words")), *_disc(fields))


def _seconds(fields: Mapping[str, object], field: str, times: TimeReader) -> float:
    clock = (f"{field} clock",) if f"{field} clock" in fields else ()
    try:
        return times.read(fields, TimeFields((field,), clock, is_date=True), fields.get("timezone"))
    except BadPost as error:
        cause = str(error).replace("set date_order", "give --date-order")
        raise ValueError(f"the {field} is {str(fields[field])[:60]!r}: {cause}") from None


def _is_whole_day(value: object) -> bool:
    """Whether it is a date with no clock, as opposed to a midnight that is written out."""
    if isinstance(value, date):
        return time_kind(value) == "date" and not getattr(value, "tzinfo", None)
    if time_kind(value) == "days":
        return _number(value, "date").is_integer()
    return time_kind(value) == "date" and not _HAS_CLOCK(str(value))


def _words(value: object) -> re.Pattern[str] | None:
    if isinstance(value, list):
        value = "|".join(re.escape(str(word)) for word in value)
    try:
        return None if value is None else re.compile(str(value), re.IGNORECASE)
    except (re.error, OverflowError, RecursionError) as error:
        raise ValueError(f"the words are not a regular expression: {error}") from None


def _disc(fields: Mapping[str, object]) -> tuple[Point | None, float]:
    absent = [field for field in ("lat", "lon", "km") if field not in fields]
    if len(absent) == 3:
        return None, math.inf
    if absent:
        raise ValueError(f"a place needs lat, lon and km, and there is no {absent[0]}")
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", str(fields["km"])):
        raise ValueError(f"the km is {fields['km']!r}, which could be read in two ways")
    lat, lon, km = (_number(fields[field], field) for field in ("lat", "lon", "km"))
    if not (abs(lat) <= 90 and abs(lon) <= 180 and km > 0):
        raise ValueError("lat must be from -90 to 90, lon from -180 to 180, and km above 0")
    return to_point(lat, lon), 1_000 * km


def _number(value: object, field: str) -> float:
    written = unicodedata.normalize("NFKC", str(value))
    try:
        return float(written.replace(",", ".").replace("\N{MINUS SIGN}", "-"))
    except ValueError:
        raise ValueError(f"the {field} is {str(value)[:60]!r}, not a number") from None
