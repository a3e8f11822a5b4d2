"""The model agent takes several posts a turn, and nothing depends on how many."""

import asyncio
import json
from collections import defaultdict
from types import SimpleNamespace

import pytest
from aiokafka import ConsumerRecord, TopicPartition

from sdhp_service.errors import UserError
from sdhp_service.stream.worker.faust_adapter.batch import Batch
from sdhp_service.stream.worker.health.metrics import Metrics
from sdhp_service.stream.worker.intake import routed_posts
from sdhp_service.stream.worker.model.agent import Modeller
from sdhp_service.stream.worker.model.output_keys import OutputKeys
from sdhp_service.stream.worker.state.manifests import EMPTY
from tests.worker.parts import TENURE, Copy, city_posts, make_group, make_setup

SOURCE = TopicPartition("routed", 0)


def records_of(posts):
    """A repeat and a stray record are among them."""
    pairs = [(name.encode(), routed_posts.encode(post, TENURE)) for name, post in posts]
    pairs[20:20] = [pairs[3], (None, b"stray")]
    return [
        ConsumerRecord(*SOURCE, offset, 0, 0, key, value, None, 0, 0, ())
        for offset, (key, value) in enumerate(pairs)
    ]


def take(records, batch_size, **settings):
    """What went to each topic, and the snapshots for checkpoints."""
    setup, topics, snapshots = make_setup(**settings), defaultdict(list), []
    outbox = SimpleNamespace(
        add=lambda topic, key, value, partition=0: topics[topic].append(value),
        partition_for=lambda *_: 0,
        room=lambda: asyncio.sleep(0),
    )
    context = SimpleNamespace(
        setup=setup,
        group=make_group(setup),
        outbox=outbox,
        metrics=Metrics(),
        keys=OutputKeys(False),
        tasks=SimpleNamespace(start=asyncio.create_task),
    )

    async def save(previous, snapshot):
        snapshots.append(snapshot)

    async def work():
        modeller = Modeller(context, 0, Copy(), EMPTY)
        modeller._checkpointer.save = save
        for start in range(0, len(records), batch_size):
            await modeller.take(Batch(SOURCE, 0, 0, 0, records[start : start + batch_size]))
        await modeller.finish()

    asyncio.run(work())
    return topics, snapshots


def test_events_and_checkpoints_are_those_of_one_post_at_a_time():
    records = records_of(city_posts(200))
    topics, snapshots = take(records, 500, checkpoint_posts=70)
    assert (topics, snapshots) == take(records, 1, checkpoint_posts=70)
    assert [snapshot.offset for snapshot in snapshots] == [70, 140, 202]
    answers = map(json.loads, topics[make_setup().kafka.assignments_topic])
    assert sum(not answer["revision"] for answer in answers) == 200


def test_a_turn_loads_no_more_regions_than_one_past_the_limit():
    posts = [(str(number), post) for number, (_, post) in enumerate(city_posts(6))]
    _, snapshots = take(records_of(posts), 500, max_loaded_regions=3)
    assert len(snapshots[0].regions) == 4


def test_a_gap_within_a_turn_is_found():
    records = records_of(city_posts(30))
    with pytest.raises(UserError, match="expected offset 7 and got 8"):
        take(records[:7] + records[8:], 500)
