"""From a few records of the internal topic to their events."""

import logging
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace

from aiokafka import ConsumerRecord

from sdhp_core import NewerStateError, Observation, StateError, Step
from sdhp_service.events import AlertEvent
from sdhp_service.pipeline.region import Detection, Region, observation_of
from sdhp_service.posts.post import BadPost, Post
from sdhp_service.posts.records import encode_post
from sdhp_service.stream.worker.context import Context
from sdhp_service.stream.worker.faust_adapter.batch import place_of
from sdhp_service.stream.worker.intake import routed_posts
from sdhp_service.stream.worker.intake.dead_letters import send_dead_letter
from sdhp_service.stream.worker.model.outputs import Outputs
from sdhp_service.stream.worker.model.shard import Shard
from sdhp_service.stream.worker.model.summaries import Summaries

log = logging.getLogger(__name__)


@dataclass(slots=True)
class _Work:
    """A record, and what the stages have made of it so far."""

    record: ConsumerRecord
    read: tuple[str, routed_posts.Tenure, Post, Observation] | None = None
    learned: tuple[Region, Post, Observation, Step] | None = None
    detection: Detection | None = None
    seconds: float = 0.0


class Answering:
    """Each stage takes all the records before the next begins, for the reason in `in_rounds`.

    Nothing is awaited in between, so no checkpoint can find a post half learned.
    """

    def __init__(self, context: Context, shard: Shard) -> None:
        self._context, self._shard = context, shard
        self._outputs, self._summaries = Outputs(context), Summaries(context.metrics)
        self._has_met_reuse = False

    def answer(self, records: Sequence[ConsumerRecord]) -> None:
        """They are the shard's next, with no gap."""
        works = [_Work(record) for record in records]
        for stage in self._read, self._assign, self._detect, self._publish:
            for work in works:
                started = time.monotonic()
                try:
                    stage(work)
                except Exception as error:
                    error.add_note(place_of(work.record))
                    raise
                work.seconds += time.monotonic() - started
        for work in works:
            if work.learned:
                self._context.metrics.step_seconds.observe(work.seconds)

    def publish_growth(self) -> None:
        for pattern in self._summaries.of_growth():
            self._outputs.summary(pattern)

    def _read(self, work: _Work) -> None:
        record = work.record
        try:
            name, (post, tenure) = record.key.decode(), routed_posts.decode(record.value)
        except NewerStateError:
            raise
        except (StateError, AttributeError, UnicodeDecodeError):
            log.warning("skipped a record that no intake wrote", extra={"topic": record.topic})
        else:
            work.read = name, tenure, post, observation_of(post)

    def _assign(self, work: _Work) -> None:
        if work.read is None:
            self._shard.offset += 1
            return
        name, tenure, post, seen = work.read
        if region := self._shard.admit(name, tenure):
            self._summaries.watch(region)
        if region and (step := region.assign(post, seen)):
            work.learned = region, post, seen, step
        elif region and region.is_reused(post):
            self._refuse_reused(work.record, post)
        else:
            self._context.metrics.posts_duplicate.inc()

    def _detect(self, work: _Work) -> None:
        if work.learned:
            region, post, seen, step = work.learned
            work.detection = region.detect(post, seen, step)

    def _publish(self, work: _Work) -> None:
        if work.learned is None or work.detection is None:
            return
        region, _, _, step = work.learned
        for answer in region.answers(step, work.detection):
            if not self._shard.was_answered(answer, work.record.offset):
                self._outputs.answer(answer)
        for pattern in self._summaries.of_endings(region, step):
            self._outputs.summary(pattern)
        for alert in work.detection.alerts:
            self._outputs.alert(AlertEvent.of(alert, region.name))

    def _refuse_reused(self, record: ConsumerRecord, post: Post) -> None:
        """An answer would contradict the one that the id has. The post is kept as a dead letter."""
        cause = "its id was used before, by a post of its region with different content"
        as_post = replace(record, key=post.id.encode(), value=encode_post(post))
        send_dead_letter(self._context, as_post, [BadPost(cause, "bad_id")])
        self._context.metrics.posts_reused_id.inc()
        if not self._has_met_reuse:
            self._has_met_reuse = True
            log.warning("an id came again with different content; such posts are dead letters")
