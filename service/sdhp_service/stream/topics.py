"""Create the topics that are missing. An existing topic is never changed."""

import asyncio
from collections.abc import AsyncIterator, Iterable, Mapping
from contextlib import asynccontextmanager
from dataclasses import dataclass, field

from aiokafka.admin import AIOKafkaAdminClient, NewTopic
from aiokafka.admin.config_resource import ConfigResource, ConfigResourceType
from aiokafka.errors import KafkaError, TopicAlreadyExistsError, for_code

from sdhp_service.errors import UserError
from sdhp_service.stream.connection import client_options
from sdhp_service.stream.settings import KafkaSettings

DEAD_LETTER_MAX_BYTES = 16 * 2**20
"""A dead letter is a whole input record plus headers, so it must be allowed to be larger."""

_USUAL_REPLICAS = 3
_TIMEOUT_S = 30.0
_RETRY_S = 0.05


@dataclass(frozen=True)
class Topic:
    """How to create a topic."""

    name: str
    partitions: int = 1
    config: Mapping[str, str] = field(default_factory=dict)


def public_topics(settings: KafkaSettings) -> list[Topic]:
    """The four topics of the contract. One partition each keeps their records in order."""
    return [
        Topic(settings.posts_topic),
        Topic(settings.assignments_topic),
        Topic(settings.patterns_topic, config={"cleanup.policy": "compact"}),
        Topic(settings.dead_letter_topic, config={"max.message.bytes": str(DEAD_LETTER_MAX_BYTES)}),
    ]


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
                await _create(admin, missing, settings.replication_factor)
            while not wanted.keys() <= existing.keys():
                await asyncio.sleep(_RETRY_S)
                existing = await partition_counts(admin)
    except (KafkaError, TimeoutError) as error:
        cause = str(error) or "no answer in time"
        raise UserError(f"cannot set up the topics at {settings.broker}: {cause}") from None
    return {name: existing[name] for name in wanted}


async def partition_counts(admin: AIOKafkaAdminClient) -> dict[str, int]:
    """Every topic that exists. Asking for one by name could make the broker create it."""
    topics = await admin.describe_topics()
    return {topic["topic"]: len(topic["partitions"]) for topic in topics if topic["partitions"]}


async def topic_config(admin: AIOKafkaAdminClient, name: str) -> dict[str, str]:
    """A topic's configuration, defaults included. Empty if the broker will not tell."""
    (response,) = await admin.describe_configs([ConfigResource(ConfigResourceType.TOPIC, name)])
    return {key: value for *_, entries in response.resources for key, value, *_ in entries}


async def _create(admin: AIOKafkaAdminClient, topics: list[Topic], replicas: int | None) -> None:
    replicas = replicas or min(_USUAL_REPLICAS, len((await admin.describe_cluster())["brokers"]))
    response = await admin.create_topics(
        [NewTopic(t.name, t.partitions, replicas, topic_configs=dict(t.config)) for t in topics]
    )
    for name, code, *message in response.topic_errors:
        if code not in (0, TopicAlreadyExistsError.errno):
            cause = next(filter(None, message), for_code(code).__name__)
            raise UserError(f"cannot create the topic {name}: {cause}")
