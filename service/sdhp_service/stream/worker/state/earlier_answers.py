"""The answers that an earlier release gave after its last checkpoint.

A replay says again what was said only if the model is the same. After an upgrade it would give
those posts second contents, so an answer that is on the topic already is not sent again.
"""

import logging
from collections import defaultdict
from collections.abc import Callable
from contextlib import aclosing
from hashlib import blake2b
from typing import NamedTuple

import numpy as np
from aiokafka import TopicPartition
from aiokafka.errors import TopicAuthorizationFailedError
from pydantic_core import from_json

from sdhp_service.events import AssignmentEvent
from sdhp_service.stream.worker.group.partition_reader import read_partition
from sdhp_service.stream.worker.intake.routed_posts import partition_of
from sdhp_service.stream.worker.setup import Group, Setup

log = logging.getLogger(__name__)

_MOST_RECORDS = 1_000_000
_POSTS_TO_SETTLE = 10_000


class EarlierAnswers(NamedTuple):
    """Of one partition of the state. Its checkpoints carry them for as long as they matter."""

    marks: bytes
    """64 bits of a hash of each, in order."""
    until: int
    """The internal topic's end when this release took over."""

    def matter_at(self, offset: int) -> bool:
        """A correction comes some posts after its first answer."""
        return offset <= self.until + _POSTS_TO_SETTLE

    def hold(self, answer: AssignmentEvent, offset: int) -> bool:
        """Whether they have this (post, revision), which the record before `offset` gave."""
        if not (self.matter_at(offset) if answer.revision else offset <= self.until):
            return False
        marks = np.frombuffer(self.marks, "<u8")
        mark = np.uint64(_mark(answer.region, answer.post_id, answer.revision))
        place = marks.searchsorted(mark)
        return bool(place < len(marks) and marks[place] == mark)


async def read_marks(
    setup: Setup, group: Group, on_progress: Callable[[], None]
) -> dict[int, bytes]:
    """Of the latest answers on the topic, by partition of the state."""
    topic, marks = setup.kafka.assignments_topic, defaultdict(set)
    # Two checkpoints' posts may be unsaved in each partition, and a post may have two answers.
    unsaved = 4 * setup.worker.checkpoint_posts * group.terms.partitions
    last = min(max(unsaved, _MOST_RECORDS // 10), _MOST_RECORDS)
    try:
        for number in range(group.limits[topic].partitions):
            source = TopicPartition(topic, number)
            async with aclosing(read_partition(setup.kafka, source, last=last)) as records:
                async for record in records:
                    on_progress()
                    match _parsed(record.value):
                        case {"region": str(region), "post_id": str(id_), "revision": int(nth)}:
                            partition = partition_of(region, group.terms.partitions)
                            marks[partition].add(_mark(region, id_, nth))
    except TopicAuthorizationFailedError:
        log.warning(
            "may not read the answers of the release before, so any that it gave after its last "
            "checkpoint are given again, perhaps differently"
        )
    return {number: np.array(sorted(each), "<u8").tobytes() for number, each in marks.items()}


def _parsed(value: bytes | None) -> object:
    try:
        return from_json(value or b"")
    except ValueError:
        return None


def _mark(region: str, post_id: str, revision: int) -> int:
    text = f"{revision}/{len(region)}/{region}{post_id}"
    return int.from_bytes(blake2b(text.encode(), digest_size=8).digest())
