"""What one fetch brought from one partition."""

import asyncio
import time
from collections.abc import AsyncIterator, Sequence
from dataclasses import dataclass, field

from aiokafka import ConsumerRecord, TopicPartition

from sdhp_service.errors import UserError

_TURN_S = 0.004


@dataclass(frozen=True)
class Batch:
    """Faust spends as long on an event as the model does on a post, so an event is a batch."""

    source: TopicPartition
    generation: int
    """The consumer group's, when the batch was fetched."""
    start: int
    """Where the batch before ended. Compaction and transactions can put the first record later."""
    end: int
    """The next offset to fetch. It has passed the markers that end transactions."""
    records: Sequence[ConsumerRecord]
    jumped: int = 0
    """How far the consumer had to move because Kafka no longer had the offset that it wanted."""
    fetched_at: float = field(default_factory=time.monotonic)

    async def in_turns(self) -> AsyncIterator[ConsumerRecord]:
        """The records, with a turn for the other tasks every few milliseconds."""
        turn_ends = time.monotonic() + _TURN_S
        for record in self.records:
            if time.monotonic() > turn_ends:
                await asyncio.sleep(0)
                turn_ends = time.monotonic() + _TURN_S
            yield record


def place_of(record: ConsumerRecord) -> str:
    """For the note on an error that a record led to."""
    return f"at {record.topic}, partition {record.partition}, offset {record.offset}"


def gap(source: TopicPartition, expected: int, found: int) -> UserError:
    """The error for records that never reached an agent."""
    return UserError(
        f"records were skipped in {source.topic}, partition {source.partition}: expected offset "
        f"{expected} and got {found}; nothing was committed, and a restart reads them again"
    )
