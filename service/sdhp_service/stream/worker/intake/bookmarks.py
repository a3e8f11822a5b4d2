"""The intake's own note of which topic it reads, and how far it has got.

Kafka's offsets say nothing of a topic that is made again. And Kafka drops those of a group that has
had no member for `offsets.retention.minutes`, a week by default. Reading the input again would give
its older posts second answers.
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
    last_offset: int | None = None
    last_timestamp_ms: int = 0
    """Of the last record read, which tells this topic from a later one where ids are unknown."""
    topic_id: str | None = None
    restarts: int = 0
    """How often the partition's offsets have begun again."""

    async def fits(self, kafka: KafkaSettings, source: TopicPartition) -> bool:
        """False if the records show that the topic has been deleted and made again."""
        if self.last_offset is None:
            return True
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
    """The latest of each key. An evicted worker's last word does not bring an old topic back."""
    bookmarks: dict[bytes, Bookmark] = {}
    async with aclosing(read_partition(kafka, TopicPartition(topic, 0))) as records:
        async for record in records:
            try:
                mark = Bookmark.model_validate_json(record.value or b"")
            except ValidationError:
                bookmarks.pop(record.key, None)
                continue
            if mark.restarts >= bookmarks.get(record.key, mark).restarts:
                bookmarks[record.key] = mark
    return bookmarks
