"""Every use of a name that Faust or aiokafka does not publish.

Faust is pinned. tests/worker/test_faust_private.py fails if one of these names changes.
"""

import asyncio
import logging
import shutil
import time
import uuid
from collections.abc import Callable, Coroutine, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, TypeVar

import faust
from aiokafka import AIOKafkaConsumer, AIOKafkaProducer, ConsumerRecord, TopicPartition
from aiokafka.consumer.group_coordinator import GroupCoordinator
from aiokafka.errors import CommitFailedError, IllegalStateError
from faust.assignor import PartitionAssignor
from faust.assignor.client_assignment import ClientMetadata
from faust.stores import rocksdb
from faust.transport.drivers import aiokafka as driver
from faust.types import TP, ConsumerMessage

from sdhp_core import StateError
from sdhp_service.errors import UserError
from sdhp_service.stream.worker import exits
from sdhp_service.stream.worker.faust_adapter.batch import Batch
from sdhp_service.stream.worker.faust_adapter.offset_jumps import ResetWatch
from sdhp_service.stream.worker.group.own_topics import OwnTopics
from sdhp_service.stream.worker.state.rocksdb_damage import check_blocks, check_logs

T = TypeVar("T")

FAUST_LOG = logging.getLogger("faust")
"""A subclass would otherwise log Faust's chatter as sdhp's own."""

log = logging.getLogger(__name__)

_POLL_RECORDS = 500
_POLL_BYTES = 4 * 2**20
_POLL_S = 0.2
"""Heartbeats wait while the thread unpacks records."""


class _Thread(driver.AIOKafkaConsumerThread):
    """The aiokafka consumer has a thread, so that heartbeats go on while the model works."""

    logger = FAUST_LOG
    consumer: "Consumer"

    def _create_worker_consumer(self, transport: Any) -> AIOKafkaConsumer:
        # Faust's own reads aborted transactions, and lets a fetch wait 1.5 s for idle partitions.
        return AIOKafkaConsumer(
            partition_assignment_strategy=[self.app.assignor], **transport.consumer_options
        )

    async def on_partitions_assigned(self, assigned: set[TP], generation_id: int = 0) -> None:
        self.consumer.hold(self._ensure_consumer(), assigned)
        self.consumer.note_heartbeats(self._ensure_consumer())
        await super().on_partitions_assigned(assigned, generation_id)

    async def getmany(self, active_partitions: Any, timeout: float) -> Any:
        """Straight to the thread: Faust's queue of calls would add to every post's latency."""
        return await self.consumer.call(
            lambda client: self._poll(client, active_partitions, timeout)
        )

    async def _poll(self, client: AIOKafkaConsumer, sources: Any, wait_s: float) -> Any:
        """One record at a time, as aiokafka cannot limit the bytes that it unpacks."""
        fetched: dict[TopicPartition, list[Any]] = {}
        room, ends_at = _POLL_BYTES, None
        for _ in range(_POLL_RECORDS):
            one = await self._fetch_records(client, sources, 0 if fetched else wait_s, 1)
            ends_at = ends_at or time.monotonic() + _POLL_S
            for source, (record,) in one.items():
                fetched.setdefault(source, []).append(record)
                room -= _size(record)
            if not one or room <= 0 or time.monotonic() > ends_at:
                break
        return self.consumer.as_batches(fetched)


def _size(record: Any) -> int:
    headers = sum(len(name) + len(value or b"") for name, value in record.headers)
    return len(record.key or b"") + len(record.value or b"") + headers


