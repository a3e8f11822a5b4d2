"""JSON documents that hold many posts: where their rows are, and what they say about them."""

from collections.abc import Iterator
from typing import Any

from sdhp_reader.columns import names
from sdhp_reader.columns.time_worth import time_score
from sdhp_reader.shapes.events import is_change
from sdhp_reader.shapes.nesting import flatten, has_content, has_time, open_envelope
from sdhp_reader.shapes.platforms import Row, dig, twitter_places, with_place
from sdhp_reader.values.crs import stated_crs

Path = tuple[str, ...]

_MOST_LEVELS = 4
_MARKS_OF_A_POST = frozenset({"text", "caption", "lat", "latitude", "geometry", "location"})


class Page:
    """What a document says about its rows: column names, their CRS, Twitter's places."""

    def __init__(self, document: Row | None = None) -> None:
        self._places = twitter_places(document)
        self._crs = stated_crs(document)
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
        if self._crs and isinstance(geometry := dig(item, "geometry"), dict):
            item = {**item, "geometry": {"spatialReference": self._crs, **geometry}}
        return with_place(item, self._places) if isinstance(item, dict) else item


def rows_path(document: Row, named: str | None) -> Path | None:
    """Where the rows of a document are. None if it is one post, or has no rows."""
    if named:
        path = tuple(named.split("."))
        return path if isinstance(dig(document, *path), list | dict) else None
    if is_change(document):
        return None
    if "specversion" in document and isinstance(data := document.get("data"), dict):
        return ("data", *inner) if (inner := rows_path(data, None)) else None
    # A page may carry a time of its own, and a post a list of comments with theirs.
    is_marked = not _MARKS_OF_A_POST.isdisjoint(document)
    if _is_post(document):
        if is_marked:
            return None
        is_bare = not has_content(document) and "id" not in document
        keys = [key for key in document if is_bare or key in names.PLURAL_CONTAINERS]
        empty = [key for key in names.PLURAL_CONTAINERS if is_bare and document.get(key) == []]
        return next(
            ((key,) for key in keys if _is_post(dig(document, key, 0)) or key in empty), None
        )
    found = list(_containers(document, ()))
    known = [path for path, _ in found if path and path[-1] in names.PLURAL_CONTAINERS]
    if is_marked and not known and has_time(flatten(document)):
        return None
    with_posts = [path for path, first in found if _is_post(first)]
    # Posts may be listed under their regions.
    with_posts = with_posts or [path for path, first in found if _holds_posts(first)]
    return next(iter([path for path in with_posts if path in known] + with_posts + known), None)


def is_by_column(document: Any) -> bool:
    """Whether this is `{"time": {"0": ..., "1": ...}, ...}`, as pandas writes, or has lists."""
    if not isinstance(document, dict) or len(document) < 2:
        return False
    first = next(iter(document.values()))
    if isinstance(first, dict):
        is_table = all(isinstance(c, dict) and c.keys() == first.keys() for c in document.values())
        return is_table and bool(first) and all(map(str.isdecimal, first))
    is_table = isinstance(first, list) and all(
        isinstance(column, list) and len(column) == len(first) for column in document.values()
    )
    return is_table and any(
        time_score(name) and isinstance(dig(column, 0), str | int | float)
        for name, column in document.items()
    )


def by_row(document: Row) -> Iterator[Row]:
    """The rows of a document that `is_by_column`."""
    first = next(iter(document.values()))
    for key in first if isinstance(first, dict) else range(len(first)):
        yield {name: column[key] for name, column in document.items()}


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


def _holds_posts(row: Any) -> bool:
    return isinstance(row, dict) and any(_is_post(dig(child, 0)) for child in row.values())


def _is_post(value: Any) -> bool:
    return isinstance(value, dict) and (has_time(value) or has_time(open_envelope(value)))
