"""The detector's step: count a post, seek a burst, and raise, grow or end alerts."""

from collections.abc import Iterator
from copy import copy
from itertools import chain
from typing import Any

from sdhp_core.alerts.alert import Alert, Status
from sdhp_core.alerts.bursts.search import Search
from sdhp_core.alerts.bursts.verdict import Burst
from sdhp_core.alerts.counting.post import Post
from sdhp_core.alerts.events.episode import Episode
from sdhp_core.alerts.events.joining import same_event
from sdhp_core.alerts.events.naming import name_of
from sdhp_core.alerts.events.summary import summarise
from sdhp_core.alerts.settings import AlertSettings
from sdhp_core.alerts.usual import Past
from sdhp_core.merging.post_patterns import PostPatterns
from sdhp_core.results import Step

MAX_ACTIVE = 50

_GROWTH, _UNNAMED_PEOPLE = 1.5, 20


class Stepper:
    """Takes the posts of the present, in any order."""

    def __init__(self, settings: AlertSettings) -> None:
        self._settings = settings
        self.past, self.patterns = Past(settings.subjects), PostPatterns()
        self._search = Search(self.past, settings)
        self.episodes: list[Episode] = []
        self.claimed: dict[str, str] = {}

    def learn(self, post: Post, now_s: float) -> list[Alert]:
        news = [self._end(e) for e in self.episodes[:] if e.is_over(now_s, self.past)]
        self.past.add(post, now_s)
        if self.episodes:
            self._offer(post)
        if burst := self._search.strongest_burst(post):
            news += self._take_up(burst)
        if post.alert or burst:
            news += [self._tell(e, "active") for e in self.episodes if self._is_news(e, post)]
        return news

    def active(self) -> list[Alert]:
        return [self._summary(copy(episode), "active") for episode in self.episodes]

    def follow(self, post: Post, step: Step, held: list[Post]) -> None:
        """Take in what the model made of a post. `held` ones have yet to be learned."""
        if len(self.patterns) > 2 * len(self.past.memory.recent) + 10_000:
            self.patterns.keep(each.id for each in chain(self._posts(), held))
        self.patterns.follow(post.id, step)

    def end_all(self) -> list[Alert]:
        return [self._end(episode) for episode in self.episodes[:]]

    def _posts(self) -> Iterator[Post]:
        return chain(self.past.memory.recent, *(episode.sample for episode in self.episodes))

    def _offer(self, post: Post) -> None:
        """Give the latest post to the alert that it fits best, if any."""
        memory, its = self.past.memory, {None, *post.terms}
        fitting = [(e, keys) for e in self.episodes if (keys := e.keys_of(post, its, memory))]
        if fitting:
            narrow = [(e, k.term or "") for e, keys in fitting for k in keys if not k.is_broad]
            episode, _ = (narrow or fitting)[-1]
            memory.claim(post, episode.id, tuple([term for _, term in narrow]))
            episode.count(post, self.past.rhythm)
            self.claimed[post.id] = episode.id

    def _take_up(self, burst: Burst) -> list[Alert]:
        """Widen an alert or raise one, and give any that ends to make room."""
        memory, news = self.past.memory, []
        area = memory.layout.area_of(burst.posts)
        if (episode := same_event(burst, area, self.episodes)) is None:
            if len(self.episodes) == MAX_ACTIVE:
                news.append(self._end(min(self.episodes, key=lambda each: each.peak_s)))
            self.episodes.append(episode := Episode.raised(burst, area, memory.recent[-1]))
        for post in episode.take_in(burst, area, self.past):
            self.claimed[post.id] = episode.id
        return news

    def _is_news(self, episode: Episode, post: Post) -> bool:
        """Whether it has grown markedly since its last revision, or can say more of what it is."""
        if episode.people >= _GROWTH * episode.told_people:
            return True
        if not episode.is_named and post.alert == episode.id and episode.people <= _UNNAMED_PEOPLE:
            return bool(name_of(episode, self.past).words)
        return len(episode.subjects) > episode.told_subjects

    def _end(self, episode: Episode) -> Alert:
        """Its posts raise nothing again."""
        self.episodes.remove(episode)
        for post in self.past.memory.since(episode.first_s):
            if post.alert == episode.id:
                post.explained = post.all_explained
        alert = self._tell(episode, "ended")
        if episode.has_fizzled:
            self._search.small.add(
                episode.last_s, episode.nature.kinds, episode.strength, episode.people
            )
        return alert

    def _tell(self, episode: Episode, status: Status) -> Alert:
        """Its next revision."""
        episode.revision += 1
        episode.raised_people = episode.raised_people or episode.people
        episode.told_people, episode.told_subjects = episode.people, len(episode.subjects)
        alert = self._summary(episode, status)
        episode.is_named = bool(alert.words)
        return alert

    def _summary(self, episode: Episode, status: Status) -> Alert:
        return summarise(episode, status, self.past, self.patterns, self._settings.alert_examples)

    def state(self) -> list[Any]:
        episodes = [episode.state() for episode in self.episodes]
        return [self.past.state(), self._search.state(), self.patterns.state(), episodes]

    def restore(self, state: list[Any]) -> None:
        self.past.restore(state[0])
        self._search = Search(self.past, self._settings, *state[1])
        self.patterns, self.episodes = PostPatterns(*state[2]), [*map(Episode.restored, state[3])]
        for post in () if self._settings.alert_examples else self._posts():
            post.text = None
