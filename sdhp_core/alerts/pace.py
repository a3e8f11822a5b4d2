"""The pace of the whole stream, which no share of it can show.

For several k, it keeps the fastest that k people came in each hour. The routine pace is the fastest
at the same hours of earlier days, so a feed that comes in batches teaches that it does. A stream
with no daily round, such as one of storms or of photo shoots, passes that pace on most days, and by
very different amounts: the limit is then raised until a day should pass it once in years.
"""

import math
from collections import deque
from collections.abc import Sequence
from functools import reduce
from itertools import repeat
from statistics import median
from typing import Any, NamedTuple

from sdhp_core.alerts import chance
from sdhp_core.alerts.memory import append_in_order
from sdhp_core.settings import HOUR_S

_SIZES = (8, 16, 32, 128, 512)
_COLUMNS = tuple(enumerate(_SIZES, 1))
_NO_HOUR = (0.0,) * (1 + len(_SIZES))
_DAYS, _BUSY_DAYS = 28, 60
_MARGIN, _YOUNG_MARGIN, _UNSEEN_MARGIN = 2.0, 4.0, 8.0
"""How many times the routine pace is still no news: after a week, after a day, and before."""
_STEADY_SHARE = 0.5
_PEAK_SHAPE = 30.0
_LONGEST_S = 30 * HOUR_S


class Rush(NamedTuple):
    first_s: float
    evidence: float


class _Limit(NamedTuple):
    """Paces in people a second."""

    routine: float
    news: float
    shape: float
    """How many people it is as sure as."""


_NO_LIMIT = _Limit(math.inf, math.inf, 1.0)


