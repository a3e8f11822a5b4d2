"""A post as the bytes of a record, and back."""

import json

from pydantic import ValidationError

from sdhp_service.posts.post import BadPost, Notice, Post
from sdhp_service.posts.settings import InputSettings


def decode_record(value: bytes | None, settings: InputSettings, *, fallback_id: str) -> Post:
    """The post that a record holds. Raises `BadPost`, or `Notice` for a stream notice."""
    if not value:
        raise BadPost("the record is empty", "empty")
    try:
        row = json.loads(value.decode())
    except UnicodeDecodeError:
        raise BadPost("not UTF-8", "not_utf8") from None
    except (ValueError, RecursionError):
        raise BadPost("not JSON", "not_json") from None
    if not isinstance(row, dict):
        raise BadPost("not a JSON object", "not_object")
    if row.keys() & {"limit", "delete"} and "time" not in row:
        raise Notice
    row["id"] = fallback_id if row.get("id") is None else str(row["id"])
    try:
        return Post.model_validate(row)
    except ValidationError as error:
        field = error.errors()[0]["loc"][0]
        if field == "time":
            raise BadPost("impossible time", "bad_time") from None
        if field in ("lat", "lon"):
            raise BadPost("impossible position", "bad_position") from None
        raise BadPost(f"bad {field}") from None


def encode_post(post: Post) -> bytes:
    """The post in sdhp's own schema. `decode_record` gives back an equal post."""
    return post.__pydantic_serializer__.to_json(post, exclude_none=True)
