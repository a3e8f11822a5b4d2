"""Whatever is on the input topic ends as an assignment, a dead letter or a counted duplicate."""

import asyncio
import json
import sys
from random import Random

import pytest
from aiokafka import AIOKafkaProducer

from sdhp_service.stream.connection import client_options
from tests.support.workers import Group, final_answers

CAPPED = (
    sys.executable,
    "-c",
    "import resource, sys; resource.setrlimit(resource.RLIMIT_DATA, (768 * 2**20,) * 2); "
    "from sdhp_service.cli.main import main; sys.exit(main())",
)


def post(name, **fields):
    usual = {"id": name, "time": "2024-06-01T12:00:00Z", "lat": 45.76, "lon": 4.83, "text": "jazz"}
    return json.dumps(usual | fields).encode()


def headers(record):
    return {name: value.decode() for name, value in record.headers}


BAD = {
    b"{not json": "not_json",
    b'{"time": 1700000000, "text": "caf\xe9"}': "not_utf8",
    b"": "empty",
    None: "empty",
    b"42": "not_object",
    b"[" * 400_000: "too_deep",
    post("huge", text="x" * 1_000_000): "too_large",
    post("long", text="x" * 100_001): "bad_text",
    post("i" * 1001): "bad_id",
    post("nan", lat=float("nan")): "bad_position",
    post("north", lat=91): "bad_position",
    post("ahead", time="2300-01-01T00:00:00Z"): "bad_time",
    post("behind", time="1500-01-01T00:00:00Z"): "bad_time",
    post("paris", lat=48.85, lon=2.35): "no_region",
    b'{"id": "timeless"}': "no_time",
}


def test_bad_records_become_dead_letters_under_a_memory_cap(topics, start):
    rng = Random(0)
    noise = [rng.randbytes(rng.randrange(1, 300)) for _ in range(100)]
    largest = [post(f"max-{n}".ljust(1000, "x"), text="\x01é" * 50_000) for n in range(30)]
    good = [post("first"), *largest, post("last")]
    topics.write(topics.posts, [good[0], *((b"key", value) for value in BAD), *noise, *good[1:]])
    worker = start(program=CAPPED, areas='{"lyon": [4.7, 45.7, 4.9, 45.8]}')

    answers = topics.read_json(topics.assignments, until=lambda r: b"last" in {x.key for x in r})
    assert {a["post_id"] for a in answers} == {json.loads(value)["id"] for value in good}
    assert {answer["region"] for answer in answers} == {"lyon"}
    dead = topics.read(topics.dead_letters, at_least=len(BAD) + len(noise))
    assert [record.value or None for record in dead] == [v or None for v in (*BAD, *noise)]
    for offset, (record, kind) in enumerate(zip(dead, BAD.values(), strict=False), 1):
        said = headers(record)
        assert record.key == b"key"
        assert said.pop("cause")
        assert said == {
            "kind": kind,
            "topic": topics.posts,
            "partition": "0",
            "offset": str(offset),
        }
    assert "in no region" in headers(dead[list(BAD.values()).index("no_region")])["cause"]
    assert worker.metric("sdhp_posts_dead_total") == len(dead)
    assert worker.metric("sdhp_posts_dead_total", cause="bad_time") == 2
    assert worker.stop() == 0
    assert "jazz" not in worker.stderr
    assert "45.76" not in worker.stderr


@pytest.mark.apache_kafka
def test_batches_that_expand_enormously_under_a_memory_cap(topics, start):
    zstd = {"compression_type": "zstd", "max_request_size": 2**30}
    topics.create()
    topics.write(topics.posts, [post("first"), bytes(400 * 2**20), post("second")], **zstd)
    # Each of these is within the limit on a batch, and one fetch brings them all.
    topics.write(topics.posts, [bytes(20 * 2**20)] * 40 + [post("last")], **zstd)
    Group(topics).configure(topics.dead_letters, {"max.message.bytes": "100000"})
    worker = start(program=CAPPED)

    worker.wait_metric("sdhp_posts_assigned_total", 3)
    worker.wait_metric("sdhp_posts_dead_total", 41, cause="too_large")
    whole, *cut = topics.read(topics.dead_letters, at_least=41)
    assert headers(whole).items() >= {"offset": "1", "batch_of": "1"}.items()
    assert "does not unpack within 32 MiB" in headers(whole)["cause"]
    assert len(whole.value) == 12 + int.from_bytes(whole.value[8:12])
    assert [headers(record)["truncated_from"] for record in cut] == [str(20 * 2**20)] * 40