class Consumer(driver.Consumer):
    """Gives the agents batches, from offsets that the worker chooses, and commits when told to.

    After a recovery Faust fetches, then seeks, then clears its queues, which loses records. The
    guard is that the agents' partitions are held from their assignment until all that is over.
    """

    logger = FAUST_LOG

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        self.fetched_to: dict[TopicPartition, int] = {}
        self._watches: dict[TopicPartition, ResetWatch] = {}
        self.heard_at = 0.0
        """The monotonic time at which the group last had this worker as a member."""
        self._commits: set[asyncio.Future[bool]] = set()
        super().__init__(*args, **kwargs)

    def hold(self, client: AIOKafkaConsumer, assigned: Iterable[TP]) -> None:
        self._watches = {}
        client.pause(*(TopicPartition(*tp) for tp in assigned if not self._is_changelog_tp(tp)))

    def note_heartbeats(self, client: AIOKafkaConsumer) -> None:
        coordinator, self.heard_at = client._coordinator, time.monotonic()

        async def beat() -> bool:
            sent_at, generation = time.monotonic(), coordinator.generation
            is_answered: bool = await GroupCoordinator._do_heartbeat(coordinator)
            if is_answered and coordinator.generation == generation:
                self.heard_at = sent_at
            return is_answered

        coordinator._do_heartbeat = beat

    def as_batches(self, fetched: dict[TopicPartition, list[Any]]) -> dict[TopicPartition, Any]:
        """One for each of the agents' partitions that has moved, with records or without."""
        generation = self.app.consumer_generation_id
        for source in [*self._watches, *(fetched.keys() - self._watches.keys())]:
            if source.topic in self.app.tables.changelog_topics:
                continue
            records: list[ConsumerRecord] = fetched.get(source, [])
            start, watch = self.fetched_to.get(source, 0), self._watches.get(source)
            end = watch.position if watch else records[-1].offset + 1
            if end is not None and (records or end != start):
                jumped = watch.take_jump() if watch else 0
                fetched[source] = [Batch(source, generation, start, end, records, jumped)]
                self.fetched_to[source] = end
        return fetched

    async def perform_seek(self) -> None:
        """`release` seeks instead."""

    async def release(self, starts: Mapping[TopicPartition, int], generation: int) -> None:
        """Start fetching the agents' partitions, and stop fetching the changelog."""

        async def seek(client: AIOKafkaConsumer) -> None:
            if self._is_current(client, generation):
                self.fetched_to = dict(starts)
                assignment = client._subscription.subscription.assignment
                for source, offset in starts.items():
                    client.seek(source, offset)
                    self._watches[source] = ResetWatch(assignment.state_value(source))
                client.pause(*(client.assignment() - starts.keys()))
                client.resume(*starts)

        await self.call(seek)

    async def commit_offsets(self, offsets: Mapping[TopicPartition, int], generation: int) -> bool:
        """Commit as a member of `generation`. False if the group has moved on."""

        async def commit(client: AIOKafkaConsumer) -> bool:
            if not self._is_current(client, generation):
                return False
            # aiokafka tries for ever to commit an offset of a partition that has been deleted.
            trying = asyncio.create_task(client.commit(dict(offsets)))
            while not (await asyncio.wait([trying], timeout=_POLL_S))[0]:
                if not self._is_current(client, generation):
                    trying.cancel()
                    return False
            try:
                trying.result()
            except (CommitFailedError, IllegalStateError):
                return False
            return True

        attempt = self.call(commit)
        self._commits.add(attempt)
        attempt.add_done_callback(self._commits.discard)
        return await asyncio.shield(attempt)

    async def commits_ended(self) -> None:
        """aiokafka retries a commit under whatever generation it has by then: rejoin after this."""
        if self._commits:
            await asyncio.wait(self._commits)

    def dealt(self, topic: str) -> int:
        """How many of a topic's partitions the whole group was given."""
        shares = self._assignor.external_topics_metadata().values()
        return len({number for share in shares for number in share.get(topic, ())})

    async def rejoin(self) -> None:
        """Make the whole group rebalance."""

        async def rejoin(client: AIOKafkaConsumer) -> None:
            await client._client.force_metadata_update()
            self._assignor.change_url()
            client._coordinator.request_rejoin()

        await self.call(rejoin)

    async def check_membership(self) -> None:
        """Raise what keeps the worker out of its group. Faust would wait for ever."""

        async def check(client: AIOKafkaConsumer) -> None:
            client._coordinator.check_errors()

        if self._has_coordinator():
            await self.call(check)

    async def leave(self) -> None:
        """Leave the group, so that the others need not wait for a time-out."""

        async def close(client: AIOKafkaConsumer) -> None:
            await client._coordinator.close()

        if self._has_coordinator():
            await self.call(close)

    def call(self, work: Callable[[AIOKafkaConsumer], Coroutine[Any, Any, T]]) -> asyncio.Future[T]:
        """Run `work` on the aiokafka consumer, in its thread."""
        coroutine = work(self._thread._ensure_consumer())
        future = asyncio.run_coroutine_threadsafe(coroutine, self._thread.thread_loop)
        return asyncio.wrap_future(future)

    def on_buffer_full(self, tp: TP) -> None:
        """A full queue blocks the fetcher anyway. Faust's pause would outlast it by a second."""

    def verify_event_path(self, now: float, tp: TP) -> None:
        """Faust's check for stalls assumes its own commits. /healthz does the job."""

    @property
    def _assignor(self) -> "Assignor":
        assert isinstance(self.app.assignor, Assignor)
        return self.app.assignor

    def _has_coordinator(self) -> bool:
        return self._thread._consumer is not None and bool(self._thread._consumer._coordinator)

    def _is_current(self, client: AIOKafkaConsumer, generation: int) -> bool:
        return not self.app.rebalancing and client._coordinator.generation == generation

    def _new_consumer_thread(self) -> _Thread:
        return _Thread(self, loop=self.loop, beacon=self.beacon)

    def _to_message(self, tp: TP, record: Any) -> ConsumerMessage:
        if not isinstance(record, Batch):
            return super()._to_message(tp, record)
        # Faust drops a message below the last offset that it saw, even after a seek.
        self._read_offset.pop(tp, None)
        value: Any = record
        return ConsumerMessage(
            *tp, record.end - 1, 0.0, 0, None, None, value, None, 0, 0, tp,
            generation_id=record.generation,
        )  # fmt: skip


