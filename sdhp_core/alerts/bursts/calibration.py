"""The stream's own correction of the model, from its alerts that came to nothing."""

import math

from sdhp_core.settings import DAY_S

_STEP, _MOST = 1.5, 14.0
"""In nats."""
_FADE_DAYS = 120.0


class Calibration:
    """Some streams have many small bursts that no model of chance foresees, as of small quakes.

    Each alert that ends without growing asks a step more evidence of its sort, and each false
    alert that the setting allows takes half a step back. An event that grew asks nothing, so it
    hides no later one.
    """

    def __init__(self, levels: dict[str, list[float]] | None = None) -> None:
        self.levels = levels or {}
        """Each sort's discount, and the time at which it stood so."""

    def add(self, sort: str, now_s: float, allowed_a_day: float) -> None:
        self.levels[sort] = [min(self.discount(sort, now_s, allowed_a_day) + _STEP, _MOST), now_s]

    def discount(self, sort: str, now_s: float, allowed_a_day: float) -> float:
        """What is taken off the evidence of a burst."""
        level, then_s = self.levels.get(sort, (0.0, now_s))
        days = max(now_s - then_s, 0.0) / DAY_S
        return max(level * math.exp(-days / _FADE_DAYS) - _STEP / 2 * allowed_a_day * days, 0.0)
