"""Pruning skips only rows that are below the tolerance."""

import numpy as np
import pytest

from sdhp_core import SDHP
from tests.core.streams import city

# With several time constants the paper's fitted intensity can jump, and has no strict ceiling.
PAPER = {"model": "paper", "area_m2": 1e8, "word_prior": 0.1, "time_constants_s": [14_400]}


@pytest.mark.parametrize("settings", [{}, PAPER], ids=["adaptive", "paper"])
def test_no_row_above_the_tolerance_is_skipped(settings):
    model, rng = SDHP(**settings), np.random.default_rng(0)
    engine, tolerance, scored, rows = model._filter, model.settings.prune_tolerance, 0, 0
    for post in city(900):
        if rng.random() < 0.05:
            post = post._replace(time_s=post.time_s - rng.uniform(0, 20_000))
        if rng.random() < 0.05:
            post = post._replace(point=None, lat=None, lon=None)
        prepared = model._prepare(post)
        pruned, whole = engine.evidence(prepared, tolerance), engine.evidence(prepared, 0)
        skipped = ~np.isin(whole.rows, pruned.rows)
        odds = np.exp(whole.log_intensity + whole.log_marks) / engine.model.base_rate_per_s
        assert (odds[skipped] <= tolerance * 1.001).all()
        assert whole.holders[skipped].all()
        scored, rows = scored + len(pruned.rows), rows + len(whole.rows)
        model.learn_one(post)
    assert rows - scored > 10_000  # or nothing was put to the test
