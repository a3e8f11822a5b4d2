"""Circles and cells on the Earth."""

import math
from random import Random

import numpy as np
import pytest

from sdhp_core.cells import cell_size_m, cells_of
from sdhp_core.circles import circle_round, squared_distances
from sdhp_core.sphere import to_point
from tests.core.alerts.town import EAST, near


@pytest.mark.parametrize("place", [EAST, (-33.9, 151.2), (71.0, -156.0), (34.0, 43.0)])
def test_points_that_share_a_cell_are_about_as_close_as_it_is_wide(place):
    rng = Random(0)
    points = [to_point(*near(rng, place, 10 ** rng.uniform(1, 5))) for _ in range(300)]
    shared = [
        math.dist(points[0], point) / cell_size_m(cell)
        for point in points
        for cell in set(cells_of(point)) & set(cells_of(points[0]))
    ]
    assert len(shared) > 300
    assert max(shared) < 4


def test_a_circle_is_not_drawn_aside_by_strays():
    rng = Random(0)
    points = [to_point(*near(rng, EAST, 50)) for _ in range(19)] + [to_point(-30, 0)]
    circle = circle_round(points, 0.9)
    assert math.dist(circle[:3], to_point(*EAST)) < 40 < circle.radius_m < 160
    assert sum(map(circle.holds_one, points)) == 18


@pytest.mark.parametrize("spread_m", [5, 5_000, 500_000])
def test_distances_to_many_points_are_right_to_half_a_metre(spread_m):
    rng, centre = Random(0), to_point(*EAST)
    points = [to_point(*near(rng, EAST, spread_m)) for _ in range(50)]
    found = np.sqrt(squared_distances(np.array(points).T, centre).clip(0))
    assert found == pytest.approx([math.dist(point, centre) for point in points], abs=0.5)
