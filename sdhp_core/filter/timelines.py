"""Old posts don't turn the clock back: they get a filter of their own.

A backfill is answered there, and the live filter never hears of it. If old posts are all that
comes for long enough, the stream has started again, and their filter becomes the live one. The one
that was live is parked for a while, in case it was only a very long backfill after all.
"""

from typing import Any

from sdhp_core.filter.algorithm import ParticleFilter
from sdhp_core.filter.clock import WINDOW
from sdhp_core.observation import Observation
from sdhp_core.results import Step
from sdhp_core.settings import DAY_S, HOUR_S, ModelSettings

RESTART_POSTS = 10_000
"""So many old posts in a row are a new start. Ten for each post of a younger stream will do."""
PARKED_POSTS = 100_000
_STRAGGLERS = 2
"""So many posts in a row may be up to a day behind, and still join live patterns."""
_POSTS_BETWEEN_RUNS = 1_000
_FILTERS = ("live", "past", "parked")
_COUNTERS = ("old_runs", "_behind", "_since_old", "_since_restart")


class Timelines:
    """The live filter, and up to two others."""

    def __init__(self, settings: ModelSettings) -> None:
        self._settings = settings
        self.live = ParticleFilter(settings)
        self.past: ParticleFilter | None = None
        self.parked: ParticleFilter | None = None
        self.old_runs = self._behind = self._since_restart = 0
        self._since_old = _POSTS_BETWEEN_RUNS

    @property
    def filters(self) -> list[ParticleFilter]:
        return [engine for engine in (self.live, self.past, self.parked) if engine]

    def is_old(self, time_s: float) -> bool:
        in_a_run = self.past is not None or self._behind >= _STRAGGLERS
        return _is_behind(self.live, time_s, HOUR_S if in_a_run else DAY_S)

    def resumes(self, time_s: float) -> bool:
        """Whether a post belongs to the parked stream, and not to the live one."""
        return self.parked is not None and not _is_behind(self.parked, time_s, HOUR_S)

    def filter_for(self, time_s: float) -> ParticleFilter:
        """The filter that would answer a post. Changes nothing."""
        if self.parked and self.resumes(time_s):
            return self.parked
        if self.is_old(time_s):
            return self.past or ParticleFilter(self._settings)
        return self.live

    def step(self, post: Observation) -> list[Step]:
        """Learn a post. Its own step is the last; any others end a filter."""
        engine, ended = self.filter_for(post.time_s), []
        if engine is self.parked:
            ended, self.past, self.live, self.parked = [self.past], self.live, engine, None
            self._since_old = 0
        self._behind = self._behind + 1 if _is_behind(self.live, post.time_s, HOUR_S) else 0
        if engine is self.live:
            step = engine.step(post)
            self._since_old += 1
            if self._since_old > WINDOW:
                ended, self.past = [*ended, self.past], None
        else:
            step = engine.step(post, late=True)
            self.old_runs += self._since_old >= _POSTS_BETWEEN_RUNS
            self.past, self._since_old = engine, 0
            if self._behind >= min(RESTART_POSTS, 10 * self.live.number):
                ended, self.parked, self.live, self.past = [self.parked], self.live, engine, None
                self._behind = self._since_restart = 0
                engine.clock.forget_the_furthest()
        self._since_restart += 1
        if self._since_restart > PARKED_POSTS:
            ended, self.parked = [*ended, self.parked], None
        if not any(ended):
            return [step]
        return [*(Step(step.assignment, *each.finish()) for each in ended if each), step]

    def state(self) -> dict[str, Any]:
        filters = {name: engine.state() for name in _FILTERS if (engine := getattr(self, name))}
        return filters | {name: getattr(self, name) for name in _COUNTERS}

    def restore(self, state: dict[str, Any]) -> None:
        for name in filter(state.__contains__, _FILTERS):
            setattr(self, name, ParticleFilter(self._settings))
            getattr(self, name).restore(state[name])
        for name in filter(state.__contains__, _COUNTERS):
            setattr(self, name, state[name])


def _is_behind(engine: ParticleFilter, time_s: float, least_s: float) -> bool:
    """By more than `least_s`, and by more than a slow stream or coarse times would explain."""
    if time_s >= (clock := engine.clock).furthest_s:
        return False
    slack_s = max(least_s, min(clock.span_s, DAY_S), 2 * engine.model.time_unit_s)
    return time_s < clock.furthest_s - slack_s
