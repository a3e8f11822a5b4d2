"""A compressed batch is unpacked only if it stays within the limit."""

import cramjam
import pytest
from aiokafka.record.default_records import DefaultRecordBatchBuilder

from sdhp_service.stream.worker.faust_adapter import decompression_limit
from sdhp_service.stream.worker.faust_adapter.decompression_limit import BoundedRecords, Unopened

CODECS = {"gzip": 1, "snappy": 2, "lz4": 3, "zstd": 4}
HEADER_BYTES, LIMIT = 61, 100_000


@pytest.fixture(autouse=True)
def small_limit(monkeypatch):
    monkeypatch.setattr(decompression_limit, "MAX_EXPANDED_BYTES", LIMIT)


def batch(values, codec, base_offset=0):
    builder = DefaultRecordBatchBuilder(2, codec, 0, -1, -1, -1, 2**30)
    for number, value in enumerate(values):
        builder.append(number, 1000 + number, None, value, [])
    return base_offset.to_bytes(8) + bytes(builder.build())[8:]


def read(data):
    records, found = BoundedRecords(data), []
    while records.has_next():
        found += [(r.offset, r.timestamp, r.value) for r in records.next_batch()]
    return found


@pytest.mark.parametrize("codec", CODECS.values(), ids=CODECS)
def test_the_limit_is_exact_and_the_batches_around_it_are_read(codec):
    overhead = len(batch([bytes(50_000), b"end"], 0)) - HEADER_BYTES - 50_000
    largest = bytes(LIMIT - overhead)
    too_large = batch([largest + b"!", b"end"], codec, base_offset=2)
    after = batch([b"after"], 0, base_offset=4)

    found = read(batch([largest, b"end"], codec) + too_large + after + after[:30])

    assert found == [
        (0, 1000, largest),
        (1, 1001, b"end"),
        (3, 1001, too_large),
        (4, 1000, b"after"),
    ]
    assert [isinstance(value, Unopened) for *_, value in found] == [False, False, True, False]
    assert found[2][2].records == 2


@pytest.mark.parametrize(
    ("codec", "compress"),
    [
        (CODECS["snappy"], lambda data: bytes(cramjam.snappy.compress_raw(data))),
        (CODECS["gzip"], lambda data: b"".join(map(cramjam.gzip.compress, (data[:9], data[9:])))),
        (CODECS["zstd"], lambda data: b"".join(map(cramjam.zstd.compress, (data[:9], data[9:])))),
    ],
    ids=["bare snappy", "two gzip members", "two zstd frames"],
)
@pytest.mark.parametrize("size", [LIMIT // 2, LIMIT * 2])
def test_other_clients_framings(codec, compress, size):
    header = batch([bytes(size)], codec)[12:HEADER_BYTES]
    body = header + compress(batch([bytes(size)], 0)[HEADER_BYTES:])
    data = bytes(8) + len(body).to_bytes(4) + body

    assert read(data) == [(0, 1000, bytes(size) if size < LIMIT else data)]


def test_a_batch_that_does_not_unpack_is_kept_whole():
    damaged = batch([bytes(5000)], CODECS["zstd"])[:-12] + b"\xff" * 12

    assert read(damaged) == [(0, 1000, damaged)]
