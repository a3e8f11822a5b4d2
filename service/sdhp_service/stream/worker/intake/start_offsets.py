"""Where the intake goes on in each input partition, and what it says of input that is gone."""

import logging
from collections.abc import Mapping

from aiokafka import TopicPartition

from sdhp_service.stream.worker.context import Context
from sdhp_service.stream.worker.group.partition_reader import offset_at
from sdhp_service.stream.worker.health.metrics import Metrics
from sdhp_service.stream.worker.intake.bookmarks import Bookmark, key_of, read_bookmarks
from sdhp_service.stream.worker.intake.input_topic import Identity
from sdhp_service.stream.worker.state.restore import Offsets

log = logging.getLogger(__name__)


async def input_starts(
    context: Context, topic: Identity, inputs: Mapping[TopicPartition, Offsets]
) -> dict[TopicPartition, Bookmark]:
    """At the committed offset, or else the bookmark, if the topic is still the one that they mean.

    A new group reads all that the topic holds, or all since its `from_time`.
    """
    kafka, from_time, starts = context.setup.kafka, context.group.from_time, {}
    bookmarks = await read_bookmarks(kafka, context.group.bookmarks_topic) if inputs else {}
    for source, (first, end, committed) in inputs.items():
        mark = bookmarks.get(key_of(source))
        if mark is None and committed is None:
            start = await offset_at(kafka, source, from_time) if from_time else first
            starts[source] = Bookmark(position=start, topic_id=topic.id)
            continue
        mark = mark or Bookmark(position=0)
        wanted = mark.position if committed is None else committed
        # The end that we see stops at an open transaction, but never before what was read.
        if wanted > end or await _is_another(context, source, topic, mark, committed):
            mark, wanted = begin_again(context.metrics, source, mark), 0
        elif committed is None:
            log.info("going on from a bookmark", extra={"partition": source.partition})
        report_loss(context.metrics, source, first - wanted)
        place = {"position": max(first, wanted), "topic_id": topic.id or mark.topic_id}
        starts[source] = mark.model_copy(update=place)
    return starts


async def _is_another(
    context: Context, source: TopicPartition, topic: Identity, mark: Bookmark, committed: int | None
) -> bool:
    if topic.id and mark.topic_id:
        return topic.replaces(mark.topic_id)
    # Kafka drops a deleted topic's offsets, so one that has reached the bookmark is believed.
    is_borne_out = committed is not None and committed >= mark.position
    return not is_borne_out and not await mark.fits(context.setup.kafka, source)


def begin_again(metrics: Metrics, source: TopicPartition, mark: Bookmark) -> Bookmark:
    """The bookmark of a partition whose offsets now stand for other records."""
    metrics.input_restarts.inc()
    log.warning(
        "the input topic has begun again, and is read from its start",
        extra={"partition": source.partition, "records": mark.position},
    )
    return Bookmark(position=0, topic_id=mark.topic_id, restarts=mark.restarts + 1)


def report_loss(metrics: Metrics, source: TopicPartition, records: int) -> None:
    if records > 0:
        metrics.records_lost.inc(records)
        log.error(
            "Kafka deleted input before it was read; raise the topic's retention",
            extra={"partition": source.partition, "records": records},
        )
