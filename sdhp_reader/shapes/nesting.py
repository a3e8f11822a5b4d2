"""Getting at a post inside JSON: its envelope and its nested fields."""

from contextlib import suppress
from typing import Any

from pydantic_core import from_json

from sdhp_reader.columns import names
from sdhp_reader.columns.time_worth import time_score
from sdhp_reader.shapes.platforms import Row, twitter_places, with_place

_ENVELOPES = (
    *("doc", "_source", "properties", "attributes", "fields", "data", "node", "tweet", "status"),
    *("post", "photo", "record", "payload", "after", "fullDocument", "value", "incident", "Item"),
)
_SURE_ENVELOPES = _ENVELOPES[:5]
_BOXES = frozenset(
    {"$date", "$numberLong", "$numberInt", "$numberDouble", "$numberDecimal", "$oid", "_content"}
    | {"S", "N", "M", "stringValue", "integerValue", "doubleValue", "timestampValue"}
    | {"geoPointValue"}
)
_CONTENT = frozenset((*names.TEXTS, *names.POINTS)) | names.TEXT_WORDS | names.LAT_WORDS
_OWN_LEAVES = frozenset({"id", "time", "lat", "lon"})
_MOST_LEVELS = 4
_MOST_FIELDS = 1_000


def open_envelope(row: Row) -> Row:
    """The post in a database's row, a GeoJSON feature or the like, with the outer id and place."""
    for _ in range(_MOST_LEVELS):
        key, inner = _enclosed(row)
        if inner is None or "time" in row:
            break
        if has_time(inner):
            # The outer time is that of the collector or the database, unless the post is there too.
            if key not in _SURE_ENVELOPES and has_time(row) and has_content(row, key):
                break
        elif has_time(row) or (key not in _SURE_ENVELOPES and inner.keys().isdisjoint(_ENVELOPES)):
            break
        inner = with_place(inner, twitter_places(row))
        outer_id = row.get("id", row.get("_id", row.get("recordid")))
        if outer_id is not None and inner.get("id") is None:
            inner["id"] = outer_id
        if isinstance(row.get("author"), dict):
            inner.setdefault("author", row["author"])
        if row.get("geometry") is not None:
            inner["geometry"] = row["geometry"]
        row = inner
    return row


def _enclosed(row: Row) -> tuple[str, Row | None]:
    """The object under a usual key. A database may hold it as a string."""
    for key in filter(row.__contains__, _ENVELOPES):
        inner = row[key]
        if isinstance(inner, str) and inner.startswith('{"'):
            with suppress(ValueError):
                inner = from_json(inner.encode())
        if isinstance(inner, dict):
            return key, inner
    return "", None


def has_content(row: Row, envelope: str = "") -> bool:
    """Whether a row has a text or a position of its own, beside any under `envelope`."""
    return any(key != envelope and names.squash(key) in _CONTENT for key in row)


def flatten(row: Row) -> Row:
    """Nested fields under dotted names. A geometry stays whole."""
    flat: Row = {}
    level = [("", row)]
    for depth in range(_MOST_LEVELS):
        below = []
        for prefix, parent in level:
            for key, value in parent.items():
                if len(flat) >= _MOST_FIELDS or len(prefix) + len(key) > names.LONGEST:
                    continue
                if type(value) is dict:
                    value = unbox(value)
                if (
                    type(value) is not dict
                    or _is_geometry(value)
                    or (not depth and key in _OWN_LEAVES)
                ):
                    flat[prefix + key] = value
                else:
                    below.append((f"{prefix}{key}.", value))
        level = below
    return flat


def unbox(value: Any) -> Any:
    """The plain value in MongoDB's `{"$date": ...}`, DynamoDB's `{"N": ...}` and so on."""
    while isinstance(value, dict) and len(value) == 1 and not _BOXES.isdisjoint(value):
        (value,) = value.values()
    if isinstance(value, dict) and len(value) == 2:
        # Firestore's time.
        for prefix in ("_", ""):
            if f"{prefix}nanoseconds" in value:
                return value.get(f"{prefix}seconds")
    return value


def look_up(value: Any, path: str) -> tuple[bool, Any]:
    """Whether a dotted path is there, and its value. A number picks from a list."""
    if isinstance(value, dict) and (key := names.match(path, tuple(value))) is not None:
        return True, unbox(value[key])
    step, _, rest = path.partition(".")
    if isinstance(value, list) and step.isdecimal() and int(step) < len(value):
        return look_up(value[int(step)], rest) if rest else (True, unbox(value[int(step)]))
    if rest and isinstance(value, dict) and (key := names.match(step, tuple(value))) is not None:
        return look_up(value[key], rest)
    return False, None


def has_time(row: Row) -> bool:
    return any(
        time_score(key) and not isinstance(unbox(value), dict | list) for key, value in row.items()
    ) or isinstance(row.get("dates"), dict)


def _is_geometry(value: Row) -> bool:
    if isinstance(value.get("coordinates"), list) and "type" in value:
        return True
    return not value.keys().isdisjoint(("spatialReference", "paths", "rings", "wkb", "geometries"))
