"""Is a pattern more than chance?

Any stream has a few posts that happen to be alike, and the filter finds them. So a pattern's
surprise is what its posts gained by being alike, less what it costs to pick them out:

    Σ_i log odds(words, author, position of post i | the posts before it)
    - Σ_i (log g_i + c (1 - 1/g_i))

where g_i is how many posts of the stream lie from the pattern's previous post to post i. Counting
in posts, not seconds, gives no credit for a busy hour, nor for times that are only dates. Only an
author's first post in a pattern counts.
"""

import math
from collections.abc import Sequence

from sdhp_core.case import Case

MORE_THAN_CHANCE = 10.0
"""The surprise that a collective pattern needs."""
_START_POSTS = 100
_GAP_COST = 1.0
"""c. With it, the second sum outweighs what any one mark can gain at a steady rate."""


def credit(log_terms: float, log_place: float, number: int, posts: float) -> float:
    """What the marks of post `number` count for, in a pattern that has so many `posts`.

    Those are in the stream too. So however poor the background, neither the words nor the position
    can be likelier in the pattern than in the stream by more than the ratio of their sizes.
    A position's first nat is not counted: a smooth density is often that far out.
    """
    most = math.log((number + _START_POSTS) / max(posts, 1))
    return min(log_terms, most) + min(log_place - min(max(log_place, 0), 1), most)


def picking_cost(earlier: Sequence[Case], case: Case) -> float:
    """log g + c (1 - 1/g). Tied posts have no order, so k of m count as m/k apart."""
    if not earlier:
        return 0.0
    gap = float(abs(case.number - earlier[-1].number))
    if case.tied_posts > gap:
        ties = sum(other.time_s == case.time_s for other in earlier)
        gap = max(gap, case.tied_posts / (ties + 1))
    return math.log(gap) + _GAP_COST * (1 - 1 / gap)


def total_picking_cost(cases: Sequence[Case]) -> float:
    return sum(picking_cost(cases[:at], case) for at, case in enumerate(cases))
