"""Find the checkpoint to go on from. The local copy is only trusted as far as it verifies."""

import logging
from collections.abc import Callable
from typing import NamedTuple

from aiokafka import TopicPartition

from sdhp_core import NewerStateError, StateError
from sdhp_service.errors import UserError
from sdhp_service.stream.settings import KafkaSettings
from sdhp_service.stream.worker.group.bound_settings import AFRESH
from sdhp_service.stream.worker.group.partition_reader import read_partition
from sdhp_service.stream.worker.setup import Group
from sdhp_service.stream.worker.state import manifests
from sdhp_service.stream.worker.state.checkpoint import LocalCopy
from sdhp_service.stream.worker.state.manifests import Manifest

log = logging.getLogger(__name__)


class Offsets(NamedTuple):
    """What Kafka says of a partition."""

    first: int
    end: int
    committed: int | None


async def restore(
    kafka: KafkaSettings,
    group: Group,
    partition: int,
    local: LocalCopy,
    posts: Offsets,
    changelog: Offsets,
    on_progress: Callable[[], None],
) -> Manifest:
    """The newest whole checkpoint. `posts` are the offsets of the internal topic."""
    committed = max(posts.committed or 0, posts.first)
    manifest = newest_manifest(local, group)
    if not manifest or manifest.offset < committed or local.changelog_offset >= changelog.end:
        log.warning("rebuilding the local state from Kafka", extra={"partition": partition})
        await _rebuild(kafka, TopicPartition(group.changelog_topic, partition), local, on_progress)
        manifest = newest_manifest(local, group) or manifests.EMPTY
    if manifest.offset < posts.first or (manifest is manifests.EMPTY and committed):
        raise UserError(
            f"the state of partition {partition} is lost: {group.changelog_topic} has no whole "
            f"checkpoint to go on from. Restore that topic; or {AFRESH}"
        )
    if manifest.offset > posts.end:
        raise UserError(
            f"partition {partition} of {group.routed_topic} has lost records: it ends before its "
            f"checkpoint. Restore that topic; or {AFRESH}"
        )
    return manifest


def newest_manifest(local: LocalCopy, group: Group) -> Manifest | None:
    """`EMPTY` if there is no manifest. None if there are some and none verifies."""
    try:
        keys = manifests.manifest_keys(local.keys())
    except StateError:
        return None
    for key in keys:
        try:
            manifest, terms = manifests.read_manifest(key, local.get)
        except NewerStateError:
            raise
        except StateError:
            continue
        group.terms.check(terms, group.name)
        return manifest
    return None if keys else manifests.EMPTY


async def _rebuild(
    kafka: KafkaSettings,
    changelog: TopicPartition,
    local: LocalCopy,
    on_progress: Callable[[], None],
) -> None:
    local.clear()
    async for record in read_partition(kafka, changelog):
        if record.key:
            local.put(record.key.decode(errors="replace"), record.value)
        local.changelog_offset = record.offset
        on_progress()
