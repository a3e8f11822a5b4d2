"""Read every batch of records that a broker accepts, in bounded memory.

Kafka checks less than aiokafka assumes. A header's name may be any bytes, a record may misstate its
offset, compaction leaves batches with no record, and only a batch's compressed size is limited.
"""

import struct
from collections.abc import Iterator
from typing import Any, NamedTuple

import cramjam
import numpy as np
from aiokafka.consumer import fetcher
from aiokafka.consumer.fetcher import PartitionRecords
from aiokafka.record.memory_records import MemoryRecords

from sdhp_service.errors import UserError

MAX_EXPANDED_BYTES = 32 * 2**20
MAX_HEADERS = 100

# Kafka's record batch, version 2. Its length counts from the end of that field.
_FRAME = struct.Struct(">8xi4xb")
_BEFORE_LENGTH_ENDS = 12
_HEADER = struct.Struct(">q13xhiqq14xi")
_CODEC_BITS, _BROKERS_TIME_BIT = 0b111, 0b1000
_SNAPPY = 2
_STREAMS = {1: cramjam.gzip, 3: cramjam.lz4, 4: cramjam.zstd}
_XERIAL_MAGIC, _XERIAL_HEADER_BYTES = b"\x82SNAPPY\x00", 16
_COMMIT_MARKER = struct.pack(">HH", 0, 1)
_UNREADABLE = cramjam.DecompressionError, LookupError, ValueError


class Unopened(bytes):
    """A whole batch, as it came. No publisher can give a record's value this type."""

    @property
    def records(self) -> int:
        count: int = _HEADER.unpack_from(self)[-1]
        return count


class Record(NamedTuple):
    """As aiokafka's fetcher expects one."""

    offset: int
    timestamp: int
    key: bytes | None
    value: bytes | None
    headers: tuple[tuple[str, bytes | None], ...] = ()
    timestamp_type: int = 0
    checksum: None = None


class TolerantRecords:
    """aiokafka's `MemoryRecords`, but a batch that cannot be read ends in an `Unopened` record."""

    def __init__(self, data: bytes) -> None:
        self._records = MemoryRecords(data)
        self._rest = memoryview(data)
        self.has_next = self._records.has_next
        self.size_in_bytes = self._records.size_in_bytes

    def next_batch(self) -> Any:
        batch = self._records.next_batch()
        length, version = _FRAME.unpack_from(self._rest)
        size = _BEFORE_LENGTH_ENDS + length
        raw, self._rest = self._rest[:size], self._rest[size:]
        return _Batch(batch, raw) if version == 2 else batch


class _Batch:
    """aiokafka's keeps the checksum and the transaction, so that an aborted one is passed over."""

    def __init__(self, batch: Any, raw: memoryview) -> None:
        self._batch, self._raw = batch, raw

    def __getattr__(self, name: str) -> Any:
        return getattr(self._batch, name)

    def __iter__(self) -> Iterator[Record]:
        try:
            yield from _records(self._raw)
        except _UNREADABLE:
            latest_ms = _HEADER.unpack_from(self._raw)[-2]
            yield Record(self._batch.next_offset - 1, latest_ms, None, Unopened(self._raw))

    def __next__(self) -> Record:
        """The marker that ends a transaction. Once compaction has emptied it, it aborts nothing."""
        marker = next(iter(self), None)
        return marker if marker and marker.key else Record(0, 0, _COMMIT_MARKER, None)


def _records(batch: memoryview) -> Iterator[Record]:
    """Each is: length, attributes, time delta, offset delta, key, value, headers."""
    base, attributes, last_delta, first_ms, latest_ms, count = _HEADER.unpack_from(batch)
    if count == 0:
        return
    reader = _Reader(_expanded(attributes & _CODEC_BITS, batch[_HEADER.size :]))
    is_whole, has_brokers_time = count == last_delta + 1, bool(attributes & _BROKERS_TIME_BIT)
    for number in range(count):
        length = reader.number()
        end = reader.at + length
        reader.at += 1
        time_ms, delta = first_ms + reader.number(bits=64), reader.number()
        key, value = reader.sized(), reader.sized()
        headers = reader.headers()
        if reader.at > end:
            raise ValueError("a record is longer than it says")
        reader.at = end
        # The broker counts a batch's offsets itself. Only compaction makes gaps among them.
        offset = base + (number if is_whole else min(delta, last_delta))
        time_ms = latest_ms if has_brokers_time else (time_ms + 2**63) % 2**64 - 2**63
        yield Record(offset, time_ms, key, value, headers, has_brokers_time)


class _Reader:
    def __init__(self, data: memoryview) -> None:
        self._data, self.at = data, 0

    def number(self, bits: int = 32) -> int:
        """A zigzag varint. Bits past its size are dropped, as they are by the broker."""
        data, at = self._data, self.at
        byte = data[at]
        value, shift = byte & 0x7F, 0
        while byte > 0x7F:
            at, shift = at + 1, shift + 7
            if shift >= bits:
                raise ValueError("a number does not end")
            byte = data[at]
            value |= (byte & 0x7F) << shift & (1 << bits) - 1
        self.at = at + 1
        return (value >> 1) ^ -(value & 1)

    def sized(self) -> bytes | None:
        """Bytes after their count. A negative count means none."""
        if (size := self.number()) < 0:
            return None
        self.at += size
        if self.at > len(self._data):
            raise ValueError("a field runs past its batch")
        return self._data[self.at - size : self.at].tobytes()

    def headers(self) -> tuple[tuple[str, bytes | None], ...]:
        if not (count := self.number()):
            return ()
        return tuple(
            ((self.sized() or b"").decode(errors="replace"), self.sized())
            for _ in range(min(count, MAX_HEADERS))
        )


def _expanded(codec: int, payload: memoryview) -> memoryview:
    if not codec:
        return payload
    if codec == _SNAPPY:
        blocks = list(_snappy_blocks(payload))
        if sum(map(cramjam.snappy.decompress_raw_len, blocks)) > MAX_EXPANDED_BYTES:
            raise ValueError("past the limit")
        return memoryview(b"".join(bytes(cramjam.snappy.decompress_raw(each)) for each in blocks))
    # Pages that are never written take no memory.
    room = np.empty(MAX_EXPANDED_BYTES, np.uint8)
    return memoryview(room[: _STREAMS[codec].decompress_into(payload, room)].tobytes())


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


class _PlacedRecords(PartitionRecords):  # type: ignore[misc]
    """What still cannot be read, such as a batch damaged on the broker's disk, is located."""

    def __next__(self) -> Any:
        try:
            return super().__next__()
        except (StopIteration, MemoryError):
            raise
        except Exception as error:
            raise UserError(
                f"cannot read {self._tp.topic}, partition {self._tp.partition}, at offset "
                f"{self.next_fetch_offset} ({type(error).__name__}); if it is damaged, delete the "
                "records up to it, or move the group's offset past it"
            ) from None


def install() -> None:
    fetcher.MemoryRecords, fetcher.PartitionRecords = TolerantRecords, _PlacedRecords
