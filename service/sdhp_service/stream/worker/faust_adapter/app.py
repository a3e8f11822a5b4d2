"""The Faust application: two agents and a table, with none of the defaults that lose records."""

import asyncio
import logging
import time
from collections.abc import AsyncIterable, Callable
from pathlib import Path
from typing import Any

import faust
from aiokafka import TopicPartition
from faust.tables import TableManager
from faust.types import EventT, Message

from sdhp_service.stream.connection import client_options
from sdhp_service.stream.topics import DEAD_LETTER_MAX_BYTES
from sdhp_service.stream.worker.context import Lasting
from sdhp_service.stream.worker.faust_adapter import faust_private
from sdhp_service.stream.worker.faust_adapter.batch import Batch
from sdhp_service.stream.worker.faust_adapter.faust_private import (
    Assignor,
    Consumer,
    StateTable,
    Transport,
)
from sdhp_service.stream.worker.faust_adapter.fenced_producer import FencedProducer
from sdhp_service.stream.worker.session import Session
from sdhp_service.stream.worker.setup import Group, Setup

log = logging.getLogger(__name__)

_LOOK_EVERY_S = 0.5
_REBALANCE_TIMEOUT_S = 30
_QUEUED_BATCHES = 2
_BUFFERED_CHUNKS = 16
# Faust's defaults allow each partition over 2 GiB.
_ROCKSDB = {"block_cache_size": 2**20, "write_buffer_size": 8 * 2**20, "max_open_files": 64}


class Application:
    """Gives each batch to the current session, and begins a new one after each rebalance."""

    def __init__(self, lasting: Lasting, folder: Path) -> None:
        self._lasting, setup, group = lasting, lasting.setup, lasting.group
        self.session: Session | None = None
        self.restored = 0
        """It rises for as long as a restore advances."""
        self._assigned: list[TopicPartition] | None = None

        self.faust = app = _App(group.name, **_faust_settings(setup, folder))
        app.transport = Transport(app, _consumer_options(setup, group), _producer_options(setup))
        app.agent(self._batches(setup.kafka.posts_topic), name="intake")(self._intake)
        app.agent(self._batches(group.routed_topic), name="model")(self._model)
        table = app.Table(
            "state",
            changelog_topic=app.topic(group.changelog_topic, schema=_AsFetched(), acks=False),
            on_changelog_event=self._on_restored,
            recovery_buffer_size=_BUFFERED_CHUNKS,
            options=dict(_ROCKSDB),
        )
        assert isinstance(table, StateTable)
        self._table = table
        app.on_partitions_revoked.connect(self._on_revoked)
        app.on_partitions_assigned.connect(self._on_assigned)
        app.after_recovery = self._begin_session

    @property
    def consumer(self) -> Consumer:
        assert isinstance(self.faust.consumer, Consumer)
        return self.faust.consumer

    async def follow_input_topic(self) -> None:
        """Start a rebalance when the topic is replaced, or has partitions that were not dealt out.

        aiokafka leaves that to the member that dealt them. One that comes back under its
        `instance_id` is handed its old share, and then nobody is looking.
        """
        name, tried_for = self._lasting.setup.kafka.posts_topic, None
        while True:
            await asyncio.sleep(_LOOK_EVERY_S)
            topic = await self._lasting.input_topic.identity(since=time.monotonic())
            if not (session := self.session):
                continue
            # Once is enough: whoever deals them next goes on looking.
            is_misdealt = topic != tried_for and topic.partitions != self.consumer.dealt(name)
            if is_misdealt or session.is_spent(topic):
                tried_for = topic
                log.log(
                    logging.INFO if topic.partitions else logging.WARNING,
                    "joining the group again" if topic.partitions else "the input topic is gone",
                    extra={"input_partitions": topic.partitions},
                )
                await session.hand_over()
                await self.consumer.rejoin()

    async def _intake(self, batches: AsyncIterable[Batch]) -> None:
        async for batch in batches:
            if self.session:
                await self.session.route(batch)

    async def _model(self, batches: AsyncIterable[Batch]) -> None:
        async for batch in batches:
            if self.session:
                await self.session.answer(batch)

    def _batches(self, topic: str) -> Any:
        return self.faust.topic(topic, schema=_AsFetched(), acks=False, maxsize=_QUEUED_BATCHES)

    async def _on_restored(self, event: EventT[Any]) -> None:
        self._count_restored()

    def _count_restored(self) -> None:
        self.restored += 1

    async def _on_revoked(self, *_: Any, **__: Any) -> None:
        self._assigned = None
        self._end_session()
        await self.consumer.commits_ended()

    async def _on_assigned(self, *_: Any, **__: Any) -> None:
        self._assigned = sorted(TopicPartition(*source) for source in self.consumer.assignment())
        self._lasting.metrics.rebalances.inc()

    def _begin_session(self) -> None:
        self._end_session()
        if self._assigned is not None:
            producer = FencedProducer(self._is_member, **_producer_options(self._lasting.setup))
            generation = self.faust.consumer_generation_id
            self.session = Session(self._lasting, self.consumer, producer, generation)
            self.session.open(self._assigned, self._table, self._count_restored)

    def _is_member(self) -> bool:
        """Kafka gives no partition to another until this worker has been silent for so long."""
        silent_s = time.monotonic() - self.consumer.heard_at
        return silent_s < self._lasting.setup.worker.session_timeout_s

    def _end_session(self) -> None:
        if self.session:
            self.session.close()
        self.session = None


