"""Ask Kafka where partitions begin and end, and tell it what it may forget."""

import asyncio
import logging
from collections.abc import Awaitable, Callable, Mapping
from typing import TypeVar

from aiokafka import AIOKafkaConsumer, TopicPartition
from aiokafka.admin import RecordsToDelete
from aiokafka.errors import IllegalStateError, KafkaError, KafkaTimeoutError

from sdhp_service.stream.settings import KafkaSettings
from sdhp_service.stream.topics import admin_client
from sdhp_service.stream.worker.faust_adapter.faust_private import Consumer
from sdhp_service.stream.worker.state.restore import Offsets

log = logging.getLogger(__name__)

T = TypeVar("T")

_PATIENCE_S = 10.0
_RETRY_S = 0.5


async def patiently(ask: Callable[[], Awaitable[T]]) -> T:
    """Ask again for as long as the broker is away."""
    while True:
        try:
            return await ask()
        except KafkaError as error:
            if not error.retriable and not isinstance(error, KafkaTimeoutError):
                raise
        await asyncio.sleep(_RETRY_S)


async def look_up(
    consumer: Consumer, sources: list[TopicPartition]
) -> dict[TopicPartition, Offsets]:
    """Waits for as long as the broker is away."""

    async def ask(client: AIOKafkaConsumer) -> dict[TopicPartition, Offsets]:
        first, end = await client.beginning_offsets(sources), await client.end_offsets(sources)
        return {s: Offsets(first[s], end[s], await client.committed(s)) for s in sources}

    return await patiently(lambda: consumer.call(ask))


async def lags(
    consumer: Consumer, positions: Mapping[TopicPartition, int]
) -> dict[TopicPartition, int] | None:
    """The records after `positions`. None if the broker does not answer."""

    async def ask(client: AIOKafkaConsumer) -> dict[TopicPartition, int]:
        lags = {}
        for source, end in (await client.end_offsets(list(positions))).items():
            # The consumer's own position has passed the offsets that hold no record to read.
            unfetched = end - await client.position(source)
            queued = consumer.fetched_to.get(source, 0) - positions[source]
            lags[source] = max(0, unfetched) + max(0, queued)
        return lags

    try:
        async with asyncio.timeout(_PATIENCE_S):
            return await consumer.call(ask)
    except (KafkaError, IllegalStateError, TimeoutError):
        return None


async def purge(kafka: KafkaSettings, before: Mapping[TopicPartition, int]) -> bool:
    """Delete the records before these offsets. A failure costs only disk space."""
    try:
        async with asyncio.timeout(_PATIENCE_S), admin_client(kafka) as admin:
            await admin.delete_records({s: RecordsToDelete(offset) for s, offset in before.items()})
    except (KafkaError, TimeoutError) as error:
        log.warning("cannot delete old records of the internal topic", extra={"error": error})
        return False
    return True
