"""The model agent's work on one partition: answer posts at once, and checkpoint now and then."""

import asyncio
import logging
import math
import time
from collections.abc import Sequence

from aiokafka import ConsumerRecord, TopicPartition

from sdhp_service.stream.worker.context import Context
from sdhp_service.stream.worker.faust_adapter.batch import Batch, gap
from sdhp_service.stream.worker.model.answering import Answering
from sdhp_service.stream.worker.model.shard import Shard, Snapshot
from sdhp_service.stream.worker.state.checkpoint import Checkpointer, LocalCopy
from sdhp_service.stream.worker.state.manifests import Manifest

log = logging.getLogger(__name__)

_TURN_POSTS = 50
"""The most that are answered before the other tasks get a turn. No post waits for more to come."""
_BEHIND_S = 0.25
"""A full turn this lately shows a backlog."""
_GROWTH_WHEN_BEHIND_S = 0.7
"""Summaries are dear, and in a backlog the next would soon replace them. With the wait for a tick,
this keeps to the second within which they are promised."""
_IDLE_S = 2.0
_IDLE_BYTES_PER_S = 500_000
"""A large state waits longer, lest a trickle of posts rewrite it at every pause."""


class Modeller:
    """Posts go on being answered while a checkpoint is written."""

    def __init__(
        self, context: Context, partition: int, local: LocalCopy, manifest: Manifest
    ) -> None:
        self._context = context
        self.shard = Shard(context.setup, manifest, local.get)
        self._answering = Answering(context, self.shard)
        self._behind_at = self._growth_at = -math.inf
        self._checkpointer = Checkpointer(context, partition, local)
        self._saving: asyncio.Task[None] | None = None
        self._snapshot_offset = manifest.offset
        self.committed = 0
        """The offset of the latest checkpoint that this worker committed."""
        self._last_post_at = 0.0
        self._first_post_at: float | None = None
        """When the first post after the latest snapshot came."""
        self._first_saving_post_at: float | None = None

    @property
    def unsaved_s(self) -> float:
        """How long the oldest post that no checkpoint holds has waited."""
        since = self._first_saving_post_at or self._first_post_at
        return time.monotonic() - since if since else 0.0

    async def take(self, batch: Batch) -> None:
        shard, outbox, limits = self.shard, self._context.outbox, self._context.setup.worker
        records = [record for record in batch.records if record.offset >= shard.offset]
        while records:
            count = self._turn_posts()
            self._answer(batch.source, records[:count])
            del records[:count]
            if (
                shard.offset - self._snapshot_offset >= limits.checkpoint_posts
                or shard.unsaved_regions > limits.max_loaded_regions
            ):
                await self._make_room()
            await outbox.room()
            if records:
                await asyncio.sleep(0)

    def tick(self) -> None:
        """Publish the patterns that have grown, and checkpoint if it is time."""
        now, interval_s = time.monotonic(), self._context.setup.worker.checkpoint_interval_s
        if now - self._behind_at > _BEHIND_S or now - self._growth_at >= _GROWTH_WHEN_BEHIND_S:
            self._publish_growth()
        if self._first_post_at is None or self._saving:
            return
        idle_s = max(_IDLE_S, self._checkpointer.written_bytes / _IDLE_BYTES_PER_S)
        if now - self._first_post_at >= interval_s or now - self._last_post_at >= idle_s:
            self._start_checkpoint()

    async def finish(self) -> None:
        """Checkpoint every post so far."""
        await self._checkpoint_written()
        self._start_checkpoint()
        await self._checkpoint_written()

    def _turn_posts(self) -> int:
        """As many as can be answered before a checkpoint may fall due."""
        limits, shard = self._context.setup.worker, self.shard
        posts_left = limits.checkpoint_posts - (shard.offset - self._snapshot_offset)
        regions_left = limits.max_loaded_regions + 1 - shard.unsaved_regions
        return max(1, min(_TURN_POSTS, posts_left, regions_left))

    def _answer(self, source: TopicPartition, records: Sequence[ConsumerRecord]) -> None:
        for expected, record in enumerate(records, self.shard.offset):
            if record.offset != expected:
                raise gap(source, expected, record.offset)
        now = time.monotonic()
        self._first_post_at, self._last_post_at = self._first_post_at or now, now
        self._answering.answer(records)
        if len(records) == _TURN_POSTS:
            self._behind_at = time.monotonic()

    def _publish_growth(self) -> None:
        self._answering.publish_growth()
        self._growth_at = time.monotonic()

    async def _make_room(self) -> None:
        """Wait for the checkpoint before, so that unsaved work is bounded."""
        await self._checkpoint_written()
        self._start_checkpoint()
        if self.shard.unsaved_regions > self._context.setup.worker.max_loaded_regions:
            await self._checkpoint_written()

    async def _checkpoint_written(self) -> None:
        while self._saving:
            await asyncio.wait([self._saving])

    def _start_checkpoint(self) -> None:
        if self._first_post_at is None:
            return
        started = time.monotonic()
        self._publish_growth()
        snapshot = self.shard.snapshot()
        self._snapshot_offset = snapshot.offset
        self._first_saving_post_at, self._first_post_at = self._first_post_at, None
        self._saving = self._context.tasks.start(self._save(snapshot, started))

    async def _save(self, snapshot: Snapshot, started: float) -> None:
        try:
            manifest = await self._checkpointer.save(self.shard.manifest, snapshot)
        finally:
            self._saving = None
        if manifest is None:
            return
        self.shard.saved(manifest)
        self.committed, self._first_saving_post_at = manifest.offset, None
        metrics = self._context.metrics
        metrics.checkpoints.inc()
        metrics.checkpoint_seconds.observe(time.monotonic() - started)
        metrics.checkpoint_written_bytes.inc(self._checkpointer.written_bytes)
        log.debug("checkpoint", extra={"offset": manifest.offset, "regions": len(snapshot.regions)})
