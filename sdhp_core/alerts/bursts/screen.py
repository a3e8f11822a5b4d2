"""A quick look at each of a post's terms and cells, to pick the few that are worth a scan."""

import math

from scipy.special import gammaincinv

from sdhp_core.alerts.bursts.significance import rough_evidence
from sdhp_core.alerts.counting.post import Post
from sdhp_core.alerts.usual.memory import Memory

_GATE = 5.0
"""In nats. A burst that is commoner than this seldom passes the test, even in a smaller place."""
_LIMITS = tuple((n, float(gammaincinv(n, math.exp(-_GATE)))) for n in (2, 3, 5, 9, 20, 50, 150))
"""Numbers of earlier uses, each with the Poisson mean below which they pass the gate."""


def stirring(post: Post, memory: Memory) -> list[tuple[float, int, str]]:
    """The latest post's terms and cells that have lately been common, the likeliest first.

    Each comes after its rough evidence, and the number of earlier uses that give it.
    """
    found, uses, archived, row = [], memory.uses, memory.routine_uses, len(memory) - 1
    eventful = memory.eventful - 2
    for term in post.counted:
        if (used := len(rows := uses[term]) - 1) < 2 or (post.explained and post.is_spent(term)):
            continue
        best, known = (_GATE, 0, term), archived[term] + used + 1
        for earlier, limit in _LIMITS:
            if earlier > used:
                break
            if earlier > 5 and used % (earlier // 4):  # One more changes little in so many.
                continue
            start = rows[used - earlier]
            # The term's posts for each other post, before the first of these and since.
            others = row - start - earlier + 1
            expected = others * (rest := known - earlier) / max(start - eventful - rest, 0.5)
            if expected < limit:
                best = max(best, (rough_evidence(earlier, expected), earlier, term))
        if best[1]:
            found.append(best)
    return sorted(found, reverse=True)
