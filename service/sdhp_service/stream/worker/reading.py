"""Read one partition whole, outside the consumer group."""

from collections.abc import AsyncGenerator

from aiokafka import AIOKafkaConsumer, ConsumerRecord, TopicPartition

from sdhp_service.stream.connection import client_options, stop_consumer
from sdhp_service.stream.settings import KafkaSettings


async def read_partition(
    kafka: KafkaSettings, source: TopicPartition
) -> AsyncGenerator[ConsumerRecord, None]:
    """The records from the first that is kept, at least up to the end as it is now."""
    options = {"client_id": "sdhp", "auto_offset_reset": "earliest", "fetch_max_wait_ms": 50}
    consumer = AIOKafkaConsumer(**options, **client_options(kafka))
    try:
        await consumer.start()
        consumer.assign([source])
        end = (await consumer.end_offsets([source]))[source]
        while await consumer.position(source) < end:
            for record in (await consumer.getmany(timeout_ms=200)).get(source, ()):
                yield record
    finally:
        await stop_consumer(consumer)
