"""The model of the usual: how many people a key would have in a span of time, if nothing happened.

The count is negative binomial. Its mean is what the key had at the same hours of earlier days,
each day first cut down to what an ordinary day reaches, and it rises with the rest of the stream.
Its shape says how sure that mean is: from how many people it was learned, and how days differ.
"""

import math
from typing import NamedTuple

from sdhp_core.alerts.usual.archive import DAYS, Totals
from sdhp_core.alerts.usual.earlier_days import EarlierDays, Tallies
from sdhp_core.alerts.usual.memory import Memory
from sdhp_core.alerts.usual.rhythm import MARGIN_S, Rhythm
from sdhp_core.circles import Floats
from sdhp_core.settings import DAY_S, HOUR_S

KEY_HOURS_PRIOR = 4.0
"""That a key keeps the stream's hours is believed as if this many people had shown it."""
UNSEEN_HOURS_PRIOR = 0.5
"""The same, for the belief that an hour which has not been seen is like those that have."""
UNSEEN_WORD_PRIOR = 0.2
"""The same, for a word or a place, which may have an hour of its own, as breakfast does."""
WEEKDAY_PRIOR = 4.0
"""The same, for the belief that this weekday is like the others."""
VARIATION_PRIOR, VARIATION_PRIOR_DAYS = 0.15, 4.0
"""The squared coefficient of variation from day to day, and the days that this is worth."""

_BUSY_PRIOR, _FEW_DAYS = 2.0, 2.0
_AFTERMATH_DAYS = 21


class Usual(NamedTuple):
    mean: float
    shape: float
    a_day: float = 0.0
    share: float = 0.0
    """Of the whole stream's people."""


class _Hours(NamedTuple):
    """The mean at a span's hours, with its margins and without, and the posts that show it."""

    around: float
    inside: float
    seen: float
    variation: float


class Baseline:
    """The usual for one span of time, from the posts before it and since `since_s`."""

    def __init__(
        self, memory: Memory, rhythm: Rhythm, first_s: float, last_s: float, since_s: float
    ) -> None:
        since_s = memory.first_after(max(since_s, first_s - DAYS * DAY_S))
        self._days = days = EarlierDays(first_s, last_s, since_s, memory)
        self._inside, self._unit = rhythm.inside(last_s - first_s), memory.unit
        self._part_of_day = self._inside * rhythm.days(first_s - MARGIN_S, last_s + MARGIN_S)
        self._a_day = sum(days.stream.by_day.ordinary(self._unit)) * DAY_S / max(days.history_s, 1)
        flat = self._a_day * days.width_s / DAY_S
        self._stream_hours = self._hours(days.stream, flat, UNSEEN_HOURS_PRIOR)

    def of_stream(self) -> Usual | None:
        """None until the stream has been seen for an hour."""
        if not self._a_day or self._days.history_s < HOUR_S:
            return None
        hours = self._stream_hours
        shape = 1 / (1 / (hours.seen + UNSEEN_HOURS_PRIOR) + hours.variation)
        return self._with_aftermath(Usual(hours.inside, shape, self._a_day, 1.0), self._days.stream)

    def of(self, table: Floats, prior_posts: float, is_rare: bool) -> Usual | None:
        """That of the key that these rows count for."""
        if not self._a_day:
            return None
        days, stream = self._days, self._stream_hours
        key = days.tally(Totals.of(table, 1.0).before(days.edges_s))
        seen = sum(key.by_day.ordinary(self._unit))
        share = (seen + prior_posts * self._unit) / sum(days.stream.by_day.all)
        hours = self._hours(key, share * stream.around, KEY_HOURS_PRIOR)
        others = max(days.stream.now - key.now, 0.0)
        if key.around.all:
            mean, sure = max(hours.inside, share * stream.inside), hours.seen + KEY_HOURS_PRIOR
            # When the rest of the stream is busier than usual, the key may be too.
            busy = (others + _BUSY_PRIOR) / (max(stream.inside - mean, 0) + _BUSY_PRIOR)
            mean = max(mean, mean * busy, share * others)
        else:  # These hours have not been seen, so the key's own tell nothing.
            mean = (max(others, stream.inside) + 1) * share / max(1 - share, 0.1)
            sure = KEY_HOURS_PRIOR if is_rare else UNSEEN_WORD_PRIOR
        shape = 1 / (1 / min(sure, seen / self._unit + 1) + hours.variation)
        return self._with_aftermath(Usual(mean, shape, share * self._a_day, min(share, 1.0)), key)

    def _with_aftermath(self, usual: Usual, tallies: Tallies) -> Usual:
        """What an alert was lately about is no news again until it has died down, or rises."""
        every, calm = (counts[:_AFTERMATH_DAYS] for counts in tallies.by_day)
        if (alerted := sum(every) - sum(calm)) < 1e-6:
            return usual
        lately = max(count / age for age, count in enumerate(every[:2], 1))
        a_day = min(lately * DAY_S / self._days.day_s, usual.a_day + alerted)
        yesterday = sum(tallies.inside.all[:1]) - sum(tallies.inside.calm[:1])
        mean = max(usual.mean, a_day * self._part_of_day, yesterday)
        return Usual(mean, usual.shape, max(usual.a_day, a_day), usual.share)

    def _hours(self, tallies: Tallies, prior: float, prior_posts: float) -> _Hours:
        """`prior` is the mean with the margins, before any such hours have been seen."""
        unit, ordinary = self._unit, tallies.around.ordinary(self._unit)
        if not ordinary or not prior:
            return _Hours(prior, prior * self._inside, 0.0, VARIATION_PRIOR)
        # A day or two without any may have been chance, or an outage.
        least = prior / (1 + 2 * len(ordinary)) ** 1.5
        around = max(_posterior_mean(ordinary, prior, prior_posts * unit), least)
        weekly = tallies.same_weekday.ordinary(unit)
        around = max(around, _posterior_mean(weekly, around, WEEKDAY_PRIOR * unit))
        # Unknown times are often written as noon or midnight, which then hold many.
        exact = max(sum(tallies.inside.ordinary(unit)), 0.0)
        inside = max(around * self._inside, (exact - math.sqrt(exact * unit)) / len(ordinary))
        # The days that were seen may themselves have been quiet ones.
        variation = _variation(ordinary, unit) * (1 + _FEW_DAYS / len(ordinary))
        return _Hours(around, inside, sum(ordinary) / unit, variation)


def _posterior_mean(counts: list[float], prior: float, prior_people: float) -> float:
    return (sum(counts) + prior_people) / (len(counts) + prior_people / prior)


def _variation(counts: list[float], unit: float) -> float:
    """The variance beyond chance, over the squared mean. Small counts leave it to the prior."""
    mean, freedom = sum(counts) / len(counts), len(counts) - 1
    if not (worth := freedom * (mean / (mean + unit / VARIATION_PRIOR)) ** 2):
        return VARIATION_PRIOR
    variance = math.dist(counts, [mean] * len(counts)) ** 2 / freedom
    found = max(variance - mean * unit, 0.0) / mean**2
    return (worth * found + VARIATION_PRIOR_DAYS * VARIATION_PRIOR) / (worth + VARIATION_PRIOR_DAYS)
