"""The causes for which a row is not a post, or a whole table cannot be read."""

from typing import Literal, get_args

BadPostKind = Literal[
    "empty",
    "too_large",
    "not_utf8",
    "not_json",
    "too_deep",
    "not_object",
    "bad_row",
    "no_time",
    "bad_time",
    "bad_position",
    "bad_id",
    "bad_text",
    "bad_field",
    "no_region",
    "notice",
]
BAD_POST_KINDS: tuple[BadPostKind, ...] = get_args(BadPostKind)


class BadPost(ValueError):
    """A record or row that is not a usable post.

    The message is the cause in plain words. It may reach a log, so it never quotes the record.
    `kind` is one of a fixed few, fit to be a metric's label.
    """

    def __init__(self, message: str, kind: BadPostKind = "bad_field") -> None:
        super().__init__(message)
        self.kind: BadPostKind = kind


class Notice(BadPost):
    """A message that a stream sends among its posts, such as a deletion or a rate limit."""

    def __init__(
        self, message: str = "a stream notice, not a post", kind: BadPostKind = "notice"
    ) -> None:
        super().__init__(message, kind)


class Unreadable(ValueError):
    """A table that would be misread. The message names the setting that mends it."""
