"""Look into topics from outside the consumer group."""

from collections.abc import AsyncGenerator, AsyncIterator, Collection
from contextlib import aclosing, asynccontextmanager
from datetime import datetime

from aiokafka import AIOKafkaConsumer, ConsumerRecord, TopicPartition

from sdhp_service.stream.connection import client_options, stop_consumer
from sdhp_service.stream.settings import KafkaSettings
from sdhp_service.stream.topics import admin_client, partition_counts


async def read_partition(
    kafka: KafkaSettings, source: TopicPartition, start: int | None = None, *, last: int = 0
) -> AsyncGenerator[ConsumerRecord, None]:
    """From `start`, the `last` so many or the first that is kept, to at least the present end."""
    async with _consumer(kafka) as consumer:
        consumer.assign([source])
        end = (await consumer.end_offsets([source]))[source]
        if last:
            start = max((await consumer.beginning_offsets([source]))[source], end - last)
        if start is not None:
            consumer.seek(source, start)
        while await consumer.position(source) < end:
            for record in (await consumer.getmany(timeout_ms=200)).get(source, ()):
                yield record


async def first_record(
    kafka: KafkaSettings, source: TopicPartition, start: int | None = None
) -> ConsumerRecord | None:
    async with aclosing(read_partition(kafka, source, start)) as records:
        return await anext(records, None)


async def offset_at(kafka: KafkaSettings, source: TopicPartition, time: datetime) -> int:
    """Of the first record whose timestamp is `time` or later. If there is none, the end."""
    async with _consumer(kafka) as consumer:
        end: int = (await consumer.end_offsets([source]))[source]
        time_ms = max(0, round(time.timestamp() * 1000))
        found = (await consumer.offsets_for_times({source: time_ms}))[source]
    return found.offset if found else end


async def topics_with_records(kafka: KafkaSettings, topics: Collection[str]) -> set[str]:
    """It reads no record, so the right to write to a topic is enough."""
    if not topics:
        return set()
    async with admin_client(kafka) as admin, _consumer(kafka) as consumer:
        counts = await partition_counts(admin)
        sources = [TopicPartition(topic, n) for topic in topics for n in range(counts[topic])]
        first, end = await consumer.beginning_offsets(sources), await consumer.end_offsets(sources)
    return {source.topic for source in sources if end[source] > first[source]}


@asynccontextmanager
async def _consumer(kafka: KafkaSettings) -> AsyncIterator[AIOKafkaConsumer]:
    options = {"client_id": "sdhp", "auto_offset_reset": "earliest", "fetch_max_wait_ms": 50}
    consumer = AIOKafkaConsumer(**options, **client_options(kafka))
    try:
        await consumer.start()
        yield consumer
    finally:
        await stop_consumer(consumer)
