"""Routine reports come in small bursts by themselves: an inspector's round, a swarm of tremors.

No model of chance foresees how large those get, so the stream's own are the measure. A local burst
must beat most alerts of its kind that lately stayed small. One that grew hides nothing.
"""

from bisect import insort
from collections import defaultdict
from collections.abc import Sequence
from itertools import chain
from statistics import median_low
from typing import Any

SMALL_PEOPLE = 30

_BEATEN, _MORE_PEOPLE, _REMEMBERED = 2 / 3, 1.25, 200


class SmallBursts:
    def __init__(self, alerts: Sequence[Any] = ()) -> None:
        self._keep(alerts)

    def add(self, time_s: float, kinds: Sequence[str], strength: float, people: int) -> None:
        if sizes := {kind: _MORE_PEOPLE * people if kind else strength for kind in kinds}:
            self._keep([*self.alerts[1 - _REMEMBERED :], (time_s, sizes)])

    def forget_before(self, time_s: float) -> None:
        while self.alerts and self.alerts[0][0] < time_s:
            self._keep(self.alerts[1:])

    def bars(self, kinds: Sequence[str]) -> tuple[float, float]:
        """The strength that a routine burst needs, and the people that most of its terms need."""
        people = median_low([self._bars.get(term, 0.0) for term in kinds if term] or [0.0])
        return self._bars.get("", 0.0) if "" in kinds else 0.0, people

    def _keep(self, alerts: Sequence[Any]) -> None:
        """One alert alone sets no bar."""
        self.alerts, found = alerts, defaultdict[str, list[float]](list)
        for kind, size in chain(*(sizes.items() for _, sizes in alerts)):
            insort(found[kind], size)
        self._bars = {
            kind: each[int(_BEATEN * (len(each) - 1))] for kind, each in found.items() if each[1:]
        }
