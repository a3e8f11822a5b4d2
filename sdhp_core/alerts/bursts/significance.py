"""How seldom chance gives a burst, and how much of the allowed false alerts each kind may use."""

import math

from scipy.special.cython_special import betainc  # For single numbers, seven times as quick.

from sdhp_core.alerts.usual import Key, Past, Usual

SLACK = 2.5
"""The exact evidence is seldom more than this above the rough, in nats."""

_TESTS = {"stream": 32.0, "place": 32.0, "word": 1.5, "word_in_place": 6.0}
"""One post's chances of a false alert from a key of each kind, as so many exact tests.

They allow for the spans and circles tried, and for each kind's part of the false alerts.
"""
_SUBJECT_TESTS, _LEAST_SUBJECT_SHARE = 13.0, 0.0005
_ONWARD = 3.0
"""In a clump, a second post is followed this many times as often as a first."""
_TYPICAL_VARIATION = 0.1


def evidence(people: float, usual: Usual, clump: float) -> float:
    """−log P(X ≥ people), where X is the usual count of the others that come with a post.

    X is negative binomial. To the usual it adds the mean of the post's own `clump`, and it varies
    the more as each usual post brings a clump too.
    """
    mean = usual.mean + clump
    if people <= 0 or mean <= 0:
        return 0.0
    shape = mean**2 / (usual.mean**2 / usual.shape + usual.mean * clump + _ONWARD * clump**2)
    p = mean / (mean + shape)
    if (tail := betainc(float(people), float(shape), p)) > 1e-300:
        return -math.log(tail)
    ways = math.lgamma(people + shape) - math.lgamma(shape) - math.lgamma(people + 1)
    return -(ways + people * math.log(p) + shape * math.log1p(-p))  # The tail's first term.


def strength(people: float, usual: Usual) -> float:
    """Evidence with no clumps, on a scale on which a few at once outrank many that come slowly."""
    return evidence(people, usual, 0.0) / math.sqrt(people + 1)


def rough_evidence(people: float, mean: float, shape: float) -> float:
    """The log likelihood ratio for a mean of `people`, which is a little under `evidence`."""
    both = people + shape
    return people * math.log(people / mean) - both * math.log(both / (mean + shape))


def rough_shape(seen: float) -> float:
    """About the shape of a usual count that was learned from so many posts."""
    return 1 / (1 / (seen + 1) + _TYPICAL_VARIATION)


def cost(key: Key, people: int, past: Past) -> float:
    """The log of the number of tests like this one that an average post makes.

    Every post has words, but in most streams few have a subject. So a subject needs less.
    """
    memory, tests = past.memory, _TESTS[key.kind]
    if key.term is None:  # Posts that share a time are one test of the stream.
        return math.log(tests / (1 if key.circle else 1 + past.rhythm.tie))
    if not key.is_subject:
        return math.log(tests * len(memory.recent[-1].terms))
    share = (memory.calm_count(key.term) - people + past.prior_posts(Key(key.term))) / len(memory)
    return math.log(tests * _SUBJECT_TESTS * max(share, _LEAST_SUBJECT_SHARE))
