"""Topics of a test's own, and plain blocking ways to write and read them."""

import asyncio
import json
import time
import uuid

from aiokafka import AIOKafkaConsumer, AIOKafkaProducer, TopicPartition

from sdhp_service.stream.connection import client_options
from sdhp_service.stream.settings import KafkaSettings
from sdhp_service.stream.topics import (
    DEAD_LETTER_MAX_BYTES,
    Topic,
    admin_client,
    ensure_topics,
    partition_counts,
    public_topics,
)
from tests.support.waiting import wait_until


class Topics:
    """The public topics under names that no other test uses. None exists yet."""

    def __init__(self, address, prefix=None):
        self.prefix = f"t{uuid.uuid4().hex[:10]}-" if prefix is None else prefix
        names = {
            key: self.prefix + field.default
            for key, field in KafkaSettings.model_fields.items()
            if key.endswith("_topic") and not field.default_factory
        }
        self.settings = KafkaSettings(broker=address, **names)
        self.posts = self.settings.posts_topic
        self.assignments = self.settings.assignments_topic
        self.patterns = self.settings.patterns_topic
        self.alerts = self.settings.alerts_topic
        self.dead_letters = self.settings.dead_letter_topic
        self.env = {f"SDHP_{k.upper()}": v for k, v in {"broker": address, **names}.items()}

    def create(self, name=None, partitions=1, config=None):
        """Create one topic, or with no name, the four public ones."""
        topics = [Topic(name, partitions, config or {})] if name else public_topics(self.settings)
        asyncio.run(ensure_topics(self.settings, topics))

    def recreate(self, name, partitions=1):
        """Delete a topic, and make another of its name."""
        self.administer(lambda admin: admin.delete_topics([name]))
        wait_until(lambda: name not in self.administer(partition_counts), "the topic to go")
        self.create(name, partitions)

    def write(self, topic, records, **producer_options):
        """Send records in order: each bytes, a dict to send as JSON, or (key, value[, headers])."""
        asyncio.run(self._write(topic, records, producer_options))

    def read(self, topic, at_least=0, until=None, timeout_s=90):
        """Every record so far, once there are `at_least` of them and `until(records)` holds."""

        def enough(records):
            return len(records) >= at_least and (until is None or until(records))

        return asyncio.run(self._read(topic, enough, time.monotonic() + timeout_s))

    def read_json(self, topic, **options):
        """The values of `read`, parsed. Tombstones are left out."""
        return [json.loads(r.value) for r in self.read(topic, **options) if r.value is not None]

    def administer(self, work):
        """The result of `work(admin)`."""

        async def run():
            async with admin_client(self.settings) as admin:
                return await work(admin)

        return asyncio.run(run())

    async def _write(self, topic, records, producer_options):
        await ensure_topics(self.settings, [Topic(topic)])
        options = {"enable_idempotence": True, "max_request_size": DEAD_LETTER_MAX_BYTES}
        options |= client_options(self.settings) | producer_options
        async with AIOKafkaProducer(**options) as producer:
            sends = []
            for record in records:
                key, value, *more = record if isinstance(record, tuple) else (None, record)
                value = json.dumps(value).encode() if isinstance(value, dict) else value
                headers = list(dict(*more).items())
                sends.append(await producer.send(topic, value, key, headers=headers))
            await asyncio.gather(*sends)

    async def _read(self, topic, enough, deadline):
        records = []

        def check_time():
            if time.monotonic() > deadline:
                raise TimeoutError(f"{topic} has only {len(records)} records")

        async with admin_client(self.settings) as admin:
            while topic not in (counts := await partition_counts(admin)):
                check_time()
                await asyncio.sleep(0.2)
        partitions = [TopicPartition(topic, number) for number in range(counts[topic])]
        options = {"auto_offset_reset": "earliest", "fetch_max_wait_ms": 100}
        async with AIOKafkaConsumer(**options, **client_options(self.settings)) as consumer:
            consumer.assign(partitions)
            while True:
                for partition, end in (await consumer.end_offsets(partitions)).items():
                    while await consumer.position(partition) < end:
                        check_time()
                        batches = await consumer.getmany(partition, timeout_ms=200)
                        records += batches.get(partition, [])
                if enough(records):
                    return records
                check_time()
                await asyncio.sleep(0.2)
