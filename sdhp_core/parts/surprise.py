"""Is a pattern more than chance?

Any stream has a few posts that happen to be alike, and the filter finds them. So a pattern's
surprise is what its posts gained by being alike, less what it costs to pick them out:

    Σ_i log odds(words, author, position of post i | the posts before it) - Σ_i (log g_i + c)

where g_i is how many posts of the stream lie from the pattern's previous post to post i. Counting
in posts, not seconds, gives no credit for a busy hour, nor for times that are only dates.
"""

import math
from collections.abc import Sequence

import numpy as np

from sdhp_core.case import Case
from sdhp_core.statistics import Floats

MORE_THAN_CHANCE = 10.0
"""The surprise that a collective pattern needs."""
_START_POSTS = 20
GAP_COST = 1.0
"""c. Exponential gaps of a known mean cost 1.6, and less where most posts are the pattern's."""


def credit(log_terms: Floats, log_place: Floats, number: Floats | int) -> Floats:
    """What posts' marks count for. Among n posts, no likeness can be shown rarer than 1 in n."""
    most = np.log(number + _START_POSTS)
    credited: Floats = np.minimum(log_terms, most) + np.minimum(log_place, most)
    return credited


def picking_cost(earlier: Sequence[Case], case: Case) -> float:
    """log g + c. Tied posts have no order, so k of m count as m/k apart."""
    if not earlier:
        return 0.0
    gap = float(abs(case.number - earlier[-1].number))
    if case.tied_posts > gap:
        ties = sum(other.time_s == case.time_s for other in earlier)
        gap = max(gap, case.tied_posts / (ties + 1))
    return math.log(gap) + GAP_COST


def total_picking_cost(cases: Sequence[Case]) -> float:
    return sum(picking_cost(cases[:at], case) for at, case in enumerate(cases))
