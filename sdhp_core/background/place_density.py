"""Where new patterns start, learned from the stream, so that a busy square is not an event."""

import math
from functools import lru_cache
from itertools import repeat
from typing import Any

import numpy as np

from sdhp_core.counting.capping import keep_largest
from sdhp_core.sphere import EARTH_AREA_M2, Point

_DEPTH = 17
"""Levels below the whole Earth. The last has cells of 0.03 km², about 170 m across."""
_SIDE = 1 << _DEPTH
_SHIFTS = range(2 * _DEPTH, -1, -2)
_PRIOR_POSTS = [8 * 12 ** (-shift / _SHIFTS[1]) for shift in _SHIFTS[1:]]
"""Each level's k: 8 posts at the last, and fewer above, as a stream's region is soon plain."""


def level_for(side_m: float) -> int:
    """The level whose cells are about `side_m` across."""
    return min(max(round(math.log2(math.sqrt(EARTH_AREA_M2) / side_m)), 0), _DEPTH)


class PlaceDensity:
    """Counts in a quadtree of equal-area cells. At the cap, the emptiest are forgotten."""

    def __init__(self, cap: int) -> None:
        self._cap = cap
        self._counts: dict[int, float] = {}
        self.evictions = 0

    @property
    def posts(self) -> float:
        return self._counts.get(1, 0.0)

    def densities(self, point: Point) -> list[float]:
        """Per square metre, at each level from the whole Earth down.

        A level gives a child the share (its count + k/4)/(its parent's count + k).
        """
        parent, *children = map(self._counts.get, _cells(point), repeat(0.0))
        density = 1 / EARTH_AREA_M2
        densities = [density]
        for child, prior_posts in zip(children, _PRIOR_POSTS, strict=True):
            density *= (4.0 * child + prior_posts) / (parent + prior_posts)
            densities.append(density)
            parent = child
        return densities

    def add(self, point: Point, weight: float = 1.0) -> None:
        counts = self._counts
        for cell in _cells(point):
            counts[cell] = counts.get(cell, 0.0) + weight
        if len(counts) > self._cap:
            self._counts = keep_largest(counts, self._cap)
            self.evictions += len(counts) - len(self._counts)

    def state(self) -> dict[str, Any]:
        return {
            "cells": np.fromiter(self._counts, np.int64),
            "counts": np.fromiter(self._counts.values(), np.float64),
            "evictions": self.evictions,
        }

    def restore(self, state: dict[str, Any]) -> None:
        self._counts = dict(zip(state["cells"].tolist(), state["counts"].tolist(), strict=True))
        self.evictions = state["evictions"]


@lru_cache(maxsize=512)  # Posts come from the same points again and again.
def _cells(point: Point) -> list[int]:
    """The cells that hold `point`, largest first: a 1, then a base-4 digit for each level.

    Equal steps of longitude and of the sine of latitude enclose equal areas.
    """
    x, y, z = point
    column = int((math.atan2(y, x) / math.tau + 0.5) * _SIDE) % _SIDE
    line = min(int((z / (math.hypot(x, y, z) or 1) + 1) / 2 * _SIDE), _SIDE - 1)
    leaf = 1 << 2 * _DEPTH | int(bin(line)[2:], 4) << 1 | int(bin(column)[2:], 4)
    return [leaf >> shift for shift in _SHIFTS]
