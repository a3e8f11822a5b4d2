"""The intake agent's work: validate each record, and send it on to its region or a dead letter."""

import asyncio
import logging

from aiokafka import ConsumerRecord, TopicPartition

from sdhp_service.posts.post import Notice
from sdhp_service.posts.registry import RegistryUnavailable
from sdhp_service.stream.worker.context import Context
from sdhp_service.stream.worker.faust_adapter.batch import Batch, gap, place_of
from sdhp_service.stream.worker.intake import routed_posts
from sdhp_service.stream.worker.intake.bookmarks import Bookmark, key_of
from sdhp_service.stream.worker.intake.dead_letters import send_dead_letter
from sdhp_service.stream.worker.intake.input_topic import Identity
from sdhp_service.stream.worker.intake.start_offsets import begin_again, report_loss
from sdhp_service.stream.worker.intake.validation import read

log = logging.getLogger(__name__)

_MAX_UNCOMMITTED_POSTS = 5_000
_SAME_TOPIC_S = 0.1
"""A look at the topic's id vouches for what is fetched this long after it. Were the topic replaced
and refilled within that, the next look would still find out, and nothing would be lost."""
_REGISTRY_RETRY_S = 2.0


class Intake:
    """It commits an offset once Kafka holds all that came of the records before.

    When it cannot go on it halts, and passes over its batches, so that the model agent's still
    arrive. The next session reads them again.
    """

    def __init__(self, context: Context, starts: dict[TopicPartition, Bookmark]) -> None:
        self._context, self._marks = context, dict(starts)
        self.positions = {source: mark.position for source, mark in starts.items()}
        """The next offset of each partition."""
        self._committed: dict[TopicPartition, int] = {}
        self._written: dict[TopicPartition, Bookmark] = {}
        self._last_read: dict[TopicPartition, tuple[int, int]] = {}
        self._committing = asyncio.Lock()
        self._uncommitted_posts = 0
        # What a crash makes it send again must still be known for a duplicate.
        window = context.setup.regions.duplicate_window
        self._commit_after_posts = min(_MAX_UNCOMMITTED_POSTS, window // 2)
        self._notice_key: bytes | None = None
        """Of the record before, if that was a notice."""
        self._is_halted = False
        self.awaits_registry = False

    def is_spent(self, topic: Identity) -> bool:
        """Whether it takes a new session to go on."""
        self._halt_if_replaced(topic)
        return self._is_halted and not self.awaits_registry

    async def open(self) -> None:
        """Kafka must know which topic is being read before any of its posts is given an id."""
        self._is_halted |= not await self.commit()

    async def take(self, batch: Batch) -> None:
        context, source = self._context, batch.source
        self._halt_if_replaced(await context.input_topic.identity(batch.fetched_at - _SAME_TOPIC_S))
        if not self._is_halted:
            await self._go_to(batch)
        async for record in batch.in_turns():
            if self._is_halted or not await self._has_schema(record):
                return
            try:
                self._forward(record, self._marks[source].restarts)
            except Exception as error:
                error.add_note(place_of(record))
                raise
            self.positions[source] = record.offset + 1
            self._last_read[source] = record.offset, record.timestamp or 0
            if self._uncommitted_posts >= self._commit_after_posts:
                await self.commit()
            elif context.outbox.is_full:
                await context.outbox.room()
        if not self._is_halted:
            self.positions[source] = batch.end

    async def commit(self) -> bool:
        """False if a rebalance has begun."""
        context = self._context
        async with self._committing:
            positions, self._uncommitted_posts = dict(self.positions), 0
            for source, (offset, ms) in self._last_read.items():
                last = {"position": positions[source], "last_offset": offset}
                update = last | {"last_timestamp_ms": ms}
                self._marks[source] = self._marks[source].model_copy(update=update)
            self._last_read, marks = {}, dict(self._marks)
            if (positions, marks) == (self._committed, self._written):
                return True
            await context.outbox.flush()
            if not await context.commit(positions):
                return False
            # Only a commit shows that the model agent will not drop these as an evicted worker's.
            for source, mark in marks.items():
                if mark != self._written.get(source):
                    value = mark.model_dump_json().encode()
                    context.outbox.add(context.group.bookmarks_topic, key_of(source), value, 0)
            await context.outbox.flush()
            self._committed, self._written = positions, marks
            return True

    def _halt_if_replaced(self, topic: Identity) -> None:
        self._is_halted |= any(topic.replaces(mark.topic_id) for mark in self._marks.values())

    async def _go_to(self, batch: Batch) -> None:
        """Account for the way from the last batch to this one."""
        metrics, source = self._context.metrics, batch.source
        if batch.start > self.positions[source]:
            raise gap(source, self.positions[source], batch.start)
        report_loss(metrics, source, batch.jumped)
        if batch.jumped < 0:
            self._marks[source] = begin_again(metrics, source, self._marks[source])
            self._last_read.pop(source, None)
            self.positions[source] = 0
            await self.open()

    async def _has_schema(self, record: ConsumerRecord) -> bool:
        registry, part = self._context.registry, record.value
        try:
            if registry.lacks(part):
                await registry.fetch(part)
            if registry.lacks_key(record.value, part := record.key):
                await registry.fetch(part)
        except RegistryUnavailable as error:
            log.warning("waiting for the schema registry", extra={"cause": str(error)})
            self._is_halted = self.awaits_registry = True
            self._context.tasks.start(self._await_registry(part))
            return False
        return True

    async def _await_registry(self, value: bytes) -> None:
        while self.awaits_registry:
            await asyncio.sleep(_REGISTRY_RETRY_S)
            try:
                await self._context.registry.fetch(value)
            except RegistryUnavailable:
                continue
            log.info("the schema registry is back")
            self.awaits_registry = False

    def _forward(self, record: ConsumerRecord, restarts: int) -> None:
        context = self._context
        posts, faults = read(record, context.setup, restarts, context.registry)
        for region, post in posts:
            context.keys.note(region)
            context.outbox.add(
                context.group.routed_topic,
                region.encode(),
                routed_posts.encode(post, context.tenure),
                routed_posts.partition_of(region, context.group.terms.partitions),
            )
        if record.value is None and record.key and record.key == self._notice_key:
            faults = [Notice("the tombstone that follows a deletion")]
        self._notice_key = record.key if faults and faults[0].kind == "notice" else None
        if faults:
            send_dead_letter(context, record, faults, rows=len(posts) + len(faults))
        context.metrics.posts_in.inc(len(posts) + bool(faults))
        self._uncommitted_posts += len(posts)
