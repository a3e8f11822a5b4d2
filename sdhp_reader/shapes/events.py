"""The post within a CloudEvent, a Kafka Connect message or a Debezium change event."""

from base64 import b64decode
from contextlib import suppress
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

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
            spare = {"id": row.get("id"), "time": row.get("time")}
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
        row = {key: _typed(value, _field(schema, key)) for key, value in row.items()}
    return _completed(row, spare) if spare else row


def is_change(row: Row) -> bool:
    """Whether this is Debezium's, with or without its schema."""
    if _is_connect(row) and isinstance(row["payload"], dict):
        row = row["payload"]
    return "op" in row and ("after" in row or "before" in row or "connector" in _source(row))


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


def _decoded(value: Any) -> bytes | None:
    with suppress(ValueError, TypeError):
        return b64decode(value)
    return None


def _field(schema: Any, name: str) -> Any:
    fields = dig(schema, "fields")
    named = (f for f in fields if dig(f, "field") == name) if isinstance(fields, list) else iter(())
    return next(named, None)


def _typed(value: Any, schema: Any) -> Any:
    """Connect writes a date as days since 1970, and an exact number as bytes and a scale."""
    kind, scale = dig(schema, "name"), dig(schema, "parameters", "scale")
    with suppress(ValueError, TypeError, ArithmeticError):
        if kind in _DAYS:
            return date(1970, 1, 1) + timedelta(days=value)
        if kind == "io.debezium.data.VariableScaleDecimal":
            kind, scale, value = _DECIMAL, dig(value, "scale"), dig(value, "value")
        if kind == _DECIMAL and isinstance(value, str):
            return Decimal(int.from_bytes(b64decode(value), signed=True)).scaleb(-int(scale))
        if str(kind).startswith("io.debezium.data.geometry"):
            return {"wkb": b64decode(dig(value, "wkb")), "srid": dig(value, "srid")}
    return value
