import struct

import pytest

from tests.posts.reading import WHEN, dead_letter, decode, lines, read, refusal

RIO = (-22.9525, -43.21)
WKB = struct.pack("<BIIdd", 1, 0x20000001, 4326, RIO[1], RIO[0]).hex().upper()


def table(header, *rows):
    return lines(f"time\t{header}", *(f"{WHEN}\t{row}" for row in rows))


@pytest.mark.parametrize(
    "cells",
    [
        "-22,9525\t-43,21",
        "−22.9525\t−43.21",
        "-2.29525E1\t-４３.２１",
        "22.9525 S\t43.21° W",
        "22°57'09\"S\t43° 12′ 36″ W",
        "22 deg 57' 9.00\" S\t43 deg 12' 36.00\" W",
        "S22 57.15\tW43 12.6",
        "(22.9525)\t43.21-",
        "'-22.9525\t'-43.21",
    ],
)
def test_a_coordinate_as_it_is_typed(cells):
    assert read(table("lat\tlon", cells)).positions == [pytest.approx(RIO)]


@pytest.mark.parametrize(
    "header",
    [
        "Latitude\tLongitude ",
        "LAT\tLNG",
        "lat\tlong",
        "decimalLatitude\tdecimalLongitude",
        "Latitude (deg)\tLongitude (deg)",
        "BEGIN_LAT\tBEGIN_LON",
        "geo.lat\tgeo.lon",
        "Y\tX",
        "POINT_Y\tPOINT_X",
        "Breitengrad\tLängengrad",
        "纬度\t经度",
    ],
)
def test_usual_names(header):
    assert read(table(header, "-22.9525\t-43.21")).positions == [RIO]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("GPSLatitudeRef\tGPSLatitude\tGPSLongitudeRef\tGPSLongitude", "South\t22.9525\tW\t43.21"),
        ("lat\tN/S\tlon\tE/W", "22.9525\tS\t-43.21\tW"),
        ("Latitude (°S)\tLongitude (°W)", "22.9525\t43.21"),
    ],
)
def test_a_hemisphere_beside_the_number_or_in_its_name(header, cells):
    assert read(table(header, cells)).positions == [RIO]


def test_a_field_that_only_sounds_like_a_hemisphere_changes_nothing():
    assert decode({"time": WHEN, "lat": 1.5, "lon": 2.5, "ns": "social"}).lat == 1.5


@pytest.mark.parametrize(
    ("name", "cell"),
    [
        ("geo", "{'type': 'Point', 'coordinates': [-22.9525, -43.21]}"),
        ("geo.coordinates", "[-22.9525, -43.21]"),
        ("coordinates", "{'type': 'Point', 'coordinates': [-43.21, -22.9525]}"),
    ],
)
def test_tweets_saved_as_a_table_keep_twitters_orders(name, cell):
    assert read(table(f"id_str\t{name}", f"1\t{cell}")).positions == [RIO]


def test_a_features_geometry_stands_in_for_empty_coordinates():
    point = {"type": "Point", "coordinates": RIO[::-1]}
    feature = {"geometry": point, "properties": {"time": WHEN, "lat": None, "lon": None}}
    assert read(lines(feature)).positions == [RIO]


def test_degrees_are_preferred_to_a_grid_and_a_start_to_an_end():
    header = "X Coordinate\tY Coordinate\tEnd_Lat\tEnd_Lng\tStart_Lat\tStart_Lng"
    assert read(table(header, "987654\t212345\t1\t2\t-22.9525\t-43.21")).positions == [RIO]


