"""How the rows that share a value lie in time and place, which tells a person from a district."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sdhp_reader.values.positions import Position
from sdhp_reader.values.strings import is_missing

Numbers = NDArray[Any]
Steps = tuple[Numbers, Numbers]
"""Pairs of rows: the numbers of the earlier ones, and of the later."""

_EARTH_RADIUS_M = 6_371_000
_FASTEST_M_PER_S, _SLACK_M = 30, 1_000
_PROBES, _RUN = 200, 6


class Conduct(NamedTuple):
    """What a column's values do. A step leads from a row to the next with the same value.

    `apart`, `soon` and `smooth` are the chances that a step beats its comparison, from 0 to 1.
    """

    steps: int = 0
    recurs: float = 0
    """The share of the rows that end a step."""
    step_m: float = 0
    """The median step."""
    apart: float = 0
    """A step is under half as long as one from a row to the next of another value."""
    soon: float = 0
    """A step takes less time than it does when the values are shuffled."""
    smooth: float = 0
    """A step is shorter than a run of steps, and than any way between two rows of its value."""
    moves: float = 0
    """The share of the steps that go anywhere."""
    fast: float = 0
    """The share of the steps that nobody could travel by road."""
    bound: float = 0
    """The share of the rows whose nearest neighbour at quite another time has their value."""
    spread: float = 1
    """The variance of one value's positions, over that of all positions."""


class Trail:
    """The rows of a sample that have a time and a position, in time order."""

    def __init__(self, rows: Iterable[tuple[float, Position, Mapping[str, Any]]]) -> None:
        listed = list(rows)
        self.start_s = listed[0][0] if listed else 0.0
        """The time of the file's first row."""
        self._rows = sorted(listed, key=lambda row: row[0])
        self.times_s = np.array([time_s for time_s, _, _ in self._rows])
        lat, lon = np.radians([place for _, place, _ in self._rows]).reshape(-1, 2).T
        axes = np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)
        self._points = _EARTH_RADIUS_M * np.column_stack(axes)
        self._known: dict[tuple[str | None, str | None], Conduct] = {}

    def conduct(self, field: str | None, only: str | None = None) -> Conduct:
        """Of a field's values, or of one of them. With no field, of all rows as if of one value."""
        if (field, only) not in self._known:
            # Rows that repeat a value's time and place are one record's parts, and show nothing.
            kept = {
                (str(value), time_s, place): number
                for number, (time_s, place, row) in enumerate(self._rows)
                if not is_missing(value := row.get(field) if field else "all")
                and only in (None, str(value))
            }
            codes: dict[str, int] = {}
            values = np.array([codes.setdefault(value, len(codes)) for value, _, _ in kept])
            rows = np.fromiter(kept.values(), int)
            self._known[field, only] = _conduct(values, self.times_s[rows], self._points[rows])
        return self._known[field, only]


def _conduct(values: Numbers, times_s: Numbers, points: Numbers) -> Conduct:
    def metres(steps: Steps) -> Numbers:
        return np.asarray(np.linalg.norm(points[steps[0]] - points[steps[1]], axis=1))

    own = start, end = _steps(values)
    if not len(start):
        return Conduct()
    order = np.random.default_rng(0).permutation(len(values))
    shuffled = _steps(values[order])
    changes = np.flatnonzero(values[1:] != values[:-1])
    step_m, step_s = metres(own), times_s[end] - times_s[start]
    within_m = metres((order[shuffled[0]], order[shuffled[1]]))
    is_run = values[start[:-_RUN]] == values[end[_RUN:]]
    gains_m = (metres((start[:-_RUN], end[_RUN:])) - step_m[:-_RUN])[is_run]
    onward = _chance_below(-gains_m, np.zeros(1))
    grain_s = 60 if (times_s % 3_600).any() else 86_400
    probes = end[:: 1 + len(end) // _PROBES]
    is_then = np.abs(times_s[probes, None] - times_s) <= (times_s[-1] - times_s[0]) / 20
    nearest = np.where(is_then, np.inf, ((points[probes, None] - points) ** 2).sum(2)).argmin(1)
    return Conduct(
        steps=len(start),
        recurs=len(start) / len(values),
        step_m=float(np.median(step_m)),
        apart=_chance_below(2 * step_m, metres((changes, changes + 1))),
        soon=_chance_below(step_s, times_s[shuffled[1]] - times_s[shuffled[0]]),
        smooth=min(_chance_below(step_m, within_m), onward),
        moves=float(np.mean(step_m > 0)),
        fast=float(np.mean(step_m > _SLACK_M + _FASTEST_M_PER_S * (step_s + grain_s))),
        bound=np.mean(values[nearest] == values[probes]),
        spread=np.mean(within_m**2) / (2 * points[end].var(0).sum() + 1),
    )


def _steps(values: Numbers) -> Steps:
    order = np.argsort(values, kind="stable")
    is_same = values[order[1:]] == values[order[:-1]]
    return order[:-1][is_same], order[1:][is_same]


def _chance_below(ones: Numbers, others: Numbers) -> float:
    """That one of the first is less than one of the second. A tie counts half."""
    others = np.sort(others)
    beaten_by = others.searchsorted(ones, "left") + others.searchsorted(ones, "right")
    return float(1 - beaten_by.mean() / 2 / len(others)) if len(ones) and len(others) else 0
