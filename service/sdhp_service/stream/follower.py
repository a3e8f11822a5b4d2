"""Read a topic as it grows, with no consumer group and so no trace on the broker."""

import asyncio
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager

from aiokafka import AIOKafkaConsumer, ConsumerRecord, TopicPartition
from aiokafka.errors import KafkaError

from sdhp_service.errors import UserError
from sdhp_service.stream.connection import check_broker, client_options, stop_consumer
from sdhp_service.stream.settings import KafkaSettings
from sdhp_service.stream.topics import admin_client, partition_counts

_IDLE_CHECK_MS = 5000
_METADATA_AGE_MS = 30_000
_TOPIC_RETRY_S = 0.5


@asynccontextmanager
async def follow(
    settings: KafkaSettings,
    topic: str,
    *,
    last: int | None = None,
    on_news: Callable[[str], None] = lambda news: None,
) -> AsyncIterator[AsyncIterator[list[ConsumerRecord]]]:
    """Batches of records without end, from the `last` few of each partition or from the first.

    `on_news` is told in a sentence when the topic is missing, and when Kafka goes and comes back.
    """
    try:
        count, was_missing = await _wait_for_topic(settings, topic, on_news)
        consumer = AIOKafkaConsumer(
            client_id="sdhp-tail",
            auto_offset_reset="earliest",
            metadata_max_age_ms=_METADATA_AGE_MS,
            **client_options(settings),
        )
        try:
            await consumer.start()
            partitions = [TopicPartition(topic, number) for number in range(count)]
            consumer.assign(partitions)
            if last is not None and not was_missing:
                firsts = await consumer.beginning_offsets(partitions)
                for partition, end in (await consumer.end_offsets(partitions)).items():
                    consumer.seek(partition, max(firsts[partition], end - last))
            yield _batches(consumer, settings, topic, on_news)
        finally:
            await stop_consumer(consumer)
    except KafkaError as error:
        raise UserError(f"cannot read the topic {topic}: {error}") from None


async def _wait_for_topic(
    settings: KafkaSettings, topic: str, on_news: Callable[[str], None]
) -> tuple[int, bool]:
    was_missing = False
    async with admin_client(settings) as admin:
        while topic not in (counts := await partition_counts(admin)):
            if not was_missing:
                hidden = " Kafka also hides a topic that this user may not read."
                is_known = settings.uses_sasl or settings.ssl_cert_file is not None
                on_news(
                    f"Waiting for the topic {topic}, which a worker creates.{hidden * is_known}"
                )
            was_missing = True
            await asyncio.sleep(_TOPIC_RETRY_S)
    return counts[topic], was_missing


async def _batches(
    consumer: AIOKafkaConsumer, settings: KafkaSettings, topic: str, on_news: Callable[[str], None]
) -> AsyncIterator[list[ConsumerRecord]]:
    is_lost = False
    while True:
        await _take_added_partitions(consumer, topic)
        batches = await consumer.getmany(timeout_ms=_IDLE_CHECK_MS)
        fault = None if batches else await _fault_of(settings)
        if is_lost != (fault is not None):
            on_news(f"Kafka has gone, and is being retried: {fault}" if fault else "Kafka is back.")
            is_lost = not is_lost
        for batch in batches.values():
            yield batch


async def _fault_of(settings: KafkaSettings) -> UserError | None:
    try:
        await check_broker(settings)
    except UserError as error:
        return error
    return None


async def _take_added_partitions(consumer: AIOKafkaConsumer, topic: str) -> None:
    known = {TopicPartition(topic, number) for number in consumer.partitions_for_topic(topic) or ()}
    assigned = consumer.assignment()
    if known - assigned:
        positions = {partition: await consumer.position(partition) for partition in assigned}
        consumer.assign(known | assigned)
        for partition, position in positions.items():
            consumer.seek(partition, position)
