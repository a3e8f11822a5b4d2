"""Pruning skips only rows that are below the tolerance, and the short path changes nothing."""

import numpy as np
import pytest

from sdhp_core import SDHP
from sdhp_core.filter.proposal import CLOSE
from sdhp_core.search.adaptive import Shortlist
from sdhp_core.search.candidates import find_candidates
from sdhp_core.search.exact_odds import gather_evidence
from sdhp_core.search.paper import screen
from tests.core.streams import DAY, city, crowd, merged

# With several time constants the paper's fitted intensity can jump, and has no strict ceiling.
PAPER = {"model": "paper", "area_m2": 1e8, "word_prior": 0.1, "time_constants_s": [14_400]}


def untidy(posts, model):
    """Posts as the model prepares them, some late, or with no position or no author."""
    rng = np.random.default_rng(0)
    for post in map(model._prepare, posts):
        if rng.random() < 0.05:
            post = post._replace(time_s=post.time_s - rng.uniform(0, 20_000))
        if rng.random() < 0.05:
            post = post._replace(point=None, lat=None, lon=None)
        yield post._replace(author=None) if rng.random() < 0.1 else post


def every_row(engine, post):
    """A post's case and postings, and the evidence of every row."""
    case, rows = engine.model.case(post, engine.number), engine.pool.live_rows()
    known = case, engine.ledger.words.look_up(case.terms)
    return *known, gather_evidence(engine.model, engine.particles, *known, rows, post.time_s)


def test_the_papers_screen_skips_no_row_above_the_tolerance():
    model = SDHP(**PAPER)
    engine, scored, rows = model._filter, 0, 0
    for post in untidy(city(900), model):
        case, postings, whole = every_row(engine, post)
        passed = screen(engine.model, engine.particles, case, postings)
        skipped = ~np.isin(whole.rows, passed)
        odds = np.exp(whole.log_odds * engine.model.sharpness)
        assert (odds[skipped] <= model.settings.prune_tolerance * 1.001).all()
        assert engine.pool.holders[whole.rows[skipped]].all()
        scored, rows = scored + len(passed), rows + len(whole.rows)
        engine.step(post)
    assert rows - scored > 10_000  # or nothing was put to the test


def a_landmark_and_its_visitors():
    tower = crowd("tower", 300, lasts=3 * DAY, spread=20, topic="tower view bells")
    show = crowd("show", 40, start=2 * DAY, spread=20, topic="lights laser music")
    return merged(tower, show, crowd("town", 400, lasts=3 * DAY, spread=3_000))


@pytest.mark.parametrize(
    ("posts", "settings"),
    [
        (lambda: city(900), {}),
        (lambda: city(400), {"max_spread_m": 100, "word_discount": 0.2, "prune_tolerance": 1e-4}),
        (a_landmark_and_its_visitors, {}),
    ],
    ids=["city", "other settings", "landmark"],
)
def test_the_short_path_finds_the_candidates_that_scoring_every_row_does(posts, settings):
    model = SDHP(**settings)
    engine, found, skipped, disputed, offshoots = model._filter, 0, 0, 0, 0
    for post in untidy(posts(), model):
        case, _, whole = every_row(engine, post)
        short, least_odds = Shortlist(engine.model, engine.particles, case), engine.model.least_odds
        for odds in (3 * least_odds, least_odds):
            short.extend(odds)
            expected = whole.candidates(odds)
            assert np.array(sorted(short.candidates)) == pytest.approx(np.array(expected), abs=1e-9)
        found, skipped = (
            found + len(expected),
            skipped + len(whole.rows) - len(short.log_intensities),
        )
        disputed += sum(bool(engine.pool.unsettled[each.row]) for each in expected)
        offshoots += sum(each.offshoots > 0 for each in expected)
        engine.step(post)
    assert found > 200
    assert skipped > 10_000
    assert disputed > 5
    assert offshoots > 100 or posts is not a_landmark_and_its_visitors


def test_more_is_pruned_among_many_patterns_but_nothing_that_particles_follow_up():
    default, exact, coarse = (SDHP(prune_tolerance=t)._filter.model for t in (1e-3, 0, 0.25))
    least = [default.least_odds_among(patterns) for patterns in (0, 100, 200, 20_000)]
    assert least == pytest.approx([0.0316, 0.0316, 0.0632, 0.1], abs=1e-4)
    assert max(least) < CLOSE
    assert (exact.least_odds_among(20_000), coarse.least_odds_among(20_000)) == (0, 0.5)


def test_survival_that_is_counted_late_equals_survival_counted_at_every_post():
    model, spans, draws = SDHP(), 0, 0
    engine, particles, pool = model._filter, model._filter.particles, model._filter.pool
    eager = particles.weights
    for post in map(model._prepare, city(1_500)):
        [rows], since_s = pool.disputed.nonzero(), engine.clock.previous_s(0)
        timing = engine.model.timing(pool.stats[:, rows], since_s, post.time_s)
        eager = eager.times(timing.log_survival @ pool.holders[rows] * 1.5)
        assert particles.weights_at(post.time_s).values == pytest.approx(eager.values)
        is_late = len(rows) and since_s > particles.weighed_s
        found = find_candidates(engine.model, particles, engine.model.case(post, engine.number))
        if proposal := engine._propose(found)[1]:
            eager = eager.times(np.log(proposal.weights.values / particles.weights.values))
        spans, draws = spans + is_late, draws + bool(is_late and proposal)

        before = (particles.resamplings, engine.reviewed, engine.model.time_unit_s)
        merged_any = any(pattern.merged_into for pattern in engine.step(post).ended)
        if merged_any or before != (
            particles.resamplings,
            engine.reviewed,
            engine.model.time_unit_s,
        ):
            # New priors, or a merge, apply to the whole span.
            eager = particles.weights_at(post.time_s)
    assert spans > 500
    assert draws > 50
