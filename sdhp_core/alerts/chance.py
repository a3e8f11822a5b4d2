"""How likely chance is to give a burst, and how many people would be usual.

Of the remembered posts that fit a key, k are in a burst that ends with the latest post, and c are
older. If any order of the posts is as likely, the k − 1 before the latest are a negative binomial
count, of shape c + 1 and mean

    μ = (c + 1) · n / m,

where n and m are the voices during the burst and before it. Real streams have habits, which are
learned for each key: μ is lifted at the hours when the key is commoner, and k and μ are divided by
the size of the clumps that it comes in.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.special.cython_special import betainc  # For single numbers, seven times as quick.

from sdhp_core.alerts.memory import Memory
from sdhp_core.alerts.postings import Rows
from sdhp_core.settings import DAY_S, HOUR_S

_MARGIN_S = HOUR_S
_PRIOR_HITS = 3.0
_UNSEEN_LIFT = 4.0
_PRIOR_CLUMPS, _MOST_CLUMP = 8.0, 3.0
_DAYS = 56
_BACK_S = DAY_S * np.r_[_DAYS:0:-1, _DAYS:0:-7]
"""To each earlier day, and then to each earlier week."""
_PERIODS_S = DAY_S * np.repeat((1, 7), (_DAYS, _DAYS // 7))
_PARTS = np.array((0, _DAYS))


class Usual(NamedTuple):
    share: float
    """The people who fit the key, for each voice of the stream, at this hour and day."""
    doubt: float
    """How many times greater that may be, if the stream has not been seen at this hour."""


def evidence(people: float, mean: float, shape: float) -> float:
    """−log P(X ≥ people), where X is negative binomial."""
    if people <= 0 or mean <= 0:
        return 0.0
    p = mean / (mean + shape)
    if (tail := betainc(float(people), float(shape), p)) > 1e-300:
        return -math.log(tail)
    ways = math.lgamma(people + shape) - math.lgamma(shape) - math.lgamma(people + 1)
    return -(ways + people * math.log(p) + shape * math.log1p(-p))  # The tail's first term.


def usual(memory: Memory, hits: Rows, end: int, from_s: float, to_s: float) -> Usual:
    """What the rows before `end`, of which `hits` fit a key, foretell for a span of time."""
    if not end:
        return Usual(1.0, 1.0)
    times_s, voices = memory.columns(end)
    overall = (len(hits) + 0.5) / float(voices[-1])
    ends_s = to_s + _MARGIN_S - _BACK_S
    first = times_s.searchsorted(ends_s - np.minimum(to_s - from_s + 2 * _MARGIN_S, _PERIODS_S))
    last = times_s.searchsorted(ends_s)
    # The voices and the hits in the same span of earlier days, and of earlier weeks.
    heard, heard_weekly = np.add.reduceat(voices[last] - voices[first], _PARTS).tolist()
    counts = hits.searchsorted(last) - hits.searchsorted(first)
    seen, seen_weekly = np.add.reduceat(counts, _PARTS).tolist()
    daily = (seen + _PRIOR_HITS) / (heard + _PRIOR_HITS / overall)
    weekly = (seen_weekly + _PRIOR_HITS) / (heard_weekly + _PRIOR_HITS / daily)
    is_new_hour = not heard and from_s - times_s[0] < 2 * DAY_S
    doubt = _UNSEEN_LIFT if is_new_hour else 1.0
    return Usual(max(overall, daily, weekly), doubt)


def clump(memory: Memory, hits: Rows, end: int) -> float:
    """The people who come together when one does, as the rows before `end` tell.

    It is the hours that the hits would fill if they fell by chance, over those that they do fill.
    """
    if len(hits) < 2:
        return 1.0
    times_s, voices = memory.columns(end)
    hours = times_s[hits] // HOUR_S
    filled = 1 + np.count_nonzero(hours[1:] != hours[:-1])
    # A hit shares its hour with x others on average, and then fills (1 − e^−x) / x of it.
    first, last = times_s.searchsorted(hours * HOUR_S), times_s.searchsorted((hours + 1) * HOUR_S)
    others = (voices[last] - voices[first]) * (len(hits) / voices[-1])
    by_chance = float((-np.expm1(-others) / others).sum())
    return min(max((by_chance + _PRIOR_CLUMPS) / (filled + _PRIOR_CLUMPS), 1.0), _MOST_CLUMP)
