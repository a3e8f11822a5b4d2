"""Any batch can be read, and a compressed one is unpacked only within the limit."""

import cramjam
import pytest
from aiokafka import TopicPartition
from aiokafka.consumer import fetcher
from aiokafka.record.default_records import DefaultRecordBatchBuilder
from hypothesis import given
from hypothesis import strategies as st

from sdhp_service.errors import UserError
from sdhp_service.stream.client_repairs import record_batches
from sdhp_service.stream.client_repairs.record_batches import TolerantRecords, Unopened
from tests.support import raw_batches
from tests.support.raw_batches import CONTROL, Raw, raw_batch

CODECS = {"gzip": 1, "snappy": 2, "lz4": 3, "zstd": 4}
HEADER_BYTES, LIMIT = 61, 100_000


@pytest.fixture(autouse=True)
def small_limit(monkeypatch):
    monkeypatch.setattr(record_batches, "MAX_EXPANDED_BYTES", LIMIT)


def batch(values, codec, base_offset=0):
    builder = DefaultRecordBatchBuilder(2, codec, 0, -1, -1, -1, 2**30)
    for number, value in enumerate(values):
        builder.append(number, 1000 + number, None, value, [])
    return base_offset.to_bytes(8) + bytes(builder.build())[8:]


def read(data):
    records, found = TolerantRecords(data), []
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


def fetched(data):
    """As a consumer that reads committed records gets them."""
    source = TopicPartition("posts", 3)
    records = fetcher.PartitionRecords(source, TolerantRecords(data), [], 0, None, None, True, 1)
    return list(records), records.next_fetch_offset


MAYBE = st.none() | st.binary(max_size=20)
RAW = st.builds(
    Raw,
    MAYBE,
    MAYBE,
    st.lists(st.tuples(st.binary(max_size=5), MAYBE), max_size=3),
    time_delta=st.integers(-(2**63), 2**63 - 1),
    offset_delta=st.none() | st.integers(-(2**31), 2**31 - 1),
    null=st.integers(-100, -1),
)


@given(st.lists(RAW, min_size=1, max_size=4), st.sampled_from(list(raw_batches.CODECS)))
def test_any_keys_headers_times_and_offsets(records, codec):
    found, end = fetched(raw_batch(records, codec))

    assert [(r.offset, r.key, r.value) for r in found] == [
        (offset, raw.key, raw.value) for offset, raw in enumerate(records)
    ]
    for record, raw in zip(found, records, strict=True):
        assert record.headers == tuple((n.decode(errors="replace"), v) for n, v in raw.headers)
        assert (record.timestamp - 1000 - raw.time_delta) % 2**64 == 0
    assert end == len(records)


@given(st.sampled_from([0, *CODECS.values()]), st.integers(0, 200), st.binary(max_size=9))
def test_any_damage_within_a_batch_leaves_the_next_one_readable(codec, place, damage):
    whole = batch([b"value" * 20, b"other"], codec)
    place = HEADER_BYTES + place % (len(whole) - HEADER_BYTES)
    damaged = (whole[:place] + damage + whole[place + len(damage) :])[: len(whole)]

    *found, after = read(damaged + batch([b"after"], 0, base_offset=2))

    assert after == (2, 1000, b"after")
    assert found[-1][0] == 1


def test_batches_that_compaction_has_thinned_or_emptied():
    thinned = raw_batch([Raw(b"kept", offset_delta=2)], last_delta=4)
    emptied = raw_batch([], base=5, last_delta=2, producer=7)
    marker = raw_batch([], base=8, last_delta=0, producer=7, flags=CONTROL)

    found, end = fetched(thinned + emptied + marker + raw_batch([Raw(b"last")], base=9))

    assert ([(r.offset, r.value) for r in found], end) == ([(2, b"kept"), (9, b"last")], 10)


def test_only_the_first_headers_are_read():
    ((record,), _) = fetched(raw_batch([Raw(b"post", headers=[(b"", None)] * 30_000)], 4))

    assert (record.value, len(record.headers)) == (b"post", record_batches.MAX_HEADERS)


def test_a_batch_that_fails_its_checksum_is_located():
    with pytest.raises(UserError, match="posts, partition 3, at offset 1"):
        fetched(raw_batch([Raw(b"good")]) + raw_batch([Raw(b"good")], base=1)[:-2] + b"!\0")
