"""The circle and the span of time in which a term, a place or the whole stream stands out most."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from operator import attrgetter, itemgetter
from typing import NamedTuple

import numpy as np

from sdhp_core.alerts.bursts.significance import SLACK, cost, rough_evidence, rough_shape
from sdhp_core.alerts.counting.post import Post
from sdhp_core.alerts.usual import LEAST_PEOPLE, Key, Memory, Past, Usual
from sdhp_core.alerts.usual.archive import CALM, TIME, X, Z
from sdhp_core.circles import Circle, squared_distances

RADII_M = (60.0, 150.0, 400.0, 1e3, 2.5e3, 6e3, 15e3, 40e3, 100e3, 250e3)

_SQUARED_RADII, _ANYWHERE = np.square(RADII_M), len(RADII_M)
_SIZES = (3, 4, 5, 6, 7, 8, 10, 12, 15, 19, 24, 30, 40, 55, 80, 128, 256, 512)
"""The numbers of people that are tried."""
_LEAST_RATIO, _STREAM_SHAPE, _MOST_ROWS = 1.5, 30.0, 1_500

_Member = tuple[int, int, Post]
"""The smallest circle that holds a post, the stream's posts in the span that reaches it, and it."""


class Candidate(NamedTuple):
    key: Key
    posts: Sequence[Post]
    """The nearest in time to the latest post come first."""
    rough: float
    """Its evidence, in nats, if `usual` were right."""
    usual: Usual


def for_key(key: Key, earlier: int, past: Past) -> list[Candidate]:
    """The best span of about a key's `earlier` latest posts: anywhere, and in a circle."""
    memory = past.memory
    point, rows = memory.recent[-1].point, key.rows(memory)
    total = len(memory) - memory.eventful + 2.0
    if len(rows) > _MOST_ROWS:
        rows, total = rows[-_MOST_ROWS:], total * (1 - rows.item(-_MOST_ROWS) / len(memory))
    table, rings = memory.take(rows), np.full(len(rows), _ANYWHERE)
    if point:
        rings = _SQUARED_RADII.searchsorted(squared_distances(table[X : Z + 1], point))
    is_known = np.maximum(table[CALM], table[TIME] >= memory.oldest_recent_s)
    known = np.bincount(rings, is_known, _ANYWHERE + 1).cumsum().tolist()
    later = int(np.count_nonzero(table[TIME] > memory.recent[-1].time_s))
    first = max(len(rows) - 2 * earlier - 4 * later - 8, int(rows.searchsorted(memory.archived)))
    members = _members(memory.posts(rows[first:].tolist()), rings[first:].tolist(), key, memory)

    def best_in(ring: int) -> Candidate:
        inside = [member for member in members if member[0] <= ring]
        circle = Circle(*point, RADII_M[ring]) if point and ring < _ANYWHERE else None
        prior = past.prior_posts(its := Key(key.term, circle))
        rough, people, mean, shape = _best_span(inside, known[ring], prior, total)
        return Candidate(its, [post for _, _, post in inside[:people]], rough, Usual(mean, shape))

    circles = sorted([ring for ring, _, _ in members if ring < _ANYWHERE])[LEAST_PEOPLE - 1 :]
    found = [] if key.circle else [best_in(_ANYWHERE)]
    local = max(map(best_in, dict.fromkeys(circles)), key=attrgetter("rough"), default=None)
    if local and not (found and local.rough <= found[0].rough):
        found.append(local)
    return [candidate for candidate in found if candidate.posts]


def for_stream(least: float, past: Past) -> list[Candidate]:
    """The latest posts of the whole stream, as many as came fastest for the hour."""
    memory, rhythm = past.memory, past.rhythm
    times_s, time_s = memory.recent_times_s, memory.recent[-1].time_s
    today, end, best = rhythm.days_until(time_s), bisect_right(times_s, time_s), (0.0, 0.0, 0.0)
    for people in _SIZES:
        if people > end or (since_s := times_s[end - people]) < memory.oldest_recent_s:
            break
        mean = rhythm.people_a_day * (today - rhythm.days_until(since_s)) + rhythm.tie + 1e-3
        if rhythm.tie > 1:
            people = end - bisect_left(times_s, since_s)
        if people < _LEAST_RATIO * (mean + 1):
            break
        if (rough := rough_evidence(people - 1, mean, _STREAM_SHAPE)) > best[0]:
            best = rough, mean, since_s
    rough, mean, since_s = best
    if not mean or rough + SLACK < least + cost(Key(), 0, past):
        return []
    posts = [post for post in reversed(memory.since(since_s)) if post.time_s <= time_s]
    return [Candidate(Key(), posts, rough, Usual(mean, _STREAM_SHAPE))]


def _members(posts: list[Post], rings: list[int], key: Key, memory: Memory) -> list[_Member]:
    """Those that are free. Spans grow from the latest post's time, which need not be the last."""
    times_s, members = memory.recent_times_s, []
    first_s = last_s = time_s = memory.recent[-1].time_s
    start, end = bisect_left(times_s, time_s), bisect_right(times_s, time_s)
    free = [
        (abs(post.time_s - time_s), ring, post)
        for post, ring in zip(reversed(posts), reversed(rings), strict=True)
        if post.time_s >= memory.oldest_recent_s
        if not (post.explained and post.is_spent(key.term))
    ]
    for _, ring, post in sorted(free, key=itemgetter(0)):
        if post.time_s < first_s:
            start = bisect_left(times_s, first_s := post.time_s)
        elif post.time_s > last_s:
            end = bisect_right(times_s, last_s := post.time_s)
        members.append((ring, end - start, post))
    return members


def _best_span(
    members: Sequence[_Member], known: float, prior: float, total: float
) -> tuple[float, int, float, float]:
    """The first few that most exceed their share: the evidence, their number, and the usual."""
    best, count = (0.0, 0, 0.0, 0.0), len(members)
    for people in (*_SIZES[: bisect_left(_SIZES, count)], count) if count >= LEAST_PEOPLE else ():
        others, seen = members[people - 1][1] - people + 1, known - people if known > people else 0
        mean = (seen + prior) * others / (rest if (rest := total - others - seen) > 1 else 1)
        if people - 1 > _LEAST_RATIO * mean:
            rough = rough_evidence(people - 1, mean, shape := rough_shape(seen))
            best = (rough, people, mean, shape) if rough > best[0] else best
    return best
