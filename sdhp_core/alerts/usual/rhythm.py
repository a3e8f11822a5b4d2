"""The whole stream's habits, which are surveyed now and then: its hours, and its clock's grain."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate

import numpy as np

from sdhp_core.alerts.usual.archive import CALM, DAYS, TIME, VOICE, WEIGHT
from sdhp_core.alerts.usual.memory import Memory
from sdhp_core.circles import Floats
from sdhp_core.settings import DAY_S, HOUR_S

MARGIN_S = 1.5 * HOUR_S
"""The same hours of another day are taken this much more widely, on both sides."""

_SPANS_S = np.array((0, 10, 60, 300, 900, HOUR_S, 3 * HOUR_S, 12 * HOUR_S, DAY_S, 3 * DAY_S))
_SMOOTH = _SPANS_S / (_SPANS_S + 2 * MARGIN_S)
_SAMPLE, _FEW_TERMS = 256, 6


@dataclass
class Rhythm:
    posts_a_day: float = 0.0
    people_a_day: float = 0.0
    """Outside alerts."""
    hours: list[float] = field(default_factory=lambda: [1 / 24] * 24)
    """The share of a day's people in each hour, in UTC."""
    grain: list[float] = field(default_factory=_SMOOTH.tolist)
    """For each of `_SPANS_S`, the share of the posts within `MARGIN_S` of it that are in it.

    Where times are dates, or posts come in batches, a span of no length holds a great many.
    """
    tie: float = 0.0
    """How many others usually have a post's very time."""
    is_of_dispatches: bool = False
    """Whether its posts have no authors, and only a dispatcher's few words."""
    is_of_reports: bool = True
    """Whether it has authors, or most of its rows are each a new source's, unlike an album's."""
    rows: int = 0
    time_s: float = -math.inf
    """The memory's size and the time, at the survey."""

    @classmethod
    def of(cls, memory: Memory, now_s: float) -> "Rhythm":
        since_s = max(memory.first_after(), now_s - DAYS * DAY_S)
        rows = memory.table[TIME].argsort(kind="stable")[-memory.posts_after(since_s) :]
        table = memory.take(rows)
        times_s, people = table[TIME], table[WEIGHT] * table[VOICE] * table[CALM]
        days = max(now_s - since_s, HOUR_S) / DAY_S
        rhythm = cls(float(table[WEIGHT].sum()) / days, float(people.sum()) / days)
        rhythm.rows, rhythm.time_s = len(memory), now_s
        posts = memory.recent[:: len(memory.recent) // _SAMPLE + 1]
        is_unsigned = 2 * sum(post.signed for post in posts) < len(posts)
        is_terse = sum(len(post.terms) for post in posts) <= _FEW_TERMS * len(posts)
        rhythm.is_of_dispatches = is_unsigned and is_terse
        rhythm.is_of_reports = not is_unsigned or bool((memory.table[VOICE] == 1).mean() >= 0.5)
        if days >= 1:
            seen = np.arange(since_s // HOUR_S, now_s // HOUR_S + 1).astype(int) % 24
            hours = np.bincount((times_s // HOUR_S % 24).astype(int), people, 24) + 1
            each = hours / np.bincount(seen, minlength=24)
            rhythm.hours = (each / each.sum()).tolist()
        # The company of the latest posts is not yet known, and may be an event's.
        known_s = max(times_s[-1] - MARGIN_S, (times_s[0] + times_s[-1]) / 2)
        if len(calm := np.flatnonzero(people * (times_s < known_s))):
            sample = calm[:: len(calm) // _SAMPLE + 1]
            ends_s, before = times_s[sample, None], np.r_[0, people.cumsum()]

            def others(margin_s: float) -> Floats:
                upto = before[times_s.searchsorted(ends_s + margin_s, "right")]
                since = before[times_s.searchsorted(ends_s - _SPANS_S - margin_s)]
                return np.asarray((upto - since - people[sample, None]).sum(axis=0).clip(0))

            inside = others(0.0)
            rhythm.grain = np.maximum(inside / (others(MARGIN_S) + 1), _SMOOTH).tolist()
            rhythm.tie = float(inside[0]) / len(sample)
        return rhythm

    def is_stale(self, row: int, now_s: float) -> bool:
        return row > 1.2 * self.rows + 1 or now_s > self.time_s + 14 * DAY_S

    @cached_property
    def _before(self) -> list[float]:
        return [0.0, *accumulate(self.hours)]

    @cached_property
    def has_only_dates(self) -> bool:
        return self.grain[0] > 0.9 and max(self.hours) > 0.4

    def inside(self, span_s: float) -> float:
        """The share of the posts within `MARGIN_S` of a span that are in it."""
        return float(np.interp(span_s, _SPANS_S, self.grain))

    def days(self, from_s: float, to_s: float) -> float:
        """How many days' worth of people come between two times."""
        return self.days_until(to_s) - self.days_until(from_s)

    def days_until(self, time_s: float) -> float:
        """The same, since 1970."""
        day, hours = divmod(time_s / HOUR_S, 24)
        hour = int(hours) % 24
        return day + self._before[hour] + self.hours[hour] * (hours - hour)
