"""Which posts are of the present. Neither a backfill nor a wrong date moves it."""

import math
from typing import Any

from sdhp_core.alerts.memory import Memory
from sdhp_core.alerts.sighting import Sighting
from sdhp_core.settings import HOUR_S

TOLERANCE_S = HOUR_S
"""A post that is further than this from the present, either way, is in doubt."""

_LEAST_WITNESSES, _MOST_WITNESSES = 2, 16
_LEAST_RUN, _MOST_RUN, _MAJORITY = 32, 10_000, 10


class Clock:
    """Holds a post that is far ahead until the next ones bear it out, and drops old ones."""

    def __init__(self) -> None:
        self.now_s = -math.inf
        """The second latest time so far, so that no one post sets it."""
        self._latest_s = -math.inf
        self.held: list[Sighting] = []
        self._old_run = 0

    def admit(self, post: Sighting, memory: Memory) -> list[Sighting]:
        """The posts to count now, in order."""
        if post.time_s < self.now_s - TOLERANCE_S:
            self._old_run += 1
            return []
        self._old_run = 0
        if self._latest_s <= post.time_s <= self._latest_s + TOLERANCE_S:  # As nearly all are.
            self.now_s, self._latest_s, self.held = self._latest_s, post.time_s, []
            return [post]
        if self._is_near(post) or self._latest_s == -math.inf:
            self.held = []
            return [self._pass(post)]
        self.held.append(post)
        # The busier the stream was, the less likely is a real gap, and the sooner it is borne out.
        lately = len(memory) - memory.row_at(self.now_s - TOLERANCE_S)
        if len(self.held) <= min(max(lately // 4, _LEAST_WITNESSES), _MOST_WITNESSES):
            return []
        first = self.held.pop(0)
        if any(later.time_s < first.time_s - TOLERANCE_S for later in self.held):
            return []
        passed = [self._pass(first)]
        while self.held and self._is_near(self.held[0]):
            passed.append(self._pass(self.held.pop(0)))
        return passed

    def is_outvoted(self, time_s: float, memory: Memory) -> bool:
        """Whether an unbroken run of old posts, now at `time_s`, is the stream's true present.

        It is if it is very long, or if it far outnumbers the later posts, and those start after a
        gap. A backfill of hours that the stream has covered has no such gap.
        """
        if not self._old_run or self._old_run % _LEAST_RUN:
            return False
        later = memory.row_at(time_s + TOLERANCE_S / 4)
        if later < len(memory) and memory.times_s[later] <= time_s + TOLERANCE_S:
            return self._old_run >= _MOST_RUN
        return self._old_run >= min(_MAJORITY * (len(memory) - later), _MOST_RUN)

    def _is_near(self, post: Sighting) -> bool:
        return post.time_s <= self._latest_s + TOLERANCE_S

    def _pass(self, post: Sighting) -> Sighting:
        self.now_s = max(self.now_s, min(post.time_s, self._latest_s))
        if self.now_s == -math.inf:
            self.now_s = post.time_s
        self._latest_s = max(self._latest_s, post.time_s)
        return post

    def state(self) -> dict[str, Any]:
        held = [post.state() for post in self.held]
        return {"times_s": [self.now_s, self._latest_s], "held": held, "old_run": self._old_run}

    def restore(self, state: dict[str, Any]) -> None:
        self.now_s, self._latest_s = state["times_s"]
        self.held = [Sighting.restored(post) for post in state["held"]]
        self._old_run = state["old_run"]
