"""Which region a post goes to."""

import json

import h3
import pytest
from pydantic import ValidationError

from sdhp_service.errors import UserError
from sdhp_service.pipeline.routing import Router
from sdhp_service.pipeline.settings import RegionSettings
from sdhp_service.posts.post import BadPost, Post

RING = [[[0, 0], [4, 0], [4, 4], [0, 4], [0, 0]], [[1, 1], [3, 1], [3, 3], [1, 3], [1, 1]]]


def region(settings, lat=None, lon=None, named=None, time="2024-01-01T00:00Z"):
    post = Post(id="1", time=time, lat=lat, lon=lon, region=named)
    return Router(RegionSettings(**settings)).region_of(post)


def feature(coordinates=RING, kind="Polygon", **properties):
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def test_by_default_a_post_is_in_the_world_or_the_region_that_it_names():
    assert region({}, 1, 2) == region({}) == "world"
    assert region({}, named="north") == "north"
    assert region({"use_post_region": False}, named="north") == "world"


def test_the_first_area_wins_and_a_box_may_cross_the_antimeridian():
    areas = {"areas": {"inner": (1, 1, 2, 2), "outer": (0, 0, 3, 3), "fiji": (177, -19, -178, -16)}}
    assert [region(areas, *at) for at in [(1.5, 1.5), (2, 2), (2.5, 1)]] == ["inner"] * 2 + [
        "outer"
    ]
    assert region(areas, -17, 179) == region(areas, -17, -179) == "fiji"
    assert region(areas, 1.5, 1.5, named="fiji") == region(areas, named="fiji") == "fiji"
    assert region(areas, 1.5, 1.5, named="atlantis") == "inner"
    for position, cause in ((-17, 0), "outside every area"), ((None, None), "no position"):
        with pytest.raises(BadPost, match=f"in no region.*{cause}"):
            region(areas, *position)


def test_h3_cells():
    cells, cell = {"h3_resolution": 5}, h3.latlng_to_cell(45.76, 4.83, 5)
    assert region(cells, 45.76, 4.83) == region(cells, named=cell) == cell
    for other_spelling in (
        cell.upper(),
        f"0x{cell}",
        h3.cell_to_parent(cell, 4),
        "f" * 40,
        "-1",
        "é",
    ):
        assert region(cells, 45.76, 4.83, named=other_spelling) == cell
    assert h3.is_valid_cell(region(cells, 90, 180))


def test_polygons_with_holes_from_a_file(tmp_path):
    path = tmp_path / "areas.geojson"
    path.write_text(json.dumps({"features": [feature(code=69)]}))
    areas = {"areas_file": path, "areas_name_property": "code"}
    assert region(areas, 0.5, 2) == "69"
    with pytest.raises(BadPost):
        region(areas, 2, 2)


@pytest.mark.parametrize(
    ("document", "cause"),
    [
        ("{", "is not JSON"),
        ({"features": []}, "at least one feature"),
        ({"features": [None]}, "feature 1 has no readable geometry"),
        (feature([1, 2], "Point", name="a"), "is not a polygon"),
        (feature([[[0, 0], [9e5, 0], [0, 9e5], [0, 0]]], name="a"), "not in degrees"),
        (feature(nom="a"), r"set areas_name_property .*\(nom\)"),
    ],
)
def test_a_bad_file_of_areas_is_explained(tmp_path, document, cause):
    path = tmp_path / "areas.geojson"
    path.write_text(document if isinstance(document, str) else json.dumps(document))
    with pytest.raises(UserError, match=cause):
        region({"areas_file": path})


def test_fixed_bounds_on_time():
    bounds = {"earliest_time": "2020-01-01", "latest_time": "2030-01-01"}
    assert region(bounds, time="2020-01-01T00:00Z") == "world"
    for time, cause in ("2019-12-31T23:59Z", "behind"), ("2030-01-01T00:01Z", "ahead"):
        with pytest.raises(BadPost, match=f"too far {cause}"):
            region(bounds, time=time)


@pytest.mark.parametrize(
    "settings",
    [
        {"areas": {"a": (0, 2, 1, 1)}},
        {"areas": {"a": (0, 0, 1, 1)}, "h3_resolution": 3},
        {"earliest_time": "2030-01-01", "latest_time": "2020-01-01"},
    ],
)
def test_settings_that_make_no_sense(settings):
    with pytest.raises(ValidationError):
        RegionSettings(**settings)
