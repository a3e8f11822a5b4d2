"""Every region's model, in one process: the worker's steps without the transport."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import closing

from sdhp_core import AlertSettings, ModelSettings, Step
from sdhp_service.events import AlertEvent, AssignmentEvent, PatternEvent
from sdhp_service.pipeline.answer_queue import AnswerQueue
from sdhp_service.pipeline.provisional import ProvisionalPatterns
from sdhp_service.pipeline.region import Region
from sdhp_service.pipeline.routing import Router
from sdhp_service.pipeline.settings import RegionSettings
from sdhp_service.posts.post import BadPost, Post


class Pipeline:
    """Runs posts through the model of their region."""

    def __init__(
        self, model: ModelSettings, regions: RegionSettings, alerts: AlertSettings | None = None
    ) -> None:
        self._alert_settings = alerts
        self._model_settings, self._window = model, regions.duplicate_window
        self._router = Router(regions)
        self.regions: dict[str, Region] = {}
        """By name, in the order of their first posts."""
        self.duplicates = self.reused = 0
        """Posts with an earlier post's id, and those of them with other content."""

    def process(self, post: Post) -> list[AssignmentEvent | PatternEvent | AlertEvent]:
        """The post's first answer, any corrections, the patterns that ended, and news of alerts.

        These are the events as the topics have them. A duplicate gives nothing.
        Raises `BadPost` for a post that no region takes.
        """
        region, step = self._learn(post)
        return [*region.answers(step), *region.endings(step), *region.alerts()] if step else []

    def last_words(
        self,
        posts: Iterable[Post],
        on_refused: Callable[[Post, BadPost], None] | None = None,
        on_duplicate: Callable[[Post], None] | None = None,
        on_alert: Callable[[AlertEvent], None] | None = None,
    ) -> Iterator[AssignmentEvent | PatternEvent]:
        """Each pattern's final summary, and each post's final answer, in the posts' order.

        Unlike the topics, answers and alerts follow merges, and absorbed patterns are left out.
        Patterns come as they end; then, once the input has, the answers and the live patterns.
        Last, `on_alert` gets each alert's last revision, in the order in which they were raised.

        Posts that have not settled when the input ends keep their first answer, as on the topics.
        A post that no region takes goes to `on_refused`, or without it raises `BadPost`.
        """
        alerts: dict[tuple[str, str], tuple[AlertEvent, int]] = {}
        with closing(AnswerQueue()) as queue:
            for post in posts:
                try:
                    region, step = self._learn(post)
                except BadPost as error:
                    if on_refused is None:
                        raise
                    on_refused(post, error)
                    continue
                if step is None:
                    if on_duplicate:
                        on_duplicate(post)
                    continue
                for alert in region.alerts() if on_alert else ():
                    alerts[region.name, alert.alert_id] = alert, queue.posts
                queue.add(step, region.name)
                yield from (ended for ended in region.endings(step) if ended.merged_into is None)
            yield from queue.release()
            for region in self.regions.values():
                yield from (PatternEvent.of(live, region.name) for live in region.model.patterns())
                yield from ProvisionalPatterns(region).changed()
            for alert, number in alerts.values():
                assert on_alert is not None
                ids = (queue.final_pattern(alert.region, i, number) for i in alert.pattern_ids)
                on_alert(alert.model_copy(update={"pattern_ids": tuple(dict.fromkeys(ids))}))

    def _learn(self, post: Post) -> tuple[Region, Step | None]:
        name = self._router.region_of(post)
        if name not in self.regions:
            self.regions[name] = Region.new(
                name, self._model_settings, self._window, self._alert_settings
            )
        region = self.regions[name]
        step = region.learn(post)
        if step is None:
            self.duplicates += 1
            self.reused += region.is_reused(post)
        return region, step