class _Producer(driver.Producer):
    logger = FAUST_LOG

    transport: "Transport"

    def _new_producer(self, transactional_id: str | None = None) -> AIOKafkaProducer:
        return AIOKafkaProducer(**self.transport.producer_options)


class Transport(driver.Transport):
    """Both clients take their options from sdhp. Faust's producer starts, and is never used."""

    Consumer = Consumer
    Producer = _Producer

    def __init__(
        self, app: faust.App, consumer_options: dict[str, Any], producer_options: dict[str, Any]
    ) -> None:
        super().__init__(app.conf.broker, app)
        self.consumer_options, self.producer_options = consumer_options, producer_options


class Assignor(PartitionAssignor):
    """Faust's knows a member by its host's name, and assumes that no topic loses partitions."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.change_url()

    def change_url(self) -> None:
        """Kafka rebalances for a member that joins again only if it says something new."""
        self._own_url = f"sdhp://{uuid.uuid4().hex}"

    @property
    def _url(self) -> Any:
        return self._own_url

    def on_assignment(self, assignment: Any) -> None:
        """One that comes back under its `instance_id` is handed what its former self was dealt."""
        self._own_url = ClientMetadata.loads(self._decompress(assignment.user_data)).url
        super().on_assignment(assignment)

    def _get_client_metadata(self, metadata: Any) -> Any:  # type: ignore[override]
        """Only a partition with state is worth keeping where it was."""
        member = super()._get_client_metadata(metadata)
        stateful = {topic.name for topic in OwnTopics.of(self.app.conf.id, 1)}
        for topic in member.assignment.actives.keys() - stateful:
            del member.assignment.actives[topic]
        return member


class _Store(rocksdb.Store):
    """RocksDB is a copy of the changelog, so damage is mended by throwing it away."""

    logger = FAUST_LOG

    def _open_for_partition(self, partition: int) -> Any:
        try:
            check_logs(self.partition_path(partition))
            database = super()._open_for_partition(partition)
            check_blocks(database)
            int(database.get(self.offset_key) or 0)
        except Exception as error:
            database = None
            log.warning("discarding a local copy that does not open", extra={"cause": str(error)})
        if database is None:
            self.discard(partition)
            with self.writing(partition):
                database = super()._open_for_partition(partition)
        return database

    def apply_changelog_batch(self, batch: Any, to_key: Any, to_value: Any) -> None:
        # Faust would log a failure and try again for ever.
        if batch:
            with self.writing(batch[0].message.partition):
                super().apply_changelog_batch(batch, to_key, to_value)

    def discard(self, partition: int) -> None:
        self._dbs.pop(partition, None)
        path = self.partition_path(partition)
        if path.is_dir():
            shutil.rmtree(path)
        path.unlink(missing_ok=True)

    @contextmanager
    def writing(self, partition: int) -> Iterator[None]:
        try:
            yield
        # rocksdict raises plain exceptions.
        except Exception as error:
            remedy = "Make room there, or give another --data-dir; the state is safe in Kafka"
            if "Corruption" in str(error):
                self.discard(partition)
                remedy = "The damaged part is deleted, and a restart rebuilds it from Kafka"
            exits.fail(UserError(f"cannot write to the data directory: {error}. {remedy}"))


class StateTable(faust.Table[bytes, bytes]):
    logger = FAUST_LOG

    def _new_store(self) -> _Store:
        return _Store("rocksdb://", self.app, self, table_name=self.name, options=self.options)


class RocksCopy:
    """One partition of the table. It keeps no handle, which would hold RocksDB's lock."""

    def __init__(self, table: StateTable, partition: int) -> None:
        store = table.data
        assert isinstance(store, _Store)
        self._store, self._partition = store, partition
        self._changelog = TP(table.changelog_topic_name, partition)

    def get(self, key: str) -> bytes | None:
        with self._reading() as database:
            value: bytes | None = database.get(key.encode())
        return value

    def keys(self) -> list[str]:
        with self._reading() as database:
            return [key.decode(errors="replace") for key in self._store._visible_keys(database)]

    def put(self, key: str, value: bytes | None) -> None:
        with self._store.writing(self._partition):
            database = self._store._db_for_partition(self._partition)
            if value is None:
                database.delete(key.encode())
            else:
                database.put(key.encode(), value)

    def clear(self) -> None:
        self._store.discard(self._partition)

    @property
    def changelog_offset(self) -> int:
        offset = self._store.persisted_offset(self._changelog)
        return -1 if offset is None else offset

    @changelog_offset.setter
    def changelog_offset(self, offset: int) -> None:
        with self._store.writing(self._partition):
            self._store.set_persisted_offset(self._changelog, offset)

    @contextmanager
    def _reading(self) -> Iterator[Any]:
        try:
            yield self._store._db_for_partition(self._partition)
        except Exception as error:
            raise StateError(f"RocksDB cannot read it: {error}") from None
