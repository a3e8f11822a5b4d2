"""How far posts bring others with them: an inspector's round, one crash's calls, aftershocks.

A clump is a chain, in which each post follows the last within some distance and time. Two chances
are learned for each such step: that a lone post gets a second, and that a second gets a third.
So a whole event counts no more than a clump of three.
"""

import math
from bisect import bisect_left
from collections import Counter
from collections.abc import Sequence
from itertools import chain, pairwise
from statistics import median_high
from typing import NamedTuple

import numpy as np

from sdhp_core.alerts.counting.places import RADII_M, Floats
from sdhp_core.alerts.counting.post import Post
from sdhp_core.alerts.usual.memory import TIME, VOICE, Memory, X, Z
from sdhp_core.alerts.usual.term_index import Rows
from sdhp_core.settings import DAY_S, HOUR_S

_SPANS_S = (120.0, 600.0, HOUR_S / 2, 2 * HOUR_S, 6 * HOUR_S)
_SHELL = 4.0
"""A step of some length is compared with those that are up to this many times shorter."""
_AMONG, _PAIRS, _STEPS, _KINDS = 3_000, 20_000, 16, 2
_PRIOR_POSTS, _PRIOR_SECOND = 20.0, 0.02
_LEAST_ONWARD = 3.0
"""A second post is followed at least this many times as often as a first."""
_MOST = 0.8


class Clump(NamedTuple):
    """The others that come with one post, as a negative binomial count."""

    mean: float = 0.0
    shape: float = 1.0


class _Followed(NamedTuple):
    """How many posts were followed by another, beyond chance, and of how many."""

    posts: float = 0.0
    of: float = 0.0

    def chance(self, prior: float = 0.0) -> float:
        return (self.posts + _PRIOR_POSTS * prior) / (self.of + _PRIOR_POSTS)


class Clumps:
    """Learned from the first `rows` remembered posts, for each term and step as it is needed."""

    def __init__(self, memory: Memory, rows: int) -> None:
        self._memory, self._rows = memory, rows
        self._found: dict[tuple[str | None, float, float], list[_Followed]] = {}

    def like(self, posts: Sequence[Post], term: str | None) -> Clump:
        """What routinely comes with one of these posts, which were picked by a term or a place.

        They come in clumps as any post does, as far as they are alike in their other words, for
        witnesses each have their own. Or they do as their kind does, if most are of one.
        """
        posts = sorted(posts[:_STEPS], key=lambda post: post.time_s)
        step, alike = _step_of(posts), likeness(posts) ** (2 if term else 1)
        first, second = self._followed(None, *step)
        starts, goes_on = alike * first.chance(_PRIOR_SECOND), alike * second.chance()
        if term is not None:
            first, second = self._followed(term, *step)
            starts, goes_on = first.chance(starts), second.chance(goes_on)
        counts = Counter(chain(*(post.terms for post in posts)))
        kinds = [each for each, count in counts.items() if 2 * count > len(posts)]
        for kind in sorted(kinds, key=lambda each: len(self._memory.uses.get(each, ())))[:_KINDS]:
            first, second = self._followed(kind, *step)
            starts, goes_on = max(starts, first.chance()), max(goes_on, second.chance())
        if not starts:
            return Clump()
        goes_on = min(max(goes_on, _LEAST_ONWARD * starts / (1 + _LEAST_ONWARD * starts)), _MOST)
        return Clump(starts / (1 - goes_on), starts / goes_on)

    def _followed(self, term: str | None, radius_m: float, span_s: float) -> list[_Followed]:
        if (found := self._found.get((term, radius_m, span_s))) is None:
            memory = self._memory
            if term is None:
                rows = np.flatnonzero(memory.table[VOICE, : self._rows] == 1)
            else:
                rows = memory.rows_with(term)
            rows = rows[rows < self._rows][-_AMONG:]
            table = memory.table[: Z + 1].take(
                rows[memory.table[TIME, rows].argsort(kind="stable")], 1
            )
            found = _chains(table, radius_m, span_s) if len(rows) > 3 else [_Followed()] * 2
            self._found[term, radius_m, span_s] = found
        return found


def likeness(posts: Sequence[Post]) -> float:
    """The share of their terms, but for one, that each post has in common with the next."""
    pairs = [*pairwise(posts[:_STEPS])]
    shared = sum(len(set(a.terms).intersection(b.terms)) - 1 for a, b in pairs)
    every = sum(max(len(a.terms), len(b.terms)) - 1 for a, b in pairs)
    return max(shared, 0) / every if every > 0 else 1.0


def _step_of(posts: Sequence[Post]) -> tuple[float, float]:
    """The round distance and time within which most of them follow the one before."""
    gap_s = median_high(later.time_s - earlier.time_s for earlier, later in pairwise(posts))
    step_m = median_high(
        math.dist(a.point, b.point) if a.point and b.point else math.inf for a, b in pairwise(posts)
    )
    radius_m = (*RADII_M, math.inf)[bisect_left(RADII_M, step_m)]
    return radius_m, _SPANS_S[min(bisect_left(_SPANS_S, gap_s), len(_SPANS_S) - 1)]


def _chains(table: Floats, radius_m: float, span_s: float) -> list[_Followed]:
    """For first posts, and for second ones. Chance is what their place and hour had another day."""
    times_s, rows = table[TIME], np.arange(table.shape[1])
    crowd = (times_s.searchsorted(times_s + span_s, "right") - rows).mean()
    rows = rows[:: int(len(rows) * crowd) // _PAIRS + 1]

    def near(starts: Rows, ends: Rows, least_m: float) -> Rows:
        """How many posts are a step from each of the rows, among its own range of others."""
        counts: Rows = ends - starts
        if radius_m == math.inf:
            return counts
        whose = np.repeat(np.arange(len(rows)), counts)
        others = np.arange(len(whose)) + np.repeat(starts - counts.cumsum() + counts, counts)
        apart = table[X : Z + 1].take(others, 1) - table[X : Z + 1].take(rows[whose], 1)
        squared = (apart * apart).sum(axis=0)
        is_near = (least_m**2 <= squared) & (squared <= radius_m**2)
        return np.bincount(whose[is_near], minlength=len(rows))

    from_s, least_m = times_s[rows], radius_m / _SHELL if radius_m > RADII_M[1] else 0.0
    earlier = near(times_s.searchsorted(from_s - span_s), rows, 0.0)
    seen = near(rows + 1, times_s.searchsorted(from_s + span_s, "right"), least_m) > 0
    lag_s = min(DAY_S, (times_s[-1] - times_s[0]) / 2)
    from_s = from_s + np.where(from_s - lag_s >= times_s[0], -lag_s, lag_s)
    ends = times_s.searchsorted(from_s + span_s, "right")
    usual = near(times_s.searchsorted(from_s), ends, least_m) > 0
    is_known, found = (from_s + span_s <= times_s[-1]) & (lag_s > span_s), []
    for chosen in (is_known & (earlier == 0), is_known & (earlier == 1)):
        more, fewer = (np.count_nonzero(chosen & each) for each in (seen & ~usual, usual & ~seen))
        beyond_chance = max(more - fewer - math.sqrt(more + fewer), 0.0)
        found.append(_Followed(beyond_chance, int((chosen & ~usual).sum())))
    return found
