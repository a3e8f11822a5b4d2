"""Keep a store filled from the output topics, through any outage of the broker.

The feed joins no consumer group, commits nothing and creates no topic, so any number of maps can
watch any number of workers.
"""

import asyncio
import time
from typing import NoReturn

from aiokafka import AIOKafkaConsumer, ConsumerRecord, TopicPartition
from aiokafka.admin import AIOKafkaAdminClient
from aiokafka.errors import TopicAuthorizationFailedError

from sdhp_service.progress import say
from sdhp_service.stream.connection import client_options, stop_consumer
from sdhp_service.stream.keys import parse_key
from sdhp_service.stream.settings import KafkaSettings
from sdhp_service.stream.topics import admin_client, partition_counts
from sdhp_service.views.records import read_alert, read_assignment, read_pattern
from sdhp_service.views.settings import MapSettings
from sdhp_service.views.store import Store

_CHECK_EVERY_S = 1.0
_PATIENCE_S = 10.0
_BATCH_RECORDS = 500
_RECORDS_PER_POST = 1.25
"""A post has one assignment, and sometimes a correction."""


class Feed:
    """After an outage the topics may be other topics, so each connection fills a new store.

    The old store is served until the new one has caught up.
    """

    def __init__(self, kafka: KafkaSettings, settings: MapSettings) -> None:
        self._kafka, self._settings = kafka, settings
        self.store = self._new_store()
        self.connected = True
        self.caught_up = False
        self.has_alerts_topic = False
        self._may_read_alerts = True

    @property
    def why_unready(self) -> str | None:
        if not self.connected:
            return "the broker does not answer"
        return None if self.caught_up else "reading the topics"

    @property
    def status(self) -> dict[str, object]:
        link = "no-broker" if not self.connected else "live" if self.caught_up else "catching-up"
        return {"link": link, "hasAlertsTopic": self.has_alerts_topic}

    async def follow(self) -> NoReturn:
        """Read until cancelled."""
        while True:
            try:
                async with admin_client(self._kafka) as admin:
                    while True:
                        await self._read_until_topics_change(admin)
            # A broker that is going or coming makes aiokafka fail in many ways.
            except Exception as error:
                if self._is_barred_from_alerts(error):
                    say(f"The map may not read {self._kafka.alerts_topic}, so it shows no alerts.")
                    self._may_read_alerts = False
                    continue
                if self.connected:
                    say(f"The map lost the broker ({type(error).__name__}). Trying again.")
                self.connected = self.caught_up = False
            await asyncio.sleep(_CHECK_EVERY_S)

    async def _read_until_topics_change(self, admin: AIOKafkaAdminClient) -> None:
        partitions = await self._partitions(admin)
        self.has_alerts_topic = any(p.topic == self._kafka.alerts_topic for p in partitions)
        store = self._new_store()
        if not partitions:
            self._note_connected()
            self.store, self.caught_up = store, True
            while not await self._partitions(admin):
                await asyncio.sleep(_CHECK_EVERY_S / 2)
            return

        consumer = AIOKafkaConsumer(
            client_id="sdhp-map", auto_offset_reset="earliest", **client_options(self._kafka)
        )
        try:
            async with asyncio.timeout(_PATIENCE_S):
                await consumer.start()
                consumer.assign(partitions)
                backlog = ends = await self._seek(consumer, partitions)
            self._note_connected()
            self.caught_up = False
            if self.store.is_empty:
                self.store = store
            while True:
                await self._read_awhile(consumer, store, backlog)
                if await self._partitions(admin) != partitions:
                    return
                async with asyncio.timeout(_PATIENCE_S):
                    earlier, ends = ends, await consumer.end_offsets(partitions)
                if any(ends[partition] < earlier[partition] for partition in partitions):
                    return
        finally:
            await stop_consumer(consumer)

    async def _partitions(self, admin: AIOKafkaAdminClient) -> list[TopicPartition]:
        counts = await asyncio.wait_for(partition_counts(admin), _PATIENCE_S)
        topics = [self._kafka.assignments_topic, self._kafka.patterns_topic]
        topics += [self._kafka.alerts_topic] * self._may_read_alerts
        return [TopicPartition(name, n) for name in topics for n in range(counts.get(name, 0))]

    async def _seek(
        self, consumer: AIOKafkaConsumer, partitions: list[TopicPartition]
    ) -> dict[TopicPartition, int]:
        """Go to each topic's start, or to the oldest post that would fit. Give the end offsets."""
        starts = await consumer.beginning_offsets(partitions)
        ends: dict[TopicPartition, int] = await consumer.end_offsets(partitions)
        of_posts = [p for p in partitions if p.topic == self._kafka.assignments_topic]
        for partition in of_posts:
            share = int(_RECORDS_PER_POST * self._settings.map_max_posts / len(of_posts)) + 1
            starts[partition] = max(starts[partition], ends[partition] - share)
        for partition, offset in starts.items():
            consumer.seek(partition, offset)
        return ends

    async def _read_awhile(
        self, consumer: AIOKafkaConsumer, store: Store, backlog: dict[TopicPartition, int]
    ) -> None:
        deadline = time.monotonic() + _CHECK_EVERY_S
        while time.monotonic() < deadline:
            batches = await consumer.getmany(timeout_ms=250, max_records=_BATCH_RECORDS)
            for records in batches.values():
                for record in records:
                    self._take(record, store)
            if not self.caught_up:
                async with asyncio.timeout(_PATIENCE_S):
                    behind = [await consumer.position(p) < end for p, end in backlog.items()]
                if not any(behind):
                    self.store, self.caught_up = store, True
            # Records that are already fetched come without a pause, which would starve the routes.
            await asyncio.sleep(0)

    def _take(self, record: ConsumerRecord, store: Store) -> None:
        is_alert = record.topic == self._kafka.alerts_topic
        try:
            if record.topic == self._kafka.assignments_topic:
                store.add_answer(read_assignment(record.value))
            elif record.value is None and record.key is not None:
                if is_alert:
                    store.delete_alert(record.key.decode())
                else:
                    region, pattern_id = parse_key(record.key)
                    store.delete_pattern(pattern_id, region)
            elif is_alert:
                store.add_alert(read_alert(record.value))
            else:
                store.add_summary(read_pattern(record.value))
        except ValueError:
            store.unreadable += 1

    def _is_barred_from_alerts(self, error: Exception) -> bool:
        """A login made before there were alerts may see their topic and yet not read it."""
        is_refusal = isinstance(error, TopicAuthorizationFailedError)
        return is_refusal and self._may_read_alerts and self._kafka.alerts_topic in str(error)

    def _note_connected(self) -> None:
        if not self.connected:
            say("The map has the broker again.")
        self.connected = True

    def _new_store(self) -> Store:
        return Store(self._settings.map_max_patterns, self._settings.map_max_posts)
