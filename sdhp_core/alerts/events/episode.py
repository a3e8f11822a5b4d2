"""An alert while it lasts: what belongs to it, how it grows, and when it is over."""

import math
from copy import copy
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from sdhp_core.alerts.alert import Kind, Priority
from sdhp_core.alerts.bursts.significance import Burst
from sdhp_core.alerts.counting.places import NOWHERE, Circle
from sdhp_core.alerts.counting.post import Post
from sdhp_core.alerts.events.area import Area
from sdhp_core.alerts.usual.clumps import Clump
from sdhp_core.alerts.usual.keys import Key
from sdhp_core.alerts.usual.memory import Memory
from sdhp_core.alerts.usual.past import Past
from sdhp_core.alerts.usual.rhythm import Rhythm
from sdhp_core.alerts.usual.term_index import Rows
from sdhp_core.settings import DAY_S, HOUR_S

_KEYS, _SAMPLE, _PEOPLE = 24, 128, 4_000
_ROOM, _DISTRICT_M = 3.0, 25e3
"""A term with no place of its own holds this far beyond its people, and a snapped point further."""
_LEAST_QUIET_S, _LONG_QUIET_S, _MOST_QUIET_S = 2 * HOUR_S, 12 * HOUR_S, 36 * HOUR_S
_LONGEST_S = 5 * DAY_S
_QUIET_PEOPLE = 100
_GROWN, _SMALL = 3.0, 20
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
    sort: str | None
    """That of its first burst, for `Calibration`."""
    reach: Circle | None
    """Where its terms hold, if they have no circle of their own."""
    keys: list[Key] = field(default_factory=list)
    shadows: list[Key] = field(default_factory=list)
    """Broad keys that have risen with it. It does not take in their posts."""
    sample: list[Post] = field(default_factory=list)
    """The first post of every `stride`-th person."""
    stride: int = 1
    known: dict[str, None] = field(default_factory=dict)
    """Its latest people."""
    evidence: float = -math.inf
    clump: Clump = field(default_factory=Clump)
    """That of its first burst."""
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
    def raised(cls, burst: Burst, area: Area, sort: str | None, memory: Memory) -> Self:
        """An episode that has yet to `take_in` its burst."""
        latest = memory.recent[-1]
        first_s = min(memory.post(row).time_s for row in burst.rows)
        times_s = latest.time_s, first_s, latest.time_s
        return cls(
            latest.id,
            burst.key.kind,
            *times_s,
            burst.evidence,
            area,
            sort,
            area.reach(_ROOM),
            clump=burst.clump,
        )

    @property
    def subject_keys(self) -> int:
        return len({key.term for key in self.keys if key.is_subject})

    @property
    def has_fizzled(self) -> bool:
        return self.people < min(_GROWN * self.raised_people, _SMALL)

    def fits(self, post: Post, memory: Memory) -> tuple[str, ...] | None:
        """The terms by which it accounts for a post, as `Post.explained` has them, if it does."""
        keys = [
            key
            for key in self.keys
            if (key.term is None or key.term in post.terms) and self._holds(key, post, memory)
        ]
        return tuple(key.term or "" for key in keys if not key.is_broad) if keys else None

    def rows(self, memory: Memory) -> Rows:
        """The remembered posts that count for its keys, in order."""
        each = [key.rows(memory) for key in self.keys]
        if self.reach:
            near = self.reach._replace(radius_m=max(self.reach.radius_m, _DISTRICT_M))
            for at, (term, circle) in enumerate(self.keys):
                if term is not None and circle is None:
                    points = memory.points[:, each[at]]
                    each[at] = each[at][near.holds(points) | (points[2] == NOWHERE[2])]
        return each[0] if len(each) == 1 else np.unique(np.concatenate(each))

    def overshadows(self, post: Post, memory: Memory) -> bool:
        return any(self._holds(key, post, memory) for key in self.shadows)

    def take_in(self, burst: Burst, area: Area, memory: Memory, rhythm: Rhythm) -> list[Post]:
        """Take in a burst's key and its recent posts, and give those that are new to the alert."""
        key, taken = burst.key, []
        if key.is_broad and any(each.term is not None for each in self.keys):
            self.shadows = [*self.shadows[1 - _KEYS :], key]
            return []
        if area.is_wide and 3 * sum(key.term in post.terms for post in self.sample) > len(
            self.sample
        ):
            self.shadows += [each for each in self.keys if each.is_broad]
            self.keys = [each for each in self.keys if not each.is_broad]
        if key.circle is None and (reach := area.reach(_ROOM)):
            self.reach = max(reach, self.reach or reach, key=lambda circle: circle.radius_m)
        if len(self.keys) < _KEYS and key not in self.keys:
            self.keys.append(key)
        members = set(burst.rows)
        since_s = min(memory.post(row).time_s for row in members)
        for row, post in enumerate(memory.recent, memory.archived):
            if row in members or (
                post.time_s >= since_s
                and (key.term is None or key.term in post.terms)
                and post.alert in (None, self.id)
                and self._holds(key, post, memory)
            ):
                if post.alert != self.id:
                    self.count(post, rhythm)
                    taken.append(post)
                explained = () if key.is_broad else (key.term or "",)
                memory.claim(row, self.id, (*post.explained, *explained))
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
        if now_s - self.raised_s > min(max(self.first_s - past.memory.first_s, DAY_S), _LONGEST_S):
            return True
        if past.rhythm.has_only_dates:  # The day's posts have yet to come.
            now_s -= DAY_S
        if (quiet_s := now_s - self.peak_s) <= _LEAST_QUIET_S:
            return False
        rhythm = past.rhythm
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
        return apart_m <= self.reach.radius_m or (
            apart_m <= _DISTRICT_M and not memory.is_precise(post)
        )

    def state(self) -> dict[str, Any]:
        return vars(self) | {"sample": [post.state() for post in self.sample]}

    @classmethod
    def restored(cls, state: dict[str, Any]) -> Self:
        episode = cls(**state)
        episode.area = Area.restored(state["area"])
        episode.clump = Clump(*state["clump"])
        episode.reach = state["reach"] and Circle(*state["reach"])
        episode.keys = [*map(Key.restored, state["keys"])]
        episode.shadows = [*map(Key.restored, state["shadows"])]
        episode.sample = [*map(Post.restored, state["sample"])]
        return episode
