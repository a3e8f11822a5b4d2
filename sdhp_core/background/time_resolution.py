"""How coarse the stream's times are. Where they are only dates, a tie is no sign of a burst."""

from collections import deque
from typing import Any

from sdhp_core.settings import DAY_S, HOUR_S

_UNITS_S = (365 * DAY_S, 28 * DAY_S, DAY_S, HOUR_S)
_ROUND_S = HOUR_S / 4
"""Every zone's midnight is a multiple of this."""
_SHORTFALL = 23 / 24
"""A day has 23 hours when the clocks go forward."""
_TICKS = 32
_MOST = 0.75


class Resolution:
    """The latest ticks. A tick is a run of posts that have the same time."""

    def __init__(self) -> None:
        self.unit_s = 0.0
        """A year, a month, a day or an hour, or 0 if the times are finer than that."""
        self._time_s: float | None = None
        self._tied = 0
        self._ticks: deque[tuple[float, int]] = deque(maxlen=_TICKS)
        """For each, the time until the next, and its posts."""

    def tied_posts(self, time_s: float) -> float:
        """How many posts will have this time: those so far, or as many as is usual."""
        so_far = self._tied + 1 if time_s == self._time_s else 1
        if not (self.unit_s and self._ticks):
            return so_far
        return max(so_far, sum(posts for _, posts in self._ticks) / len(self._ticks))

    def spread_gap_s(self, time_s: float) -> float:
        """The gap between posts, had each tick's been spread evenly until the next."""
        gaps_s = sorted(gap_s for gap_s, _ in self._ticks)
        usual_s = gaps_s[len(gaps_s) // 2] if gaps_s else self.unit_s
        return usual_s / self.tied_posts(time_s)

    def add(self, time_s: float) -> None:
        if time_s == self._time_s:
            self._tied += 1
            if not self._ticks and not time_s % _ROUND_S:
                self.unit_s = DAY_S
            return
        if self._time_s is not None:
            gap_s = abs(time_s - self._time_s)
            self._ticks.append((gap_s, self._tied))
            if self.unit_s or not gap_s % HOUR_S:
                self.unit_s = self._unit_s()
        self._time_s, self._tied = time_s, 1

    def _unit_s(self) -> float:
        """The longest unit that fits the shortest gap, if most gaps are whole hours."""
        whole_s = [gap_s for gap_s, _ in self._ticks if not gap_s % HOUR_S]
        if len(whole_s) < _MOST * len(self._ticks):
            return 0.0
        return next(unit_s for unit_s in _UNITS_S if min(whole_s) >= unit_s * _SHORTFALL)

    def state(self) -> dict[str, Any]:
        latest = {"time_s": self._time_s, "tied": self._tied}
        return {"unit_s": self.unit_s, "ticks": list(self._ticks), **latest}

    def restore(self, state: dict[str, Any]) -> None:
        self.unit_s, self._time_s, self._tied = state["unit_s"], state["time_s"], state["tied"]
        self._ticks.extend(map(tuple, state["ticks"]))
