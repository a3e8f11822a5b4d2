"""A record that is not a usable post, as it goes to the dead-letter topic."""

from collections.abc import Sequence
from typing import NamedTuple

from aiokafka import ConsumerRecord

from sdhp_service.posts.post import BadPost
from sdhp_service.stream.client_repairs.record_batches import Unopened
from sdhp_service.stream.worker.context import Context

_HEADROOM_BYTES = 1024
_MAX_CAUSE_CHARS = 500


class DeadLetter(NamedTuple):
    key: bytes | None
    value: bytes | None
    headers: list[tuple[str, bytes]]


def send_dead_letter(
    context: Context, record: ConsumerRecord, faults: Sequence[BadPost], rows: int = 1
) -> None:
    topic = context.setup.kafka.dead_letter_topic
    limits = context.group.limits[topic]
    key, value, headers = dead_letter(record, faults, rows, limits.max_bytes)
    if key is None and limits.needs_keys:
        key = f"{record.topic}-{record.partition}-{record.offset}".encode()
    context.outbox.add(topic, key, value, headers=headers)
    context.metrics.posts_dead.labels(faults[0].kind).inc()


def dead_letter(
    record: ConsumerRecord, faults: Sequence[BadPost], rows: int, max_bytes: int
) -> DeadLetter:
    """The record as received, cut short only if the topic would refuse it whole.

    A record of several `rows` gives one dead letter, however many of them are `faults`.
    """
    cause = str(faults[0])[:_MAX_CAUSE_CHARS].encode(errors="backslashreplace").decode()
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
    room = max(0, max_bytes - _HEADROOM_BYTES - len(cause.encode()))
    if (size := len(key or b"") + len(value or b"")) > room:
        fields["truncated_from"] = size
        key = key and key[: room // 2]
        value = value and value[: room - len(key or b"")]
    return DeadLetter(key, value, [(name, str(text).encode()) for name, text in fields.items()])
