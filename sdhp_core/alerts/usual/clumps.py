"""How far posts bring others with them: an inspector's round, one crash's calls, aftershocks."""

import math
from bisect import bisect_left
from collections import Counter
from collections.abc import Sequence
from itertools import chain, pairwise
from statistics import median_high

import numpy as np
from numpy.typing import NDArray

from sdhp_core.alerts.counting.places import RADII_M, Floats
from sdhp_core.alerts.counting.post import Post
from sdhp_core.alerts.usual.memory import TIME, VOICE, Memory, X, Z
from sdhp_core.alerts.usual.term_index import Rows
from sdhp_core.settings import DAY_S, HOUR_S

_SPANS_S = (120.0, 600.0, HOUR_S / 2, 2 * HOUR_S, 6 * HOUR_S)
_AMONG, _PAIRS = 3_000, 20_000
_PRIOR_POSTS, _PRIOR_CHANCE = 20.0, 0.02
_STEPS = 16
_MOST = 0.8
_SHARED = 2
_SHELL = 4.0


class Clumps:
    """Learned from the first `rows` remembered posts, for each term, radius and span as needed."""

    def __init__(self, memory: Memory, rows: int) -> None:
        self._memory, self._rows = memory, rows
        self._found: dict[tuple[str | None, int, int], tuple[float, float]] = {}

    def companions(self, term: str | None, posts: Sequence[Post]) -> float:
        """How many others routinely come with one post, as close in place and time as these are.

        A term that has seldom been seen comes in clumps as any post does, as far as these posts
        are alike in their other words. Witnesses each have their own words.
        """
        steps = [*pairwise(sorted(posts[:_STEPS], key=lambda post: post.time_s))]
        gap_s = median_high([later.time_s - earlier.time_s for earlier, later in steps])
        step_m = median_high(
            [math.dist(a.point, b.point) if a.point and b.point else math.inf for a, b in steps]
        )
        span, ring = (
            min(bisect_left(_SPANS_S, gap_s), len(_SPANS_S) - 1),
            bisect_left(RADII_M, step_m),
        )
        followed, starts = self._followed(None, ring, span)
        any_post = (followed + _PRIOR_POSTS * _PRIOR_CHANCE) / (starts + _PRIOR_POSTS)
        prior = any_post * _likeness(posts) ** 2 if term else any_post
        chance = prior
        if term is not None:
            followed, starts = self._followed(term, ring, span)
            chance = (followed + _PRIOR_POSTS * prior) / (starts + _PRIOR_POSTS)
        # Whatever they were picked by, they may be of a kind that comes in clumps.
        counts = Counter(chain(*(post.terms for post in posts[:_STEPS])))
        shared = [each for each, count in counts.items() if 2 * count > len(steps) + 1]
        for each in sorted(shared, key=lambda t: len(self._memory.uses.get(t, ())))[:_SHARED]:
            followed, starts = self._followed(each, ring, span)
            chance = max(chance, followed / (starts + _PRIOR_POSTS))
        chance = min(chance, _MOST)
        return chance / (1 - chance)

    def _followed(self, term: str | None, ring: int, span: int) -> tuple[float, float]:
        if (found := self._found.get((term, ring, span))) is None:
            memory = self._memory
            if term is None:
                rows = np.flatnonzero(memory.table[VOICE, : self._rows] == 1)
            else:
                rows = memory.rows_with(term)
            table = memory.table[:, rows[rows < self._rows][-_AMONG:]]
            radius_m = RADII_M[ring] if ring < len(RADII_M) else math.inf
            found = self._found[term, ring, span] = _followed(table, radius_m, _SPANS_S[span])
        return found


def _followed(table: Floats, radius_m: float, span_s: float) -> tuple[float, float]:
    """Of the posts that follow none, how many are followed by one, beyond chance, and of how many.

    So a whole event counts once. Chance is what the same place and hours had a day before or after.
    """
    table = table[:, table[TIME].argsort(kind="stable")]
    times_s, count = table[TIME], table.shape[1]
    if count < 2:
        return 0.0, 0.0
    each = np.arange(count)
    crowd = (times_s.searchsorted(times_s + span_s, "right") - each).mean()
    each = each[:: int(count * crowd) // _PAIRS + 1]

    def has_near(posts: Rows, starts: Rows, ends: Rows, least_m: float = 0.0) -> NDArray[np.bool_]:
        """Whether each of the posts has one close by among its own range of rows."""
        counts = ends - starts
        if radius_m == math.inf:
            return counts > 0
        whose = np.repeat(np.arange(len(posts)), counts)
        others = np.arange(len(whose)) + np.repeat(starts - counts.cumsum() + counts, counts)
        apart = table[X : Z + 1, others] - table[X : Z + 1, posts[whose]]
        squared = (apart * apart).sum(axis=0)
        is_near = (least_m**2 <= squared) & (squared <= radius_m**2)
        return np.bincount(whose[is_near], minlength=len(posts)) > 0

    starts = each[~has_near(each, times_s.searchsorted(times_s[each] - span_s), each)]
    from_s = times_s[starts]
    least_m = radius_m / _SHELL if RADII_M[1] < radius_m < math.inf else 0.0
    seen = has_near(starts, starts + 1, times_s.searchsorted(from_s + span_s, "right"), least_m)
    lag_s = min(DAY_S, (times_s[-1] - times_s[0]) / 2)
    from_s = from_s + np.where(from_s - lag_s >= times_s[0], -lag_s, lag_s)
    ends = times_s.searchsorted(from_s + span_s, "right")
    usual = has_near(starts, times_s.searchsorted(from_s), ends, least_m)
    is_known = (from_s + span_s <= times_s[-1]) & (lag_s > span_s)
    more, fewer = (np.count_nonzero(is_known & each) for each in (seen & ~usual, usual & ~seen))
    beyond_chance = max(more - fewer - math.sqrt(more + fewer), 0.0)
    return beyond_chance, float(np.count_nonzero(is_known & ~usual))


def _likeness(posts: Sequence[Post]) -> float:
    """The share of their terms, but for one, that each post has in common with the next."""
    shared = sum(len(set(a.terms).intersection(b.terms)) - 1 for a, b in pairwise(posts[:8]))
    every = sum(max(len(a.terms), len(b.terms)) - 1 for a, b in pairwise(posts[:8]))
    return max(shared, 0) / every if every > 0 else 1.0
