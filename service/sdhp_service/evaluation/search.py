"""Hill climbing over settings, each of which takes its values from a ladder."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

Ladders = Mapping[str, Sequence[Any]]
Choice = dict[str, Any]


def ladder(low: float, high: float, ratio: float) -> list[float]:
    """From `low` to about `high`, each value `ratio` times the last, to three digits."""
    rungs = round(math.log(high / low, ratio)) + 1
    return [float(f"{low * ratio**rung:.3g}") for rung in range(rungs)]


def climb(
    merit: Callable[[Choice], float],
    ladders: Ladders,
    start: Mapping[str, Any],
    strides: Sequence[int],
    least_gain: float = 0.0,
) -> Choice:
    """Move one setting at a time for as long as that gains, in a round for each stride.

    A stride is a number of rungs. `merit` is asked once about each choice.
    """
    known: dict[tuple[int, ...], float] = {}

    def choice(rungs: Mapping[str, int]) -> Choice:
        return {name: ladders[name][rung] for name, rung in rungs.items()}

    def height(rungs: Mapping[str, int]) -> float:
        if (key := tuple(rungs.values())) not in known:
            known[key] = merit(choice(rungs))
        return known[key]

    here = {name: _nearest(values, start[name]) for name, values in ladders.items()}
    for stride in strides:
        for name, values in ladders.items():
            for step in (stride, -stride):
                before = here
                while True:
                    there = here | {name: min(max(here[name] + step, 0), len(values) - 1)}
                    if not height(there) > height(here) + least_gain:
                        break
                    here = there
                if here is not before:
                    break
    return choice(here)


def _nearest(values: Sequence[Any], wanted: Any) -> int:
    if wanted in values:
        return values.index(wanted)
    return min(range(len(values)), key=lambda rung: abs(math.log(values[rung] / wanted)))
