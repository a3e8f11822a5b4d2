"""How seldom chance gives a burst, and how much of the allowed false alerts each kind may use."""

import math
from typing import NamedTuple

from scipy.special.cython_special import betainc  # For single numbers, seven times as quick.

from sdhp_core.alerts.counting.post import Post
from sdhp_core.alerts.usual.baseline import Usual
from sdhp_core.alerts.usual.clumps import Clump
from sdhp_core.alerts.usual.keys import Key

_TESTS = {"stream": 16.0, "place": 16.0, "word": 2.0, "word_in_place": 8.0}
"""One post's chances of a false alert from a key of each kind, as so many exact tests.

They allow for the spans and circles tried, and for each kind's part of the false alerts.
"""
_SUBJECT_TESTS = 20.0
_LEAST_SUBJECT_SHARE = 0.0005
ROUGH_SHAPE = 20.0


class Burst(NamedTuple):
    key: Key
    rows: list[int]
    """One recent post of each of its people."""
    evidence: float
    """−log of the false alerts that chance gives, this strong, for each post of the stream."""
    clump: Clump


def evidence(people: float, usual: Usual, clump: Clump) -> float:
    """−log P(X ≥ people), where X is the usual count of the others that come with a post.

    X is negative binomial. To the usual it adds the post's own clump, and it varies the more as
    each usual post brings a clump too.
    """
    mean = usual.mean + clump.mean
    if people <= 0 or mean <= 0:
        return 0.0
    excess = usual.mean**2 / usual.shape + usual.mean * clump.mean + clump.mean**2 / clump.shape
    shape = mean**2 / excess
    p = mean / (mean + shape)
    if (tail := betainc(float(people), float(shape), p)) > 1e-300:
        return -math.log(tail)
    ways = math.lgamma(people + shape) - math.lgamma(shape) - math.lgamma(people + 1)
    return -(ways + people * math.log(p) + shape * math.log1p(-p))  # The tail's first term.


def rough_evidence(people: float, mean: float) -> float:
    """The log likelihood ratio for a mean of `people`, which is a little under `evidence`."""
    both = people + ROUGH_SHAPE
    return people * math.log(people / mean) - both * math.log(both / (mean + ROUGH_SHAPE))


def cost(key: Key, post: Post, share: float, tie: float) -> float:
    """The log of the number of tests like this one that an average post makes.

    Every post has words, but few have a subject: `share` of them. So a subject needs less.
    """
    if key.kind == "stream":  # Posts that share a time are one test.
        return math.log(_TESTS[key.kind] / (1 + tie))
    if key.term is None:
        return math.log(_TESTS[key.kind])
    if key.is_subject:
        return math.log(
            _SUBJECT_TESTS * max(share, _LEAST_SUBJECT_SHARE) * (4 if key.circle else 1)
        )
    return math.log(_TESTS[key.kind] * len(post.terms))
