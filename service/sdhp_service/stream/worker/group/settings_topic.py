"""The records of a group's settings topic. The first founds the group, and never changes."""

import json
import uuid
from contextlib import aclosing
from datetime import datetime
from typing import NamedTuple

from aiokafka import AIOKafkaProducer, TopicPartition
from aiokafka.errors import KafkaError
from pydantic import BaseModel, Field, ValidationError

from sdhp_core import NewerStateError
from sdhp_core.snapshot import refuse_newer
from sdhp_service.errors import UserError
from sdhp_service.stream.connection import client_options
from sdhp_service.stream.settings import KafkaSettings
from sdhp_service.stream.worker.group.bound_settings import AFRESH, Terms
from sdhp_service.stream.worker.group.partition_reader import read_partition

FORMAT = 1


class Founding(BaseModel):
    format: int = FORMAT
    id: str = Field(default_factory=lambda: uuid.uuid4().hex[:12], pattern="^[0-9a-f]+$")
    terms: Terms
    model: int = 1
    """`manifests.MODEL` of the release that founded it."""
    from_time: datetime | None = None
    outputs: frozenset[str] = frozenset()
    """The output topics that it was founded with. None were noted by the first release."""


class Claim(BaseModel):
    """The group has since taken these output topics."""

    outputs: frozenset[str]


class Charter(NamedTuple):
    """All that the topic says."""

    founding: Founding | None
    outputs: frozenset[str]


async def read_charter(kafka: KafkaSettings, topic: str) -> Charter:
    founding, outputs = None, frozenset[str]()
    async with aclosing(read_partition(kafka, TopicPartition(topic, 0))) as records:
        async for record in records:
            if founding is None:
                founding = _founding(record.value, topic)
                outputs = founding.outputs
            elif record.key == b"outputs":
                try:
                    outputs |= Claim.model_validate_json(record.value or b"").outputs
                except ValidationError:
                    continue
    return Charter(founding, outputs)


async def append(kafka: KafkaSettings, topic: str, entry: Founding | Claim) -> None:
    key = b"group" if isinstance(entry, Founding) else b"outputs"
    try:
        async with AIOKafkaProducer(enable_idempotence=True, **client_options(kafka)) as producer:
            await producer.send_and_wait(topic, entry.model_dump_json().encode(), key, 0)
    except KafkaError as error:
        raise UserError(f"Kafka rejected a write to {topic} ({type(error).__name__})") from None


def _founding(value: bytes, topic: str) -> Founding:
    try:
        stored = json.loads(value)
        refuse_newer("the group", stored["format"], FORMAT)
        return Founding.model_validate({"id": None, **stored})
    except NewerStateError:
        raise
    except (LookupError, TypeError, ValueError):
        raise UserError(f"the topic {topic} was not written by sdhp; {AFRESH}") from None
