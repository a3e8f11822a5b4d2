"""Which posts are of the present. Neither a backfill nor a wrong date moves it."""

import math
from typing import Any

from sdhp_core.alerts.counting.post import Post
from sdhp_core.alerts.usual import Memory
from sdhp_core.settings import DAY_S, HOUR_S

_LEAST_WITNESSES, _MOST_WITNESSES = 2, 16
_NEAR_POSTS = 20
"""A post is in doubt if it is ahead by more than an hour, and the time that so many take."""
_LEAST_RUN, _MOST_RUN, _MAJORITY = 32, 10_000, 10


class Clock:
    """Holds a post that is far ahead until the next ones bear it out, and drops old ones."""

    def __init__(self) -> None:
        self.now_s = -math.inf
        """The second latest time so far, so that no one post sets it."""
        self._latest_s = -math.inf
        self.held: list[Post] = []
        self._old_run = 0

    def admit(self, post: Post, memory: Memory, posts_a_day: float) -> list[tuple[Post, float]]:
        """The posts to count now, in order, each with the present as it then is."""
        if post.time_s < memory.oldest_recent_s:
            self._old_run += 1
            return []
        self._old_run = 0
        near_s = min(max(_NEAR_POSTS * DAY_S / max(posts_a_day, 1.0), HOUR_S), DAY_S + HOUR_S)
        if post.time_s <= self._latest_s + near_s or self._latest_s == -math.inf:
            if post.time_s >= self.now_s - near_s:
                self.held = []
            return [self._pass(post)]
        self.held.append(post)
        # The busier the stream was, the less likely is a real gap, and the sooner it is borne out.
        lately = memory.posts_after(self.now_s - HOUR_S)
        if len(self.held) <= min(max(lately // 4, _LEAST_WITNESSES), _MOST_WITNESSES):
            return []
        first = self.held.pop(0)
        if any(later.time_s < first.time_s - 6 * near_s for later in self.held):
            return []
        passed = [self._pass(first)]
        while self.held and self.held[0].time_s <= self._latest_s + near_s:
            passed.append(self._pass(self.held.pop(0)))
        return passed

    def is_outvoted(self, time_s: float, memory: Memory) -> bool:
        """Whether an unbroken run of old posts, now at `time_s`, is the stream's true present.

        It is if it is very long, or if it far outnumbers the later posts, and those start after a
        gap. A backfill of hours that the stream has covered has no such gap.
        """
        if not self._old_run or self._old_run % _LEAST_RUN:
            return False
        later = memory.posts_after(time_s + HOUR_S / 4)
        if later > memory.posts_after(time_s + HOUR_S):
            return self._old_run >= _MOST_RUN
        return self._old_run >= min(_MAJORITY * later, _MOST_RUN)

    def _pass(self, post: Post) -> tuple[Post, float]:
        if post.time_s > self._latest_s:
            self.now_s = post.time_s if self._latest_s == -math.inf else self._latest_s
            self._latest_s = post.time_s
        elif post.time_s > self.now_s:
            self.now_s = post.time_s
        return post, self._latest_s

    def state(self) -> dict[str, Any]:
        held = [post.state() for post in self.held]
        return {"times_s": [self.now_s, self._latest_s], "held": held, "old_run": self._old_run}

    def restore(self, state: dict[str, Any]) -> None:
        self.now_s, self._latest_s = state["times_s"]
        self.held = [Post.restored(post) for post in state["held"]]
        self._old_run = state["old_run"]
