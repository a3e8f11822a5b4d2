"""People counted on each day before a span of time, and at its hours on each of those days."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sdhp_core.alerts.counting.places import Floats
from sdhp_core.alerts.usual.memory import CALM, TIME, WEIGHT
from sdhp_core.alerts.usual.rhythm import MARGIN_S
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

    def on(self, days: Sequence[int] | None) -> "Counts":
        if days is None:
            return self
        return Counts([self.all[day] for day in days], [self.calm[day] for day in days])

    def ordinary(self, unit: float) -> list[float]:
        """Each cut to what an ordinary day reaches, so that past events don't become the usual.

        What comes on most days is ordinary, even if it has raised alerts. One remembered post
        stands for `unit` people.
        """
        if max(self.all, default=0.0) <= unit:
            return self.all
        days, calm = len(self.all), sorted(self.calm)
        median = sorted([*self.all, sum(calm) / days])[days // 2]
        level = max(calm[int(ORDINARY * (days - 1))], median)
        most = level + 2 * math.sqrt(level * unit) + unit
        return [count if count < most else most for count in self.all]


class Tallies(NamedTuple):
    by_day: Counts
    around: Counts
    """In the span, with its margins."""
    inside: Counts
    """In the span itself."""
    now: float


class EarlierDays:
    def __init__(self, first_s: float, last_s: float, since_s: float) -> None:
        self.history_s, self.width_s = max(first_s - since_s, 0.0), last_s - first_s + 2 * MARGIN_S
        days = self.history_s / DAY_S
        self._back = range(math.ceil((last_s - first_s + MARGIN_S) / DAY_S), int(days) + 1)
        self.day_s = max(self.history_s / max(int(days), 1), 1.0)
        """Those of `Tallies.by_day` are stretched, so that they fill the history evenly."""
        days_s = np.linspace(first_s, first_s - self.history_s, max(int(days), 1) + 1)
        back_s, last_s = DAY_S * np.array(self._back), last_s + _INSTANT_S
        starts_s = days_s[1:], first_s - MARGIN_S - back_s, first_s - back_s, (first_s,)
        ends_s = days_s[:-1], last_s + MARGIN_S - back_s, last_s - back_s, (last_s,)
        self._edges_s = np.concatenate((*starts_s, *ends_s)).reshape(2, -1)
        self._days: list[int] | None = None
        self._spans: list[int] | None = None
        """Those that were not outages, if any was."""

    @property
    def same_weekday(self) -> list[int]:
        """Where in `Tallies.around` the days a whole number of weeks back are."""
        back = self._back if self._spans is None else [self._back[at] for at in self._spans]
        return [at for at, days in enumerate(back) if not days % 7]

    def a_day(self, people: float) -> float:
        return people * DAY_S / max(self.history_s, 1.0)

    def learn_outages(self, table: Floats, voices: Floats) -> Tallies:
        """Tally the whole stream. Days on which it was silent are left out from here on."""
        by_day, around, inside, now = self.tally(table, voices)
        self._days, self._spans = _without_outages(by_day.all), _without_outages(around.all)
        if self._days is not None:
            whole, long = set(self._days), math.ceil((self.width_s - 2 * MARGIN_S) / DAY_S)
            spans = range(len(self._back)) if self._spans is None else self._spans
            self._spans = [
                at for at in spans if whole.issuperset(range(self._back[at] - long, self._back[at]))
            ]
        self.history_s -= self.day_s * (len(by_day.all) - len(self._days or by_day.all))
        return Tallies(by_day.on(self._days), around.on(self._spans), inside.on(self._spans), now)

    def tally(self, table: Floats, voices: Floats | float) -> Tallies:
        """Of some of the memory's rows."""
        times_s, people = table[TIME], np.zeros((2, table.shape[1] + 1))
        people[0, 1:] = table[WEIGHT] * voices
        people[1, 1:] = people[0, 1:] * table[CALM]
        if (times_s[1:] < times_s[:-1]).any():
            order = times_s.argsort(kind="stable")
            times_s, people[:, 1:] = times_s[order], people[:, 1:][:, order]
        before = people.cumsum(axis=1)[:, times_s.searchsorted(self._edges_s)]
        every, calm = (before[:, 1] - before[:, 0]).tolist()
        inside = len(every) - 1 - len(self._back)
        around = inside - len(self._back)
        return Tallies(
            Counts(every[:around], calm[:around]).on(self._days),
            Counts(every[around:inside], calm[around:inside]).on(self._spans),
            Counts(every[inside:-1], calm[inside:-1]).on(self._spans),
            every[-1],
        )


def _without_outages(counts: list[float]) -> list[int] | None:
    filled = sorted(filter(None, counts))
    if not filled or (middle := filled[len(filled) // 2]) < _NEVER_EMPTY:
        return None
    return [at for at, count in enumerate(counts) if 3 * count >= middle]
