"""Where an alert's people are, and whether that is one place or the whole area."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple, Self

import numpy as np

from sdhp_core.alerts.bursts.scan import LEAST_PEOPLE
from sdhp_core.alerts.counting.places import NOWHERE, Circle, circle_round, squared_distances
from sdhp_core.alerts.counting.post import Post
from sdhp_core.alerts.usual.memory import CALM, Memory, X, Z

_COVERAGE = 0.9
_LEAST_RADIUS_M, _SNAPPED_RADIUS_M = 100.0, 5_000.0
_CITY_M, _CITY_SHARE = 60e3, 0.03
"""A part of the stream that lies within this radius, and is this much of it, is a city."""
_SAMPLE, _LEAST_CALM = 600, 30
_BULK, _WIDE = 0.7, 0.4
"""An alert is wide if the bulk of its people take up this much of the radius that the city's do."""


class Area(NamedTuple):
    circle: Circle | None
    """Holds about nine in ten of the people. None unless several have a position."""
    is_wide: bool

    @classmethod
    def of(cls, posts: Sequence[Post], memory: Memory) -> Self:
        """That of one post of each person. A snapped point stands for a whole district."""
        points = [post.point for post in posts if post.point]
        precise = [post.point for post in posts if post.point and memory.is_precise(post)]
        if len(points) < LEAST_PEOPLE:
            return cls(None, True)
        if len(precise) < max(LEAST_PEOPLE, len(points) / 3):
            return cls(_at_least(circle_round(points, _COVERAGE), _SNAPPED_RADIUS_M), True)
        circle = _at_least(circle_round(precise, _COVERAGE), _LEAST_RADIUS_M)
        bulk = circle_round(precise, _BULK)
        return cls(circle, bulk.radius_m >= _WIDE * _usual_radius_m(bulk, memory))

    def reach(self, room: float) -> Circle | None:
        return self.circle and self.circle._replace(radius_m=room * self.circle.radius_m)

    @classmethod
    def restored(cls, state: list[Any]) -> Self:
        circle, is_wide = state
        return cls(circle and Circle(*circle), is_wide)


def _at_least(circle: Circle, radius_m: float) -> Circle:
    return circle._replace(radius_m=max(circle.radius_m, radius_m))


def _usual_radius_m(near: Circle, memory: Memory) -> float:
    """That of the bulk of the stream's own posts: in this city, if the stream has several."""
    table = memory.table[:, :: len(memory) // _SAMPLE + 1]
    table = table[:, table[Z] != NOWHERE[2]]
    points = table[X : Z + 1, table[CALM] > 0 if table[CALM].sum() >= _LEAST_CALM else slice(None)]
    in_city = squared_distances(points, near[:3]) <= _CITY_M**2
    if np.count_nonzero(in_city) >= _CITY_SHARE * len(in_city):
        points = points[:, in_city]
    if points.shape[1] < LEAST_PEOPLE:
        return math.inf
    return max(circle_round(points.T, _BULK).radius_m, 1_000.0)