class Pace:
    def __init__(self) -> None:
        self._times_s: deque[float] = deque(maxlen=_SIZES[-1] + 1)
        self._hours: dict[int, list[float]] = {}
        """An hour's people, and then its fastest pace for each k."""
        self._people = 0.0
        """Of all those hours."""
        self._peaks: dict[int, Sequence[float]] = {}
        """The greatest of each value of a past hour and of the two beside it."""
        self._days: dict[int, list[float]] = {}
        """For each k, the most that a day's pace was of the routine, and then those paces."""
        self._first_s = math.inf
        self._hour: int | None = None
        self._limits = [_NO_LIMIT] * len(_SIZES)
        self.people_a_day = 0.0
        self._usual_hours: dict[tuple[int, int], float] = {}
        """What `_usual_hour` has found since the hour began."""
        self._lessons: tuple[int, list[tuple[float, float]]] | None = None
        """A day, and what `_lessons_for` has found for it."""

    def add(self, time_s: float) -> Rush | None:
        """Count a person, and give the strongest rush that ends with them."""
        hour, times_s = int(time_s // HOUR_S), self._times_s
        if time_s < self._first_s:
            self._first_s, self._usual_hours = time_s, {}
        if hour != self._hour:
            self._begin(hour)
        append_in_order(times_s, time_s)
        record, best = self._hours[hour], None
        record[0] += 1
        self._people += 1
        earlier, time_s = len(times_s) - 1, times_s[-1]
        for at, k in _COLUMNS:
            if k > earlier or (span_s := time_s - (since_s := times_s[-1 - k])) > _LONGEST_S:
                break
            # Equal times say nothing of the pace: such people came since the time before.
            if times_s[-k] == since_s:
                continue
            if k > record[at] * span_s:
                record[at] = k / span_s
            if k > (limit := self._limits[at - 1]).news * span_s:
                found = chance.evidence(k, limit.news * span_s, limit.shape)
                if best is None or found > best.evidence:
                    best = Rush(times_s[-k], found)
        return best

    def usual(self, from_s: float, to_s: float, known_s: float) -> float:
        """The people that a span usually has, as the hours before `known_s` tell."""
        known, people = int(known_s // HOUR_S), 0.0
        for hour in range(int(from_s // HOUR_S), int(to_s // HOUR_S) + 1):
            an_hour = self._usual_hours.get((hour, known)) or self._usual_hour(hour, known)
            overlap_s = min(to_s, (hour + 1) * HOUR_S) - max(from_s, hour * HOUR_S)
            people += an_hour * overlap_s / HOUR_S
        return people

    def _usual_hour(self, hour: int, known: int) -> float:
        same = [self._hours.get(h, _NO_HOUR)[0] for h in self._same_hours(hour, known)]
        people = median(same or [0.0]) or self._mean_rate(known)[0] * HOUR_S
        if self._hour is not None and known <= self._hour:  # It rests on no hour that is growing.
            self._usual_hours[hour, known] = people
        return people

    def _begin(self, hour: int) -> None:
        if (last := self._hour) is not None:
            self._close(last)
            if hour - last > 24 * _DAYS or (hour - last > 24 and self._is_steady(last)):
                # An outage tells nothing of the usual.
                self._first_s, self._hours = hour * HOUR_S, {}
                self._sum_up()
            elif hour < last:
                self._sum_up()
            else:
                for old in range(last - 24 * _DAYS + 1, hour - 24 * _DAYS + 1):
                    self._people -= self._hours.pop(old, _NO_HOUR)[0]
                    self._peaks.pop(old - 1, None)
        self._hour, self._usual_hours, hours = hour, {}, self._hours
        hours.setdefault(hour, list(_NO_HOUR))
        self.people_a_day = sum([hours[h][0] for h in hours.keys() & range(hour - 24, hour)])
        is_young = hour * HOUR_S - self._first_s < HOUR_S
        self._limits = [_NO_LIMIT] * len(_SIZES) if is_young else self._limits_of(hour)

    def _close(self, hour: int) -> None:
        self._note_peaks(hour)
        if self._limits[0].routine < math.inf:
            day = self._days.setdefault(hour // 24, [0.0] * 2 * len(_SIZES))
            for at, pace in enumerate(self._hours[hour][1:]):
                if pace:
                    day[at] = max(day[at], pace / self._limits[at].routine)
                    day[len(_SIZES) + at] = max(day[len(_SIZES) + at], pace)
            if len(self._days) > _BUSY_DAYS:
                del self._days[next(iter(self._days))]
                self._lessons = None

    def _sum_up(self) -> None:
        self._people, self._peaks = sum(record[0] for record in self._hours.values()), {}
        for hour in self._hours:
            self._note_peaks(hour)

    def _note_peaks(self, hour: int) -> None:
        record, peaks = tuple(self._hours[hour]), self._peaks
        for near in hour - 1, hour, hour + 1:
            peaks[near] = _greatest(peaks[near], record) if near in peaks else record

    def _limits_of(self, hour: int) -> list[_Limit]:
        hours, same = self._hours, self._same_hours(hour, hour)
        margin = _MARGIN if len(same) >= 7 else _YOUNG_MARGIN if same else _UNSEEN_MARGIN
        peaks = [*map(self._peaks.get, same, repeat(_NO_HOUR))] or [
            reduce(_greatest, [hours[h] for h in hours if h < hour], _NO_HOUR)
        ]
        (mean_rate, people), limits = self._mean_rate(hour), list[_Limit]()
        is_erratic = same and not self._is_steady(hour)
        _, *paces = zip(*peaks, strict=True)
        for k, its_peaks, (excess, fastest) in zip(
            _SIZES, paces, self._lessons_for(hour // 24), strict=True
        ):
            if limits and people <= 2 * k:  # Too few people yet to have shown this pace.
                limits.append(limits[-1])
                continue
            # One day in four may have had an event.
            routine = max(_quantile(its_peaks, 0.75), mean_rate)
            news = routine * max(margin, excess)
            if is_erratic:
                news = max(news, _YOUNG_MARGIN * fastest)
            limits.append(_Limit(routine, news, min(people, _PEAK_SHAPE)))
        return limits

    def _lessons_for(self, today: int) -> list[tuple[float, float]]:
        """For each k, a rare excess over the routine, and the second fastest pace of earlier days.

        The fastest may have been an event.
        """
        if self._lessons is None or self._lessons[0] != today:
            days = [day for number, day in self._days.items() if number < today]
            columns = [*zip(*days or [[0.0] * 2 * len(_SIZES)], strict=True)]
            pairs = zip(columns[: len(_SIZES)], columns[len(_SIZES) :], strict=True)
            self._lessons = today, [(_rare_excess(e), _quantile(p, 0.99)) for e, p in pairs]
        return self._lessons[1]

    def _is_steady(self, hour: int) -> bool:
        """Whether someone has posted in most hours."""
        span_h = min(hour + 1 - self._first_s // HOUR_S, 24 * _DAYS)
        return len(self._hours) > _STEADY_SHARE * span_h

    def _mean_rate(self, known: int) -> tuple[float, float]:
        later = self._hours.keys() & range(known, max(self._hours) + 1)
        people = 1 + self._people - sum([self._hours[hour][0] for hour in later])
        since_s = max(self._first_s, (known - 24 * _DAYS) * HOUR_S)
        return people / max(known * HOUR_S - since_s, HOUR_S), people

    def _same_hours(self, hour: int, known: int) -> range:
        """That hour of the earlier days, as far as the stream had seen them by `known`."""
        unseen = max(hour - 24 * _DAYS, math.ceil(self._first_s / HOUR_S) - 1)
        return range(hour - 24 * max((hour - known) // 24 + 1, 1), unseen, -24)

    def state(self) -> dict[str, Any]:
        return {
            "times_s": list(self._times_s),
            "hours": list(self._hours.items()),
            "days": list(self._days.items()),
            "limits": self._limits,
            "now": [self._first_s, self._hour, self.people_a_day],
        }

    def restore(self, state: dict[str, Any]) -> None:
        self._times_s.extend(state["times_s"])
        self._hours, self._days = dict(state["hours"]), dict(state["days"])
        self._limits = [_Limit(*limit) for limit in state["limits"]]
        self._first_s, self._hour, self.people_a_day = state["now"]
        self._sum_up()


def _greatest(record: Sequence[float], other: Sequence[float]) -> Sequence[float]:
    return [a if a > b else b for a, b in zip(record, other, strict=True)]


def _rare_excess(excesses: Sequence[float]) -> float:
    """What one day in a thousand is of the routine, if the tail is a power law."""
    days = [*filter(None, excesses)]
    if len(days) < 7:
        return _quantile(days, 0.5) if len(days) > 2 else 0.0
    half, tenth = _quantile(days, 0.5), _quantile(days, 0.9)
    return tenth * (tenth / max(half, 1.0)) ** 3


def _quantile(values: Sequence[float], share: float) -> float:
    """Of three or more, never the greatest."""
    at = int(share * len(values))
    return sorted(values)[min(at, len(values) - 2) if len(values) > 2 else at]
