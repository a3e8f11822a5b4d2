"""A record of the internal topic. Its key is the region's name, and its value is

    format (uint8) | generation (int32) | milliseconds (int64) | the post as JSON

with little-endian numbers.
"""

import struct
from functools import lru_cache
from hashlib import blake2b
from typing import NamedTuple

from pydantic import ValidationError

from sdhp_core import StateError
from sdhp_core.snapshot import refuse_newer
from sdhp_service.posts.post import Post

FORMAT = 1

_PREFIX = struct.Struct("<Biq")


class Tenure(NamedTuple):
    """When an intake was given its partitions."""

    generation: int
    since_ms: int

    def is_before(self, other: "Tenure") -> bool:
        """Both must agree: generations restart when Kafka forgets a group, and clocks differ."""
        return self.generation < other.generation and self.since_ms < other.since_ms


def encode(post: Post, tenure: Tenure) -> bytes:
    return _PREFIX.pack(FORMAT, *tenure) + post.__pydantic_serializer__.to_json(post)


def decode(value: bytes | None) -> tuple[Post, Tenure]:
    """Raises `StateError`."""
    # A format's number is a control character, with which no stray text or JSON begins.
    if not value or len(value) < _PREFIX.size or value[0] >= ord("\t"):
        raise StateError("not a routed post")
    version, generation, since_ms = _PREFIX.unpack_from(value)
    refuse_newer("a routed post", version, FORMAT)
    try:
        return Post.model_validate_json(value[_PREFIX.size :]), Tenure(generation, since_ms)
    except ValidationError:
        raise StateError("not a routed post") from None


@lru_cache(maxsize=4096)
def partition_of(region: str, partitions: int) -> int:
    """A region's state lives in this partition, so the answer may never change."""
    return int.from_bytes(blake2b(region.encode(), digest_size=8).digest()) % partitions
