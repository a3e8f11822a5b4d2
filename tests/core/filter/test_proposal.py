"""The proposal among a post's candidates."""

from collections import Counter

import numpy as np
import pytest
from scipy import stats

from sdhp_core import SDHP
from sdhp_core.filter.proposal import Proposal
from sdhp_core.particles.pool import NEW
from sdhp_core.search.candidates import Found
from sdhp_core.search.exact_odds import Candidate


def proposal_among(odds, offshoots=0, **settings):
    model = SDHP(**settings)
    for number in range(len(odds)):
        model.learn_one({"time": number, "lat": 80 * number, "lon": 0})
    candidates = [Candidate(row, np.log(each), 0, 0, 0, offshoots) for row, each in enumerate(odds)]
    return Proposal(Found(candidates, {}), model._filter.particles, model._filter.model)


def test_each_particle_draws_by_the_odds_and_together_they_cover_them_evenly():
    proposal, rng = proposal_among((2.5, 0.5), sharpness=1, particles=4), np.random.default_rng(0)
    draws = [proposal.draw(rng) for _ in range(2_000)]
    assert {draw.count(0) for draw in draws} == {2, 3}
    for its in map(Counter, zip(*draws, strict=True)):
        assert stats.chisquare([its[0], its[1], its[NEW]], [1_250, 250, 500]).pvalue > 1e-3


def test_a_particle_passes_over_a_faint_choice():
    proposal, rng = proposal_among((1.5, 0.2), sharpness=1), np.random.default_rng(0)
    assert {row for _ in range(100) for row in proposal.draw(rng)} == {0, NEW}


@pytest.mark.parametrize("sharpness", [1, 3])
def test_sharpness_makes_the_answer_no_surer(sharpness):
    choice = proposal_among((2.5, 0.5), sharpness=sharpness).choice()
    assert (choice.best.row, choice.probability) == (0, pytest.approx(0.625))


def test_offshoots_too_great_to_sharpen_are_a_new_pattern():
    assert proposal_among([3], 1e60, sharpness=10).choice()[:2] == (None, pytest.approx(1))
