"""An alert's people, and the stream's voices, through time and in bounded space."""

import math
from collections.abc import Callable
from typing import Any

from sdhp_core.alerts.alert import History

_FIRST_STEP_S = 15.0
_BINS, _SHOWN, _LEAST_LEAD = 400, 24, 8
_ROUND_STEPS_S = (15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 14_400, 43_200, 86_400)


class Tally:
    """Bins of one length, which grows when there are too many."""

    def __init__(self) -> None:
        self._step_s = _FIRST_STEP_S
        self._bins: dict[int, list[float]] = {}

    def add(self, time_s: float, people: int, voices: float) -> None:
        if counts := self._bins.get(at := int(time_s // self._step_s)):
            counts[0] += people
            counts[1] += voices
            return
        self._bins[at] = [int(people), voices]
        while len(self._bins) > _BINS:
            longer_s = self._round_step_s(2 * self._step_s)
            self._bins, self._step_s = self._in_steps(longer_s), longer_s

    def history(
        self, first_s: float, last_s: float, usual: Callable[[float, float, float, float], float]
    ) -> History:
        """From a while before `first_s`. `usual` takes a step's start, end, people and voices."""
        step_s = self._round_step_s((last_s - first_s) / _SHOWN)
        bins, first, last = self._in_steps(step_s), int(first_s // step_s), int(last_s // step_s)
        steps = range(first - max(_LEAST_LEAD, (last - first) // 2), last + 1)
        counts = [bins.get(at, (0, 0.0)) for at in steps]
        return History(
            start_s=steps[0] * step_s,
            step_s=step_s,
            seen=tuple(int(people) for people, _ in counts),
            usual=tuple(
                usual(at * step_s, (at + 1) * step_s, people, voices)
                for at, (people, voices) in zip(steps, counts, strict=True)
            ),
        )

    def _round_step_s(self, least_s: float) -> float:
        """The shortest round length that is a whole number of bins."""
        fitting = (s for s in _ROUND_STEPS_S if s >= least_s and not s % self._step_s)
        return float(next(fitting, self._step_s * math.ceil(least_s / self._step_s)))

    def _in_steps(self, step_s: float) -> dict[int, list[float]]:
        bins: dict[int, list[float]] = {}
        for at, (people, voices) in self._bins.items():
            counts = bins.setdefault(int(at * self._step_s // step_s), [0, 0.0])
            counts[0] += people
            counts[1] += voices
        return bins

    def state(self) -> list[Any]:
        return [self._step_s, list(self._bins.items())]

    def restore(self, state: list[Any]) -> None:
        self._step_s, self._bins = state[0], dict(state[1])
