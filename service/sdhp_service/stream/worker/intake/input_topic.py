"""Which topic bears the input's name now. One that is deleted and made again gets a new id.

aiokafka fetches by name, and goes on in the new topic from its offset in the old one. Nor does it
know version 10 of the request for metadata, the first that tells a topic's id (Kafka 2.8).
"""

import asyncio
import time
from typing import Any, NamedTuple

from aiokafka.client import AIOKafkaClient
from aiokafka.errors import KafkaError
from aiokafka.protocol.api import Request, RequestStruct, Response
from aiokafka.protocol.metadata import MetadataRequest_v4
from aiokafka.protocol.types import (
    Boolean,
    CompactArray,
    CompactString,
    Int16,
    Int32,
    Int64,
    Schema,
    TaggedFields,
)

from sdhp_service.stream.connection import client_options
from sdhp_service.stream.settings import KafkaSettings

_RETRY_S = 0.5


class Identity(NamedTuple):
    id: str | None
    """None if there is no such topic, or the broker is too old to say."""
    partitions: int

    def replaces(self, topic_id: str | None) -> bool:
        return None not in (self.id, topic_id) and self.id != topic_id


class InputTopic:
    """It keeps to one broker, whose knowledge never goes backwards."""

    def __init__(self, kafka: KafkaSettings) -> None:
        self._kafka = kafka
        self._client: AIOKafkaClient | None = None
        self._broker: int | None = None
        self._asking = asyncio.Lock()
        self._asked_at, self._identity = -float("inf"), Identity(None, 0)

    async def identity(self, since: float) -> Identity:
        """As it was at the monotonic time `since`, or later. Waits while Kafka is away."""
        async with self._asking:
            while self._asked_at < since:
                now = time.monotonic()
                try:
                    self._asked_at, self._identity = now, await self._ask()
                except KafkaError:
                    self._broker = None
                    await asyncio.sleep(_RETRY_S)
            return self._identity

    async def _ask(self) -> Identity:
        if self._client is None:
            client = AIOKafkaClient(client_id="sdhp", **client_options(self._kafka))
            await client.bootstrap()
            self._client = client
        if self._broker is None:
            self._broker = self._client.get_random_node()
        response = await self._client.send(self._broker, _Describe(self._kafka.posts_topic))
        (topic,) = response.to_object()["topics"]
        halves = topic.get("id_high", 0), topic.get("id_low", 0)
        topic_id = "".join(f"{half % 2**64:016x}" for half in halves)
        return Identity(topic_id if any(halves) else None, len(topic["partitions"]))


_TEXT, _TAGS = CompactString("utf-8"), ("tags", TaggedFields)
_ID = ("id_high", Int64), ("id_low", Int64)
_BROKER = ("node_id", Int32), ("host", _TEXT), ("port", Int32), ("rack", _TEXT), _TAGS
_PARTITION = (
    ("error_code", Int16),
    *((name, Int32) for name in ("partition", "leader", "leader_epoch")),
    *((name, CompactArray(Int32)) for name in ("replicas", "isr", "offline_replicas")),
    _TAGS,
)
_TOPIC = (
    ("error_code", Int16),
    ("topic", _TEXT),
    *_ID,
    ("is_internal", Boolean),
    ("partitions", CompactArray(*_PARTITION)),
    ("operations", Int32),
    _TAGS,
)


class _Response10(Response):  # type: ignore[misc]
    API_KEY, API_VERSION = 3, 10
    SCHEMA = Schema(
        ("throttle_time_ms", Int32),
        ("brokers", CompactArray(*_BROKER)),
        ("cluster_id", _TEXT),
        ("controller_id", Int32),
        ("topics", CompactArray(*_TOPIC)),
    )


class _Request10(RequestStruct):  # type: ignore[misc]
    API_KEY, API_VERSION, FLEXIBLE_VERSION, RESPONSE_TYPE = 3, 10, True, _Response10
    SCHEMA = Schema(
        ("topics", CompactArray(*_ID, ("topic", _TEXT), _TAGS)),
        ("allow_auto_topic_creation", Boolean),
        ("include_cluster_operations", Boolean),
        ("include_topic_operations", Boolean),
        _TAGS,
    )


class _Describe(Request[MetadataRequest_v4 | _Request10]):  # type: ignore[misc]
    API_KEY = 3

    def __init__(self, topic: str) -> None:
        self._topic = topic

    def build(self, version: type[Any]) -> Any:
        if version is _Request10:
            return version([(0, 0, self._topic, {})], False, False, False, {})
        return version([self._topic], False)
