"""Create the topics that are missing. An existing topic is never changed."""

import asyncio
from collections.abc import AsyncIterator, Iterable, Mapping, Sequence
from contextlib import asynccontextmanager
from dataclasses import dataclass, field, replace

from aiokafka.admin import AIOKafkaAdminClient, NewTopic
from aiokafka.admin.config_resource import ConfigResource, ConfigResourceType
from aiokafka.errors import (
    InvalidConfigurationError,
    InvalidRequestError,
    KafkaError,
    KafkaTimeoutError,
    PolicyViolationError,
    TopicAlreadyExistsError,
    TopicAuthorizationFailedError,
    for_code,
)

from sdhp_service.errors import UserError
from sdhp_service.stream.connection import client_options
from sdhp_service.stream.settings import KafkaSettings

DEAD_LETTER_MAX_BYTES = 16 * 2**20
"""A dead letter is a whole input record plus headers, so it must be allowed to be larger."""

_USUAL_REPLICAS = 3
_USUAL_MAX_BYTES = 2**20
_DAY_MS = 86_400_000
_BAD_CONFIG = PolicyViolationError, InvalidConfigurationError, InvalidRequestError
_TIMEOUT_S = 30.0
_RETRY_S = 0.05


@dataclass(frozen=True)
class Topic:
    """How to create a topic."""

    name: str
    partitions: int = 1
    config: Mapping[str, str] = field(default_factory=dict)
    wishes: Sequence[Mapping[str, str]] = ()
    """More configuration, the best first. A managed Kafka may allow only some of it, or none."""

    @property
    def best_config(self) -> dict[str, str]:
        return {**self.config, **(self.wishes[0] if self.wishes else {})}


@dataclass(frozen=True)
class TopicFacts:
    """A topic as it is. What the broker will not tell is None."""

    partitions: int
    replicas: int
    config: Mapping[str, str]

    @property
    def is_compacted(self) -> bool | None:
        policy = self.config.get("cleanup.policy")
        return "compact" in policy if policy else None

    @property
    def expires(self) -> bool | None:
        """Whether Kafka deletes records for their age or their size."""
        if not (policy := self.config.get("cleanup.policy")):
            return None
        limits = [int(self.config.get(key) or -1) for key in ("retention.ms", "retention.bytes")]
        return "delete" in policy and any(0 <= limit < 2**62 for limit in limits)

    @property
    def max_bytes(self) -> int:
        """The largest batch that a worker sends it."""
        allowed = int(self.config.get("max.message.bytes") or _USUAL_MAX_BYTES)
        return min(allowed, DEAD_LETTER_MAX_BYTES)


class KafkaAway(UserError):
    """Kafka could not be reached, or could not serve a request for now."""


def kafka_failure(message: str, error: KafkaError | TimeoutError) -> UserError:
    """A `KafkaAway` if the error may pass."""
    may_pass = isinstance(error, TimeoutError | KafkaTimeoutError) or error.retriable
    return KafkaAway(message) if may_pass else UserError(message)


class TopicRefused(UserError):
    """Kafka answered, and would not create a topic or let it be seen."""


def public_topics(settings: KafkaSettings) -> list[Topic]:
    """The four topics that a worker needs. One partition each keeps their records in order."""
    sizes = [{"max.message.bytes": str(mib * 2**20)} for mib in (16, 8, 4, 2)]
    return [
        Topic(settings.posts_topic),
        _output(settings, settings.assignments_topic),
        _output(settings, settings.patterns_topic, is_compacted=True),
        _output(settings, settings.dead_letter_topic, sizes=sizes),
    ]


def alerts_topic(settings: KafkaSettings) -> Topic:
    """Not compacted, so that a subscriber who was away still gets every revision."""
    return _output(settings, settings.alerts_topic)


def _output(
    settings: KafkaSettings,
    name: str,
    *,
    is_compacted: bool = False,
    sizes: Sequence[dict[str, str]] = (),
) -> Topic:
    config = {"cleanup.policy": "delete", "retention.ms": str(settings.retention_ms)}
    if is_compacted:
        config["cleanup.policy"] = "compact,delete" if settings.retention_days else "compact"
    # Kafka deletes a segment when its newest record has expired.
    daily = {"segment.ms": str(_DAY_MS)}
    return Topic(name, 1, config, [*(size | daily for size in sizes), *sizes, daily])


