"""The topics that are a group's own, and how they are created."""

from typing import NamedTuple, Self

from sdhp_service.stream.topics import Topic

_KEPT = {"cleanup.policy": "delete", "retention.ms": "-1", "retention.bytes": "-1"}
_COMPACTED = {"cleanup.policy": "compact"}
_LARGE_RECORDS = {"max.message.bytes": str(2 * 2**20)}
# Kafka frees space a closed segment at a time.
_SMALL_SEGMENTS = {"segment.bytes": str(64 * 2**20), "segment.ms": str(3_600_000)}
_WISHES = (_LARGE_RECORDS | _SMALL_SEGMENTS, _LARGE_RECORDS, _SMALL_SEGMENTS)


class OwnTopics(NamedTuple):
    settings: Topic
    routed: Topic
    changelog: Topic
    bookmarks: Topic

    @classmethod
    def of(cls, group: str, partitions: int) -> Self:
        return cls(
            Topic(f"{group}-settings", 1, _KEPT),
            Topic(f"{group}-by-region", partitions, _KEPT, _WISHES),
            Topic(f"{group}-state-changelog", partitions, _COMPACTED, _WISHES),
            Topic(f"{group}-bookmarks", 1, _COMPACTED, _WISHES),
        )
