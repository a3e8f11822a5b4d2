"""People counted on each day before a span of time, and at its hours on each of those days."""

import math
from typing import NamedTuple

import numpy as np

from sdhp_core.alerts.usual.memory import Memory
from sdhp_core.alerts.usual.rhythm import MARGIN_S
from sdhp_core.circles import Floats
from sdhp_core.settings import DAY_S

ORDINARY = 0.9
"""The quantile of the days' calm counts that is still ordinary."""

_NEVER_EMPTY = 10.0
"""Where days or spans mostly have this many people, one with a third of that was an outage."""
_INSTANT_S = 0.001


class Counts(NamedTuple):
    """One for each earlier day, the latest first."""

    all: list[float]
    calm: list[float]
    """Those outside alerts."""

    def ordinary(self, unit: float) -> list[float]:
        """Each cut to what an ordinary day reaches, so that past events don't become the usual.

        What comes on most days is ordinary, even if it has raised alerts. One remembered post
        stands for `unit` people.
        """
        if not self.all or (greatest := max(self.all)) <= unit:
            return self.all
        days, calm = len(self.all), sorted(self.calm)
        median = sorted([*self.all, sum(calm) / days])[days // 2]
        level = max(calm[int(ORDINARY * (days - 1))], median)
        most = level + 2 * math.sqrt(level * unit) + unit
        return [n if n < most else most for n in self.all] if greatest > most else self.all


class Tallies(NamedTuple):
    by_day: Counts
    around: Counts
    """In the span, with its margins."""
    same_weekday: Counts
    inside: Counts
    """In the span itself."""
    now: float


class EarlierDays:
    """Those on which the stream was silent are left out."""

    def __init__(self, first_s: float, last_s: float, since_s: float, memory: Memory) -> None:
        history_s, self.width_s = max(first_s - since_s, 0.0), last_s - first_s + 2 * MARGIN_S
        count, long = max(int(history_s / DAY_S), 1), math.ceil((last_s - first_s) / DAY_S)
        back = range(math.ceil((last_s - first_s + MARGIN_S) / DAY_S), int(history_s / DAY_S) + 1)
        self.day_s = max(history_s / count, 1.0)
        """Those of `Tallies.by_day` are stretched, so that they fill the history evenly."""
        days_s = first_s - _INSTANT_S - self.day_s * np.arange(count + 1)
        back_s, last_s = DAY_S * np.arange(back.start, back.stop), last_s + _INSTANT_S
        starts_s = days_s[1:], first_s - MARGIN_S - back_s, first_s - back_s, (first_s,)
        ends_s = days_s[:-1], last_s + MARGIN_S - back_s, last_s - back_s, (last_s,)
        self.edges_s = np.concatenate((*starts_s, *ends_s)).reshape(2, -1)
        before = memory.people_before(self.edges_s)
        every = (before[0, 1] - before[0, 0]).tolist()
        silent_days, silent_spans = _outages(every[:count]), _outages(every[count:][: len(back)])
        silent_spans.update(day + 1 + at - back.start for day in silent_days for at in range(long))
        days = [day for day in range(count) if day not in silent_days]
        spans = [count + at for at in range(len(back)) if at not in silent_spans]
        weekly = [at for at in spans if not back[at - count] % 7]
        self._chosen = days, spans, weekly, [at + len(back) for at in spans]
        self.history_s = history_s * len(days) / count
        self.stream = self.tally(before)

    def tally(self, before: Floats) -> Tallies:
        """From the people before each of `edges_s`: all, and those outside alerts."""
        every, calm = (before[:, 1] - before[:, 0]).tolist()
        by_day, around, weekly, inside = (
            Counts([every[at] for at in chosen], [calm[at] for at in chosen])
            for chosen in self._chosen
        )
        return Tallies(by_day, around, weekly, inside, every[-1])


def _outages(counts: list[float]) -> set[int]:
    filled = sorted(filter(None, counts))
    if not filled or (middle := filled[len(filled) // 2]) < _NEVER_EMPTY:
        return set()
    return {at for at, count in enumerate(counts) if 3 * count < middle}
