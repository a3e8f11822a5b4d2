"""The stored form of a model: versioned arrays, never pickle.

    "SDHP" | format (uint32) | header length (uint64) | header | arrays | SHA-256 of all before

Numbers are little-endian. The header is JSON, in which each array is replaced by its type and
shape. The arrays' bytes follow in that order.
"""

import json
import math
import struct
from hashlib import sha256
from typing import Any

import numpy as np

FORMAT = 2

_MAGIC = b"SDHP"
_PREFIX = struct.Struct("<4sIQ")
_DIGEST_BYTES = 32
_ARRAY = "$array"


class StateError(ValueError):
    """The bytes are not a whole saved model."""


class NewerStateError(StateError):
    """The model was saved by a later release, in a format that this one can't read."""


def refuse_newer(what: str, found: int, known: int) -> None:
    """Raises `NewerStateError` for a format that only a later release reads."""
    if found > known:
        raise NewerStateError(
            f"{what} was saved in format {found}, and this release reads up to {known}: "
            "upgrade sdhp"
        )


def encode(state: dict[str, Any]) -> bytes:
    """The bytes of a tree of dicts, lists, strings, numbers and arrays."""
    blobs = []

    def set_aside(array: np.ndarray[Any, Any]) -> dict[str, Any]:
        dtype = array.dtype.newbyteorder("<")
        blobs.append(array.astype(dtype, copy=False).tobytes())
        return {_ARRAY: dtype.str, "shape": array.shape}

    # Escapes would double the size of any text that is not Latin.
    text = json.dumps(state, default=set_aside, separators=(",", ":"), ensure_ascii=False)
    header = text.encode(errors="surrogatepass")
    body = b"".join((_PREFIX.pack(_MAGIC, FORMAT, len(header)), header, *blobs))
    return body + sha256(body).digest()


def decode(data: bytes) -> dict[str, Any]:
    """The tree that `encode` was given, with lists for tuples."""
    if len(data) < _PREFIX.size + _DIGEST_BYTES or data[: len(_MAGIC)] != _MAGIC:
        raise StateError("these bytes are not a saved sdhp model")
    body = memoryview(data)[:-_DIGEST_BYTES]
    if sha256(body).digest() != data[-_DIGEST_BYTES:]:
        raise StateError("the saved model is damaged: its checksum is wrong")
    _, version, header_bytes = _PREFIX.unpack_from(body)
    refuse_newer("the model", version, FORMAT)
    offset = end = _PREFIX.size + header_bytes

    def bring_back(node: dict[str, Any]) -> Any:
        nonlocal offset
        if _ARRAY not in node:
            return node
        array = np.frombuffer(body, node[_ARRAY], math.prod(node["shape"]), offset)
        offset += array.nbytes
        return array.astype(array.dtype.newbyteorder("=")).reshape(node["shape"])

    state: dict[str, Any] = json.loads(bytes(body[_PREFIX.size : end]), object_hook=bring_back)
    return state
