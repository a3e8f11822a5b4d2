"""The shortcuts that spare most posts the dear tests, against going without them."""

import math
from random import Random

import numpy as np
import pytest

from sdhp_core import Detector
from sdhp_core.alerts import screen, search
from sdhp_core.alerts.grid import Grid
from sdhp_core.alerts.places import spot_of
from sdhp_core.observation import as_observation
from sdhp_core.simulate import City
from sdhp_core.sphere import to_point
from tests.core.alerts.town import CENTRE, event, near, quiet, revisions, together


@pytest.mark.parametrize("centre", [CENTRE, (0.0, 0.0), (-33.9, -70.7), (0.0, 90.0)])
def test_a_grid_laid_at_once_is_the_one_that_grew_and_its_cells_hold_neighbours(centre):
    rng = Random(0)
    points = [to_point(*near(rng, centre, rng.choice([20, 1e3, 1e5]))) for _ in range(300)]
    positions = np.array([(*point, row % 5 == 1) for row, point in enumerate(points)])
    grown, shared = Grid(np.arange(0), positions[:0]), 0
    for row, point in enumerate(points):
        post = row, spot_of(point), row % 5 == 1
        cells = grown.enter(*post)
        assert cells == Grid(np.arange(row), positions[:row]).enter(*post)
        for rows, side_m in zip(cells[::-1], 409_600 / 4 ** np.arange(6), strict=False):
            assert max(math.dist(point, points[other]) for other in rows) < 1.8 * side_m
            assert side_m > 3_000 or all(other % 5 != 1 for other in rows)
        shared += len(cells[0]) > 1
    assert shared > 100


def test_crowds_and_local_words_are_raised_as_soon_as_if_every_post_were_measured(monkeypatch):
    rng, events = Random(0), []
    for n in range(30):
        words, spread_m = rng.choice(["", f"word{n}"]), rng.choice([30, 100, 300, 1_000])
        place, hour = near(rng, CENTRE, 3_000), 30 + 8 * n
        events += event(words, place, spread_m, people=16, hour=hour, name=f"e{n}-")
    posts = together(quiet(days=11.5, an_hour=15), events)

    def people_until_raised():
        firsts = [alert.id.split("--") for alert in revisions(posts) if not alert.revision]
        return {first[0]: int(first[1]) for first in firsts[::-1] if len(first) == 2}

    gated = people_until_raised()
    never_cooled = [(k, back, math.inf, *rest) for k, back, _, *rest in screen._EARLIER]
    monkeypatch.setattr(screen, "_EARLIER", never_cooled)
    monkeypatch.setattr(screen, "_STIRRING_IN_CROWD", 0)
    monkeypatch.setattr(screen, "_is_crowded", lambda memory, _: bool(memory.latest_cells))
    plain = people_until_raised()

    assert gated.keys() == plain.keys()
    assert len(plain) >= 27
    assert sum(gated.values()) <= sum(plain.values()) + 2


def test_a_group_that_shares_no_rare_word_has_no_key(monkeypatch):
    detector, keys = Detector(), []
    for number, post in enumerate(map(as_observation, City(0).posts(1_500))):
        detector.learn_one(post)
        memory = detector._watch.memory
        rows = list(range(max(len(memory) - 3 - number % 20, 0), len(memory)))
        keys.append(search._group_key(memory, rows))
        with monkeypatch.context() as plain:
            plain.setattr(search, "_shares_a_word", lambda *_: True)
            assert search._group_key(memory, rows) == keys[-1]
    assert 10 < sum(key is not None for key in keys) < 1_000
