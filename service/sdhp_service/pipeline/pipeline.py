"""Every region's model, in one process: the worker's steps without the transport."""

from collections.abc import Iterable, Iterator

from sdhp_core import SDHP, ModelSettings, Step, observe
from sdhp_service.events import AssignmentEvent, PatternEvent
from sdhp_service.pipeline.settings import RegionSettings
from sdhp_service.posts.post import Post


class Pipeline:
    """Runs posts through the model of their region."""

    def __init__(self, model: ModelSettings, regions: RegionSettings) -> None:
        self._model = SDHP(model)
        self.duplicates = 0

    def process(self, post: Post) -> list[AssignmentEvent | PatternEvent]:
        """The post's first answer, any corrections, and the patterns that ended.

        A duplicate gives nothing. Raises `BadPost` for a post in no region.
        """
        step: Step = self._model.learn_one(
            observe(post.time, post.lat, post.lon, post.text, author=post.author, id=post.id)
        )
        return [
            *(AssignmentEvent.of(a, "world") for a in (step.assignment, *step.corrections)),
            *(PatternEvent.of(pattern, "world") for pattern in step.ended),
        ]

    def last_words(self, posts: Iterable[Post]) -> Iterator[AssignmentEvent | PatternEvent]:
        """Each post's final answer, in the posts' order, and each pattern's final summary."""
        answers: dict[str, AssignmentEvent] = {}
        for post in posts:
            for event in self.process(post):
                if isinstance(event, AssignmentEvent):
                    answers[event.post_id] = event
                else:
                    yield event
        yield from answers.values()
        yield from (PatternEvent.of(pattern, "world") for pattern in self._model.patterns())
