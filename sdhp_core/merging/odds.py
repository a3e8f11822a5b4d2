"""Would two patterns' posts be likelier as one pattern?

The filter decides each post from those before it, so an event's first posts are left alone, and
one event can start twice. With B the smaller pattern, the log odds of a merge are

    Σ_{i in B} log odds(marks_i | A, B before i) - log odds(marks_i | B before i)
    + log p(times of both) - log p(times of A) - log p(times of B) - log λ0

Each post is weighed against the background that it first met. It is exact while B has no more
posts than a record keeps. Beyond that, B's latest posts stand for the rest.
"""

import math
from operator import add
from typing import NamedTuple

import numpy as np

from sdhp_core import statistics
from sdhp_core.case import Case
from sdhp_core.likelihood import place, time
from sdhp_core.likelihood.landmarks import is_landmark
from sdhp_core.likelihood.surprise import credit
from sdhp_core.likelihood.words import Discounted
from sdhp_core.models.adaptive import Adaptive
from sdhp_core.particles.ledger import Ledger, Record
from sdhp_core.statistics import COUNT, FIRST_S, Floats

_STAND_INS = 16
_TRIAL_POSTS, _LOST_CAUSE = 3, 3.0
"""A replay is given up after so many posts, if each has lost this much."""


class Gain(NamedTuple):
    """What one pattern's words, authors and positions would gain in another."""

    log_odds: float
    credit: float
    """The same, as surprise counts it."""


class Union(NamedTuple):
    """What two patterns would gain as one."""

    log_odds: float
    log_excitations: Floats
    """What L_j gains, as each pattern's posts prompt the other's."""
    credit: float


def marks_gained(model: Adaptive, ledger: Ledger, slot: int, other: int) -> Gain:
    """How much likelier the words, authors and positions of pattern `other` are in `slot`."""
    larger, smaller = ledger.records[slot], ledger.records[other]
    cases, said = smaller.cases, dict[str, int]()
    rest = (smaller.stats[COUNT] - 1) / max(len(cases) - 1, 1)
    joint, apart, log_odds, credited = larger.stats, ledger.empty, 0.0, 0.0
    for case in cases:
        uses, language = ledger.words.uses(slot, case.terms), model.language(case)
        own, weight = [said.get(term, 0) for term in case.terms], 1.0
        if apart[COUNT]:
            uses, weight = [*map(add, uses, own)], rest
            marks = _marks(model, language, apart, own)
            log_odds -= weight * sum(marks)
            credited -= weight * credit(*marks, larger.touched, apart[COUNT])
        marks = _marks(model, language, joint, uses)
        log_odds += weight * sum(marks)
        credited += weight * credit(*marks, larger.touched, joint[COUNT])
        if apart[COUNT] >= _TRIAL_POSTS and log_odds < -_LOST_CAUSE * rest * apart[COUNT]:
            return Gain(-math.inf, 0.0)
        if case is not cases[-1]:
            joint, apart = _with(joint, case, uses), _with(apart, case, own)
            said.update((term, n + 1) for term, n in zip(case.terms, own, strict=True))
    return Gain(log_odds, credited)


def union(model: Adaptive, larger: Record, smaller: Record, gain: Gain, now_s: float) -> Union:
    """Add what the times say to what the marks gained."""
    prior, apart = model.kernel_prior, [_weighted_times(larger), _weighted_times(smaller)]
    both = sorted(apart[0] + apart[1])
    log_excitations = time.log_excitations_of(both, prior.time_constants_s)
    for times in apart:
        if len(times) > 1:
            log_excitations -= time.log_excitations_of(times, prior.time_constants_s)
    stats = statistics.joined(
        larger.stats, smaller.stats, log_excitations, model.settings.time_constants_s
    )
    block = np.array((stats, larger.stats, smaller.stats)).T
    joint, first, second = time.log_marginal(block, now_s, prior).tolist()
    log_odds = gain.log_odds + joint - first - second - math.log(smaller.cases[0].base_rate_per_s)
    if place.spread_m(stats) > (model.settings.max_spread_m or math.inf):
        log_odds = -math.inf
    return Union(log_odds, log_excitations, gain.credit)


def _weighted_times(record: Record) -> list[tuple[float, float]]:
    """The times of the posts that are kept, after a few evenly spaced ones for the others."""
    kept = sorted((case.time_s, 1.0) for case in record.cases)
    older, first_s = record.stats[COUNT] - len(kept), record.stats[FIRST_S]
    count = int(min(older, _STAND_INS))
    span_s = (kept[0][0] if kept else record.stats[statistics.LAST_S]) - first_s
    return [(first_s + span_s * at / count, older / count) for at in range(count)] + kept


def _marks(
    model: Adaptive, language: Discounted, stats: list[float], uses: list[int]
) -> tuple[float, float]:
    """The log odds of a post's terms, and of its position, in a pattern that has `stats`."""
    case, log_place = language.case, 0.0
    if point := case.weighed_point:
        log_place = place.log_ratio_of(stats, point, model.scale_prior, case.places)
    return language.evidence_in(stats, uses, is_landmark(stats))[1], log_place


def _with(stats: list[float], case: Case, uses: list[int]) -> list[float]:
    """A pattern's statistics with one more post's marks. Its times are left as they were."""
    stats = stats.copy()
    stats[COUNT] += 1
    statistics.add_point(stats, case.point)
    statistics.add_terms(stats, case.words, case.signed, uses)
    return stats
