"""A worker's hold on its partitions, from the end of one rebalance to the start of the next."""

import asyncio
import logging
import math
import statistics
import time
from collections.abc import Callable
from functools import partial
from itertools import islice

from aiokafka import TopicPartition

from sdhp_service.stream.worker import exits
from sdhp_service.stream.worker.context import Context, Lasting
from sdhp_service.stream.worker.faust_adapter.batch import Batch
from sdhp_service.stream.worker.faust_adapter.faust_private import Consumer, RocksCopy, StateTable
from sdhp_service.stream.worker.faust_adapter.fenced_producer import FencedProducer
from sdhp_service.stream.worker.group import offsets
from sdhp_service.stream.worker.intake.agent import Intake
from sdhp_service.stream.worker.intake.input_topic import Identity
from sdhp_service.stream.worker.intake.routed_posts import Tenure
from sdhp_service.stream.worker.intake.start_offsets import input_starts
from sdhp_service.stream.worker.model.agent import Modeller
from sdhp_service.stream.worker.outbox import Outbox
from sdhp_service.stream.worker.state.earlier_answers import EarlierAnswers, read_marks
from sdhp_service.stream.worker.state.manifests import EMPTY, MODEL
from sdhp_service.stream.worker.state.restore import Offsets, restore
from sdhp_service.stream.worker.tasks import Tasks

log = logging.getLogger(__name__)

_NEWS_EVERY_S = 0.25
_COMMIT_EVERY_S = 1.0
PURGE_EVERY_S = 300.0
_SAMPLED_REGIONS = 20


