"""The detector's formulas and tables, against plain versions or known values."""

import math
from random import Random

import numpy as np
import pytest
from scipy import stats

from sdhp_core.alerts.bursts.significance import evidence, rough_evidence, strength
from sdhp_core.alerts.bursts.small_bursts import SmallBursts
from sdhp_core.alerts.usual import Usual
from sdhp_core.alerts.usual.archive import X, Z
from sdhp_core.alerts.usual.earlier_days import Counts
from sdhp_core.alerts.usual.layout import Layout
from sdhp_core.sphere import to_point
from tests.core.alerts.town import DAY, EAST, WEST, near


@pytest.mark.parametrize(("people", "mean", "shape"), [(2, 0.01, 1), (9, 3, 5), (60, 20, 30)])
def test_the_evidence_is_the_negative_binomial_tail(people, mean, shape):
    tail = stats.nbinom.sf(people - 1, shape, shape / (shape + mean))
    assert evidence(people, Usual(mean, shape), 0.0) == pytest.approx(-math.log(tail))


def test_a_tail_too_small_for_a_float_goes_on_growing():
    found = [evidence(people, Usual(0.01, 1), 0.0) for people in range(100, 200)]
    assert found[0] < 690 < found[-1]
    assert np.diff(found) == pytest.approx(math.log(101), abs=0.02)


def test_a_clump_bounds_what_each_person_adds_however_rare_the_key():
    clump = 1 / 3
    steps = [
        evidence(21, Usual(m, 1), clump) - evidence(20, Usual(m, 1), clump) for m in (1e-3, 1e-9)
    ]
    assert steps == pytest.approx([math.log(2)] * 2, abs=0.05)


@pytest.mark.parametrize(("people", "mean"), [(2, 0.01), (9, 2), (150, 60)])
def test_the_rough_evidence_is_a_little_under_the_exact(people, mean):
    assert 0 < evidence(people, Usual(mean, 20), 0.0) - rough_evidence(people, mean, 20) < 3


def test_an_event_is_cut_down_and_what_comes_on_most_days_is_not():
    assert Counts([4, 90, 4, 4], [4, 4, 4, 4]).ordinary(1) == [4, 9, 4, 4]
    assert Counts([90, 90, 4, 90], [4, 4, 4, 4]).ordinary(1) == [90, 90, 4, 90]


def test_a_spot_is_snapped_if_it_has_a_hundredth_of_most_stretches():
    rng = Random(0)
    points = np.array([to_point(*near(rng, EAST, 30_000)) for _ in range(5_000)]).reshape(5, -1, 3)
    points[:3, :10], points[:, 10:19] = to_point(*EAST), to_point(*WEST)
    points[:2, 20:500] = to_point(0, 0)
    table = np.ones((8, 5_000))
    table[X : Z + 1] = points.reshape(-1, 3).T
    layout = Layout.of(table)
    assert {point for point in map(tuple, table[X : Z + 1].T) if layout.is_snapped(point)} == {
        to_point(*EAST)
    }


def test_a_few_at_once_are_stronger_than_many_that_come_slowly():
    sudden, slow = (5, Usual(0.0003, 1)), (14, Usual(0.04, 1))
    assert evidence(*sudden, 0.0) < evidence(*slow, 0.0)
    assert strength(*sudden) > strength(*slow)


def test_two_small_alerts_set_bars_for_routine_bursts_and_their_terms_until_they_are_forgotten():
    small, graffiti = SmallBursts(), ["graffiti", "remov", ""]
    small.add(0, graffiti, 11, 8)
    assert small.bars(graffiti) == (0, 0)
    small.add(DAY, graffiti, 12, 12)

    assert small.bars(graffiti) == (11, 10)
    assert small.bars(["main", "break", ""]) == (11, 0)
    assert small.bars(["main", "break"]) == small.bars([]) == (0, 0)
    small.forget_before(1)
    assert small.bars(graffiti) == (0, 0)
