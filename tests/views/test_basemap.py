import numpy as np
import pytest

from sdhp_service.towns import town_near
from sdhp_service.views.basemap import sheet
from sdhp_service.views.box import WORLD, Box


def is_within(drawn, layer, lat, lon):
    """Count the edges that a ray to the east crosses."""
    west, south, *_ = drawn["box"]
    x, y = (lon - west) % 360, lat - south
    crossings = 0
    for moves in drawn[layer]:
        x0, y0 = (np.reshape(moves, (-1, 2)).cumsum(axis=0) * drawn["step"]).T
        x1, y1 = np.roll(x0, 1), np.roll(y0, 1)
        spans = (y0 > y) != (y1 > y)
        crossings += np.sum(x0[spans] + (y - y0[spans]) * (x1 - x0)[spans] / (y1 - y0)[spans] > x)
    return crossings % 2 == 1


@pytest.mark.parametrize(
    ("box", "land", "sea"),
    [
        (WORLD, [(23, 10), (-25, 135), (40, -100)], [(30, -40), (-20, 80)]),
        (Box.parse("-124,36,-121,39"), [(38.3, -122.3), (36.1, -121.1)], [(37, -123.5)]),
        (Box.parse("170,60,-170,72"), [(67, 175), (67, -178)], [(61, -178)]),
        (Box.parse("4.7,45.7,4.9,45.8"), [(45.76, 4.83), (45.701, 4.701)], []),
    ],
)
def test_land_and_sea_are_where_they_belong(box, land, sea):
    drawn = sheet(box)
    assert all(is_within(drawn, "land", *point) for point in land)
    assert not any(is_within(drawn, "land", *point) for point in sea)


def test_lakes_are_cut_out():
    assert is_within(sheet(Box.parse("28,-6,38,4")), "lakes", -1, 33)


def test_towns_come_largest_first_and_from_both_sides_of_the_antimeridian():
    towns = sheet(Box.parse("170,-25,-170,-10"))["towns"]
    assert {"Labasa", "Apia"} <= {name for name, *_ in towns}
    populations = [population for *_, population in towns]
    assert populations == sorted(populations, reverse=True)


def test_a_place_is_named_after_a_town_of_its_own_scale():
    assert town_near(37.87, -122.27, 100).name == "Berkeley"
    assert town_near(37.76, -122.38, 30_000).name == "San Francisco"
    assert town_near(37.87, -122.27, 500_000) is None
    assert town_near(30, -40, 100) is None
