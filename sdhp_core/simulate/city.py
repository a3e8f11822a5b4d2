"""A labelled city. Its posts follow people's habits, not the model's assumptions.

Events keep to a timetable and are not self-exciting. Positions have heavy-tailed errors, and
check-ins repeat one coordinate. Some of a crowd post from elsewhere, or about something else.
"""

import heapq
import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count, islice
from random import Random
from typing import NamedTuple

from sdhp_core.settings import HOUR_S
from sdhp_core.simulate import activities
from sdhp_core.simulate.activities import Activity, EventKind
from sdhp_core.simulate.language import Language
from sdhp_core.simulate.post import SimulatedPost, degrees, timestamp
from sdhp_core.simulate.streets import Streets, scaled, scatter

MIN_SIZE, MAX_SIZE = 0.1, 1_000

_CHATTER_PER_DAY = 600
_AWAKE = (5, 3, 2, 1, 1, 1, 2, 4, 6, 6, 6, 7, 8, 8, 7, 7, 8, 9, 10, 10, 10, 10, 9, 7)
_OUT_AND_ABOUT = (1, 0, 0, 0, 0, 0, 0, 1, 2, 5, 8, 10, 10, 10, 10, 10, 9, 8, 6, 5, 4, 3, 2, 1)
_FIRST_HOUR = 16
_LONGEST_EVENT_HOURS = max(kind.hours[1] for kind in activities.EVENT_KINDS)


@dataclass(frozen=True)
class City:
    """About 1,000 posts a day times `size`, for ever, in steady state from the first post.

    Area, people and events all grow with `size`. A label is `KIND-N` for an event (`concert-12`),
    `landmark-N`, `home-N` for one person at home, or `chatter-N`, which no two posts share.
    """

    seed: int = 0
    size: float = 1.0

    def __post_init__(self) -> None:
        if self.seed < 0:
            raise ValueError("seed must not be negative")
        if not MIN_SIZE <= self.size <= MAX_SIZE:
            raise ValueError(f"size must be from {MIN_SIZE} to {MAX_SIZE}, not {self.size}")

    def posts(self, limit: int | None = None) -> Iterator[SimulatedPost]:
        """The first `limit` posts, or posts without end."""
        return islice(_Life(Random(self.seed), self.size).posts(), limit)


class _Due(NamedTuple):
    """A post that is yet to be written."""

    time_h: float
    author: int
    activity: Activity | None = None
    progress: float = 0.5
    """How far through its event it comes, from 0 to 1."""


class _Life:
    """The city, hour by hour."""

    def __init__(self, rng: Random, size: float) -> None:
        self._rng, self._size = rng, size
        self._streets = streets = Streets(rng, size)
        self._language = Language(activities.TOPICAL_WORDS)
        self._people = scaled(20_000, size)
        self._landmarks = [
            (activities.landmark(rng, streets, number), rng.uniform(4, 18))
            for number in range(scaled(6, size))
        ]
        self._homes = [
            (activities.home(rng, streets, number), rng.uniform(3, 14), self._people + number)
            for number in range(scaled(8, size))
        ]
        self._events = count(1)
        self._due: list[tuple[float, int, _Due]] = []
        self._order = count()

    def posts(self) -> Iterator[SimulatedPost]:
        numbers = count(1)
        for hour in count(-_LONGEST_EVENT_HOURS):
            self._plan_events(hour)
            if hour >= _FIRST_HOUR:
                self._plan_routine(hour)
            while self._due and self._due[0][0] < hour + 1:
                due = heapq.heappop(self._due)[2]
                if hour >= _FIRST_HOUR:
                    yield self._write(due, next(numbers))

    def _plan(self, due: _Due) -> None:
        heapq.heappush(self._due, (due.time_h, next(self._order), due))

    def _arrivals(self, hour: int, rate_per_h: float) -> Iterator[float]:
        """The times of a Poisson process within one hour."""
        time_h = float(hour)
        while rate_per_h and (time_h := time_h + self._rng.expovariate(rate_per_h)) < hour + 1:
            yield time_h

    def _somebody(self) -> int:
        """A person. Some post far more than others."""
        return int(self._people * self._rng.random() ** 2)

    def _plan_routine(self, hour: int) -> None:
        rng = self._rng
        awake = _AWAKE[hour % 24] / sum(_AWAKE)
        about = _OUT_AND_ABOUT[hour % 24] / sum(_OUT_AND_ABOUT)
        for time_h in self._arrivals(hour, _CHATTER_PER_DAY * self._size * awake):
            self._plan(_Due(time_h, self._somebody()))
        for landmark, per_day in self._landmarks:
            for time_h in self._arrivals(hour, per_day * about):
                self._plan(_Due(time_h, self._somebody(), landmark))
        for home, per_day, author in self._homes:
            for time_h in self._arrivals(hour, per_day * awake / 2):
                self._plan(_Due(time_h, author, home))
                while rng.random() < 0.5:  # A sitting has two posts on average.
                    time_h += rng.expovariate(10)
                    self._plan(_Due(time_h, author, home))

    def _plan_events(self, hour: int) -> None:
        for kind in activities.EVENT_KINDS:
            earliest, latest = kind.start_hours or (0, 24)
            if earliest <= hour % 24 < latest:
                for start_h in self._arrivals(
                    hour, kind.per_day * self._size / (latest - earliest)
                ):
                    self._plan_event(kind, start_h)

    def _plan_event(self, kind: EventKind, start_h: float) -> None:
        rng = self._rng
        event = activities.event(rng, self._streets, kind, next(self._events))
        hours = rng.uniform(*kind.hours)
        posts = math.ceil(kind.usual_posts * min(rng.lognormvariate(0, 0.7), 5))
        crowd = [self._somebody() for _ in range(posts)]
        while posts:
            progress = rng.betavariate(*((1.5, 1.5) if kind.start_hours else (1.1, 3)))
            time_h = start_h + progress * hours
            if hours < 8 or rng.uniform(0, 10) < _OUT_AND_ABOUT[int(time_h % 24)]:
                self._plan(_Due(time_h, rng.choice(crowd), event, progress))
                posts -= 1

    def _write(self, due: _Due, number: int) -> SimulatedPost:
        position = self._position(due)
        lat, lon = degrees(position.real, position.imag, digits=6)
        return SimulatedPost(
            id=str(number),
            time=timestamp(math.floor(due.time_h * HOUR_S)),
            lat=lat,
            lon=lon,
            text=" ".join(self._words(due)),
            author=f"user{due.author}",
            label=due.activity.label if due.activity else f"chatter-{number}",
        )

    def _position(self, due: _Due) -> complex:
        rng, activity = self._rng, due.activity
        gps_error = scatter(rng, 60 if rng.random() < 0.06 else 6)
        how = rng.random()
        if activity is None or how < 0.03:
            return self._streets.whereabouts(rng) + gps_error
        if how < 0.2 and activity.spread_m <= 200 and not activity.route:
            return activity.position  # A check-in.
        along = activity.route * (2 * due.progress - 1)
        return activity.position + along + scatter(rng, activity.spread_m) + gps_error

    def _words(self, due: _Due) -> list[str]:
        rng, activity = self._rng, due.activity
        off_topic = 0.6 if due.author >= self._people else 0.15
        if activity is None or rng.random() < off_topic:
            said = self._language.chatter(rng, int(due.time_h % 24))
        else:
            topic = activity.words
            picks = (topic[int(len(topic) * rng.random() ** 2)] for _ in range(rng.randint(1, 5)))
            said = [*dict.fromkeys(picks), *self._language.everyday(rng, rng.randint(1, 9))]
        rng.shuffle(said)
        return said
