"""Kafka deletes input, or forgets how far it was read. The worker goes on rightly, and says so."""

import asyncio
import json
import signal

import pytest
from aiokafka import AIOKafkaProducer, TopicPartition
from aiokafka.admin import RecordsToDelete

from sdhp_service.stream.connection import client_options
from sdhp_service.stream.worker.intake.bookmarks import Bookmark
from tests.support.waiting import wait_until
from tests.support.workers import Group

pytestmark = pytest.mark.apache_kafka

LOST = "sdhp_records_lost_total"


def posts(numbers, padding=0):
    return [{"id": str(n), "time": 1.7e9 + n, "other": "x" * padding} for n in numbers]


def delete_before(topics, offset):
    records = {TopicPartition(topics.posts, 0): RecordsToDelete(offset)}
    topics.administer(lambda admin: admin.delete_records(records))


def answered(topics, last):
    answers = topics.read_json(topics.assignments, until=lambda r: last in {x.key for x in r})
    return [int(answer["post_id"]) for answer in answers if answer["revision"] == 0]


def test_input_deleted_while_no_worker_ran_is_counted_once(topics, start):
    topics.write(topics.posts, posts(range(5)))
    worker = start(partitions=1)
    worker.wait_metric("sdhp_posts_assigned_total", 5)
    assert worker.stop() == 0
    topics.write(topics.posts, posts(range(5, 12)))
    delete_before(topics, 12)

    worker = start(partitions=1).wait_ready()
    assert worker.metric(LOST) == 7
    assert "Kafka deleted input before it was read" in worker.stderr
    assert worker.stop() == 0
    assert start(partitions=1).wait_ready().metric(LOST) == 0


def test_input_deleted_ahead_of_a_running_worker_is_counted(topics, start):
    worker = start(partitions=1, session_timeout_s=60).wait_ready()
    worker.process.send_signal(signal.SIGSTOP)
    # More than the one fetch that may be on its way.
    topics.write(topics.posts, posts(range(30), padding=200_000))
    delete_before(topics, 28)
    worker.process.send_signal(signal.SIGCONT)

    read = answered(topics, b"29")
    assert worker.metric(LOST) == 30 - len(read) > 0
    assert worker.metric("sdhp_rebalances_total") == 1
    assert "Kafka deleted input before it was read" in worker.stderr


def test_the_marker_of_a_transaction_is_no_loss(topics, start):
    async def publish():
        options = client_options(topics.settings) | {"transactional_id": topics.prefix}
        async with AIOKafkaProducer(**options) as producer, producer.transaction():
            await producer.send(topics.posts, json.dumps(posts([0])[0]).encode())

    topics.create()
    asyncio.run(publish())
    worker = start(partitions=1)
    worker.wait_metric("sdhp_posts_assigned_total", 1)
    assert worker.stop() == 0
    delete_before(topics, 2)
    assert start(partitions=1).wait_ready().metric(LOST) == 0


def test_a_topic_that_was_made_again_is_read_from_its_start(topics, start):
    topics.write(topics.posts, posts(range(5)))
    worker = start(partitions=1)
    worker.wait_metric("sdhp_posts_assigned_total", 5)
    assert worker.stop() == 0
    assert json.loads(topics.read(Group(topics).bookmarks)[-1].value)["position"] == 5

    topics.administer(lambda admin: admin.delete_topics([topics.posts]))
    wait_until(lambda: topics.posts not in topics.administer(lambda admin: admin.list_topics()))
    topics.write(topics.posts, posts(range(5, 15)))
    worker = start(partitions=1)
    assert answered(topics, b"14") == list(range(15))
    assert "the input topic has begun again" in worker.stderr
    assert worker.metric(LOST) == 0


def test_a_bookmark_outlives_the_compaction_of_its_record(topics):
    eager = {"cleanup.policy": "compact", "segment.ms": "1", "min.cleanable.dirty.ratio": "0"}
    topics.create(topics.posts, config=eager)
    topics.write(topics.posts, [(b"kept", b"0"), (b"replaced", b"1")])
    last = topics.read(topics.posts)[1]

    def is_compacted():
        topics.write(topics.posts, [(b"replaced", b"later")])
        return 1 not in {record.offset for record in topics.read(topics.posts)}

    wait_until(is_compacted, "compaction")
    ours = Bookmark(position=2, last_offset=1, last_timestamp_ms=last.timestamp)
    earlier_topics = Bookmark(position=2, last_offset=1, last_timestamp_ms=last.timestamp - 60_000)
    source = TopicPartition(topics.posts, 0)
    assert asyncio.run(ours.fits(topics.settings, source))
    assert not asyncio.run(earlier_topics.fits(topics.settings, source))
