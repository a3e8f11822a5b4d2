"""Getting at a post inside JSON: the page that lists it, its envelope, and its nested fields."""

from collections.abc import Iterator
from typing import Any

from sdhp_service.posts.fields import names
from sdhp_service.posts.fields.shapes import Row, dig
from sdhp_service.posts.fields.time_choice import time_score

Path = tuple[str, ...]

_ENVELOPES = (
    *("doc", "_source", "properties", "attributes", "fields", "data", "node", "tweet", "status"),
    *("post", "photo", "record", "payload", "after", "fullDocument", "value", "incident"),
)
_SURE_ENVELOPES = _ENVELOPES[:5]
_BOXES = (
    "$date",
    "$numberLong",
    "$numberInt",
    "$numberDouble",
    "$numberDecimal",
    "$oid",
    "_content",
)
_OWN_LEAVES = frozenset({"id", "time", "lat", "lon"})
_MOST_LEVELS = 4
_MOST_FIELDS = 1_000


def open_envelope(row: Row) -> Row:
    """The post in a database's row, a GeoJSON feature or the like, with the outer id and place."""
    for _ in range(_MOST_LEVELS):
        key = next((key for key in _ENVELOPES if isinstance(row.get(key), dict)), None)
        if key is None or "time" in row:
            break
        inner = row[key]
        if _has_time(row) and not (key in _SURE_ENVELOPES and _has_time(inner)):
            break
        if (
            key not in _SURE_ENVELOPES
            and not _has_time(inner)
            and inner.keys().isdisjoint(_ENVELOPES)
        ):
            break
        inner = Page(row).complete(inner) if "includes" in row else dict(inner)
        outer_id = row.get("id", row.get("_id", row.get("recordid")))
        if outer_id is not None and inner.get("id") is None:
            inner["id"] = outer_id
        if row.get("geometry") is not None:
            inner["geometry"] = row["geometry"]
        row = inner
    return row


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
    """The plain value in MongoDB's `{"$date": ...}`, Firestore's `{"_seconds": ...}` and so on."""
    while isinstance(value, dict) and 1 <= len(value) <= 2:
        key = next((key for key in (*_BOXES, "_seconds") if key in value), None)
        if key is None:
            break
        value = value[key]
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


def rows_path(document: Row, named: str | None) -> Path | None:
    """Where the rows of a document are. None if it is one post, or has no rows."""
    if named:
        path = tuple(named.split("."))
        return path if isinstance(dig(document, *path), list | dict) else None
    if _is_post(document):
        # A page may carry a time of its own, and a post a list of comments with theirs.
        is_page = document.keys().isdisjoint(("text", "lat", "latitude", "geometry", "location"))
        usual = names.PLURAL_CONTAINERS[:8] if is_page else ()
        return next(((key,) for key in usual if _is_post(dig(document, key, 0))), None)
    found = list(_containers(document, ()))
    known = [path for path, _ in found if path and path[-1] in names.PLURAL_CONTAINERS]
    with_posts = [path for path, first in found if _is_post(first)]
    return next(iter([path for path in with_posts if path in known] + with_posts + known), None)


def _containers(value: Row, path: Path) -> Iterator[tuple[Path, Any]]:
    """Each list of rows with its first, and each object that holds only posts, keyed by id."""
    children = list(value.values())
    is_keyed = len(children) > 1 and all(isinstance(child, dict) for child in children)
    if is_keyed and children[0].keys() & children[1].keys() and all(map(_is_post, children[:2])):
        yield path, children[0]
        return
    for key, child in value.items():
        if isinstance(child, list) and (not child or isinstance(child[0], dict | list)):
            yield (*path, key), dig(child, 0)
        elif (
            isinstance(child, dict) and len(path) < _MOST_LEVELS and key not in ("meta", "includes")
        ):
            yield from _containers(child, (*path, key))


def _has_time(row: Row) -> bool:
    return any(
        time_score(key) and not isinstance(unbox(value), dict | list) for key, value in row.items()
    ) or isinstance(row.get("dates"), dict)


def _is_post(value: Any) -> bool:
    return isinstance(value, dict) and (_has_time(value) or _has_time(open_envelope(value)))


def _is_geometry(value: Row) -> bool:
    return isinstance(value.get("coordinates"), list) and "type" in value


class Page:
    """What a document says about its rows: names for their columns, and Twitter's places."""

    def __init__(self, document: Row | None = None) -> None:
        places = dig(document, "includes", "places")
        self._places = {
            str(dig(place, "id")): dig(place, "geo")
            for place in (places if isinstance(places, list) else [])
        }
        columns = dig(document, "meta", "view", "columns") or dig(document, "columns")
        self._columns = [
            # Socrata's own columns, such as the time of loading, have names that begin with ":".
            ""
            if str(dig(column, "fieldName")).startswith(":")
            else str(dig(column, "name") or column)
            for column in (columns if isinstance(columns, list) else [])
        ]

    def is_header(self, item: Any) -> bool:
        """Whether this list names the columns of those that follow. If so it is remembered."""
        if self._columns or not isinstance(item, list):
            return False
        if all(isinstance(name, str) for name in item) and any(map(time_score, item)):
            self._columns = item
        return bool(self._columns)

    def complete(self, item: Any) -> Any:
        """The row with all that the page knows of it."""
        if isinstance(item, list) and self._columns:
            return dict(zip(self._columns, item, strict=False))
        if not isinstance(item, dict):
            return item
        place_id = dig(item, "geo", "place_id")
        if place_id is not None and (place := self._places.get(str(place_id))):
            return {**item, "geo": {**item["geo"], "geo": place}}
        return dict(item)
