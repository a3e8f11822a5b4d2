"""The post within a CloudEvent, a Kafka Connect message or a Debezium change event."""

from base64 import b64decode
from contextlib import suppress
from datetime import date, timedelta
from decimal import Decimal
from typing import Any
from zlib import crc32

from pydantic_core import from_json

from sdhp_reader.columns import names
from sdhp_reader.faults import BadPost, Notice
from sdhp_reader.shapes.nesting import flatten, has_time, open_envelope
from sdhp_reader.shapes.platforms import Row, dig, known_shape

_MARKS = frozenset(
    {"specversion", "schema", "op", "ts_ms", "__deleted", "data_collections", "ddl", "payload"}
)
_HEARTBEAT = frozenset({"ts_ms", "ts_us", "ts_ns"})
_MOST_LEVELS = 4
_DAYS = ("io.debezium.time.Date", "org.apache.kafka.connect.data.Date")
_CLOCKS = {
    f"io.debezium.time.{unit}Time": 1_000**power
    for power, unit in enumerate(("", "Micro", "Nano"), 1)
}
"""For each kind of time of day, how many of its units make a second."""
_DECIMAL = "org.apache.kafka.connect.data.Decimal"


def open_event(row: Row) -> Row:
    """The row itself if it is in no such envelope. Raises `Notice` for an event with no post.

    The envelope's id and time are those of the delivery, so they only stand in for the post's.
    """
    spare: Row = {}
    schema = None
    for _ in range(_MOST_LEVELS):
        if _MARKS.isdisjoint(row):
            break
        if "specversion" in row and ("data" in row or "data_base64" in row):
            spare = {"id": spare.get("id") or _event_id(row), "time": row.get("time")}
            row = _object(row.get("data") or _decoded(row.get("data_base64")))
        elif _is_connect(row):
            if row["payload"] is None:
                raise Notice("a deletion, not a post")
            schema, row = row.get("schema"), _object(row["payload"])
        elif is_change(row):
            if row["op"] not in ("c", "r", "u") or row.get("after") is None:
                raise Notice("a deletion, or another change that holds no post")
            spare["time"] = dig(row, "source", "ts_ms") or row.get("ts_ms")
            schema, row = _field(schema, "after"), _object(row["after"])
        elif str(row.get("__deleted")).lower() == "true":
            raise Notice("a deletion, not a post")
        elif _is_housekeeping(row):
            raise Notice("a database's heartbeat or the like, not a post")
        else:
            break
    if schema:
        row = {key: typed(value, _field(schema, key)) for key, value in row.items()}
    return _completed(row, spare) if spare else row


def is_change(row: Row) -> bool:
    """Whether this is Debezium's, with or without its schema."""
    if _is_connect(row) and isinstance(row["payload"], dict):
        row = row["payload"]
    return "op" in row and ("after" in row or "before" in row or "connector" in _source(row))


def with_key(row: Row, key: Any) -> Row:
    """Debezium's key is the row's primary key, so it stands in for an id through every update."""
    key = key["payload"] if isinstance(key, dict) and _is_connect(key) else key
    parts = key.values() if isinstance(key, dict) else [key]
    post_id = "-".join(str(part) for part in parts if part is not None)
    return {"specversion": "1.0", "id": post_id, "data": row} if post_id else row


def is_keyed(row: Row) -> bool:
    """Whether this is Debezium's in any form, even unwrapped or within a CloudEvent."""
    inner = row.get("data") if "specversion" in row else row.get("payload", row)
    return isinstance(inner, dict) and (is_change(inner) or "__deleted" in inner or "__op" in inner)


def _event_id(event: Row) -> Any:
    """A CloudEvent's id is unique only within its source, which may be too long to quote."""
    if event.get("id") is None or not event.get("source"):
        return event.get("id")
    return f"{event['id']}~{crc32(ascii(event['source']).encode()):08x}"


def _is_connect(row: Row) -> bool:
    return "payload" in row and row.keys() <= {"schema", "payload"}


def _source(row: Row) -> Row:
    return row["source"] if isinstance(row.get("source"), dict) else {}


def _is_housekeeping(row: Row) -> bool:
    """A heartbeat, the border of a transaction, or a change of a table's definition."""
    is_border = "data_collections" in row and row.get("status") in ("BEGIN", "END")
    return row.keys() <= _HEARTBEAT or is_border or ("ddl" in row and bool(_source(row)))


def _completed(row: Row, spare: Row) -> Row:
    row = dict(open_envelope(row))
    if not known_shape(row) and not has_time(flatten(row)) and spare["time"] is not None:
        row["time"] = spare["time"]
    if spare.get("id") is not None and row.get(names.first(names.IDS, [*row]) or "id") is None:
        row["id"] = spare["id"]
    return row


def _object(value: Any) -> Row:
    if isinstance(value, str | bytes):
        with suppress(ValueError, TypeError):
            value = from_json(value)
    if not isinstance(value, dict):
        raise BadPost("the envelope holds no JSON object", "not_object")
    return value


def _decoded(value: Any) -> Any:
    with suppress(ValueError, TypeError):
        return value if isinstance(value, bytes) else b64decode(value)
    return None


def _field(schema: Any, name: str) -> Any:
    fields = dig(schema, "fields")
    named = (f for f in fields if dig(f, "field") == name) if isinstance(fields, list) else iter(())
    return next(named, None)


def typed(value: Any, schema: Any) -> Any:
    """Connect writes a date as days since 1970, and an exact number as bytes and a scale."""
    kind, scale = dig(schema, "name"), dig(schema, "parameters", "scale")
    with suppress(ValueError, TypeError, ArithmeticError):
        if kind in _DAYS:
            return date(1970, 1, 1) + timedelta(days=value)
        if kind in _CLOCKS:
            return str(timedelta(seconds=value // _CLOCKS[kind]))
        if kind == "io.debezium.data.VariableScaleDecimal":
            kind, scale, value = _DECIMAL, dig(value, "scale"), dig(value, "value")
        if kind == _DECIMAL and isinstance(value, str | bytes):
            return Decimal(int.from_bytes(_decoded(value), signed=True)).scaleb(-int(scale))
        if str(kind).startswith("io.debezium.data.geometry") and value:
            return {"wkb": _decoded(dig(value, "wkb")), "srid": dig(value, "srid")}
    return value
