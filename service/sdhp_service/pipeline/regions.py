"""The regions that one process holds, and the rounds in which they take posts."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from sdhp_core import AlertSettings, ModelSettings, Observation, Step
from sdhp_service.events import PatternEvent
from sdhp_service.pipeline.provisional import ProvisionalPatterns
from sdhp_service.pipeline.region import Detection, Region
from sdhp_service.posts.post import Post

_ROUND_POSTS = 200
_ROUND_CHARACTERS = 200_000


class Routed(NamedTuple):
    """A post that is ready for its model."""

    region: str
    post: Post
    seen: Observation


class Outcome(NamedTuple):
    """What came of a post."""

    step: Step | None
    """None for a duplicate."""
    detection: Detection | None = None
    is_reused: bool = False
    """Whether a duplicate differs from the post that first had its id."""


class Regions(dict[str, Region]):
    """By name, in the order of their first posts. Asking for a new one makes it."""

    def __init__(
        self, model: ModelSettings, duplicate_window: int, alerts: AlertSettings | None
    ) -> None:
        self.settings = model, duplicate_window, alerts

    def __missing__(self, name: str) -> Region:
        return self.setdefault(name, Region.new(name, *self.settings))

    def learn_all(self, posts: Sequence[Routed], undetected: str | None = None) -> list[Outcome]:
        """The detector of the region `undetected` is left to the caller."""
        outcomes = [self._assign(*routed) for routed in posts]
        return self.with_alerts(posts, outcomes, lambda name: name != undetected)

    def with_alerts(
        self, posts: Sequence[Routed], outcomes: list[Outcome], is_wanted: Callable[[str], bool]
    ) -> list[Outcome]:
        """Run the detectors of the regions that are wanted on what their models made of posts."""
        return [
            Outcome(outcome.step, self[name].detect(post, seen, outcome.step))
            if outcome.step and is_wanted(name)
            else outcome
            for (name, post, seen), outcome in zip(posts, outcomes, strict=True)
        ]

    def outcomes(self, rounds: Iterable[list[Routed]]) -> Iterator[tuple[Routed, Outcome]]:
        for round_ in rounds:
            yield from zip(round_, self.learn_all(round_), strict=True)

    def live_patterns_of(self, name: str) -> list[PatternEvent]:
        region = self[name]
        settled = [PatternEvent.of(live, name) for live in region.model.patterns()]
        return settled + ProvisionalPatterns(region).changed()

    def live_patterns(self) -> Iterator[PatternEvent]:
        return (pattern for name in self for pattern in self.live_patterns_of(name))

    def _assign(self, name: str, post: Post, seen: Observation) -> Outcome:
        step = self[name].assign(post, seen)
        return Outcome(step, is_reused=step is None and self[name].is_reused(post))


def in_rounds(posts: Iterable[Routed]) -> Iterator[list[Routed]]:
    """Each stage then takes many posts running, and stays in the processor's caches.

    That saves a sixth of the time, and changes no result.
    """
    round_: list[Routed] = []
    characters = 0
    for routed in posts:
        round_.append(routed)
        characters += len(routed.post.text)
        if len(round_) == _ROUND_POSTS or characters > _ROUND_CHARACTERS:
            yield round_
            round_, characters = [], 0
    if round_:
        yield round_
