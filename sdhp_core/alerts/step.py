"""The detector's step: count a post, seek a burst, and raise, grow or end alerts."""

import math
from collections.abc import Iterator
from copy import copy
from itertools import chain
from typing import Any, Literal

from sdhp_core.alerts.alert import Alert
from sdhp_core.alerts.bursts.calibration import Calibration, sort_of
from sdhp_core.alerts.bursts.search import Bar, strongest_burst
from sdhp_core.alerts.bursts.significance import Burst
from sdhp_core.alerts.counting.post import Post
from sdhp_core.alerts.counting.subject_terms import SubjectTerms
from sdhp_core.alerts.events.area import Area
from sdhp_core.alerts.events.episode import Episode
from sdhp_core.alerts.events.joining import same_event
from sdhp_core.alerts.events.naming import name_of
from sdhp_core.alerts.events.patterns import Patterns
from sdhp_core.alerts.events.summary import summarise
from sdhp_core.alerts.settings import AlertSettings
from sdhp_core.alerts.usual.past import Past
from sdhp_core.settings import DAY_S

MAX_ACTIVE = 50

_GROWTH = 1.5
_UNNAMED_PEOPLE = 20


class Stepper:
    """Takes the posts of the present, in any order."""

    def __init__(self, settings: AlertSettings) -> None:
        self._settings = settings
        self.past, self.patterns = Past(SubjectTerms(settings.subjects)), Patterns()
        self._calibration = Calibration()
        self.episodes: list[Episode] = []
        self.claimed: dict[str, str] = {}

    def learn(self, post: Post, now_s: float) -> list[Alert]:
        news = [self._end(e) for e in self.episodes[:] if e.is_over(now_s, self.past)]
        self.past.add(post, now_s)
        is_covered = bool(self.episodes) and self._offer(post)
        if burst := strongest_burst(
            self.past, Bar(self._least(), self._discount), broad=not is_covered
        ):
            news += self._take_up(burst)
        if post.alert or burst:
            news += [self._tell(e, "active") for e in self.episodes if self._is_news(e, post)]
        return news

    def active(self) -> list[Alert]:
        return [self._summary(copy(episode), "active") for episode in self.episodes]

    def posts(self) -> Iterator[Post]:
        """All that it keeps whole."""
        return chain(self.past.memory.recent, *(episode.sample for episode in self.episodes))

    def end_all(self) -> list[Alert]:
        return [self._end(episode) for episode in self.episodes[:]]

    def go_back_to(self, time_s: float) -> list[Alert]:
        """The stream has started again at an earlier time."""
        news = self.end_all()
        self.past.forget_after(time_s)
        return news

    def _least(self) -> float:
        """−log of the false alerts that one post may raise."""
        return -math.log(self._settings.false_alerts_in(1, DAY_S / self.past.rhythm.posts_a_day))

    def _discount(self, sort: str | None) -> float:
        return self._calibration.discount(sort, *self._now_and_allowed_a_day()) if sort else 0.0

    def _now_and_allowed_a_day(self) -> tuple[float, float]:
        allowed = self._settings.false_alerts_in(self.past.rhythm.posts_a_day, DAY_S)
        return self.past.memory.recent_times_s[-1], allowed

    def _offer(self, post: Post) -> bool:
        """Give the latest post to the alert that it fits best, and say if any covers it."""
        memory = self.past.memory
        fitting = [(e, terms) for e in self.episodes if (terms := e.fits(post, memory)) is not None]
        if not fitting:
            return any(episode.overshadows(post, memory) for episode in self.episodes)
        episode, _ = max(reversed(fitting), key=lambda fit: bool(fit[1]))
        memory.claim(len(memory) - 1, episode.id, tuple(chain(*(terms for _, terms in fitting))))
        episode.count(post, self.past.rhythm)
        self.claimed[post.id] = episode.id
        return True

    def _take_up(self, burst: Burst) -> list[Alert]:
        """Widen an alert or raise one, and give any that ends to make room."""
        memory, news = self.past.memory, []
        posts = [memory.post(row) for row in burst.rows]
        area = Area.of(posts, memory)
        sort = sort_of(burst.key, posts, area.is_wide)
        if (episode := same_event(burst, area, bool(sort), self.episodes, memory)) is None:
            burst = burst._replace(evidence=burst.evidence - self._discount(sort))
            if burst.evidence < self._least():
                return []
            if len(self.episodes) == MAX_ACTIVE:
                news.append(self._end(min(self.episodes, key=lambda each: each.peak_s)))
            self.episodes.append(episode := Episode.raised(burst, area, sort, memory))
        for post in episode.take_in(burst, area, memory, self.past.rhythm):
            self.claimed[post.id] = episode.id
        return news

    def _is_news(self, episode: Episode, post: Post) -> bool:
        """Whether it has grown markedly since its last revision, or can say more of what it is."""
        if episode.people >= _GROWTH * episode.told_people:
            return True
        if not episode.is_named and post.alert == episode.id and episode.people <= _UNNAMED_PEOPLE:
            return bool(name_of(episode, self.past.memory, self.past.forms).words)
        return episode.subject_keys > episode.told_subjects

    def _end(self, episode: Episode) -> Alert:
        """Its posts raise nothing again."""
        self.episodes.remove(episode)
        if episode.sort and episode.has_fizzled:
            self._calibration.add(episode.sort, *self._now_and_allowed_a_day())
        for post in self.past.memory.recent:
            if post.alert == episode.id:
                post.explained = post.all_explained
        return self._tell(episode, "ended")

    def _tell(self, episode: Episode, status: Literal["active", "ended"]) -> Alert:
        """Its next revision."""
        episode.revision += 1
        episode.raised_people = episode.raised_people or episode.people
        episode.told_people, episode.told_subjects = episode.people, episode.subject_keys
        alert = self._summary(episode, status)
        episode.is_named = bool(alert.words)
        return alert

    def _summary(self, episode: Episode, status: Literal["active", "ended"]) -> Alert:
        return summarise(episode, status, self.past, self.patterns, self._settings.alert_examples)

    def state(self) -> dict[str, Any]:
        episodes = [episode.state() for episode in self.episodes]
        return {
            "past": self.past.state(),
            "patterns": self.patterns.state(),
            "episodes": episodes,
            "calibration": self._calibration.levels,
        }

    def restore(self, state: dict[str, Any]) -> None:
        self.past.restore(state["past"])
        self._calibration = Calibration(state["calibration"])
        self.patterns.restore(state["patterns"])
        self.episodes = [*map(Episode.restored, state["episodes"])]
        if not self._settings.alert_examples:
            for post in self.posts():
                post.text = None
