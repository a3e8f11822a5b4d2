"""The intake agent's work: validate each record, and send it on to its region or a dead letter."""

import asyncio
import logging

from aiokafka import ConsumerRecord, TopicPartition

from sdhp_service.posts.post import BadPost, Post
from sdhp_service.posts.records import decode_posts
from sdhp_service.stream.worker.context import Context
from sdhp_service.stream.worker.faust_adapter.batch import Batch, gap
from sdhp_service.stream.worker.faust_adapter.decompression_limit import (
    MAX_EXPANDED_BYTES,
    Unopened,
)
from sdhp_service.stream.worker.group.founding import Setup
from sdhp_service.stream.worker.intake import routed_posts
from sdhp_service.stream.worker.intake.bookmarks import Bookmark, key_of
from sdhp_service.stream.worker.intake.dead_letters import dead_letter
from sdhp_service.stream.worker.intake.start_offsets import report_jump

log = logging.getLogger(__name__)

_MAX_UNCOMMITTED_POSTS = 5_000


class Intake:
    """It commits an offset once Kafka holds all that came of the records before."""

    def __init__(self, context: Context, starts: dict[TopicPartition, int]) -> None:
        self._context = context
        self.positions = dict(starts)
        """The next offset of each partition."""
        self._committed: dict[TopicPartition, int] = {}
        self._last_read: dict[TopicPartition, tuple[int, int]] = {}
        self._committing = asyncio.Lock()
        self._uncommitted_posts = 0
        # What a crash makes it send again must still be known for a duplicate.
        window = context.setup.regions.duplicate_window
        self._commit_after_posts = min(_MAX_UNCOMMITTED_POSTS, window // 2)

    async def take(self, batch: Batch) -> None:
        outbox = self._context.outbox
        if batch.start > self.positions[batch.source]:
            raise gap(batch.source, self.positions[batch.source], batch.start)
        report_jump(self._context.metrics, batch.source, batch.jumped)
        async for record in batch.in_turns():
            self._forward(record)
            self.positions[batch.source] = record.offset + 1
            self._last_read[batch.source] = record.offset, record.timestamp or 0
            if self._uncommitted_posts >= self._commit_after_posts:
                await self.commit()
            elif outbox.is_full:
                await outbox.room()
        self.positions[batch.source] = batch.end

    async def commit(self) -> None:
        context = self._context
        async with self._committing:
            positions, self._uncommitted_posts = dict(self.positions), 0
            if positions == self._committed:
                return
            last_read, self._last_read = self._last_read, {}
            await context.outbox.flush()
            if not await context.commit(positions):
                return
            self._committed = positions
            # Only a commit shows that the model agent will not drop these as an evicted worker's.
            for source, (offset, ms) in last_read.items():
                mark = Bookmark(
                    position=positions[source], last_offset=offset, last_timestamp_ms=ms
                )
                value = mark.model_dump_json().encode()
                context.outbox.add(context.group.bookmarks_topic, key_of(source), value, 0)
            await context.outbox.flush()

    def _forward(self, record: ConsumerRecord) -> None:
        context = self._context
        group, metrics = context.group, context.metrics
        posts, faults = read(record, context.setup)
        for region, post in posts:
            context.outbox.add(
                group.routed_topic,
                region.encode(),
                routed_posts.encode(post, context.tenure),
                routed_posts.partition_of(region, group.terms.partitions),
            )
        if faults:
            topic, rows = context.setup.kafka.dead_letter_topic, len(posts) + len(faults)
            key, value, headers = dead_letter(record, faults, rows, group.max_bytes[topic])
            context.outbox.add(topic, key, value, headers=headers)
            metrics.posts_dead.labels(faults[0].kind).inc()
        metrics.posts_in.inc(len(posts) + bool(faults))
        self._uncommitted_posts += len(posts)


def read(record: ConsumerRecord, setup: Setup) -> tuple[list[tuple[str, Post]], list[BadPost]]:
    """A record's posts, each with its region, and why each other row is not one."""
    if isinstance(record.value, Unopened):
        cause = (
            f"too large: a compressed batch of {record.value.records:,} records that does not "
            f"unpack within {MAX_EXPANDED_BYTES // 2**20} MiB; this is the whole batch"
        )
        return [], [BadPost(cause, "too_large")]
    place = f"{record.topic}-{record.partition}-{record.offset}"
    try:
        rows = decode_posts(record.value, setup.input, fallback_id=place)
    except MemoryError:
        raise
    # A restart would meet the same record, so a fault in a reader must not stop the stream.
    except Exception:
        log.exception("a record broke the reader", extra={"record": place})
        rows = [BadPost("sdhp failed to read it", "bad_row")]
    posts, faults = [], []
    for row in rows:
        if isinstance(row, BadPost):
            faults.append(row)
            continue
        try:
            _check_time(row, record.timestamp, setup)
            posts.append((setup.router.region_of(row), row))
        except BadPost as fault:
            faults.append(fault.with_traceback(None))
    return posts, faults


def _check_time(post: Post, published_ms: int | None, setup: Setup) -> None:
    """The record's timestamp stands in for the clock, so a replay decides as the first reading."""
    ahead_s, behind_s = setup.worker.max_ahead_s, setup.worker.max_behind_s
    if (ahead_s is None and behind_s is None) or published_ms is None or published_ms < 0:
        return
    lead_s = post.time.timestamp() - published_ms / 1000
    if ahead_s is not None and lead_s > ahead_s:
        raise BadPost(f"too far ahead: dated over {ahead_s:g} s after it was published", "bad_time")
    if behind_s is not None and -lead_s > behind_s:
        raise BadPost(
            f"too far behind: dated over {behind_s:g} s before it was published", "bad_time"
        )
