"""The lines that `sdhp tail` prints for a person."""

import asyncio
from collections import OrderedDict
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, suppress

from aiokafka import AIOKafkaConsumer, TopicPartition
from aiokafka.errors import KafkaError

from sdhp_service.errors import UserError
from sdhp_service.events import AlertEvent, AssignmentEvent, PatternEvent
from sdhp_service.stream.connection import client_options, stop_consumer
from sdhp_service.stream.follower import follow
from sdhp_service.stream.settings import KafkaSettings
from sdhp_service.stream.topics import admin_client, partition_counts
from sdhp_service.views.keys import key_of
from sdhp_service.views.merges import Merges
from sdhp_service.views.records import read_pattern
from sdhp_service.views.sentence import alert_news, alert_summary
from sdhp_service.wording import assignment_line, harmless, line_time

_REMEMBERED_PATTERNS = 100_000
_LEAST_SUMMARIES = 5_000
_PATIENCE_S = 10.0


def alert_line(alert: AlertEvent, zone: str | None = None) -> str:
    """`2024-06-03 19:20:05  raised  high    Flood: basements — 14 people in 20 minutes…`."""
    time = line_time(alert.last_time if alert.revision else alert.raised_time, zone)
    return f"{time}  {alert_news(alert):6}  {alert.priority:6}  {alert_summary(alert)}"


class AssignmentLines:
    """A post's line names its final pattern. A later merge of that pattern has a line too."""

    def __init__(self, zone: str | None = None) -> None:
        self._zone, self._merges = zone, Merges()
        self._named: OrderedDict[str, None] = OrderedDict()

    def of_answer(self, answer: AssignmentEvent) -> str:
        final = self._merges.final(answer.region, answer.pattern_id)
        self._name(answer.region, final)
        if final != answer.pattern_id:
            answer = answer.model_copy(update={"pattern_id": final, "new_pattern": False})
        return assignment_line(answer, self._zone)

    def of_summary(self, summary: PatternEvent) -> str | None:
        region, absorbed = summary.region, summary.pattern_id
        if not self._merges.add(summary) or key_of(region, absorbed) not in self._named:
            return None
        final = self._merges.final(region, absorbed)
        self._name(region, final)
        return harmless(f"{'':19}  pattern {absorbed} merges into pattern {final}")

    @asynccontextmanager
    async def following_merges(
        self, kafka: KafkaSettings, last: int | None, show: Callable[[str], None]
    ) -> AsyncIterator[None]:
        """Begins once it knows the merges that can concern the `last` assignments, or all of them.

        Without the patterns topic, or the right to read it, there are no merges.
        """
        unread: dict[int, int] = {}
        with suppress(KafkaError, TimeoutError):
            unread = await asyncio.wait_for(_ends(kafka, kafka.patterns_topic), _PATIENCE_S)
        has_read = asyncio.Event()

        async def read() -> None:
            most = None if last is None else _LEAST_SUMMARIES + 2 * last
            with suppress(UserError):
                async with follow(kafka, kafka.patterns_topic, last=most) as batches:
                    async for batch in batches:
                        for record in batch:
                            with suppress(ValueError):
                                if line := self.of_summary(read_pattern(record.value)):
                                    show(line)
                        if batch[-1].offset + 1 >= unread.get(batch[-1].partition, 0):
                            unread.pop(batch[-1].partition, None)
                        has_read.set()

        reading = asyncio.create_task(read())
        try:
            with suppress(TimeoutError):
                while unread and not reading.done():
                    await asyncio.wait_for(has_read.wait(), _PATIENCE_S)
                    has_read.clear()
            yield
        finally:
            reading.cancel()
            await asyncio.gather(reading, return_exceptions=True)

    def _name(self, region: str, pattern_id: str) -> None:
        self._named[key := key_of(region, pattern_id)] = None
        self._named.move_to_end(key)
        if len(self._named) > _REMEMBERED_PATTERNS:
            self._named.popitem(last=False)


async def _ends(kafka: KafkaSettings, topic: str) -> dict[int, int]:
    """The end offset of each partition that holds a record."""
    async with admin_client(kafka) as admin:
        count = (await partition_counts(admin)).get(topic, 0)
    if not (partitions := [TopicPartition(topic, number) for number in range(count)]):
        return {}
    consumer = AIOKafkaConsumer(client_id="sdhp-tail", **client_options(kafka))
    try:
        await consumer.start()
        consumer.assign(partitions)
        firsts = await consumer.beginning_offsets(partitions)
        ends = await consumer.end_offsets(partitions)
    finally:
        await stop_consumer(consumer)
    return {each.partition: end for each, end in ends.items() if end > firsts[each]}
