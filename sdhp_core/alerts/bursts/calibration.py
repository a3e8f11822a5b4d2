"""The stream's own correction of the model, from its alerts that came to nothing."""

import math
from collections.abc import Sequence

from sdhp_core.alerts.counting.post import Post
from sdhp_core.alerts.usual.clumps import likeness
from sdhp_core.alerts.usual.keys import Key
from sdhp_core.settings import DAY_S

_AT_FIRST = {"wide": 1.4, "local": 3.0}
_STEP, _BACK, _MOST = 1.5, 0.15, 14.0
"""All in nats."""
_FADE_DAYS = 120.0
_ALIKE = 0.4


def sort_of(key: Key, posts: Sequence[Post], is_wide: bool) -> str | None:
    """The sort of a burst of routine reports. One of people who use their own words has none."""
    is_talk = key.term is not None or any(post.signed for post in posts)
    if is_talk and likeness(posts) < _ALIKE:
        return None
    return f"{'wide' if is_wide else 'local'} {'subject' if key.is_subject else 'other'}"


class Calibration:
    """Routine reports have small bursts that no model of chance foresees, as of small quakes.

    So their evidence is discounted. Each alert that ends small asks a step more of its sort, and
    time takes that back. An event that grew asks nothing, so it hides no later one.
    """

    def __init__(self, levels: dict[str, list[float]] | None = None) -> None:
        self.levels = levels or {}
        """What has been added to each sort's discount, and the time at which it stood so."""

    def add(self, sort: str, now_s: float, allowed_a_day: float) -> None:
        self.levels[sort] = [min(self._level(sort, now_s, allowed_a_day) + _STEP, _MOST), now_s]

    def discount(self, sort: str, now_s: float, allowed_a_day: float) -> float:
        """What is taken off the evidence of a burst."""
        return _AT_FIRST[sort.split()[0]] + self._level(sort, now_s, allowed_a_day)

    def _level(self, sort: str, now_s: float, allowed_a_day: float) -> float:
        """It fades, and falls a little for each false alert that the setting allows."""
        level, then_s = self.levels.get(sort, (0.0, now_s))
        days = max(now_s - then_s, 0.0) / DAY_S
        return max(level * math.exp(-days / _FADE_DAYS) - _BACK * allowed_a_day * days, 0.0)
