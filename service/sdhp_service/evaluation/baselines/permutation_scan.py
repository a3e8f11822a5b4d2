"""A plain prospective space-time permutation scan, after Kulldorff and others (2005).

At each post it tries cylinders: a disc round the post, and a span of time that ends with it. Of the
N posts of the last week, a cylinder is expected to hold μ = (those in its disc) · (those in its
span) / N. If it holds c > μ, its score is

    c log(c / μ) + (N − c) log((N − c) / (N − μ)).

It reads neither words nor authors.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import xlogy

from sdhp_core import Observation
from sdhp_core.settings import DAY_S, HOUR_S
from sdhp_core.sphere import EARTH_RADIUS_M, Point, to_degrees
from sdhp_service.evaluation.alerts.detection import Raised

_RADII_M = (60.0, 150.0, 400.0, 1e3, 2.5e3, 6e3, 15e3, 40e3, 100e3, 250e3)
_SQUARED_RADII = np.square(_RADII_M)
_SPANS_S = np.array((1 / 12, 1 / 4, 1 / 2, 1, 2, 4)) * HOUR_S
_STUDY_S, _STUDY_POSTS = 7 * DAY_S, 20_000
_SAME_ALERT_S = 4 * HOUR_S


class Cylinder(NamedTuple):
    score: float
    time_s: float
    span_s: float
    centre: Point
    radius_m: float
    posts: int

    def holds(self, post: Observation) -> bool:
        if post.point is None or not self.time_s - self.span_s <= post.time_s <= self.time_s:
            return False
        return math.dist(post.point, self.centre) <= self.radius_m

    def meets(self, other: "Cylinder") -> bool:
        near = math.dist(self.centre, other.centre) <= self.radius_m + other.radius_m
        return near and abs(self.time_s - other.time_s) <= _SAME_ALERT_S


def best_cylinders(posts: Sequence[Observation]) -> Iterator[Cylinder]:
    """For each post that has a position, the cylinder of the highest score."""
    located = [(post.time_s, post.point) for post in posts if post.point]
    times_s, points = np.array([t for t, _ in located]), np.array([p for _, p in located])
    radii = len(_RADII_M)
    for at, (time_s, point) in enumerate(located):
        first = max(int(times_s.searchsorted(time_s - _STUDY_S)), at - _STUDY_POSTS)
        squared_m2 = 2 * (EARTH_RADIUS_M**2 - points[first : at + 1] @ point)
        within = squared_m2 <= _SQUARED_RADII[:, None]
        total = len(squared_m2)
        in_spans = np.minimum(at + 1 - times_s.searchsorted(time_s - _SPANS_S), total)
        seen = within[:, : -in_spans[-1] - 1 : -1].cumsum(axis=1)[:, in_spans - 1].T
        expected = np.outer(in_spans, [np.count_nonzero(row) for row in within]) / total
        rest = xlogy(total - seen, total - seen) - xlogy(total - seen, total - expected)
        scores = np.where(seen > expected, xlogy(seen, seen / expected) + rest, 0.0)
        span, radius = divmod(int(scores.argmax()), radii)
        score, count = float(scores[span, radius]), int(seen[span, radius])
        yield Cylinder(score, time_s, float(_SPANS_S[span]), point, _RADII_M[radius], count)


def peaks(cylinders: Iterable[Cylinder], least: float, most: int | None = None) -> list[Cylinder]:
    """One cylinder for each alert that a threshold of `least` gives, the strongest first."""
    found: list[Cylinder] = []
    for cylinder in sorted((c for c in cylinders if c.score > least), reverse=True):
        if len(found) == most:
            break
        if not any(map(cylinder.meets, found)):
            found.append(cylinder)
    return found


def threshold(chance_scores: Iterable[float], allowed: float) -> float:
    """The lowest that at most `allowed` of the peaks of permuted streams would pass."""
    scores = sorted(chance_scores, reverse=True)
    return scores[min(int(allowed), len(scores) - 1)] if scores else math.inf


def scan_alerts(posts: Sequence[Observation], least: float) -> list[Raised]:
    """The alerts as they would come: a cylinder that meets one of an alert's carries it on.

    An alert's posts are those of its strongest cylinder.
    """
    chains: list[list[Cylinder]] = []
    active: list[list[Cylinder]] = []
    for cylinder in (c for c in best_cylinders(posts) if c.score > least):
        active = [each for each in active if cylinder.time_s - each[-1].time_s <= _SAME_ALERT_S]
        if chain := next((each for each in active if any(map(cylinder.meets, each[::-1]))), None):
            chain.append(cylinder)
        else:
            chains.append([cylinder])
            active.append(chains[-1])
    times_s, alerts = [post.time_s for post in posts], []
    for number, chain in enumerate(chains):
        best = max(chain)
        first = bisect_left(times_s, best.time_s - best.span_s)
        held = filter(best.holds, posts[first : bisect_right(times_s, best.time_s)])
        ids, (lat, lon) = [str(post.id) for post in held], to_degrees(*best.centre)
        alerts.append(
            Raised(str(number), chain[0].time_s, chain[-1].time_s, ids, len(ids), lat, lon)
        )
    return alerts
