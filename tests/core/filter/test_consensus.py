"""When every particle makes one choice, and how sure it is."""

from math import log

import numpy as np
import pytest

from sdhp_core import statistics
from sdhp_core.filter.consensus import consensus
from sdhp_core.particles.pool import Pool
from sdhp_core.search.exact_odds import Candidate

SHARED, OTHER, DISPUTED, LONE = range(4)


def choice(odds, offshoots=0.0):
    pool = Pool(len(stats := statistics.empty([1])), 4, lambda _: 0.0, lambda _: ())
    for slot, holders in enumerate((None, None, np.array([True, False, False, False]), None)):
        stats[statistics.COUNT] = 1 if slot == LONE else 3
        pool.append(stats, slot, slot, holders)
    candidates = [Candidate(row, log(each), 0, 0, 0, offshoots) for row, each in odds.items()]
    return consensus(candidates, pool)


def test_a_post_with_no_candidate_is_surely_new():
    assert choice({}) == (None, 1, 1, 1)


def test_a_post_stays_alone_if_a_merge_can_mend_that():
    assert choice({SHARED: 0.15, DISPUTED: 0.4}) == pytest.approx((None, 0.8, 0.8, 1))


def test_a_clear_join_is_shared_by_all():
    best, *rest = choice({SHARED: 18, OTHER: 1})
    assert (best.row, rest) == (SHARED, pytest.approx([0.9, 0.05, 1]))


def test_an_established_pattern_needs_only_twice_the_odds():
    best, *rest = choice({SHARED: 2.5, LONE: 0.5})
    assert (best.row, rest) == (SHARED, pytest.approx([0.625, 0.25, 1]))


def test_of_two_established_patterns_the_likelier_has_the_post():
    best, *rest = choice({SHARED: 39, OTHER: 60})
    assert (best.row, rest) == (OTHER, pytest.approx([0.6, 0.01, 1]))


def test_a_landmarks_offshoots_raise_the_odds_of_a_new_pattern():
    assert choice({SHARED: 1}, offshoots=2) == pytest.approx((None, 0.75, 0.75, 3))


@pytest.mark.parametrize(
    "odds",
    [
        {LONE: 0.2},
        {SHARED: 0.6},
        {SHARED: 1.9},
        {LONE: 5},
        {SHARED: 100, LONE: 60},
        {LONE: 100, OTHER: 20},
        {DISPUTED: 100},
    ],
)
def test_particles_draw_for_a_join_that_is_in_doubt(odds):
    assert choice(odds) is None
