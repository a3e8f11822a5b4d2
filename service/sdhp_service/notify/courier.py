"""Carry the alerts topic to one destination, in order, through restarts and outages.

The courier's place is the committed offset of a consumer group of its own, so a destination that is
down holds up no other. It commits after each message. At every start it reads the topic from the
beginning, to learn what lies before its place: a worker that crashed may publish that again.
"""

import asyncio
import time
from typing import NoReturn

from aiokafka import AIOKafkaConsumer, ConsumerRecord, TopicPartition
from aiokafka.admin import AIOKafkaAdminClient
from aiokafka.errors import GroupAuthorizationFailedError, TopicAuthorizationFailedError

from sdhp_service.errors import UserError
from sdhp_service.notify.sender import Sender
from sdhp_service.notify.settings import NotifySettings
from sdhp_service.stream.connection import client_options, stop_consumer
from sdhp_service.stream.settings import KafkaSettings
from sdhp_service.stream.topics import admin_client, partition_counts
from sdhp_service.views.records import read_alert

_POLL_S = 1.0
_PATIENCE_S = 20.0
_RECOMMIT_S = 3_600.0
"""Kafka forgets a place that has not been committed for a week."""

_Places = dict[TopicPartition, int]


class Courier:
    def __init__(self, kafka: KafkaSettings, settings: NotifySettings, sender: Sender) -> None:
        self._kafka, self._settings, self._sender = kafka, settings, sender
        self._group = f"{settings.notify_group}-{sender.destination.digest}"
        self._first_wanted_ms = 1000 * (time.time() - settings.notify_lookback_s)
        self._condition = ""

    async def run(self) -> NoReturn:
        """Go on until cancelled. A message that is on its way is first seen through."""
        topic = self._kafka.alerts_topic
        while True:
            try:
                async with admin_client(self._kafka) as admin:
                    while True:
                        await self._read_until_topic_changes(admin)
                        await asyncio.sleep(_POLL_S)
            except GroupAuthorizationFailedError:
                raise UserError(
                    f"Kafka does not let this user keep its place in the group {self._group}; "
                    f"allow reading the groups that start with {self._settings.notify_group}"
                ) from None
            except TopicAuthorizationFailedError:
                raise UserError(f"Kafka does not let this user read the topic {topic}") from None
            # A broker that is going or coming makes aiokafka fail in many ways.
            except Exception as error:
                self._report("lost Kafka, and is trying again", f" ({type(error).__name__})")
            await asyncio.sleep(_POLL_S)

    async def _read_until_topic_changes(self, admin: AIOKafkaAdminClient) -> None:
        if not (partitions := await self._partitions(admin)):
            self._report(
                f"waiting for the topic {self._kafka.alerts_topic}, which a worker creates"
            )
            return
        consumer = self._consumer(self._group)
        try:
            async with asyncio.timeout(_PATIENCE_S):
                await consumer.start()
                consumer.assign(partitions)
                places = await self._find_places(consumer, partitions)
                await consumer.commit(places)
                await consumer.seek_to_beginning()
            self._report(f"following the topic {self._kafka.alerts_topic}")
            recommit_at = time.monotonic() + _RECOMMIT_S
            while True:
                batches = await consumer.getmany(timeout_ms=1000 * _POLL_S)
                if await self._partitions(admin) != partitions or await _is_new(consumer, places):
                    return
                for records in batches.values():
                    for record in records:
                        await self._take(record, consumer, places)
                if batches or time.monotonic() > recommit_at:
                    await _commit(consumer, places)
                    recommit_at = time.monotonic() + _RECOMMIT_S
        finally:
            await stop_consumer(consumer)

    def _consumer(self, group: str) -> AIOKafkaConsumer:
        return AIOKafkaConsumer(
            client_id="sdhp-notify",
            group_id=group,
            enable_auto_commit=False,
            auto_offset_reset="earliest",
            **client_options(self._kafka),
        )

    async def _partitions(self, admin: AIOKafkaAdminClient) -> list[TopicPartition]:
        topic = self._kafka.alerts_topic
        counts = await asyncio.wait_for(partition_counts(admin), _PATIENCE_S)
        return [TopicPartition(topic, number) for number in range(counts.get(topic, 0))]

    async def _find_places(
        self, consumer: AIOKafkaConsumer, partitions: list[TopicPartition]
    ) -> _Places:
        """The first offset not yet dealt with. Without a saved one, the first recent one."""
        places: _Places = await consumer.end_offsets(partitions)
        firsts = await consumer.beginning_offsets(partitions)
        for partition, end in places.items():
            saved = await consumer.committed(partition)
            if saved is None:
                saved = await self._place_of_whole_url(partition)
            if saved is not None and saved <= end:
                places[partition] = saved
                if saved < firsts[partition]:
                    self._sender.say("Kafka has deleted alerts that had not been sent")
                continue
            since = {partition: max(0, int(self._first_wanted_ms))}
            if recent := (await consumer.offsets_for_times(since))[partition]:
                places[partition] = recent.offset
        return places

    async def _place_of_whole_url(self, partition: TopicPartition) -> int | None:
        """Earlier releases kept one place for all the recipients of an e-mail URL."""
        group = f"{self._settings.notify_group}-{self._sender.destination.url_digest}"
        if group == self._group:
            return None
        consumer = self._consumer(group)
        try:
            await consumer.start()
            consumer.assign([partition])
            place: int | None = await consumer.committed(partition)
            return place
        finally:
            await stop_consumer(consumer)

    async def _take(
        self, record: ConsumerRecord, consumer: AIOKafkaConsumer, places: _Places
    ) -> None:
        partition = TopicPartition(record.topic, record.partition)
        is_due = record.offset >= places[partition]
        try:
            alert = read_alert(record.value)
        except ValueError:
            if is_due:
                self._sender.say(f"skipped offset {record.offset}, which is not an alert")
        else:
            if is_due:
                after = {partition: record.offset + 1}
                await self._sender.tell(
                    alert, record.timestamp / 1000, lambda: _commit(consumer, after)
                )
            else:
                self._sender.ledger.note(alert, record.timestamp / 1000)
        places[partition] = max(places[partition], record.offset + 1)

    def _report(self, condition: str, detail: str = "") -> None:
        if condition != self._condition:
            self._sender.say(condition + detail)
        self._condition = condition


async def _commit(consumer: AIOKafkaConsumer, places: _Places) -> None:
    """A place in a topic that has gone would skip the first alerts of the next one."""
    if not await _is_new(consumer, places):
        await asyncio.wait_for(consumer.commit(places), _PATIENCE_S)


async def _is_new(consumer: AIOKafkaConsumer, places: _Places) -> bool:
    """Whether the topic has been deleted and made again, which takes its saved places with it."""
    async with asyncio.timeout(_PATIENCE_S):
        return None in [await consumer.committed(partition) for partition in places]
