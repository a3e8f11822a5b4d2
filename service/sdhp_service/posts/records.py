"""A post as the bytes of a record, and back."""

import json
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

from pydantic_core import from_json

from sdhp_reader import limits
from sdhp_reader.one_row import MARK, RowReader
from sdhp_reader.shapes.events import is_keyed, with_key
from sdhp_reader.shapes.pages import Page, by_row, is_by_column, rows_path
from sdhp_reader.shapes.platforms import dig
from sdhp_service.posts.post import BadPost, Notice, Post, make_post
from sdhp_service.posts.registry import SchemaRegistry, framed_json, is_framed
from sdhp_service.posts.settings import InputSettings

_MARKED_END = f',"{MARK}":1}}'.encode()
_EVENT_FIELDS = ("specversion", "id", "source", "time")
_OPEN_LIST, _OPEN_OBJECT = b"[{"
_latest = InputSettings(), RowReader(InputSettings())


def decode_posts(
    value: bytes | None,
    settings: InputSettings,
    *,
    fallback_id: str,
    registry: SchemaRegistry | None = None,
    key: bytes | None = None,
    headers: Sequence[tuple[str, bytes | None]] = (),
) -> list[Post | BadPost]:
    """Everything in a record: usually one post, but an array or a page of an API has several.

    The posts come in time order, then why each other row is not one. The list is never empty.
    An Avro record needs a `registry` that has fetched its schema, and that of its `key`.
    """
    reader = _reader(settings)
    try:
        document, may_have_rows = _parse(value, registry)
        if type(document) is dict:
            if headers and (event := _binary_event(headers)):
                document = event | {"data": document}
            if key and is_keyed(document):
                document = with_key(
                    document, _parse_key(key, registry if is_framed(value) else None)
                )
        if not may_have_rows:
            return [make_post(reader.read_record(document), fallback_id)]
        rows = list(islice(_rows(document, settings, Page()), limits.MAX_RECORD_ROWS + 1))
        if len(rows) == 1:
            return [make_post(reader.read_record(rows[0]), fallback_id)]
        if len(rows) > limits.MAX_RECORD_ROWS:
            raise BadPost(f"too large: over {limits.MAX_RECORD_ROWS:,} rows", "too_large")
    except BadPost as error:
        return [error]
    posts: list[Post] = []
    faults: list[BadPost] = []
    for number, row in enumerate(rows, 1):
        try:
            posts.append(make_post(reader.read_record(row), f"{fallback_id}-{number}"))
        except BadPost as error:
            faults.append(error.with_traceback(None))
    posts.sort(key=lambda post: post.time)
    return [*posts, *faults] or [Notice("a page with no posts")]


def encode_post(post: Post) -> bytes:
    """The post in sdhp's own schema. `decode_posts` gives it back under any settings."""
    return post.__pydantic_serializer__.to_json(post, exclude_none=True)[:-1] + _MARKED_END


def _reader(settings: InputSettings) -> RowReader:
    """One reader is kept, as it remembers the layouts that it has met."""
    global _latest
    if _latest[0] is not settings:
        _latest = settings, RowReader(settings)
    return _latest[1]


def _parse(value: bytes | None, registry: SchemaRegistry | None) -> tuple[Any, bool]:
    """The JSON value, and whether anything is nested in it."""
    value = value or b""
    if len(value) > limits.MAX_RECORD_BYTES:
        raise limits.too_large()
    try:
        document = from_json(value, cache_strings="keys")
    except ValueError:
        if is_framed(value):
            if (body := framed_json(value)) is not None:
                return _parse(body, None)
            return (registry or SchemaRegistry(InputSettings())).decode(value), True
        document = _parse_slowly(value)
    is_nested = _OPEN_LIST in value or _OPEN_OBJECT in value[1:]
    if is_nested:
        limits.check_depth(document, value.decode())
    return document, is_nested


def _binary_event(headers: Sequence[tuple[str, bytes | None]]) -> dict[str, str] | None:
    """In its binary mode, a CloudEvent has its envelope in the record's headers."""
    given = {name: value.decode(errors="replace") for name, value in headers if value}
    event = {name: given[f"ce_{name}"] for name in _EVENT_FIELDS if f"ce_{name}" in given}
    return event if "specversion" in event else None


def _parse_key(key: bytes, registry: SchemaRegistry | None) -> Any:
    """A key that is neither JSON nor Avro is a string, or a number's bytes."""
    try:
        return _parse(key, registry)[0]
    except BadPost:
        return key.decode() if key.isascii() and key.decode().isprintable() else key.hex()


def _parse_slowly(value: bytes) -> Any:
    """The standard parser allows half an emoji in a field that we ignore."""
    if not value.strip():
        raise BadPost("the record is empty", "empty")
    try:
        return json.loads(value.decode("utf-8-sig"))
    except UnicodeDecodeError:
        raise limits.not_utf8() from None
    except RecursionError:
        raise limits.too_deep() from None
    except ValueError:
        raise BadPost("not JSON", "not_json") from None


def _rows(value: Any, settings: InputSettings, page: Page) -> Iterator[Any]:
    """Each row within a value, or the value itself, as a file of it would give them."""
    if is_by_column(value):
        yield from by_row(value)
        return
    if isinstance(value, list) and (not value or isinstance(value[0], dict | list)):
        page, rows = Page(), value
    elif isinstance(value, dict) and (path := rows_path(value, settings.rows_field)) is not None:
        page, rows = Page(value), dig(value, *path)
    else:
        yield from () if page.is_header(value) else (page.complete(value),)
        return
    for row in rows.values() if isinstance(rows, dict) else rows:
        yield from _rows(row, settings, page)
