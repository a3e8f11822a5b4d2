"""A partition's state as keys and values of the table.

A manifest lists the chunks of an index, and the index lists the chunks of each region. Every key is

    offset / kind / SHA-256 of the value

The offset is the one after the last post that the value depends on. Replay is deterministic, so
two workers that reach the same offset write the same keys. And a key with an offset below a
manifest's, if that manifest does not need it, is needed by no later one, whoever writes it.
"""

import json
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from hashlib import sha256
from typing import NamedTuple

import cramjam

from sdhp_core import StateError
from sdhp_core.snapshot import refuse_newer
from sdhp_service.stream.worker.group.bound_settings import Terms
from sdhp_service.stream.worker.intake.routed_posts import Tenure

FORMAT = 1
MODEL = 5
"""Raise it in a release whose model answers the same posts differently."""
CHUNK_BYTES = 512 * 2**10

_KEY = re.compile(r"[0-9]{19}/[a-z]+/[0-9a-f]{64}")

Records = dict[str, bytes]
Getter = Callable[[str], bytes | None]


class SavedRegion(NamedTuple):
    keys: list[str]
    stored_bytes: int
    live_patterns: int


class SavedAnswers(NamedTuple):
    """Where `EarlierAnswers` are kept."""

    keys: list[str]
    until: int


@dataclass(frozen=True)
class Manifest:
    """A partition's whole state, just before `offset` of the internal topic."""

    offset: int
    fence: Tenure
    regions: Mapping[str, SavedRegion]
    own_keys: tuple[str, ...] = ()
    """Of the manifest itself and its index."""
    model: int = MODEL
    earlier: SavedAnswers | None = None

    @property
    def keys(self) -> set[str]:
        of_regions = (key for region in self.regions.values() for key in region.keys)
        return {*self.own_keys, *of_regions, *(self.earlier.keys if self.earlier else ())}

    def unneeded(self, keys: Iterable[str]) -> list[str]:
        """Those of `keys` that neither this manifest nor any later one can need."""
        others = filter(_KEY.fullmatch, set(keys) - self.keys)
        return sorted(key for key in others if offset_of(key) < self.offset)


EMPTY = Manifest(0, Tenure(-1, 0), {})


def offset_of(key: str) -> int:
    return int(key.partition("/")[0])


def manifest_keys(keys: Iterable[str]) -> list[str]:
    """The newest first."""
    return sorted(
        (key for key in filter(_KEY.fullmatch, keys) if "/manifest/" in key), reverse=True
    )


def pack(kind: str, offset: int, data: bytes) -> tuple[list[str], Records]:
    """Compress `data` and cut it into chunks. Gives their keys in order, and the chunks."""
    packed = bytes(cramjam.zstd.compress(data, level=1))
    chunks = [packed[start : start + CHUNK_BYTES] for start in range(0, len(packed), CHUNK_BYTES)]
    keys = [_key(offset, kind, chunk) for chunk in chunks]
    return keys, dict(zip(keys, chunks, strict=True))


def unpack(keys: Iterable[str], get: Getter) -> bytes:
    """What `pack` was given. Raises `StateError`."""
    return bytes(cramjam.zstd.decompress(b"".join(verified(key, get) for key in keys)))


def verified(key: str, get: Getter) -> bytes:
    """A key's value. Raises `StateError` if it is missing or is not what the key says."""
    if (value := get(key)) is None:
        raise StateError("a chunk is missing")
    if sha256(value).hexdigest() != key.rpartition("/")[2]:
        raise StateError("a chunk is damaged")
    return value


def write_manifest(
    offset: int,
    fence: Tenure,
    regions: Mapping[str, SavedRegion],
    terms: Terms,
    earlier: SavedAnswers | None = None,
) -> tuple[Manifest, Records, Records]:
    """A manifest, the chunks of its index, and its own record, which must be written last."""
    index_keys, index = pack("index", offset, json.dumps(regions, sort_keys=True).encode())
    head = {"format": FORMAT, "fence": fence, "index": index_keys, "terms": terms.model_dump()}
    value = json.dumps(head | {"model": MODEL, "earlier": earlier}).encode()
    key = _key(offset, "manifest", value)
    return Manifest(offset, fence, regions, (key, *index_keys), MODEL, earlier), index, {key: value}


def read_manifest(key: str, get: Getter) -> tuple[Manifest, Terms]:
    """A manifest whose every chunk is there and whole. Else raises `StateError`."""
    head = json.loads(verified(key, get))
    refuse_newer("a checkpoint", head["format"], FORMAT)
    index = json.loads(unpack(head["index"], get))
    regions = {name: SavedRegion(*entry) for name, entry in index.items()}
    earlier = SavedAnswers(*head["earlier"]) if head.get("earlier") else None
    place = offset_of(key), Tenure(*head["fence"])
    manifest = Manifest(*place, regions, (key, *head["index"]), head.get("model", 1), earlier)
    for chunk_key in manifest.keys:
        verified(chunk_key, get)
    return manifest, Terms.model_validate(head["terms"])


def _key(offset: int, kind: str, value: bytes) -> str:
    return f"{offset:019d}/{kind}/{sha256(value).hexdigest()}"