@pytest.mark.apache_kafka
def test_a_backlog_fits_output_topics_that_take_only_small_batches(topics, start):
    for topic in topics.assignments, topics.patterns, topics.dead_letters:
        topics.create(topic, config={"max.message.bytes": "2000"})
    topics.write(topics.posts, [value for n in range(200) for value in (post(str(n)), b"bad")])
    worker = start(partitions=1)
    worker.wait_metric("sdhp_posts_assigned_total", 200)
    assert worker.stop() == 0
    assert len(final_answers(record.value for record in topics.read(topics.assignments))) == 200
    assert len(topics.read(topics.dead_letters)) == 200


@pytest.mark.apache_kafka
def test_transactions_compaction_and_many_partitions(topics, start):
    topics.create(topics.posts, partitions=5, config={"cleanup.policy": "compact"})
    topics.create(topics.assignments, partitions=3)
    topics.create(topics.dead_letters, config={"max.message.bytes": "5000"})

    async def publish():
        options = client_options(topics.settings) | {"transactional_id": topics.prefix}
        async with AIOKafkaProducer(**options) as producer:
            for outcome in "kept", "aborted", "kept-too":
                await producer.begin_transaction()
                for number in range(20):
                    value = post(f"{outcome}-{number}", lon=number * 5 + 1)
                    await producer.send_and_wait(topics.posts, value, f"{outcome}{number}".encode())
                aborts = outcome == "aborted"
                await (producer.abort_transaction() if aborts else producer.commit_transaction())

    topics.write(topics.posts, [(b"large", b"x" * 20_000)])
    asyncio.run(publish())
    worker = start(h3_resolution=3, max_loaded_regions=1, stall_timeout_s=2)
    worker.wait_metric("sdhp_posts_assigned_total", 40)
    worker.wait_metric("sdhp_regions", 20)
    worker.wait_until(lambda: worker.metric("sdhp_lag_records") == 0, "markers not to be lag")
    assert worker.stop() == 0

    records = topics.read(topics.assignments)
    names = {f"{outcome}-{number}" for outcome in ("kept", "kept-too") for number in range(20)}
    assert final_answers(record.value for record in records).keys() == names
    assert {record.partition for record in records} == {0, 1, 2}
    (dead,) = topics.read(topics.dead_letters)
    assert headers(dead)["truncated_from"] == "20005"
    assert dead.value.startswith(b"x" * 3000)


@pytest.mark.apache_kafka
def test_an_idle_region_costs_no_checkpoint(topics, start):
    group = Group(topics)
    worker = start(partitions=1, max_loaded_regions=50).wait_ready()
    topics.write(topics.posts, [post(str(n), region=f"town-{n}") for n in range(1000)])
    worker.wait_metric("sdhp_posts_assigned_total", 1000)
    worker.wait_until(lambda: group.uncommitted() == 0, "a checkpoint")
    end = topics.read(group.changelog)[-1].offset

    topics.write(topics.posts, [post("7", region="town-7"), post("new", region="town-7")])
    worker.wait_metric("sdhp_posts_assigned_total", 1001)
    assert worker.metric("sdhp_posts_duplicate_total") == 1, "the region came back from disk"
    worker.wait_metric("sdhp_regions", 1000)
    assert worker.stop() == 0
    written = {r.key for r in topics.read(group.changelog) if r.offset > end and r.value}
    assert sorted(key.split(b"/")[1] for key in written) == [b"index", b"manifest", b"region"]
