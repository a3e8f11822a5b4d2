"""Every region's model, in one process: the worker's steps without the transport."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import closing

from sdhp_core import ModelSettings, Step
from sdhp_service.events import AssignmentEvent, PatternEvent
from sdhp_service.pipeline.answer_queue import AnswerQueue
from sdhp_service.pipeline.region import Region
from sdhp_service.pipeline.routing import Router
from sdhp_service.pipeline.settings import RegionSettings
from sdhp_service.posts.post import BadPost, Post


class Pipeline:
    """Runs posts through the model of their region."""

    def __init__(self, model: ModelSettings, regions: RegionSettings) -> None:
        self._model_settings, self._window = model, regions.duplicate_window
        self._router = Router(regions)
        self.regions: dict[str, Region] = {}
        """By name, in the order of their first posts."""
        self.duplicates = 0

    def process(self, post: Post) -> list[AssignmentEvent | PatternEvent]:
        """The post's first answer, any corrections, and the patterns that ended.

        A duplicate gives nothing. Raises `BadPost` for a post that no region takes.
        """
        region, step = self._learn(post)
        return [*region.answers(step), *region.endings(step)] if step else []

    def last_words(
        self,
        posts: Iterable[Post],
        on_refused: Callable[[Post, BadPost], None] | None = None,
        on_duplicate: Callable[[Post], None] | None = None,
    ) -> Iterator[AssignmentEvent | PatternEvent]:
        """Each post's final answer, in the posts' order, and each pattern's final summary.

        Posts that have not settled when the input ends keep their first answer, as on the topics.
        A post that no region takes goes to `on_refused`, or without it raises `BadPost`. An ended
        pattern's summary may come before the answers of its posts.
        """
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
                queue.add(step.assignment, region.name)
                for answer in step.settled:
                    queue.settle(answer, region.name)
                yield from queue.release()
                yield from region.endings(step)
            yield from queue.release_all()
        for region in self.regions.values():
            yield from (PatternEvent.of(live, region.name) for live in region.model.patterns())

    def _learn(self, post: Post) -> tuple[Region, Step | None]:
        name = self._router.region_of(post)
        if name not in self.regions:
            self.regions[name] = Region.new(name, self._model_settings, self._window)
        region = self.regions[name]
        step = region.learn(post)
        self.duplicates += step is None
        return region, step
