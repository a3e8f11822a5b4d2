"""The model agent's work on one partition: answer posts at once, and checkpoint now and then."""

import asyncio
import logging
import time
from dataclasses import replace

from aiokafka import ConsumerRecord

from sdhp_core import NewerStateError, StateError
from sdhp_service.posts.post import BadPost, Post
from sdhp_service.posts.records import encode_post
from sdhp_service.stream.worker.context import Context
from sdhp_service.stream.worker.faust_adapter.batch import Batch, gap, place_of
from sdhp_service.stream.worker.intake import routed_posts
from sdhp_service.stream.worker.intake.dead_letters import send_dead_letter
from sdhp_service.stream.worker.model.outputs import Outputs
from sdhp_service.stream.worker.model.shard import Shard, Snapshot
from sdhp_service.stream.worker.model.summaries import Summaries
from sdhp_service.stream.worker.state.checkpoint import Checkpointer, LocalCopy
from sdhp_service.stream.worker.state.manifests import Manifest

log = logging.getLogger(__name__)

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
        self._outputs, self._summaries = Outputs(context), Summaries(context.metrics)
        self._has_met_reuse = False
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
        async for record in batch.in_turns():
            if record.offset < shard.offset:
                continue
            if record.offset > shard.offset:
                raise gap(batch.source, shard.offset, record.offset)
            try:
                self._answer(record)
            except Exception as error:
                error.add_note(place_of(record))
                raise
            if (
                shard.offset - self._snapshot_offset >= limits.checkpoint_posts
                or shard.unsaved_regions > limits.max_loaded_regions
            ):
                await self._make_room()
            elif outbox.is_full:
                await outbox.room()

    def tick(self) -> None:
        """Publish the patterns that have grown, and checkpoint if it is time."""
        self._publish_growth()
        if self._first_post_at is None or self._saving:
            return
        now, interval_s = time.monotonic(), self._context.setup.worker.checkpoint_interval_s
        idle_s = max(_IDLE_S, self._checkpointer.written_bytes / _IDLE_BYTES_PER_S)
        if now - self._first_post_at >= interval_s or now - self._last_post_at >= idle_s:
            self._start_checkpoint()

    async def finish(self) -> None:
        """Checkpoint every post so far."""
        await self._checkpoint_written()
        self._start_checkpoint()
        await self._checkpoint_written()

    def _answer(self, record: ConsumerRecord) -> None:
        context, started = self._context, time.monotonic()
        self._first_post_at, self._last_post_at = self._first_post_at or started, started
        try:
            name, (post, tenure) = record.key.decode(), routed_posts.decode(record.value)
        except NewerStateError:
            raise
        except (StateError, AttributeError, UnicodeDecodeError):
            log.warning("skipped a record that no intake wrote", extra={"topic": record.topic})
            self.shard.offset += 1
            return
        if region := self.shard.admit(name, tenure):
            self._summaries.watch(region)
        if not region or not (step := region.learn(post)):
            if region and region.is_reused(post):
                self._refuse_reused(record, post)
            else:
                context.metrics.posts_duplicate.inc()
            return
        for answer in region.answers(step):
            if not self.shard.was_answered(answer):
                self._outputs.answer(answer)
        for pattern in self._summaries.of_endings(region, step):
            self._outputs.summary(pattern)
        for alert in region.alerts():
            self._outputs.alert(alert)
        context.metrics.step_seconds.observe(time.monotonic() - started)

    def _refuse_reused(self, record: ConsumerRecord, post: Post) -> None:
        """An answer would contradict the one that the id has. The post is kept as a dead letter."""
        cause = "its id was used before, by a post of its region with different content"
        as_post = replace(record, key=post.id.encode(), value=encode_post(post))
        send_dead_letter(self._context, as_post, [BadPost(cause, "bad_id")])
        self._context.metrics.posts_reused_id.inc()
        if not self._has_met_reuse:
            self._has_met_reuse = True
            log.warning("an id came again with different content; such posts are dead letters")

    def _publish_growth(self) -> None:
        for pattern in self._summaries.of_growth():
            self._outputs.summary(pattern)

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