@asynccontextmanager
async def admin_client(settings: KafkaSettings) -> AsyncIterator[AIOKafkaAdminClient]:
    """A started admin client."""
    admin = AIOKafkaAdminClient(client_id="sdhp", **client_options(settings))
    try:
        await admin.start()
        yield admin
    finally:
        await admin.close()


async def ensure_topics(settings: KafkaSettings, topics: Iterable[Topic]) -> dict[str, int]:
    """Create those of `topics` that are missing. Return how many partitions each really has."""
    wanted = {topic.name: topic for topic in topics}
    try:
        async with asyncio.timeout(_TIMEOUT_S), admin_client(settings) as admin:
            existing = await partition_counts(admin)
            if missing := [topic for name, topic in wanted.items() if name not in existing]:
                await _create(admin, missing, await wanted_replicas(admin, settings))
            while not wanted.keys() <= existing.keys():
                await _refuse_hidden(admin, wanted.keys() - existing.keys())
                await asyncio.sleep(_RETRY_S)
                existing = await partition_counts(admin)
    except (KafkaError, TimeoutError) as error:
        cause = str(error) or "no answer in time"
        message = f"cannot set up the topics at {settings.broker}: {cause}"
        raise kafka_failure(message, error) from None
    return {name: existing[name] for name in wanted}


async def partition_counts(admin: AIOKafkaAdminClient) -> dict[str, int]:
    """Every topic that exists. Asking for one by name could make the broker create it."""
    topics = await admin.describe_topics()
    return {topic["topic"]: len(topic["partitions"]) for topic in topics if topic["partitions"]}


async def topic_config(admin: AIOKafkaAdminClient, name: str) -> dict[str, str]:
    """A topic's configuration, defaults included. Empty if the broker will not tell."""
    (response,) = await admin.describe_configs([ConfigResource(ConfigResourceType.TOPIC, name)])
    return {key: value for *_, entries in response.resources for key, value, *_ in entries}


async def topic_facts(admin: AIOKafkaAdminClient, names: Iterable[str]) -> dict[str, TopicFacts]:
    """Of those that exist."""
    layouts = {topic["topic"]: topic["partitions"] for topic in await admin.describe_topics()}
    return {
        name: TopicFacts(
            len(layouts[name]),
            min(len(partition["replicas"]) for partition in layouts[name]),
            await topic_config(admin, name),
        )
        for name in names
        if layouts.get(name)
    }


async def wanted_replicas(admin: AIOKafkaAdminClient, settings: KafkaSettings) -> int:
    brokers = len((await admin.describe_cluster())["brokers"])
    return settings.replication_factor or min(_USUAL_REPLICAS, brokers)


async def _refuse_hidden(admin: AIOKafkaAdminClient, names: Iterable[str]) -> None:
    """Of topics that exist, and are not listed yet."""
    for topic in await admin.describe_topics(list(names)):
        if topic["error_code"] == TopicAuthorizationFailedError.errno:
            raise TopicRefused(f"this user has no permission on the topic {topic['topic']}")


async def _create(admin: AIOKafkaAdminClient, topics: list[Topic], replicas: int) -> None:
    """A topic whose configuration is refused is asked for again, with its next wish."""
    requests = [
        NewTopic(t.name, t.partitions, replicas, topic_configs=t.best_config) for t in topics
    ]
    by_name, humbler = {topic.name: topic for topic in topics}, []
    for name, code, *message in (await admin.create_topics(requests)).topic_errors:
        topic = by_name[name]
        if topic.wishes and for_code(code) in _BAD_CONFIG:
            humbler.append(replace(topic, wishes=topic.wishes[1:]))
        elif code not in (0, TopicAlreadyExistsError.errno):
            cause = next(filter(None, message), for_code(code).__name__)
            raise TopicRefused(f"cannot create the topic {name}: {cause}")
    if humbler:
        await _create(admin, humbler, replicas)
