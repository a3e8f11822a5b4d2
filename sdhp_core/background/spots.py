"""Points that many posts share, such as the centre of a city to which a platform snaps them.

A smooth density can't hold such a point, so each post on it would look like the next. Posts are
counted by cells of about 25 m, which allows for jitter, and a cell has the share

    (posts in it - d) / (all posts + k)

A landmark is busy too, but its posts are related. So strangers are counted apart.
"""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from sdhp_core.sphere import Point

CELL_M = 25.0
_DISCOUNT = 10.0
_START_POSTS = 200.0
_SNAPPED_SHARE, _MOSTLY = 0.002, 0.6
_HALVE_AT_POSTS = 20_000
_LEAST_KEPT = 1.0
_EMPTY = 0.0, 0.0


class Spot(NamedTuple):
    """One cell's shares of the stream."""

    share: float
    strangers: float
    """Counting only posts that were related to no pattern."""

    @property
    def is_snapped(self) -> bool:
        """Whether it is no real place: it has many posts, and most are unrelated."""
        return self.strangers > max(_SNAPPED_SHARE, _MOSTLY * self.share)


class Spots:
    """Counts by cell. They are halved now and then and the least are dropped, which bounds them."""

    def __init__(self, cap: int) -> None:
        self._cap = cap
        self._posts = 0.0
        self._counts: dict[int, tuple[float, float]] = {}

    def at(self, point: Point) -> Spot:
        return Spot(*map(self._share, self._counts.get(_cell(point), _EMPTY)))

    def strangers_at(self, point: Point) -> float:
        return self._share(self._counts.get(_cell(point), _EMPTY)[1])

    def add(self, point: Point, stranger: bool) -> None:
        cell = _cell(point)
        posts, strangers = self._counts.get(cell, _EMPTY)
        self._counts[cell] = posts + 1, strangers + stranger
        self._posts += 1
        if self._posts >= _HALVE_AT_POSTS or len(self._counts) > self._cap:
            self._posts /= 2
            self._counts = {
                cell: (posts / 2, strangers / 2)
                for cell, (posts, strangers) in self._counts.items()
                if posts > _LEAST_KEPT
            }

    def state(self) -> dict[str, Any]:
        return {
            "posts": self._posts,
            "cells": np.fromiter(self._counts, np.int64),
            "counts": np.array(list(self._counts.values()), np.float64),
        }

    def restore(self, state: dict[str, Any]) -> None:
        self._posts = state["posts"]
        counts = map(tuple, state["counts"].tolist())
        self._counts = dict(zip(state["cells"].tolist(), counts, strict=True))

    def _share(self, posts: float) -> float:
        return (posts - _DISCOUNT) / (self._posts + _START_POSTS) if posts > _DISCOUNT else 0.0


@lru_cache(maxsize=512)
def _cell(point: Point) -> int:
    """A cube in space. Each of its coordinates fits 20 bits."""
    x, y, z = point
    return (round(x / CELL_M) << 40) + (round(y / CELL_M) << 20) + round(z / CELL_M)
