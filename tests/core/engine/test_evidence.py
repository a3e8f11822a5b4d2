"""Pruning skips only rows that are below the tolerance, and the short path changes nothing."""

import numpy as np
import pytest

from sdhp_core import SDHP
from sdhp_core.engine.evidence import gather_evidence
from sdhp_core.engine.screen import screen
from sdhp_core.engine.shortlist import shortlist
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


def screened_and_whole(engine, post):
    model, case = engine.model, engine.model.case(post, engine.number)
    few, every = (screen(model, engine.pool, engine.ledger, case, t) for t in (model.least_odds, 0))
    return few, gather_evidence(model, engine.particles, every, post.time_s)


@pytest.mark.parametrize("settings", [{}, PAPER], ids=["adaptive", "paper"])
def test_no_row_above_the_tolerance_is_skipped(settings):
    model = SDHP(**settings)
    engine, scored, rows = model._filter, 0, 0
    for post in untidy(city(900), model):
        pruned, whole = screened_and_whole(engine, post)
        skipped = ~np.isin(whole.rows, pruned.rows)
        odds = np.exp(whole.log_odds * engine.model.sharpness)
        assert (odds[skipped] <= model.settings.prune_tolerance * 1.001).all()
        assert engine.pool.holders[whole.rows[skipped]].all()
        scored, rows = scored + len(pruned.rows), rows + len(whole.rows)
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
    engine, found, disputed, offshoots = model._filter, 0, 0, 0
    for post in untidy(posts(), model):
        pruned, whole = screened_and_whole(engine, post)
        if few := shortlist(engine.model, engine.particles, pruned):
            expected = whole.candidates(engine.model.least_odds)
            assert np.array(few.candidates) == pytest.approx(np.array(expected), abs=1e-9)
            found += len(expected)
            disputed += sum(bool(engine.pool.unsettled[each.row]) for each in expected)
            offshoots += sum(each.offshoots > 0 for each in expected)
        engine.step(post)
    assert found > 200
    assert disputed > 5
    assert offshoots > 100 or posts is not a_landmark_and_its_visitors


def test_survival_that_is_counted_late_equals_survival_counted_at_every_post():
    model, spans = SDHP(), 0
    engine, particles = model._filter, model._filter.particles
    eager = None
    for post in map(model._prepare, city(900)):
        before = (particles.weighed_s, engine.reviewed, engine.model.time_unit_s)
        if eager is not None and particles.unsettled.posts:
            [rows] = engine.pool.disputed[: engine.pool.size].nonzero()
            since_s = engine.clock.previous_s(0)
            timing = engine.model.timing(engine.pool.stats[:, rows], since_s, post.time_s)
            eager = eager.times(timing.log_survival @ engine.pool.holders[rows] * 1.5)
            assert particles.weights_at(post.time_s).values == pytest.approx(eager.values)
            spans += since_s > particles.weighed_s
        step = engine.step(post)
        if particles.weighed_s != before[0]:
            eager = particles.weights
        if engine.reviewed != before[1] or any(pattern.merged_into for pattern in step.ended):
            eager = None  # New priors, or a merge, apply to the whole span.
    assert spans > 50
