"""The stream's own time, which no single post can move."""

import math
from bisect import insort
from collections import deque
from typing import Any

from sdhp_core.settings import DAY_S

WINDOW = 31
_MIN_JUMP_S, _MAX_JUMP_S = 7 * DAY_S, 300 * DAY_S


class Clock:
    """The times of the latest posts."""

    def __init__(self) -> None:
        self._times_s: deque[float] = deque(maxlen=WINDOW)
        self._sorted_s: list[float] = []
        self.now_s = 0.0
        """The median of the latest times."""
        self.span_s = 0.0
        """About how long the latest posts took. A straggler among them has no say."""
        self.furthest_s = -math.inf
        """The most that `now_s` has been."""

    def previous_s(self, time_s: float) -> float:
        """The time of the post before, or `time_s` if there was none."""
        return self._times_s[-1] if self._times_s else time_s

    def gap_s(self, time_s: float) -> float:
        """How far a post at `time_s` moves the stream on."""
        times_s = self._sorted_s
        if not times_s or time_s < times_s[0]:
            return 0.0
        if time_s >= times_s[-1]:
            return time_s - times_s[-1]
        # Out of order, its own gap says nothing: take the usual one, from the middle half.
        quarter = len(times_s) // 4
        return (times_s[-1 - quarter] - times_s[quarter]) / max(1, len(times_s) - 1 - 2 * quarter)

    def is_late(self, time_s: float) -> bool:
        """Whether `time_s` is before any median so far, or before two of the last three posts."""
        times_s = self._times_s
        if len(times_s) < 3:
            return time_s < self.furthest_s
        ahead = (times_s[-1] > time_s) + (times_s[-2] > time_s) + (times_s[-3] > time_s)
        return ahead >= 2 or time_s < self.furthest_s

    def is_far_ahead(self, time_s: float) -> bool:
        """Whether `time_s` is so far ahead that it is either wrong or follows a real gap."""
        if not self._sorted_s:
            return False
        first_s, last_s = self._sorted_s[0], self._sorted_s[-1]
        return time_s - last_s > min(max(2 * (last_s - first_s), _MIN_JUMP_S), _MAX_JUMP_S)

    def started_far_ahead(self, time_s: float) -> bool:
        """Whether the only post so far is a long way ahead of `time_s`."""
        return len(self._times_s) == 1 and self._times_s[0] - time_s > _MAX_JUMP_S

    def add(self, time_s: float) -> None:
        times_s = self._sorted_s
        if len(times_s) == WINDOW:
            times_s.remove(self._times_s[0])
        self._times_s.append(time_s)
        insort(times_s, time_s)
        self.now_s = now_s = times_s[(len(times_s) - 1) // 2]
        self.span_s = 2 * (times_s[-1] - now_s)
        if now_s > self.furthest_s:
            self.furthest_s = now_s

    def forget_the_furthest(self) -> None:
        self.furthest_s = self.now_s

    def state(self) -> dict[str, Any]:
        return {"times_s": list(self._times_s), "furthest_s": self.furthest_s}

    def restore(self, state: dict[str, Any]) -> None:
        for time_s in state["times_s"]:
            self.add(time_s)
        if self._times_s:
            self.furthest_s = state.get("furthest_s", self.now_s)
