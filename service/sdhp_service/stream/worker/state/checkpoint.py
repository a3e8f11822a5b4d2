"""The order of a checkpoint. A worker may die between any two lines of it."""

import asyncio
from typing import Protocol

from aiokafka import TopicPartition

from sdhp_service.stream.worker.context import Context
from sdhp_service.stream.worker.model.shard import Snapshot
from sdhp_service.stream.worker.state import manifests
from sdhp_service.stream.worker.state.manifests import Manifest, Records, SavedAnswers, SavedRegion


class LocalCopy(Protocol):
    """One partition of the table, on this worker's disk."""

    def get(self, key: str) -> bytes | None: ...

    def keys(self) -> list[str]: ...

    def put(self, key: str, value: bytes | None) -> None:
        """None deletes."""

    def clear(self) -> None: ...

    @property
    def changelog_offset(self) -> int:
        """The last record of the changelog that the copy is known to hold, or -1."""

    @changelog_offset.setter
    def changelog_offset(self, offset: int) -> None: ...


class Checkpointer:
    """Writes one partition's checkpoints, one at a time."""

    def __init__(self, context: Context, partition: int, local: LocalCopy) -> None:
        self._context, self._local = context, local
        self._source = TopicPartition(context.group.routed_topic, partition)
        self._changelog = TopicPartition(context.group.changelog_topic, partition)
        self.written_bytes = 0
        """By the latest checkpoint."""

    async def save(self, previous: Manifest, snapshot: Snapshot) -> Manifest | None:
        """Each step waits for the broker. None if a rebalance has overtaken the checkpoint."""
        manifest, chunks, head = await asyncio.to_thread(self._pack, previous, snapshot)
        await self.send_answers()
        await self.write_chunks(chunks)
        await self.write_manifest(head)
        if not await self.commit_offset(manifest.offset):
            return None
        await self.delete_unneeded(manifest, head)
        self.written_bytes = sum(map(len, chunks.values()))
        return manifest

    async def send_answers(self) -> None:
        """Once there is a manifest, the posts before it are never answered again."""
        await self._context.outbox.flush()

    async def write_chunks(self, chunks: Records) -> None:
        await self._write(list(chunks.items()))

    async def write_manifest(self, head: Records) -> None:
        await self._write(list(head.items()))

    async def commit_offset(self, offset: int) -> bool:
        """Kafka takes a commit only from the partition's owner, who alone may delete."""
        return await self._context.commit({self._source: offset})

    async def delete_unneeded(self, manifest: Manifest, head: Records) -> None:
        """Faust's recovery waits for the last record, so that is never one that may be removed."""
        if unneeded := manifest.unneeded(self._local.keys()):
            await self._write([*((key, None) for key in unneeded), *head.items()])

    def _pack(self, previous: Manifest, snapshot: Snapshot) -> tuple[Manifest, Records, Records]:
        regions, chunks = dict(previous.regions), {}
        for name, (offset, data, live_patterns) in snapshot.regions.items():
            keys, packed = manifests.pack("region", offset, data)
            regions[name] = SavedRegion(keys, sum(map(len, packed.values())), live_patterns)
            chunks.update(packed)
        earlier = previous.earlier if snapshot.earlier else None
        if snapshot.earlier and (not earlier or previous.model != manifests.MODEL):
            keys, packed = manifests.pack("answers", snapshot.offset, snapshot.earlier.marks)
            earlier = SavedAnswers(keys, snapshot.earlier.until)
            chunks.update(packed)
        manifest, index, head = manifests.write_manifest(
            snapshot.offset, snapshot.fence, regions, self._context.group.terms, earlier
        )
        return manifest, chunks | index, head

    async def _write(self, records: list[tuple[str, bytes | None]]) -> None:
        """To the changelog first, so that the local copy is never ahead of it."""
        outbox, (topic, partition) = self._context.outbox, self._changelog
        for key, value in records:
            outbox.add(topic, key.encode(), value, partition)
            await outbox.room()
        await outbox.flush()
        for key, value in records:
            self._local.put(key, value)
        # If another worker has written in between, the next recovery must read that.
        run = outbox.last_run(self._changelog)
        if run.start <= self._local.changelog_offset + 1:
            self._local.changelog_offset = run[-1]
