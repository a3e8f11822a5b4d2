"""Every region's model: the worker's steps without the transport."""

from collections import Counter
from collections.abc import Callable, Generator, Iterable, Iterator, Sized
from contextlib import ExitStack, closing

from sdhp_core import Alert, AlertSettings, ModelSettings
from sdhp_service.events import AlertEvent, AssignmentEvent, PatternEvent
from sdhp_service.pipeline.answer_queue import AnswerQueue
from sdhp_service.pipeline.region import observation_of
from sdhp_service.pipeline.regions import Regions, Routed, in_rounds
from sdhp_service.pipeline.routing import Router
from sdhp_service.pipeline.settings import RegionSettings
from sdhp_service.pipeline.side_by_side import SideBySide, is_worthwhile
from sdhp_service.posts.post import BadPost, Post


class Pipeline:
    """Runs posts through the model of their region."""

    def __init__(
        self, model: ModelSettings, regions: RegionSettings, alerts: AlertSettings | None = None
    ) -> None:
        self._router = Router(regions)
        self.regions = Regions(model, regions.duplicate_window, alerts)
        self.duplicates = self.reused = 0
        """Posts with an earlier post's id, and those of them with other content."""
        self.outgrown: Counter[str] = Counter()
        """By region, the posts that came while it was too much for its detector's memory."""

    def last_words(
        self,
        posts: Iterable[Post],
        on_refused: Callable[[Post, BadPost], None] | None = None,
        on_duplicate: Callable[[Post], None] | None = None,
        on_alert: Callable[[AlertEvent], None] | None = None,
        *,
        on_progress: Callable[[], None] = lambda: None,
        jobs: int = 1,
    ) -> Generator[AssignmentEvent | PatternEvent, None, None]:
        """Each pattern's final summary, and each post's final answer, in the posts' order.

        Unlike the topics, answers and alerts follow merges, and absorbed patterns are left out.
        An answer names the last alert that claimed its post, however long afterwards.
        Patterns come as they end; then, once the input has, the answers and the live patterns.
        Last, `on_alert` gets each alert's last revision, in the order in which they were raised.

        Posts that have not settled when the input ends keep their first answer, as on the topics.
        A post that no region takes goes to `on_refused`, or without it raises `BadPost`.
        `on_progress` is called as each post is done with.

        Posts that are all at hand (they have a length) are read ahead; any others, never.
        Up to `jobs` child processes run the models, if the posts are at hand, are enough to repay
        it, and are the pipeline's first. The regions then end with the children: when the last
        event has been taken, or the generator is closed.
        """
        alerts: dict[tuple[str, str], tuple[Alert, int]] = {}
        with ExitStack() as stack:
            queue = stack.enter_context(closing(AnswerQueue()))
            routed = self._routed(posts, on_refused, on_progress)
            rounds: Iterator[list[Routed]] = ([one] for one in routed)
            regions: Regions | SideBySide = self.regions
            if isinstance(posts, Sized):
                rounds = in_rounds(routed)
                if jobs > 1 and not self.regions and is_worthwhile(len(posts)):
                    regions = stack.enter_context(closing(SideBySide(self.regions, jobs)))
            for (name, post, _), (step, detection, is_reused) in regions.outcomes(rounds):
                on_progress()
                if step is None or detection is None:
                    self._count_duplicate(is_reused)
                    if on_duplicate:
                        on_duplicate(post)
                    continue
                for alert in detection.alerts if on_alert else ():
                    alerts[name, alert.id] = alert, queue.posts
                if detection.is_outgrown:
                    self.outgrown[name] += 1
                queue.add(step, name)
                queue.claim(detection.claimed, name)
                yield from (PatternEvent.of(p, name) for p in step.ended if p.merged_into is None)
            yield from queue.release()
            yield from regions.live_patterns()
            for (name, _), (alert, number) in alerts.items():
                assert on_alert is not None
                ids = (queue.final_pattern(name, i, number) for i in alert.pattern_ids)
                followed = {"pattern_ids": tuple(dict.fromkeys(ids))}
                on_alert(AlertEvent.of(alert, name).model_copy(update=followed))

    def _routed(
        self,
        posts: Iterable[Post],
        on_refused: Callable[[Post, BadPost], None] | None,
        on_progress: Callable[[], None],
    ) -> Iterator[Routed]:
        for post in posts:
            try:
                name = self._router.region_of(post)
            except BadPost as error:
                if on_refused is None:
                    raise
                on_refused(post, error)
                on_progress()
            else:
                yield Routed(name, post, observation_of(post))

    def _count_duplicate(self, is_reused: bool) -> None:
        self.duplicates += 1
        self.reused += is_reused
