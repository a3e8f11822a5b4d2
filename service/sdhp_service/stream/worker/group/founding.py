"""A group of workers: its topics, and the record that says what it was started with."""

import json
import uuid
from dataclasses import dataclass
from functools import cached_property

from aiokafka import AIOKafkaProducer, TopicPartition
from aiokafka.errors import KafkaError
from pydantic import BaseModel, Field

from sdhp_core import ModelSettings, NewerStateError
from sdhp_service.errors import UserError
from sdhp_service.pipeline.routing import Router
from sdhp_service.pipeline.settings import RegionSettings
from sdhp_service.posts.settings import InputSettings
from sdhp_service.stream.connection import client_options
from sdhp_service.stream.settings import KafkaSettings
from sdhp_service.stream.topics import (
    DEAD_LETTER_MAX_BYTES,
    Topic,
    admin_client,
    ensure_topics,
    partition_counts,
    public_topics,
    topic_config,
)
from sdhp_service.stream.worker.group.bound_settings import AFRESH, Terms
from sdhp_service.stream.worker.group.partition_reader import first_record
from sdhp_service.stream.worker_settings import WorkerSettings

FORMAT = 1

_KEPT = {"cleanup.policy": "delete", "retention.ms": "-1", "retention.bytes": "-1"}
_COMPACTED = {"cleanup.policy": "compact"}
# Kafka frees space a closed segment at a time.
_SIZES = {
    "max.message.bytes": str(2 * 2**20),
    "segment.bytes": str(64 * 2**20),
    "segment.ms": str(3_600_000),
}


@dataclass(frozen=True)
class Setup:
    """Every setting that a worker reads."""

    model: ModelSettings
    input: InputSettings
    regions: RegionSettings
    kafka: KafkaSettings
    worker: WorkerSettings

    @cached_property
    def router(self) -> Router:
        return Router(self.regions)


@dataclass(frozen=True)
class Group:
    name: str
    id: str
    """Tells this group from one of the same name on another cluster, or deleted since."""
    terms: Terms
    routed_topic: str
    changelog_topic: str
    bookmarks_topic: str
    partitions: dict[str, int]
    """Of every public topic."""
    max_bytes: dict[str, int]
    """The largest batch that each topic takes from a worker."""


class _Founding(BaseModel):
    format: int = FORMAT
    id: str = Field(pattern="^[0-9a-f]+$")
    terms: Terms


async def prepare_group(setup: Setup) -> Group:
    """Create the topics that are missing, and refuse settings that do not fit the stored state."""
    kafka = setup.kafka
    name = setup.worker.group or f"sdhp-{kafka.posts_topic}"
    terms = Terms.of(setup.model, setup.regions, setup.worker.partitions)
    settings = Topic(f"{name}-settings", config=_KEPT)
    routed = Topic(f"{name}-by-region", terms.partitions, _KEPT | _SIZES)
    changelog = Topic(f"{name}-state-changelog", terms.partitions, _COMPACTED | _SIZES)
    bookmarks = Topic(f"{name}-bookmarks", config=_COMPACTED | _SIZES)
    counts = await ensure_topics(kafka, [*public_topics(kafka), settings, bookmarks])
    if (founding := await _first_founding(kafka, settings.name)) is None:
        await ensure_topics(kafka, [routed, changelog])
        founding = await _found(kafka, settings.name, terms)
    terms.check(founding.terms, name)

    own_topics = routed.name, changelog.name, bookmarks.name
    written = kafka.assignments_topic, kafka.patterns_topic, kafka.dead_letter_topic, *own_topics
    async with admin_client(kafka) as admin:
        existing = await partition_counts(admin)
        max_bytes = {topic: _max_bytes(await topic_config(admin, topic)) for topic in written}
    for topic in routed, changelog:
        if topic.name not in existing:
            raise UserError(f"the topic {topic.name} is gone, and state with it; {AFRESH}")
        if existing[topic.name] != terms.partitions:
            raise UserError(
                f"the topic {topic.name} has {existing[topic.name]} partitions, and the group "
                f"{name} has {terms.partitions}; {AFRESH}"
            )
    return Group(name, founding.id, terms, *own_topics, counts, max_bytes)


def _max_bytes(config: dict[str, str]) -> int:
    return min(int(config.get("max.message.bytes") or DEAD_LETTER_MAX_BYTES), DEAD_LETTER_MAX_BYTES)


async def _found(kafka: KafkaSettings, topic: str, terms: Terms) -> _Founding:
    """Several workers may try at once. The first record counts."""
    mine = _Founding(id=uuid.uuid4().hex[:12], terms=terms)
    try:
        async with AIOKafkaProducer(enable_idempotence=True, **client_options(kafka)) as producer:
            await producer.send_and_wait(topic, mine.model_dump_json().encode(), b"group", 0)
    except KafkaError as error:
        raise UserError(f"Kafka rejected a write to {topic} ({type(error).__name__})") from None
    return await _first_founding(kafka, topic) or mine


async def _first_founding(kafka: KafkaSettings, topic: str) -> _Founding | None:
    record = await first_record(kafka, TopicPartition(topic, 0))
    if record is None:
        return None
    try:
        stored = json.loads(record.value)
        if (version := stored["format"]) <= FORMAT:
            return _Founding.model_validate(stored)
    except (LookupError, TypeError, ValueError):
        raise UserError(f"the topic {topic} was not written by sdhp; {AFRESH}") from None
    raise NewerStateError(
        f"it is in format {version}, and this release reads up to {FORMAT}: upgrade sdhp"
    )
