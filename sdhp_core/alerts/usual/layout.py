"""Where a stream's posts usually are: how wide its cities are, and the points that it snaps to."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple, Self

import numpy as np

from sdhp_core.alerts.counting.post import Post
from sdhp_core.alerts.usual.archive import ARRIVED, CALM, X, Z
from sdhp_core.circles import Circle, Floats, circle_round
from sdhp_core.sphere import Point

LEAST_PEOPLE = 3

_SPOT_M = 25.0
"""Some platforms jitter their points by a few metres."""
_STRETCHES, _LEAST_SHARE = 5, 0.01
_CITY_M, _CITY_SHARE = 60e3, 0.03
"""A part of the stream that lies within this radius, and is this much of it, is a city."""
_SURVEYED, _SAMPLE, _LEAST_CALM = 8_000, 400, 30
_BULK, _WIDE = 0.7, 0.4
"""People are wide apart if the bulk of them take up this much of the radius that the city's do."""
_COVERAGE, _LEAST_RADIUS_M, _SNAPPED_RADIUS_M = 0.9, 100.0, 5_000.0


class Area(NamedTuple):
    circle: Circle | None
    """Holds about nine in ten of some people. None unless several have a position."""
    is_wide: bool

    def reach(self, room: float) -> Circle | None:
        return self.circle and self.circle.at_least(room * self.circle.radius_m)


class Layout:
    def __init__(self, snapped: Iterable[float] = (), sample: Floats | None = None) -> None:
        self._snapped = frozenset(snapped)
        self._sample = np.empty((0, 3)) if sample is None else sample
        self._radii_m: dict[tuple[float, ...], float] = {}

    @classmethod
    def of(cls, table: Floats) -> Self:
        """A spot is snapped to if it has over 1% of the posts in most stretches of the stream.

        A crowd at a venue has as many for a while, but not for most of the time.
        """
        table = table[:, :: table.shape[1] // _SURVEYED + 1]
        table, stretches = table.compress(table[ARRIVED] > 0, axis=1), Counter[float]()
        spots = np.array_split(_spot(*table[X : Z + 1]), _STRETCHES)
        for ordered in map(np.sort, spots):
            later = ordered[math.ceil(max(LEAST_PEOPLE, _LEAST_SHARE * len(ordered))) - 1 :]
            stretches.update(set(later[later == ordered[: len(later)]].tolist()))
        calm = table[X : Z + 1].T[table[CALM] >= (table[CALM].sum() >= _LEAST_CALM)]
        snapped = [spot for spot, count in stretches.items() if 2 * count > _STRETCHES]
        return cls(snapped, calm[:: len(calm) // _SAMPLE + 1].copy())

    def area_of(self, posts: Sequence[Post]) -> Area:
        """That of one post of each person."""
        points = (precise := self.precise(posts)) or [post.point for post in posts if post.point]
        if len(points) < LEAST_PEOPLE:
            return Area(None, True)
        least_m = _LEAST_RADIUS_M if precise else _SNAPPED_RADIUS_M
        return Area(circle_round(points, _COVERAGE).at_least(least_m), self.is_wide(precise))

    def is_snapped(self, point: Point) -> bool:
        """Whether it stands for a whole district."""
        return bool(self._snapped) and _spot(*point) in self._snapped

    def precise(self, posts: Sequence[Post]) -> list[Point]:
        """Their positions that are not snapped, if those are enough to go by."""
        points = [post.point for post in posts if post.point]
        precise = [p for p in points if _spot(*p) not in self._snapped] if self._snapped else points
        return precise if len(precise) >= max(LEAST_PEOPLE, len(points) / 3) else []

    def is_wide(self, precise: Sequence[Point]) -> bool:
        """Whether these are spread much as the stream's own are: in their city, if it has many."""
        if not precise:
            return True
        *centre, radius_m = circle_round(precise, _BULK)
        if (near := tuple(round(each, -4) for each in centre)) not in self._radii_m:
            self._radii_m[near] = self._usual_radius_m(near)
        return radius_m >= _WIDE * self._radii_m[near]

    def _usual_radius_m(self, near: Sequence[float]) -> float:
        city = self._sample[np.square(self._sample - near).sum(axis=1) <= _CITY_M**2]
        points = city if len(city) >= _CITY_SHARE * len(self._sample) else self._sample
        if len(points) < LEAST_PEOPLE:
            return math.inf
        squares = np.square(points - np.sort(points, axis=0)[len(points) // 2]).sum(axis=1)
        return max(math.sqrt(np.sort(squares)[math.ceil(_BULK * len(points)) - 1]), 1_000.0)

    def state(self) -> list[Any]:
        return [sorted(self._snapped), self._sample]


def _spot(x: Any, y: Any, z: Any) -> Any:
    """A number for the small cube that holds a point, or for each of an array of them."""
    return x // _SPOT_M * 2.0**32 + y // _SPOT_M * 2.0**16 + z // _SPOT_M