class _App(faust.App):
    """Faust tells its sensors nothing of a recovery's end if the one before ended late."""

    logger = faust_private.FAUST_LOG
    after_recovery: Callable[[], None]
    """Called later than any signal is: once Faust has cleared its queues for the last time."""

    def on_rebalance_end(self) -> None:
        super().on_rebalance_end()
        assert isinstance(self.tables, TableManager)
        if not self.tables.recovery.signal_recovery_start.is_set():
            self.after_recovery()


class _AsFetched(faust.Schema[Any, Any]):
    """Faust skips a record that it cannot decode, so it is given nothing to decode."""

    def loads_key(self, app: Any, message: Message, **_: Any) -> Any:
        return message.key

    def loads_value(self, app: Any, message: Message, **_: Any) -> Any:
        return message.value


def _faust_settings(setup: Setup, folder: Path) -> dict[str, Any]:
    return {
        # Else BROKER_URL, WEB_PORT and the like would win. Kubernetes sets such names.
        "env": {},
        "broker": [f"kafka://{server}" for server in setup.kafka.servers],
        "PartitionAssignor": Assignor,
        "Table": StateTable,
        "store": "rocksdb://",
        "datadir": folder,
        "broker_client_id": "sdhp",
        "broker_session_timeout": _REBALANCE_TIMEOUT_S,
        "web_enabled": False,
        "topic_allow_declare": False,
        "topic_disable_leader": True,
        "table_standby_replicas": 0,
        "recovery_consistency_check": False,
        "stream_recovery_delay": 0,
        "stream_wait_empty": False,
        "stream_buffer_maxsize": _BUFFERED_CHUNKS,
    }


def _producer_options(setup: Setup) -> dict[str, Any]:
    return client_options(setup.kafka) | {
        "client_id": "sdhp",
        "acks": "all",
        "enable_idempotence": True,
        "max_batch_size": 256 * 2**10,
        "max_request_size": DEAD_LETTER_MAX_BYTES,
        # How long a record may wait for a leader. A silent connection is dropped much sooner.
        "request_timeout_ms": 1_200_000,
    }


def _consumer_options(setup: Setup, group: Group) -> dict[str, Any]:
    session_ms = round(setup.worker.session_timeout_s * 1000)
    rebalance_ms = max(session_ms, _REBALANCE_TIMEOUT_S * 1000)
    return client_options(setup.kafka) | {
        "client_id": "sdhp",
        "group_id": group.name,
        "group_instance_id": setup.worker.instance_id,
        "enable_auto_commit": False,
        "auto_offset_reset": "earliest",
        "isolation_level": "read_committed",
        "max_poll_interval_ms": max(rebalance_ms, 300_000),
        "fetch_max_wait_ms": 100,
        "fetch_max_bytes": 8 * 2**20,
        "metadata_max_age_ms": 30_000,
        "session_timeout_ms": session_ms,
        "heartbeat_interval_ms": min(1000, session_ms // 5),
        "rebalance_timeout_ms": rebalance_ms,
        "request_timeout_ms": rebalance_ms + 10_000,
    }
