"""The regions that one process holds."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from sdhp_core import Alert, AlertSettings, ModelSettings, Observation, Step
from sdhp_service.events import PatternEvent
from sdhp_service.pipeline.provisional import ProvisionalPatterns
from sdhp_service.pipeline.region import Region
from sdhp_service.posts.post import Post


class Routed(NamedTuple):
    """A post that is ready for its model."""

    region: str
    post: Post
    seen: Observation


class Outcome(NamedTuple):
    """What came of a post."""

    step: Step | None
    """None for a duplicate."""
    alerts: tuple[Alert, ...] = ()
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

    def learn(self, routed: Routed, *, detect: bool = True) -> Outcome:
        name, post, seen = routed
        region = self[name]
        if (step := region.assign(post, seen)) is None:
            return Outcome(None, is_reused=region.is_reused(post))
        return Outcome(step, region.detector.learn_one(seen, step) if detect else ())

    def learn_all(self, posts: Iterable[Routed], undetected: str | None) -> list[Outcome]:
        """The detector of the region `undetected` is left to the caller."""
        return [self.learn(routed, detect=routed.region != undetected) for routed in posts]

    def outcomes(self, posts: Iterable[Routed]) -> Iterator[tuple[Routed, Outcome]]:
        return ((routed, self.learn(routed)) for routed in posts)

    def live_patterns_of(self, name: str) -> list[PatternEvent]:
        region = self[name]
        settled = [PatternEvent.of(live, name) for live in region.model.patterns()]
        return settled + ProvisionalPatterns(region).changed()

    def live_patterns(self) -> Iterator[PatternEvent]:
        return (pattern for name in self for pattern in self.live_patterns_of(name))
