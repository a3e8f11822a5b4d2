import math

import pytest

from sdhp_service.evaluation.summary import differences, majority, mean


def test_a_mean_shows_its_standard_error_when_it_has_one():
    assert f"{mean([1, 2, 3]):.2f}" == f"2.00 ± {1 / math.sqrt(3):.2f}"
    assert [f"{mean(values):.1f}" for values in ([1], [0.1] * 3, [])] == ["1.0", "0.1", "–"]


@pytest.mark.parametrize(
    "values, verdict",
    [([3, 4, 5], "held"), ([-3, -4, -5], "failed"), ([1, 2, 3], "unclear"), ([9], "unclear")],
)
def test_a_verdict_needs_the_whole_interval_on_one_side(values, verdict):
    assert mean(values).verdict() == verdict


def test_differences_are_paired_by_seed():
    first, second = [{"seed": 0, "x": 5}, {"seed": 1, "x": 7}], [{"seed": 1, "x": 1}]
    assert differences(first, second, "x") == {1: 6}


def test_a_majority():
    assert [majority(wins, 4) for wins in (1, 2, 3)] == ["failed", "unclear", "held"]
