"""A record that is not a usable post, as it goes to the dead-letter topic."""

from collections.abc import Sequence
from typing import NamedTuple

from aiokafka import ConsumerRecord

from sdhp_service.posts.post import BadPost
from sdhp_service.stream.worker.faust_adapter.decompression_limit import Unopened

_HEADROOM_BYTES = 1024


class DeadLetter(NamedTuple):
    key: bytes | None
    value: bytes | None
    headers: list[tuple[str, bytes]]


def dead_letter(
    record: ConsumerRecord, faults: Sequence[BadPost], rows: int, max_bytes: int
) -> DeadLetter:
    """The record as received, cut short only if the topic would refuse it whole.

    A record of several `rows` gives one dead letter, however many of them are `faults`.
    """
    cause = str(faults[0])
    if rows > 1:
        cause = f"{len(faults)} of its {rows} rows are not usable; the first: {cause}"
    fields = {
        "cause": cause,
        "kind": faults[0].kind,
        "topic": record.topic,
        "partition": record.partition,
        "offset": record.offset,
    }
    key, value = record.key, record.value
    if isinstance(value, Unopened):
        fields["batch_of"], value = value.records, bytes(value)
    room = max(0, max_bytes - _HEADROOM_BYTES - len(cause))
    if (size := len(key or b"") + len(value or b"")) > room:
        fields["truncated_from"] = size
        key = key and key[: room // 2]
        value = value and value[: room - len(key or b"")]
    return DeadLetter(key, value, [(name, str(text).encode()) for name, text in fields.items()])
