"""The pace of the whole stream, which no share of it can show.

For several k, it keeps the fastest that k people came in each hour. The routine pace is the
fastest at the same hours of earlier days, so a feed that comes in batches teaches that it does.
"""

import math
from collections import deque
from statistics import median
from typing import Any, NamedTuple

from sdhp_core.alerts import chance
from sdhp_core.alerts.memory import append_in_order
from sdhp_core.settings import HOUR_S

_SIZES = (8, 16, 32, 128, 512)
_DAYS = 28
_MARGIN, _YOUNG_MARGIN, _UNSEEN_MARGIN = 2.0, 4.0, 8.0
"""How many times the routine pace is still no news: after a week, a day, and before."""
_PEAK_SHAPE = 30.0


class Rush(NamedTuple):
    first_s: float
    evidence: float


class Pace:
    """An hour's record is its people, and then its fastest pace for each k, in people a second."""

    def __init__(self) -> None:
        self._times_s: deque[float] = deque(maxlen=_SIZES[-1] + 1)
        self._hours: dict[int, list[float]] = {}
        self._first_s = math.inf
        self._hour: int | None = None
        self._limits: list[tuple[float, float]] = []
        self.people_a_day = 0.0

    def add(self, time_s: float) -> Rush | None:
        """Count a person, and give the strongest rush that ends with them."""
        hour, times_s = int(time_s // HOUR_S), self._times_s
        self._first_s = min(self._first_s, time_s)
        if hour not in self._hours:
            self._hours = {h: kept for h, kept in self._hours.items() if h > hour - 24 * _DAYS}
            self._hours[hour] = [0.0] * (1 + len(_SIZES))
        if hour != self._hour:
            self._begin(hour)
        append_in_order(times_s, time_s)
        record, best = self._hours[hour], None
        record[0] += 1
        for at, k in enumerate(_SIZES):
            if k >= len(times_s):
                break
            # Equal times say nothing of the pace: such people came since the time before.
            if times_s[-k] == (since_s := times_s[-1 - k]):
                continue
            span_s, (limit, shape) = times_s[-1] - since_s, self._limits[at]
            if k > record[1 + at] * span_s:
                record[1 + at] = k / span_s
            if k > limit * span_s:
                found = chance.evidence(k, limit * span_s, shape)
                if best is None or found > best.evidence:
                    best = Rush(times_s[-k], found)
        return best

    def usual(self, from_s: float, to_s: float, known_s: float) -> float:
        """The people that a span usually has, as the hours before `known_s` tell."""
        known, people = int(known_s // HOUR_S), 0.0
        for hour in range(int(from_s // HOUR_S), int(to_s // HOUR_S) + 1):
            same = [h for h in range(hour - 24, hour - 24 * 8, -24) if self._has_seen(h, known)]
            an_hour = median(self._record(h)[0] for h in same) if same else 0.0
            an_hour = an_hour or self._mean_rate(known_s)[0] * HOUR_S
            overlap_s = min(to_s, (hour + 1) * HOUR_S) - max(from_s, hour * HOUR_S)
            people += an_hour * overlap_s / HOUR_S
        return people

    def _begin(self, hour: int) -> None:
        self._hour = hour
        self.people_a_day = sum(self._record(h)[0] for h in range(hour - 24, hour))
        self._limits = [(math.inf, 1.0)] * len(_SIZES)
        if hour * HOUR_S - self._first_s < HOUR_S:
            return
        days = [h for h in range(hour - 24, hour - 24 * _DAYS, -24) if self._has_seen(h, hour)]
        margin = _MARGIN if len(days) >= 7 else _YOUNG_MARGIN if days else _UNSEEN_MARGIN
        earlier = [record for h, record in self._hours.items() if h < hour]
        mean_rate, people = self._mean_rate(hour * HOUR_S)
        for at, k in enumerate(_SIZES):
            peaks = sorted(record[1 + at] for record in earlier)
            if days:
                # One day in four may have had an event. A stream with no daily round has its
                # rushes at any hour, so those of the other hours count for something.
                daily = sorted(max(self._record(h + d)[1 + at] for d in (-1, 0, 1)) for h in days)
                rushes = peaks[len(peaks) * 19 // 20] / 2 if peaks else 0.0
                peak = max(daily[len(daily) * 3 // 4 - (len(daily) > 2)], rushes)
            else:
                peak = max(peaks, default=0.0)
            if at and people <= 2 * k:  # Too few people yet to have shown this pace.
                self._limits[at] = self._limits[at - 1]
            else:
                self._limits[at] = margin * max(peak, mean_rate), min(people, _PEAK_SHAPE)

    def _mean_rate(self, known_s: float) -> tuple[float, float]:
        known = int(known_s // HOUR_S)
        people = 1 + sum(record[0] for hour, record in self._hours.items() if hour < known)
        since_s = max(self._first_s, (known - 24 * _DAYS) * HOUR_S)
        return people / max(known * HOUR_S - since_s, HOUR_S), people

    def _has_seen(self, hour: int, known: int) -> bool:
        return self._first_s <= hour * HOUR_S and hour < known

    def _record(self, hour: int) -> list[float]:
        return self._hours.get(hour) or [0.0] * (1 + len(_SIZES))

    def state(self) -> dict[str, Any]:
        return {
            "times_s": list(self._times_s),
            "hours": list(self._hours.items()),
            "now": [self._first_s, self._hour, self._limits, self.people_a_day],
        }

    def restore(self, state: dict[str, Any]) -> None:
        self._times_s.extend(state["times_s"])
        self._hours = dict(state["hours"])
        self._first_s, self._hour, self._limits, self.people_a_day = state["now"]