@pytest.mark.parametrize(
    ("name", "cell"),
    [
        ("WKT", "POINT (-43.21 -22.9525)"),
        ("the_geom", "SRID=4326;Point Z(-43.21 -22.9525 700)"),
        ("anything", "POINT(-43.21 -22.9525)"),
        ("geom", WKB),
        ("geometry", "POLYGON ((-43.211 -22.953, -43.209 -22.953, -43.209 -22.952))"),
        ("Location", "(-22.9525, -43.21)"),
        ("Location 1", '"1 Hill Road\nRio\n(-22.9525, -43.21)"'),
        ("gps", "-22,9525; -43,21"),
        ("coordinates", "22.9525 S, 43.21 W"),
        ("lonlat", "-43.21,-22.9525"),
        ("lat_lon", "POINT (-43.21 -22.9525)"),
        ("lat_lon", '{"type": "Point", "coordinates": [-43.21, -22.9525]}'),
        ("geo.bbox", "[-43.211, -22.953, -43.209, -22.952]"),
        ("latlng", "[-22.9525, -43.21]"),
        ("coordinates", "{'type': 'Point', 'coordinates': [-43.21, -22.9525]}"),
        ("location", "{'longitude': '-43.21', 'latitude': '-22.9525'}"),
    ],
)
def test_a_position_in_one_column(name, cell):
    assert read(table(name, cell)).positions == [pytest.approx(RIO)]


def test_a_position_column_that_is_empty_at_first_is_still_used():
    for header, empty, full in [
        ("lat\tlng", "\t", "-22.9525\t-43.21"),
        ("coordinates", "", "-22.9525, -43.21"),
    ]:
        assert read(table(header, *[empty] * 300, full)).positions[-1] == RIO


def test_zeros_and_empty_cells_mean_no_position():
    found = read(table("lat\tlon", "0\t0", "\t", "NA\tNA", "NaN\tnan", "5\t", "0\t10", "51.5\t0"))
    assert found.positions == [None] * 5 + [(0, 10), (51.5, 0)]
    assert "1 row with only one coordinate" in found.said
    assert "Without a position: 5 posts" in found.said


def test_an_address_is_no_position_and_no_fault():
    assert decode({"time": WHEN, "location": "Rio de Janeiro, Brazil"}).lat is None
    assert dead_letter({"time": WHEN, "geometry": "POINT (a)x"}).kind == "bad_position"


def test_swapped_columns_stop_with_the_flags_that_mend_them():
    content = table("lat\tlon", "-122.4\t37.8", "-73.9\t40.7", "-74.0\t40.7")
    assert "swapped" in (message := refusal(content))
    assert "--lat-field lon --lon-field lat" in message
    assert read(content, lat_field="lon", lon_field="lat").positions[0] == (37.8, -122.4)


def test_new_york_swapped_is_antarctica_and_gets_a_warning():
    assert "swapped" in read(table("lat\tlon", "-73.9\t40.7")).said
    assert "swapped" not in read(table("lat\tlon", "40.7\t-73.9")).said


def test_one_swapped_row_is_only_a_bad_row():
    found = read(table("lat\tlon", "37.8\t-122.4", "-122.4\t37.8", "37.7\t-122.4"))
    assert found.bad == [(3, "bad_position")]


@pytest.mark.parametrize(
    "content",
    [
        table("X\tY", "987654.2\t212345.9"),
        table("lat\tlon", "4975123\t-8234567"),
        table("Easting\tNorthing", "530034\t180381"),
        table("WKT", "POINT (652469 6862035)"),
    ],
)
def test_projected_coordinates_stop(content):
    assert "projected" in refusal(content)


def test_the_order_of_a_bare_pair_is_decided_for_the_whole_file():
    paris, tokyo = ({"time": WHEN, "coords": pair} for pair in ([2.3, 48.9], [139.7, 35.7]))
    assert read(lines(paris, tokyo)).positions == [(48.9, 2.3), (35.7, 139.7)]
    assert "--position-order" in refusal(lines(paris))
    assert read(lines(paris), position_order="lon-lat").positions == [(48.9, 2.3)]
    assert "position_order" in str(dead_letter(paris))
    assert decode(tokyo).lat == 35.7


def test_a_file_without_positions_says_so():
    assert "no position" in read(table("text", "hello")).said
