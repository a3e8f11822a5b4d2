"""A quick look at the latest post's terms and cells, to pick the few that are worth a scan."""

import math
from bisect import bisect_right
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from sdhp_core.alerts.bursts.significance import rough_evidence, rough_shape
from sdhp_core.alerts.counting.post import Post
from sdhp_core.alerts.usual import Memory
from sdhp_core.alerts.usual.archive import TIME
from sdhp_core.cells import CELLS_M, NOWHERE, cells_of

_GATE = 4.0
"""In nats. A burst that is commoner than this seldom passes the test, even in a smaller place."""
_LIMITS = ((2, 0.12), (3, 0.38), (5, 1.15), (9, 3.0), (20, 8.0), (50, 20.0), (150, 60.0))
"""Numbers of earlier uses, each with the mean below which they may pass the gate."""
_COOLED = 0.6
"""A burst whose last few posts were this usual was stronger at an earlier post."""
_LATE_S, _LATE_USES = 600.0, 160


class Stirring(NamedTuple):
    rough: float
    term: str
    earlier: int
    """The uses before the latest that give this evidence, where `expected` were usual."""
    expected: float


def stirring(post: Post, terms: Iterable[str], memory: Memory) -> list[Stirring]:
    """Those of its terms and cells that have lately been common, the likeliest first."""
    found, uses, archived, row = [], memory.uses, memory.calm_uses, post.row
    eventful = memory.eventful - 2
    cooled = 2 * _COOLED * (row - eventful)
    is_late = post.time_s < memory.recent_times_s[-1] - _LATE_S
    for term in terms:
        if (count := len(rows := uses[term])) < 3:
            continue
        known = archived[term] + count
        if is_late:
            count = len(rows := _as_if_in_order(rows[-_LATE_USES:], memory))
        if (row - rows[-3] - 1) * (known - 2) > cooled:
            continue
        most, best = _GATE, None
        for earlier, limit in _LIMITS:
            # The term's posts for each other post, before the first of these and since.
            if earlier >= count or (before := rows[-1 - earlier] - eventful - known + earlier) <= 0:
                break
            expected = (row - rows[-1 - earlier] - earlier + 1) * (known - earlier) / before
            if expected < limit:
                if (rough := rough_evidence(earlier, expected, rough_shape(known))) > most:
                    most, best = rough, (earlier, expected)
            elif expected > _COOLED * earlier:
                break
        if best and not (post.explained and post.is_spent(term)):
            found.append(Stirring(most, term, *best))
    return sorted(found, reverse=True) if found else found


def _as_if_in_order(rows: list[int], memory: Memory) -> list[int]:
    """For a late post, rows that lie as far before it as its uses are from its own time."""
    places = np.array(memory.recent_times_s).searchsorted(memory.table[TIME].take(rows))
    apart, later = np.sort(np.abs(places - places[-1])), len(memory.recent) - places[-1]
    apart = np.maximum(apart + np.minimum(apart, later), np.arange(len(rows)))
    return list(map(int, rows[-1] - apart[::-1]))


def rough_nearby(stirred: Stirring, post: Post, memory: Memory) -> float:
    """The most evidence of those of its uses that are near enough to share one of its cells."""
    if not (point := post.point):
        return 0.0
    posts = memory.posts(memory.uses[stirred.term][-1 - stirred.earlier : -1])
    apart_m, most = sorted([math.dist(point, each.point or NOWHERE) for each in posts]), 0.0
    for size_m, cell in zip(CELLS_M, cells_of(point), strict=True):
        if (near := bisect_right(apart_m, 0.7 * size_m)) >= 2:
            expected = stirred.expected * max(memory.known(cell) - near, 1) / len(memory)
            most = max(most, rough_evidence(max(near, expected), expected, rough_shape(math.inf)))
    return most
