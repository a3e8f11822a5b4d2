"""A close upper bound on every pattern's evidence from terms, from three numbers kept for each.

A pattern's outline is the log odds of a word, a topic and an author that it has not had. Each term
that it has had adds at most log(1 + (n - d)/(c share)) to those, and the index finds them.
"""

import math

import numpy as np

from sdhp_core.counting.word_index import Postings
from sdhp_core.likelihood import landmarks
from sdhp_core.likelihood.words import MARK_CONCENTRATION, MARK_DISCOUNT, Discounted, robust_odds
from sdhp_core.statistics import (
    DISTINCT_AUTHORS,
    DISTINCT_TOPICS,
    DISTINCT_WORDS,
    SIGNED,
    TOPICAL,
    WORDS,
    Block,
    Floats,
    Integers,
)

_FLOOR = -2.0
_SLACK = float(np.log(robust_odds(np.array(_FLOOR)))) - _FLOOR
"""Once they are made robust, log odds x are at most max(x, the floor) + this."""
_LEAST_AT_A_LANDMARK = math.log(landmarks.OFFSHOOTS) - _FLOOR
"""Its offshoots don't depend on the terms, so its bound never falls below theirs."""


def outline_of(stats: list[float], c: float, d: float) -> tuple[float, float, float]:
    """`c` and `d` are those of words."""
    word = math.log((c + d * stats[DISTINCT_WORDS]) / (c + stats[WORDS]))
    c, d = MARK_CONCENTRATION, MARK_DISCOUNT
    topic = math.log((c + d * stats[DISTINCT_TOPICS]) / (c + stats[TOPICAL]))
    author = math.log((c + d * stats[DISTINCT_AUTHORS]) / (c + stats[SIGNED])) + _SLACK
    if author < _LEAST_AT_A_LANDMARK and landmarks.is_landmark(stats):
        author = _LEAST_AT_A_LANDMARK
    return word, topic, author


def log_bounds(
    language: Discounted,
    outlines: Block,
    slots: Integers,
    slot_count: int,
    settled: Postings,
    waiting: list[tuple[int, set[int]]],
) -> Floats:
    """No less than `log_evidence`, for the patterns that have these outlines and slots.

    `waiting` has the uses that have not settled: the term's place, and the slots it may be in.
    """
    case, c = language.case, language.concentration
    masses = [share * c for share in case.shares]
    for at in range(case.words, len(masses)):
        masses[at] = case.shares[at] * MARK_CONCENTRATION
    gains = settled.uses - min(language.discount, MARK_DISCOUNT)
    gains /= np.array(masses).repeat(settled.sizes)
    np.log1p(gains, gains)

    said = len(gains) - settled.sizes[-1] if case.signed else len(gains)
    bounds: Floats = outlines[0] * float(case.words)
    if case.topical:
        bounds += outlines[1]
    bounds += np.bincount(settled.slot[:said], gains[:said], slot_count)[slots]
    np.maximum(bounds, _FLOOR, out=bounds)
    bounds += outlines[2] if case.signed else _SLACK
    # The author counts in full. So may any other gain, as making odds robust never enlarges one.
    if waiting or said < len(gains):
        beyond = np.zeros(slot_count)
        beyond[settled.slot[said:]] = gains[said:]
        for at, its_slots in waiting:
            gain = math.log1p(1.0 / masses[at])
            for slot in its_slots:
                beyond[slot] += gain
        bounds += beyond[slots]
    return bounds
