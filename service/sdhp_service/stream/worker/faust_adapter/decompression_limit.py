"""A limit on what one compressed batch may expand to. Kafka limits only its compressed size."""

import struct
from collections.abc import Iterator
from types import SimpleNamespace
from typing import Any

import cramjam
import numpy as np
from aiokafka.record.memory_records import MemoryRecords

MAX_EXPANDED_BYTES = 32 * 2**20

# Kafka's record batch, version 2. Its length counts from the end of that field.
_FRAME = struct.Struct(">8xi")
_HEADER = struct.Struct(">16xb4xh12xq14xi")
_CODEC_BITS = 0b111
_SNAPPY = 2
_STREAMS = {1: cramjam.gzip, 3: cramjam.lz4, 4: cramjam.zstd}
_XERIAL_MAGIC, _XERIAL_HEADER_BYTES = b"\x82SNAPPY\x00", 16


class Unopened(bytes):
    """A whole batch, still compressed. No publisher can give a record's value this type."""

    @property
    def records(self) -> int:
        count: int = _HEADER.unpack_from(self)[-1]
        return count


class BoundedRecords:
    """aiokafka's `MemoryRecords`, but a batch past the limit reads as one `Unopened` record."""

    def __init__(self, data: bytes) -> None:
        self._records = MemoryRecords(data)
        self._rest = memoryview(data)
        self.has_next = self._records.has_next
        self.size_in_bytes = self._records.size_in_bytes

    def next_batch(self) -> Any:
        batch = self._records.next_batch()
        size = _FRAME.size + _FRAME.unpack_from(self._rest)[0]
        raw, self._rest = self._rest[:size], self._rest[size:]
        return batch if _fits(raw) else _UnopenedBatch(batch, Unopened(raw))


class _UnopenedBatch:
    """It keeps its checksum and its transaction, so that an aborted one is still passed over."""

    def __init__(self, batch: Any, value: Unopened) -> None:
        self._batch, self._value = batch, value

    def __getattr__(self, name: str) -> Any:
        return getattr(self._batch, name)

    def __iter__(self) -> Iterator[SimpleNamespace]:
        yield SimpleNamespace(
            offset=self._batch.next_offset - 1,
            timestamp=_HEADER.unpack_from(self._value)[2],
            timestamp_type=0,
            key=None,
            value=self._value,
            checksum=None,
            headers=(),
        )


def _fits(batch: memoryview) -> bool:
    if len(batch) <= _HEADER.size:
        return True
    version, attributes, *_ = _HEADER.unpack_from(batch)
    codec, payload = attributes & _CODEC_BITS, batch[_HEADER.size :]
    if version != 2:
        return True
    try:
        if codec == _SNAPPY:
            sizes = map(cramjam.snappy.decompress_raw_len, _snappy_blocks(payload))
            return bool(sum(sizes) <= MAX_EXPANDED_BYTES)
        if codec in _STREAMS:
            # Pages that are never written take no memory.
            _STREAMS[codec].decompress_into(payload, np.empty(MAX_EXPANDED_BYTES, np.uint8))
    except cramjam.DecompressionError:
        return False
    return True


def _snappy_blocks(payload: memoryview) -> Iterator[memoryview]:
    """Java's clients send many blocks, each after its length. Others send a bare one."""
    if payload[: len(_XERIAL_MAGIC)] != _XERIAL_MAGIC:
        yield payload
        return
    rest = payload[_XERIAL_HEADER_BYTES:]
    while rest:
        end = 4 + int.from_bytes(rest[:4])
        yield rest[4:end]
        rest = rest[end:]
