"""Records on their way to Kafka, in order, with a way to know that they have arrived."""

import asyncio
import logging
from collections import deque
from collections.abc import Callable, Mapping, Sequence

from aiokafka import AIOKafkaProducer, TopicPartition
from aiokafka.errors import KafkaError, KafkaTimeoutError
from aiokafka.partitioner import murmur2

from sdhp_service.errors import UserError
from sdhp_service.stream.worker.setup import Group
from sdhp_service.stream.worker.tasks import Tasks

log = logging.getLogger(__name__)

Headers = Sequence[tuple[str, bytes]]

_ROOM_BYTES = 4 * 2**20
_RECORD_OVERHEAD_BYTES = 100


class _Lane:
    """One partition's records. One batch is in flight at a time, so none passes a refused one."""

    def __init__(self) -> None:
        self.waiting: deque[tuple[bytes | None, bytes | None, Headers, int]] = deque()
        self.added = self.acknowledged = 0
        self.last_run = range(0)


class Outbox:
    """Adding never waits, and sending starts at once. A refused write fails `tasks`.

    Unless its topic is `optional`: then its callback is told how many records were dropped.
    """

    def __init__(
        self,
        producer: AIOKafkaProducer,
        group: Group,
        tasks: Tasks,
        optional: Mapping[str, Callable[[int], object]],
    ) -> None:
        self._producer, self._group, self._tasks = producer, group, tasks
        self._optional, self._refused = optional, set[str]()
        self._lanes: dict[tuple[str, int], _Lane] = {}
        self._arrival = asyncio.Event()
        self.unsent_bytes = 0
        self.batches_sent = 0

    def add(
        self,
        topic: str,
        key: bytes | None,
        value: bytes | None,
        partition: int | None = None,
        headers: Headers = (),
    ) -> None:
        """With no `partition`, the key chooses one."""
        if partition is None:
            partition = self.partition_for(topic, key)
        if (lane := self._lanes.get((topic, partition))) is None:
            lane = self._lanes[topic, partition] = _Lane()
        if lane.added == lane.acknowledged:
            self._tasks.start(self._send(topic, partition, lane))
        size = len(key or b"") + len(value or b"") + _RECORD_OVERHEAD_BYTES
        size += sum(len(name) + len(text) for name, text in headers)
        lane.waiting.append((key, value, headers, size))
        lane.added += 1
        self.unsent_bytes += size

    def partition_for(self, topic: str, key: bytes | None) -> int:
        """As Kafka's own clients choose."""
        count = self._group.limits[topic].partitions
        return (murmur2(key) & 0x7FFFFFFF) % count if key and count > 1 else 0

    @property
    def is_full(self) -> bool:
        return self.unsent_bytes > _ROOM_BYTES

    async def room(self) -> None:
        """Wait until the broker has caught up enough."""
        while self.is_full:
            await self._arrival.wait()

    async def flush(self) -> None:
        """Wait until the broker has acknowledged every record added before this call."""
        for lane, added in [(lane, lane.added) for lane in self._lanes.values()]:
            while lane.acknowledged < added:
                await self._arrival.wait()

    def last_run(self, target: TopicPartition) -> range:
        """The offsets of the latest records acknowledged, back to the last that another wrote."""
        return self._lanes[target].last_run

    async def _send(self, topic: str, partition: int, lane: _Lane) -> None:
        while lane.waiting:
            batch, count, batch_bytes = self._producer.create_batch(), 0, 0
            while lane.waiting:
                key, value, headers, size = lane.waiting[0]
                if count and batch_bytes + size > self._group.limits[topic].max_bytes:
                    break
                if not batch.append(key=key, value=value, headers=list(headers), timestamp=None):
                    break
                lane.waiting.popleft()
                count, batch_bytes = count + 1, batch_bytes + size
            try:
                receipt = await (await self._producer.send_batch(batch, topic, partition=partition))
            except KafkaError as error:
                self._on_refusal(topic, count, error)
            else:
                run = lane.last_run
                start = run.start if run.stop == receipt.offset else receipt.offset
                lane.last_run = range(start, receipt.offset + count)
            lane.acknowledged += count
            self.unsent_bytes -= batch_bytes
            self.batches_sent += 1
            self._arrival.set()
            self._arrival.clear()

    def _on_refusal(self, topic: str, records: int, error: KafkaError) -> None:
        rejection = f"Kafka rejected a write to {topic} ({type(error).__name__})"
        # A passing fault, such as a partition with no leader, is no reason to drop anything.
        if topic not in self._optional or error.retriable or isinstance(error, KafkaTimeoutError):
            raise UserError(
                f"{rejection}; mend the cause and start the worker again: it goes on from its "
                "last checkpoint"
            ) from None
        if topic not in self._refused:
            self._refused.add(topic)
            remedy = "allow Write on it, and restart the worker"
            log.warning("going on without a topic", extra={"cause": rejection, "remedy": remedy})
        self._optional[topic](records)
