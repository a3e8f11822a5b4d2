"""The proposal among a few candidates, against the one that takes any number."""

from collections import Counter

import numpy as np
import pytest
from scipy import stats

from sdhp_core import SDHP
from sdhp_core.filter.proposal import Proposal
from sdhp_core.filter.short_proposal import ShortProposal
from sdhp_core.filter.weighing import weigh
from sdhp_core.particles.pool import NEW
from sdhp_core.search.candidate import Candidate
from sdhp_core.search.exact_odds import Evidence
from tests.core.search.test_search import a_landmark_and_its_visitors
from tests.core.streams import city


@pytest.mark.parametrize("posts", [lambda: city(900), a_landmark_and_its_visitors])
def test_its_weights_and_its_choice_are_those_of_the_arrays(posts):
    model, compared, reweighed = SDHP(), 0, 0
    engine, particles = model._filter, model._filter.particles
    for post in map(model._prepare, posts()):
        weighed = weigh(engine.model, particles, engine.model.case(post, engine.number))
        if candidates := weighed.candidates:
            short = ShortProposal(candidates, engine.pool, engine.model, particles.weights)
            evidence = Evidence(*map(np.array, zip(*candidates, strict=True)), None, None)
            whole = Proposal(evidence, engine.pool, engine.model, particles.weights)
            assert short.weights.values == pytest.approx(whole.weights.values)
            (best, *rest), (expected, *its_rest) = short.choice(), whole.choice(candidates)
            assert (best, rest) == (expected, pytest.approx(its_rest))
            compared, reweighed = compared + 1, reweighed + (short.weights is not particles.weights)
        engine.step(post)
    assert compared > 300
    assert reweighed > 20


def test_each_particle_draws_by_the_odds_and_passes_over_a_faint_choice():
    model = SDHP(sharpness=1, particles=4)
    for number in range(2):
        model.learn_one({"time": number, "lat": 80 * number, "lon": 0})
    engine, rng = model._filter, np.random.default_rng(0)
    candidates = [Candidate(row, np.log(odds), 0, 0, 0, 0) for row, odds in enumerate((1.5, 0.2))]
    proposal = ShortProposal(candidates, engine.pool, engine.model, engine.particles.weights)
    draws = [proposal.draw(rng) for _ in range(2_000)]
    assert {draw.count(0) for draw in draws} == {2, 3}
    for its in map(Counter, zip(*draws, strict=True)):
        assert its.keys() == {0, NEW}
        assert stats.binomtest(its[0], len(draws), 0.6).pvalue > 1e-3


def test_offshoots_too_great_to_sharpen_are_a_new_pattern():
    model = SDHP(sharpness=10)
    model.learn_one({"time": 0})
    engine, candidates = model._filter, [Candidate(0, 1.0, 0, 0, 0, 1e60)]
    proposal = ShortProposal(candidates, engine.pool, engine.model, engine.particles.weights)
    assert proposal.choice()[:2] == (None, pytest.approx(1))
