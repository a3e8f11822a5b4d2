"""Where the intake goes on in each input partition, and what it says of input that is gone."""

import logging
from collections.abc import Mapping

from aiokafka import TopicPartition

from sdhp_service.stream.worker.context import Context
from sdhp_service.stream.worker.health.metrics import Metrics
from sdhp_service.stream.worker.intake.bookmarks import key_of, read_bookmarks
from sdhp_service.stream.worker.state.restore import Offsets

log = logging.getLogger(__name__)


async def input_starts(
    context: Context, inputs: Mapping[TopicPartition, Offsets]
) -> dict[TopicPartition, int]:
    """At the committed offset, or else the bookmark. A new group reads all that the topic holds."""
    kafka, starts = context.setup.kafka, {}
    is_known = all(offsets.committed is not None for offsets in inputs.values())
    bookmarks = {} if is_known else await read_bookmarks(kafka, context.group.bookmarks_topic)
    for source, (first, end, committed) in inputs.items():
        wanted, bookmark = committed, bookmarks.get(key_of(source))
        if wanted is None and bookmark:
            if await bookmark.fits(kafka, source):
                log.info("going on from a bookmark", extra={"partition": source.partition})
                wanted = bookmark.position
            else:
                report_jump(context.metrics, source, -bookmark.position)
                wanted = 0
        # The end that we see stops at an open transaction, but never before what was read.
        starts[source] = wanted if wanted is not None and first <= wanted <= end else first
        if wanted is not None:
            report_jump(context.metrics, source, starts[source] - wanted)
    return starts


def report_jump(metrics: Metrics, source: TopicPartition, offsets: int) -> None:
    """Say that reading goes on so many `offsets` away from where it had got to."""
    fields = {"partition": source.partition, "records": abs(offsets)}
    if offsets > 0:
        metrics.records_lost.inc(offsets)
        log.error(
            "Kafka deleted input before it was read; raise the topic's retention", extra=fields
        )
    elif offsets < 0:
        log.warning("the input topic has begun again, and is read from its start", extra=fields)
