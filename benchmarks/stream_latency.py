"""The time from publishing a post to reading its first answer, under a steady load."""

import asyncio
import json
import time

from aiokafka import AIOKafkaConsumer, AIOKafkaProducer, TopicPartition

from sdhp_service.stream.connection import client_options
from tests.support.topics import Topics

_PATIENCE_S = 120


async def latencies_s(topics: Topics, posts: list[dict], per_s: float) -> list[float]:
    """One for each post. Its clock starts when it is due, so a slow publisher hides nothing."""
    options = client_options(topics.settings)
    due: dict[bytes, float] = {}
    taken: list[float] = []

    async def publish(producer: AIOKafkaProducer) -> None:
        started = time.monotonic()
        for number, post in enumerate(posts):
            key, moment = post["id"].encode(), started + number / per_s
            await asyncio.sleep(moment - time.monotonic())
            due[key] = moment
            await producer.send(topics.posts, json.dumps(post).encode(), key)

    async def read(consumer: AIOKafkaConsumer) -> None:
        while len(taken) < len(posts):
            record = await consumer.getone()
            if (moment := due.pop(record.key, None)) is not None:
                taken.append(time.monotonic() - moment)

    async with (
        asyncio.timeout(len(posts) / per_s + _PATIENCE_S),
        AIOKafkaProducer(enable_idempotence=True, **options) as producer,
        AIOKafkaConsumer(auto_offset_reset="latest", **options) as consumer,
    ):
        answers = TopicPartition(topics.assignments, 0)
        consumer.assign([answers])
        await consumer.position(answers)
        await producer.partitions_for(topics.posts)
        await asyncio.gather(publish(producer), read(consumer))
    return taken
