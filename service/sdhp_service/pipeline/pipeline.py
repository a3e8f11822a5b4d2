"""Every region's model, in one process: the worker's steps without the transport."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import closing

from sdhp_core import AlertSettings, ModelSettings, Step
from sdhp_service.events import AlertEvent, AssignmentEvent, PatternEvent
from sdhp_service.pipeline.answer_queue import AnswerQueue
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
        self.duplicates = 0

    def process(self, post: Post) -> list[AssignmentEvent | PatternEvent | AlertEvent]:
        """The post's first answer, any corrections, the patterns that ended, and news of alerts.

        A duplicate gives nothing. Raises `BadPost` for a post that no region takes.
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
        """Each post's final answer, in the posts' order, and each pattern's final summary.

        Posts that have not settled when the input ends keep their first answer, as on the topics.
        A post that no region takes goes to `on_refused`, or without it raises `BadPost`. An ended
        pattern's summary may come before the answers of its posts. At the end, `on_alert` gets each
        alert's last revision, in the order in which they were raised.
        """
        alerts: dict[tuple[str, str], AlertEvent] = {}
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
                alerts |= {(region.name, alert.alert_id): alert for alert in region.alerts()}
                queue.add(step.assignment, region.name)
                for answer in step.settled:
                    queue.settle(answer, region.name)
                yield from queue.release()
                yield from region.endings(step)
            yield from queue.release_all()
        for region in self.regions.values():
            yield from (PatternEvent.of(live, region.name) for live in region.model.patterns())
        if on_alert:
            for alert in alerts.values():
                on_alert(alert)

    def _learn(self, post: Post) -> tuple[Region, Step | None]:
        name = self._router.region_of(post)
        if name not in self.regions:
            self.regions[name] = Region.new(
                name, self._model_settings, self._window, self._alert_settings
            )
        region = self.regions[name]
        step = region.learn(post)
        self.duplicates += step is None
        return region, step
