"""An alert while it lasts: what belongs to it, how it grows, and when it is over."""

import math
from collections.abc import Container
from copy import copy
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from sdhp_core.alerts.alert import Kind, Priority
from sdhp_core.alerts.bursts.nature import Nature
from sdhp_core.alerts.bursts.small_bursts import SMALL_PEOPLE
from sdhp_core.alerts.bursts.verdict import Burst
from sdhp_core.alerts.counting.post import Post
from sdhp_core.alerts.usual import Area, Key, Memory, Past, Rhythm
from sdhp_core.alerts.usual.archive import X, Z
from sdhp_core.circles import Circle
from sdhp_core.counting.term_index import Rows
from sdhp_core.settings import DAY_S, HOUR_S

_KEYS, _SAMPLE, _PEOPLE, _GROWN = 24, 128, 4_000, 4
_ROOM, _DISTRICT_M = 3.0, 25e3
"""A term with no place of its own holds this far beyond its people, and a snapped point further."""
_LEAST_QUIET_S, _LONG_QUIET_S, _MOST_QUIET_S = 2 * HOUR_S, 12 * HOUR_S, 36 * HOUR_S
_LONGEST_S, _QUIET_PEOPLE = 5 * DAY_S, 100
_RATIO, _MORE_A_DAY = 3.0, 6.0
"""While it goes on, it has about this many times the usual people, and this many more."""
_USUAL_AGAIN = 10.0
"""It is over once it is this many nats likelier to be usual than to go on."""


