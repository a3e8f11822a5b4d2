"""The detector's step: remember a post, test it, and raise, grow or end alerts."""

import math
from collections.abc import Sequence
from typing import Any

from sdhp_core.alerts.alert import Alert
from sdhp_core.alerts.describe import dominant_words
from sdhp_core.alerts.episode import Episode
from sdhp_core.alerts.hurdles import Hurdles
from sdhp_core.alerts.keys import Key
from sdhp_core.alerts.kinship import same_event
from sdhp_core.alerts.memory import Memory
from sdhp_core.alerts.pace import Pace
from sdhp_core.alerts.scan import Burst
from sdhp_core.alerts.search import strongest_burst
from sdhp_core.alerts.sighting import Sighting, follow
from sdhp_core.alerts.sources import Sources
from sdhp_core.results import Step

MAX_ACTIVE = 50

_PROMPT_S = 120.0
"""A post that is later than this says nothing of the stream's pace."""


class Watch:
    """Takes the posts of the present, nearly in order."""

    def __init__(self) -> None:
        self.memory, self._sources = Memory(), Sources()
        self._pace, self._hurdles = Pace(), Hurdles()
        self.episodes: list[Episode] = []

    def learn(self, post: Sighting, least: float) -> list[Alert]:
        """`least` is −log of the false alerts that a post may raise."""
        memory, pace, episodes, news = self.memory, self._pace, self.episodes, []
        memory.advance(post.time_s, pace.people_a_day)
        for episode in tuple(episodes):
            if episode.is_over(post.time_s, memory):
                news.append(self._end(episode))
        if not post.signed:
            self._sources.attribute(post, memory)
        voice = memory.add(post)
        self._hurdles.count_post(least)
        explained_m = None
        for episode in episodes:
            if episode.see(post, memory.latest_position, voice, pace):
                explained_m = min(episode.reach_m, explained_m or math.inf)

        rush = self._rush(post, least) if voice == 1 else None
        burst = None
        if post.alert is None:
            burst = strongest_burst(memory, self._hurdles, least, explained_m)
        if burst or rush:
            news += self._take_up(burst, rush)
        for episode in episodes:
            if episode.has_grown and episode.is_news(memory):
                news.append(episode.tell("active", memory, pace))
        return news

    def follow(self, step: Step, held: Sequence[Sighting]) -> None:
        """Take in the model's corrections and merges."""
        corrected, merged = {}, []
        for answer in step.settled:
            if answer.revision:
                corrected[answer.post_id] = answer.pattern_id
        for ended in step.ended:
            if ended.merged_into is not None:
                merged.append((ended.id, ended.merged_into))
        if not corrected and not merged:
            return
        for post_id, pattern in corrected.items():
            self.memory.reassign(post_id, pattern)
        for absorbed, pattern in merged:
            self.memory.merge(absorbed, pattern)
        follow(held, corrected, merged)
        for episode in self.episodes:
            episode.follow(corrected, merged)

    def active(self) -> list[Alert]:
        return [episode.summary("active", self.memory, self._pace) for episode in self.episodes]

    def end_all(self) -> list[Alert]:
        return [self._end(episode) for episode in self.episodes[:]]

    def go_back_to(self, time_s: float) -> list[Alert]:
        """The stream has started again at an earlier time."""
        news = self.end_all()
        self.memory.forget_after(time_s)
        self._pace = Pace()
        return news

    def _take_up(self, burst: Burst | None, rush: Burst | None) -> list[Alert]:
        """Widen an alert or raise one, and give any that ends to make room."""
        memory, news = self.memory, []
        if burst and (episode := same_event(burst, self.episodes, memory)):
            episode.widen(burst, memory)
        elif burst := burst or rush:
            if len(self.episodes) == MAX_ACTIVE:
                news.append(self._end(min(self.episodes, key=lambda e: e.progress.peak_s)))
            self.episodes.append(Episode.raised(burst, memory, self._pace))
        return news

    def _rush(self, post: Sighting, least: float) -> Burst | None:
        """A rise of the whole stream that no alert accounts for."""
        memory = self.memory
        if post.time_s < memory.times_s[-1] - _PROMPT_S:
            return None
        if (rush := self._pace.add(memory.times_s[-1])) is None:
            return None
        if rush.evidence < least + (cost := self._hurdles.cost("stream")):
            return None
        if any(episode.progress.kind == "stream" for episode in self.episodes):
            return None
        rows = list(range(max(memory.row_at(rush.first_s), memory.archived), len(memory)))
        if 3 * sum(memory.post(row).alert is not None for row in rows) > len(rows):
            return None
        words = dominant_words([memory.post(row) for row in rows])
        return Burst("stream", Key(words), rows, rush.evidence - cost)

    def _end(self, episode: Episode) -> Alert:
        self.episodes.remove(episode)
        if episode.has_fizzled():
            self._hurdles.count_fizzle(episode.progress.kind)
        return episode.tell("ended", self.memory, self._pace)

    def state(self) -> dict[str, Any]:
        return {
            "memory": self.memory.state(),
            "sources": self._sources.state(),
            "pace": self._pace.state(),
            "hurdles": self._hurdles.state(),
            "episodes": [episode.state() for episode in self.episodes],
        }

    def restore(self, state: dict[str, Any]) -> None:
        self.memory.restore(state["memory"])
        self._sources.restore(state["sources"])
        self._pace.restore(state["pace"])
        self._hurdles.restore(state["hurdles"])
        self.episodes = [Episode.restored(episode) for episode in state["episodes"]]
