"""A post as the bytes of a record, and back."""

import json
from functools import lru_cache
from typing import Any

from pydantic_core import from_json

from sdhp_service.posts import limits
from sdhp_service.posts.fields.nesting import Page, rows_path
from sdhp_service.posts.fields.shapes import dig
from sdhp_service.posts.post import BadPost, Notice, Post
from sdhp_service.posts.reader import MARK, RowReader, make_post
from sdhp_service.posts.settings import InputSettings

_MARKED_END = f',"{MARK}":1}}'.encode()


def decode_record(value: bytes | None, settings: InputSettings, *, fallback_id: str) -> Post:
    """The one post that a record holds. Raises `BadPost`, or `Notice` for a stream notice."""
    first, *others = decode_posts(value, settings, fallback_id=fallback_id)
    if others:
        raise BadPost("the record holds several posts, not one", "not_object")
    if isinstance(first, BadPost):
        raise first
    return first


def decode_posts(
    value: bytes | None, settings: InputSettings, *, fallback_id: str
) -> list[Post | BadPost]:
    """Everything in a record: usually one post, but an array or a page of an API has several.

    The posts come in time order, then why each other row is not one. The list is never empty.
    """
    reader = _reader(settings)
    try:
        document, may_have_rows = _parse(value)
        rows = _rows(document, settings) if may_have_rows else None
        if rows is None:
            return [make_post(reader.read_record(document), fallback_id)]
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
    """The post in sdhp's own schema. `decode_record` gives it back under any settings."""
    return post.__pydantic_serializer__.to_json(post, exclude_none=True)[:-1] + _MARKED_END


@lru_cache(maxsize=8)
def _reader(settings: InputSettings) -> RowReader:
    return RowReader(settings)


def _parse(value: bytes | None) -> tuple[Any, bool]:
    """The JSON value, and whether anything is nested in it."""
    if value and len(value) > limits.MAX_RECORD_BYTES:
        raise limits.too_large()
    if not value or value.isspace():
        raise BadPost("the record is empty", "empty")
    try:
        text = value.decode().removeprefix("\ufeff")
    except UnicodeDecodeError:
        raise limits.not_utf8() from None
    try:
        document = from_json(text)
    except ValueError:
        # The standard parser is slower, but allows half an emoji in a field that we ignore.
        try:
            document = json.loads(text)
        except RecursionError:
            raise limits.too_deep() from None
        except ValueError:
            raise BadPost("not JSON", "not_json") from None
    is_nested = "[" in text or text.count("{") > 1
    if is_nested:
        limits.check_depth(document, text)
    return document, is_nested


def _rows(document: Any, settings: InputSettings) -> list[Any] | None:
    if isinstance(document, list):
        page, rows = Page(), document
        if not isinstance(dig(rows, 0), dict | list):
            return None
    elif (
        isinstance(document, dict)
        and (path := rows_path(document, settings.rows_field)) is not None
    ):
        page, rows = Page(document), dig(document, *path)
    else:
        return None
    items = rows.values() if isinstance(rows, dict) else rows
    return [page.complete(item) for item in items if not page.is_header(item)]
