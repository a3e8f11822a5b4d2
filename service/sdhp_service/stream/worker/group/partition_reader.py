"""Read one partition, outside the consumer group."""

from collections.abc import AsyncGenerator
from contextlib import aclosing

from aiokafka import AIOKafkaConsumer, ConsumerRecord, TopicPartition

from sdhp_service.stream.connection import client_options, stop_consumer
from sdhp_service.stream.settings import KafkaSettings


async def read_partition(
    kafka: KafkaSettings, source: TopicPartition, start: int | None = None
) -> AsyncGenerator[ConsumerRecord, None]:
    """The records from `start` or the first that is kept, at least up to the end as it is now."""
    options = {"client_id": "sdhp", "auto_offset_reset": "earliest", "fetch_max_wait_ms": 50}
    consumer = AIOKafkaConsumer(**options, **client_options(kafka))
    try:
        await consumer.start()
        consumer.assign([source])
        end = (await consumer.end_offsets([source]))[source]
        if start is not None:
            consumer.seek(source, start)
        while await consumer.position(source) < end:
            for record in (await consumer.getmany(timeout_ms=200)).get(source, ()):
                yield record
    finally:
        await stop_consumer(consumer)


async def first_record(
    kafka: KafkaSettings, source: TopicPartition, start: int | None = None
) -> ConsumerRecord | None:
    async with aclosing(read_partition(kafka, source, start)) as records:
        return await anext(records, None)
