"""From one record of the input topic to its posts, each with its region."""

import logging

from aiokafka import ConsumerRecord

from sdhp_service.posts.post import BadPost, Post
from sdhp_service.posts.records import decode_posts
from sdhp_service.posts.registry import SchemaRegistry
from sdhp_service.stream.client_repairs.record_batches import MAX_EXPANDED_BYTES, Unopened
from sdhp_service.stream.worker.setup import Setup

log = logging.getLogger(__name__)


def read(
    record: ConsumerRecord, setup: Setup, restarts: int = 0, registry: SchemaRegistry | None = None
) -> tuple[list[tuple[str, Post]], list[BadPost]]:
    """A record's posts, and why each other row is not one.

    A post without an id is named for its place. `restarts` counts the times that the partition's
    offsets have begun again, which would otherwise give new posts the ids of old ones.
    """
    if isinstance(record.value, Unopened):
        cause = (
            f"too large or malformed: a batch of {record.value.records:,} records that does not "
            f"unpack within {MAX_EXPANDED_BYTES // 2**20} MiB; this is the whole batch"
        )
        return [], [BadPost(cause, "too_large")]
    topic = f"{record.topic}~{restarts + 1}" if restarts else record.topic
    place = f"{topic}-{record.partition}-{record.offset}"
    try:
        rows = decode_posts(
            record.value,
            setup.input,
            fallback_id=place,
            registry=registry,
            key=record.key,
            headers=record.headers,
        )
    except MemoryError:
        raise
    # A restart would meet the same record, so a fault in a reader must not stop the stream.
    except Exception:
        log.exception("a record broke the reader", extra={"record": place})
        rows = [BadPost("sdhp failed to read it", "bad_row")]
    posts, faults = [], []
    for row in rows:
        if isinstance(row, BadPost):
            # A traceback would tie the record into a cycle, which waits for the garbage collector.
            row.__context__ = None
            faults.append(row.with_traceback(None))
            continue
        try:
            _check_time(row, record.timestamp, setup)
            posts.append((setup.router.region_of(row), row))
        except BadPost as fault:
            faults.append(fault.with_traceback(None))
    return posts, faults


def _check_time(post: Post, published_ms: int | None, setup: Setup) -> None:
    """The record's timestamp stands in for the clock, so a replay decides as the first reading."""
    ahead_s, behind_s = setup.worker.max_ahead_s, setup.worker.max_behind_s
    if (ahead_s is None and behind_s is None) or published_ms is None or published_ms < 0:
        return
    lead_s = post.time.timestamp() - published_ms / 1000
    if ahead_s is not None and lead_s > ahead_s:
        raise BadPost(f"too far ahead: dated over {ahead_s:g} s after it was published", "bad_time")
    if behind_s is not None and -lead_s > behind_s:
        raise BadPost(
            f"too far behind: dated over {behind_s:g} s before it was published", "bad_time"
        )