class Session:
    """Nothing in memory outlives it: the next one starts from what Kafka holds."""

    def __init__(
        self,
        lasting: Lasting,
        consumer: Consumer,
        producer: FencedProducer,
        generation: int,
    ) -> None:
        self._consumer, self._producer, self._generation = consumer, producer, generation
        self._tasks, self._batches = Tasks(exits.fail), Tasks(exits.fail)
        alerts = {lasting.setup.kafka.alerts_topic: lasting.metrics.alerts_unpublished.inc}
        optional = alerts if lasting.group.has_alerts_topic else {}
        self.outbox = Outbox(producer, lasting.group, self._tasks, optional)
        tenure = Tenure(generation, time.time_ns() // 10**6)
        commit = partial(consumer.commit_offsets, generation=generation)
        self._context = Context(
            **vars(lasting), tenure=tenure, tasks=self._tasks, outbox=self.outbox, commit=commit
        )
        self._intake = Intake(self._context, {})
        self._modellers: dict[TopicPartition, Modeller] = {}
        self.is_ready = False

    def open(
        self, assigned: list[TopicPartition], table: StateTable, on_progress: Callable[[], None]
    ) -> None:
        self._tasks.start(self._open(assigned, table, on_progress))

    def close(self) -> None:
        """Abandon everything, a checkpoint under way included."""
        self._batches.cancel()
        self._tasks.cancel()
        self._producer.abandon()
        self._modellers = {}
        self.measure()
        for stage in self.positions:
            self._context.metrics.lag_records.labels(stage).set(0)

    async def finish(self) -> None:
        """Take no more posts, and checkpoint those that were taken."""
        self._batches.cancel()
        if self.is_ready:
            work = [self._intake.commit(), *(each.finish() for each in self._modellers.values())]
            await asyncio.gather(*map(self._tasks.run, work))

    def is_spent(self, input_topic: Identity) -> bool:
        """Whether the intake can go no further in this session."""
        return self.is_ready and self._intake.is_spent(input_topic)

    @property
    def awaits_registry(self) -> bool:
        return self._intake.awaits_registry

    async def hand_over(self) -> None:
        """Before a rebalance of its own making. Posts of a deleted topic cannot be read again."""
        await self._tasks.run(self.outbox.flush())
        await asyncio.wait([self._tasks.start(self._intake.commit())], timeout=_COMMIT_EVERY_S)

    async def route(self, batch: Batch) -> None:
        if batch.generation == self._generation and batch.source in self._intake.positions:
            await self._batches.run(self._intake.take(batch))

    async def answer(self, batch: Batch) -> None:
        if batch.generation == self._generation and batch.source in self._modellers:
            await self._batches.run(self._modellers[batch.source].take(batch))

    @property
    def positions(self) -> dict[str, dict[TopicPartition, int]]:
        """The next offset of each partition, by stage."""
        model = {source: each.shard.offset for source, each in self._modellers.items()}
        return {"intake": dict(self._intake.positions), "model": model}

    async def _open(
        self, assigned: list[TopicPartition], table: StateTable, on_progress: Callable[[], None]
    ) -> None:
        context = self._context
        kafka, group = context.setup.kafka, context.group
        await offsets.patiently(self._producer.start)
        topic = await context.input_topic.identity(since=time.monotonic())
        known = await offsets.look_up(self._consumer, assigned)
        inputs = {source: known[source] for source in assigned if source.topic == kafka.posts_topic}
        starts = await offsets.patiently(partial(input_starts, context, topic, inputs))
        self._intake = Intake(context, starts)
        await self._intake.open()
        for source in assigned:
            if source.topic == group.routed_topic:
                number = source.partition
                local = RocksCopy(table, number)
                changelog = known[TopicPartition(group.changelog_topic, number)]
                manifest = await offsets.patiently(
                    partial(
                        restore, kafka, group, number, local, known[source], changelog, on_progress
                    )
                )
                on_progress()
                self._modellers[source] = Modeller(context, number, local, manifest)
        await self._learn_earlier_answers(known, on_progress)
        positions = self.positions
        await self._consumer.release(positions["intake"] | positions["model"], self._generation)
        self.is_ready = True
        self.measure()
        held = {stage: sorted(s.partition for s in each) for stage, each in positions.items()}
        regions = sum(len(each.shard.manifest.regions) for each in self._modellers.values())
        log.info("ready", extra={"partitions": held, "restored_regions": regions})
        for chore in self._tick, self._commit_intake, self._purge:
            self._tasks.start(chore())

    async def _learn_earlier_answers(
        self, known: dict[TopicPartition, Offsets], on_progress: Callable[[], None]
    ) -> None:
        """For the partitions whose unsaved posts another release's model may have answered."""
        setup, group, marks = self._context.setup, self._context.group, None
        for source, modeller in self._modellers.items():
            shard, end = modeller.shard, known[source].end
            model = group.first_model if shard.manifest is EMPTY else shard.manifest.model
            if model != MODEL and end > shard.offset:
                if marks is None:
                    marks = await offsets.patiently(partial(read_marks, setup, group, on_progress))
                shard.earlier = EarlierAnswers(marks.get(source.partition, b""), end)

    async def _tick(self) -> None:
        while True:
            await asyncio.sleep(_NEWS_EVERY_S)
            for modeller in self._modellers.values():
                modeller.tick()

    async def _commit_intake(self) -> None:
        while True:
            await asyncio.sleep(_COMMIT_EVERY_S)
            await self._intake.commit()

    async def _purge(self) -> None:
        """The internal topic keeps a post for as long as no checkpoint holds it, and no longer."""
        purged: dict[TopicPartition, int] = {}
        while True:
            await asyncio.sleep(PURGE_EVERY_S)
            saved = {s: each.committed for s, each in self._modellers.items() if each.committed}
            if saved != purged and await offsets.purge(self._context.setup.kafka, saved):
                purged = saved

    def measure(self) -> None:
        """Set the gauges that describe the state."""
        metrics, modellers = self._context.metrics, self._modellers.values()
        live = [count for each in modellers for count in each.shard.live_patterns().values()]
        sizes = [
            region.model.diagnostics.effective_sample_size
            for each in modellers
            for region in islice(each.shard.loaded, _SAMPLED_REGIONS)
        ]
        saved = [region for each in modellers for region in each.shard.manifest.regions.values()]
        metrics.partitions.set(len(modellers))
        metrics.regions.set(len(live))
        metrics.live_patterns.set(sum(live))
        metrics.effective_sample_size.set(statistics.fmean(sizes) if sizes else math.nan)
        metrics.checkpoint_size_bytes.set(sum(region.stored_bytes for region in saved))
        metrics.checkpoint_age_seconds.set(max((each.unsaved_s for each in modellers), default=0))
