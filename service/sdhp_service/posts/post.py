"""A validated post, and the causes for which a record is not one."""

from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any

from pydantic import AwareDatetime, BaseModel, ConfigDict, Field

from sdhp_reader.faults import BAD_POST_KINDS, BadPost, BadPostKind, Notice

__all__ = ["BAD_POST_KINDS", "BadPost", "BadPostKind", "Notice", "Post", "make_post"]


class Post(BaseModel):
    """A post in sdhp's own schema. It has both coordinates or neither."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    id: str
    time: AwareDatetime
    lat: float | None = Field(default=None, ge=-90, le=90)
    lon: float | None = Field(default=None, ge=-180, le=180)
    text: str = ""
    author: str | None = None
    region: str | None = None


_OWN_FIELDS = set(Post.model_fields)
_from_seconds, _new = datetime.fromtimestamp, object.__new__
_set_fields, _set_given, _set_extra, _set_private = (
    vars(BaseModel)[slot].__set__
    for slot in (
        "__dict__",
        "__pydantic_fields_set__",
        "__pydantic_extra__",
        "__pydantic_private__",
    )
)


def make_post(values: Sequence[Any], fallback_id: str = "") -> Post:
    """The values have been checked, and checking them again would be a third of all reading."""
    fields = {
        "id": values[1] or fallback_id,
        "time": _from_seconds(values[0], UTC),
        "lat": values[2],
        "lon": values[3],
        "text": values[4],
        "author": values[5],
        "region": values[6],
    }
    # What `Post.model_construct` does, without its search for aliases and defaults.
    post = _new(Post)
    _set_fields(post, fields)
    _set_given(post, _OWN_FIELDS)
    _set_extra(post, None)
    _set_private(post, None)
    return post
