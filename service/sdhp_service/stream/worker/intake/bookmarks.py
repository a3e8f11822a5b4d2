"""The intake's own note of how far it has read, for when Kafka has forgotten the group.

Kafka drops the offsets of a group that has had no member for `offsets.retention.minutes`, a week
by default. Reading the input again would give its older posts second answers.
"""

from contextlib import aclosing

from aiokafka import TopicPartition
from pydantic import BaseModel, ValidationError

from sdhp_service.stream.settings import KafkaSettings
from sdhp_service.stream.worker.group.partition_reader import first_record, read_partition


class Bookmark(BaseModel, frozen=True):
    """Later releases may add fields, and must keep these."""

    position: int
    """The next offset to read."""
    last_offset: int
    last_timestamp_ms: int
    """Of the last record read, which tells this topic from a later one of the same name."""

    async def fits(self, kafka: KafkaSettings, source: TopicPartition) -> bool:
        """False if the topic has been deleted and made again. That too drops the offsets."""
        found = await first_record(kafka, source, self.last_offset)
        if found and found.offset == self.last_offset:
            return bool(found.timestamp == self.last_timestamp_ms)
        # Retention or compaction has removed the record, and what is left before it is older.
        oldest = await first_record(kafka, source)
        return (
            oldest is None
            or oldest.offset > self.last_offset
            or oldest.timestamp <= self.last_timestamp_ms
        )


def key_of(source: TopicPartition) -> bytes:
    return f"{source.topic}/{source.partition}".encode()


async def read_bookmarks(kafka: KafkaSettings, topic: str) -> dict[bytes, Bookmark]:
    """The latest of each key."""
    bookmarks = {}
    async with aclosing(read_partition(kafka, TopicPartition(topic, 0))) as records:
        async for record in records:
            try:
                bookmarks[record.key] = Bookmark.model_validate_json(record.value or b"")
            except ValidationError:
                bookmarks.pop(record.key, None)
    return bookmarks