@dataclass
class Episode:
    """It takes in the posts that fit its keys."""

    id: str
    kind: Kind
    raised_s: float
    first_s: float
    last_s: float
    raised_evidence: float
    area: Area
    reach: Circle | None = None
    """Where its terms hold, if they have no circle of their own."""
    nature: Nature = field(default_factory=Nature)
    """That of its first burst."""
    strength: float = 0.0
    keys: list[Key] = field(default_factory=list)
    sample: list[Post] = field(default_factory=list)
    """The first post of every `stride`-th person."""
    stride: int = 1
    known: dict[str, None] = field(default_factory=dict)
    """Its latest people."""
    evidence: float = -math.inf
    raised_people: int = 0
    posts: int = 0
    people: int = 0
    authors: int = 0
    usual_a_day: float = 0.0
    lull: float = 0.0
    """How far the evidence that it goes on has fallen from its peak, which was at `peak_s`."""
    peak_s: float = -math.inf
    revision: int = -1
    told_people: int = 0
    told_subjects: int = 0
    is_named: bool = False
    priority: Priority = "low"
    """These five are as at its latest revision."""

    @classmethod
    def raised(cls, burst: Burst, area: Area, latest: Post) -> Self:
        """An episode that has yet to `take_in` its burst."""
        times_s, reach = (latest.time_s,) * 3, area.reach(_ROOM)
        return cls(latest.id, burst.key.kind, *times_s, burst.evidence, area, reach, burst.nature)

    @property
    def subjects(self) -> set[str | None]:
        return {key.term for key in self.keys if key.is_subject}

    @property
    def has_fizzled(self) -> bool:
        return self.people < min(_GROWN * self.raised_people, SMALL_PEOPLE)

    def keys_of(self, post: Post, terms: Container[str | None], memory: Memory) -> list[Key]:
        """Those that a post fits. `terms` are its own, and None."""
        return [key for key in self.keys if key.term in terms and self._holds(key, post, memory)]

    def rows(self, memory: Memory) -> Rows:
        """The remembered posts that count for its keys."""
        is_its = np.zeros(len(memory), np.bool_)
        for key in self.keys:
            rows = key.rows(memory)
            if self.reach and key.term is not None and key.circle is None:
                points = memory.take(rows)[X : Z + 1]
                rows = rows[self.reach.at_least(_DISTRICT_M).holds(points) | ~points.any(axis=0)]
            is_its[rows] = True
        return np.flatnonzero(is_its)

    def take_in(self, burst: Burst, area: Area, past: Past) -> list[Post]:
        """Take in a burst's key and its recent posts, and give those that are new to the alert."""
        key, memory, taken = burst.key, past.memory, []
        if key.is_broad and any(each.term is not None for each in self.keys):
            return []  # It would swamp an alert that can say what it is about.
        # Once a surge of calls has a category, it stops taking in all the other calls.
        if key.term and area.is_wide and past.rhythm.is_of_dispatches:
            self.keys = [each for each in self.keys if not each.is_broad]
        if key.circle is None and (reach := area.reach(_ROOM)):
            self.reach = max(reach, self.reach or reach, key=lambda circle: circle.radius_m)
        if len(self.keys) < _KEYS and key not in self.keys:
            self.keys.append(key)
        members = {post.row for post in burst.posts}
        explained = () if key.is_broad else (key.term or "",)
        for post in memory.since(min(post.time_s for post in burst.posts)):
            is_free = (key.term is None or key.term in post.terms) and post.alert in (None, self.id)
            if post.row in members or (is_free and self._holds(key, post, memory)):
                if post.alert != self.id:
                    self.count(post, past.rhythm)
                    taken.append(post)
                memory.claim(post, self.id, (*post.explained, *explained))
        self.lull, self.peak_s = 0.0, max(self.peak_s, memory.recent[-1].time_s)
        return taken

    def count(self, post: Post, rhythm: Rhythm) -> None:
        """Count a post that belongs to it."""
        self.lull = self._lull_at(post.time_s, rhythm)
        self.posts += 1
        self.first_s, self.last_s = min(self.first_s, post.time_s), max(self.last_s, post.time_s)
        if post.person in self.known:
            return
        self.known[post.person] = None
        if len(self.known) > _PEOPLE:
            del self.known[next(iter(self.known))]
        if not self.people % self.stride:
            self.sample.append(copy(post))
            if len(self.sample) > _SAMPLE:
                self.sample, self.stride = self.sample[::2], 2 * self.stride
        self.people += 1
        self.authors += post.signed
        self.lull -= math.log(_RATIO + _MORE_A_DAY / (self.usual_a_day + 0.1))
        if self.lull <= 0:
            self.lull, self.peak_s = 0.0, self.last_s

    def is_over(self, now_s: float, past: Past) -> bool:
        """Whether it is clearly usual again, or has been quiet for long."""
        # It can't outlast what it was compared with, or a first day's alert would never end.
        age_s = now_s - self.raised_s
        if age_s > DAY_S and age_s > min(self.first_s - past.memory.first_after(), _LONGEST_S):
            return True
        if (rhythm := past.rhythm).has_only_dates:  # The day's posts have yet to come.
            now_s -= DAY_S
        if (quiet_s := now_s - self.peak_s) <= _LEAST_QUIET_S:
            return False
        its_s = min((self.peak_s - self.first_s) / 2, _LONG_QUIET_S)
        stream_s = min(_QUIET_PEOPLE * DAY_S / max(rhythm.people_a_day, 1.0), _MOST_QUIET_S)
        return quiet_s > max(its_s, stream_s) or self._lull_at(now_s, rhythm) > _USUAL_AGAIN

    def _lull_at(self, time_s: float, rhythm: Rhythm) -> float:
        """Page's test of "usual again" against "still far above". Each person counts against it."""
        days = max(rhythm.days(self.last_s, time_s), 0.0)
        return self.lull + ((_RATIO - 1) * self.usual_a_day + _MORE_A_DAY) * days

    def _holds(self, key: Key, post: Post, memory: Memory) -> bool:
        if key.circle:
            return post.point is not None and key.circle.holds_one(post.point)
        if key.term is None or post.point is None or self.reach is None:
            return True
        apart_m = math.dist(self.reach[:3], post.point)
        is_in_district = apart_m <= _DISTRICT_M and memory.layout.is_snapped(post.point)
        return is_in_district or apart_m <= self.reach.radius_m

    def state(self) -> dict[str, Any]:
        return vars(self) | {"sample": [post.state() for post in self.sample]}

    @classmethod
    def restored(cls, state: dict[str, Any]) -> Self:
        episode, (circle, is_wide) = cls(**state), state["area"]
        episode.area = Area(circle and Circle(*circle), is_wide)
        episode.reach = state["reach"] and Circle(*state["reach"])
        episode.keys = [Key(term, circle and Circle(*circle)) for term, circle in state["keys"]]
        episode.nature = Nature(*state["nature"])
        episode.sample = [*map(Post.restored, state["sample"])]
        return episode
