"""GIS formats, and coordinates that are not WGS 84."""

import io
import json
import re
import zipfile

import geopandas
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import shapely
from shapely import GeometryCollection, MultiPolygon, Point

from sdhp_service.posts.files import open_posts
from sdhp_service.posts.formats import gis
from sdhp_service.posts.settings import InputSettings
from tests.posts.reading import WHEN, dead_letter, decode, lines, read, refusal

# The Ordnance Survey's grid for Big Ben, and the same place in degrees and in Web Mercator.
EAST, NORTH = 530268, 179640
BIG_BEN = pytest.approx((51.5007, -0.1246), abs=1e-4)
MERCATOR = {"x": -13870.4, "y": 6710344.2}


def frame(count=3, crs="EPSG:27700"):
    columns = {"seen": [WHEN] * count, "species": [f"Héron {n}" for n in range(count)]}
    return geopandas.GeoDataFrame(columns, geometry=[Point(EAST, NORTH)] * count, crs=crs)


def archive(files):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as zipped:
        for name, data in files.items():
            zipped.writestr(name, data)
    return content.getvalue()


def check(found, count=3):
    assert found.positions == [BIG_BEN] * count
    assert found.each("text") == [f"Héron {n}" for n in range(count)]
    assert found.each("time") == [WHEN] * count


def test_a_geopackage_in_batches_beside_other_layers(tmp_path, monkeypatch):
    monkeypatch.setattr(gis, "_BATCH_ROWS", 2)
    path = tmp_path / "a.gpkg"
    frame(9)[["geometry"]].to_file(path, layer="parks")
    frame(4).rename(columns={"seen": "date"}).to_file(path, layer="birds")
    check(found := read(path.read_bytes()), 4)
    assert "Layers not read: parks" in found.said
    assert "it has parks, birds" in refusal(path.read_bytes(), sheet="lakes")
    assert "damaged GeoPackage" in refusal(path.read_bytes()[:2000])


def test_a_shapefile_on_disk_in_a_zip_or_without_its_parts(tmp_path):
    frame().to_file(tmp_path / "a.shp")
    parts = {f"data/{path.name}": path.read_bytes() for path in tmp_path.iterdir()}
    with open_posts(str(tmp_path / "a.shp"), InputSettings()) as posts:
        assert list(posts) == read(archive(parts)).posts
    check(read(archive(parts | {"README.txt": "Birds", "data/a.shp.xml": "<x/>"})))
    del parts["data/a.prj"]
    assert "--crs" in refusal(archive(parts))
    check(read(archive(parts), crs="EPSG:27700"))
    assert "must lie beside it" in refusal(parts["data/a.shp"])


def test_geoparquet_and_geojson_that_state_their_crs(tmp_path):
    frame().to_parquet(tmp_path / "a.parquet")
    frame().to_file(tmp_path / "a.geojson")
    for path in tmp_path.iterdir():
        check(read(path.read_bytes()))


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Easting,Northing", f"{EAST},{NORTH}"),
        ("X,Y", f"{EAST},{NORTH}"),
        ("WKT", f"POINT ({EAST} {NORTH})"),
        ("X,Y,lat,lon", f"{EAST},{NORTH},51.5007,-0.1246"),
    ],
)
def test_a_given_crs(header, cells):
    assert read(lines(f"time,{header}", f"{WHEN},{cells}"), crs="27700").positions == [BIG_BEN]


def test_a_crs_on_the_topic():
    feature = {"attributes": {"date": WHEN}, "geometry": MERCATOR}
    page = {"spatialReference": {"wkid": 102100}, "features": [feature]}
    posts = (
        decode(page),
        *read(json.dumps(page)).posts,
        decode({"time": WHEN, "geom": f"SRID=27700;POINT({EAST} {NORTH})"}),
        decode({"time": WHEN, "lat": NORTH, "lon": EAST}, crs="EPSG:27700"),
    )
    assert [(post.lat, post.lon) for post in posts] == [BIG_BEN] * 4
    assert "CRS is unknown" in str(dead_letter(page | {"spatialReference": {"wkid": 1}}))
    with pytest.raises(ValueError, match="unknown CRS"):
        InputSettings(crs="EPSG:1")


GPX = f"""<?xml version="1.0"?><!-- saved -->
<gpx xmlns="http://www.topografix.com/GPX/1/1"><metadata><time>2001-01-01T00:00:00Z</time></metadata>
<wpt lat="51.5007" lon="-0.1246"><time>{WHEN}</time><name>Héron 0</name></wpt>
<trk><name>Walk</name><trkseg>
<trkpt lat="51.5007" lon="-0.1246"><ele>3</ele><time>{WHEN}</time><desc>Héron 1</desc></trkpt>
<trkpt lat="51.5007" lon="-0.1246"><time>{WHEN}</time><cmt>Héron 2</cmt></trkpt>
</trkseg></trk></gpx>"""
POINT = "<Point><coordinates> -0.1246,51.5007,0 </coordinates></Point>"
KML = f"""<kml xmlns="http://www.opengis.net/kml/2.2" xmlns:gx="http://www.google.com/kml/ext/2.2">
<Document><Folder><Placemark><name>Héron 0</name><TimeStamp><when>{WHEN}</when></TimeStamp>{POINT}
</Placemark></Folder><Folder><Placemark><description><![CDATA[<b>H&eacute;ron</b> 1]]></description>
<ExtendedData><Data name="Date"><value>{WHEN}</value></Data></ExtendedData>{POINT}</Placemark>
<Placemark><name>Héron 2</name>
<gx:Track><when>{WHEN}</when><gx:coord>-0.1246 51.5007 0</gx:coord></gx:Track></Placemark>
</Folder></Document></kml>"""


@pytest.mark.parametrize(
    "content",
    [GPX, KML, KML.encode("utf-16"), archive({"doc.kml": KML, "files/pin.png": "x"})],
    ids=["GPX", "KML", "UTF-16", "KMZ"],
)
def test_gpx_and_kml(content):
    check(read(content))


def test_xml_is_read_in_the_encoding_that_it_declares():
    text = GPX.replace('"1.0"', '"1.0" encoding="GBK"').replace("Héron", "苍鹭")
    assert read(text.encode("gbk")).posts[0].text == "苍鹭 0"


def test_xml_that_is_cut_short_gives_its_whole_points_and_entities_are_not_expanded():
    found = read(GPX[:-50])
    assert (len(found.posts), found.bad) == (2, [(3, "bad_row")])
    assert "XML" in refusal('<?xml version="1.0"?><!DOCTYPE gpx [<!ENTITY a "b">]><gpx>&a;</gpx>')


def test_a_zip_with_one_data_file_among_its_papers():
    papers = {"README.txt": "Hello", "notes.txt": "Hi", "LICENSE": "Free", "__MACOSX/._a.csv": ""}
    found = read(archive(papers | {"a.csv": lines("time,text", f"{WHEN},hi")}))
    assert (found.each("text"), "a.csv was read" in found.said) == (["hi"], True)


def test_a_zipped_shapefile_with_side_files(tmp_path):
    frame().to_file(tmp_path / "a.shp")
    parts = {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    check(read(archive(parts | dict.fromkeys(["a.qpj", "a.qml", "a.cst", "style.sld"], "x"))))


def test_a_kmz_with_a_file_for_each_layer():
    index = "<kml><NetworkLink><Link><href>layers/a.kml</href></Link></NetworkLink></kml>"
    found = read(archive({"doc.kml": index, "layers/a.kml": KML, "layers/b.kml": KML}))
    assert found.positions == [BIG_BEN] * 6


def test_each_track_is_one_author_and_a_waypoint_has_none():
    second = f'<trk><trkseg><trkpt lat="1" lon="2"><time>{WHEN}</time></trkpt></trkseg></trk></gpx>'
    waypoint, one, same, other = read(GPX.replace("</gpx>", second)).each("author")
    assert (waypoint, one, len({one, other, None})) == (None, same, 3)
    assert [author is None for author in read(KML).each("author")] == [True, True, False]


@pytest.mark.parametrize(
    "encoding",
    [
        lambda path: frame().to_parquet(path, geometry_encoding="geoarrow"),
        lambda path: pq.write_table(pa.table(frame().to_arrow()), path),
        lambda path: pq.write_table(pa.table(frame().to_arrow(geometry_encoding="geoarrow")), path),
    ],
    ids=["GeoParquet's native points", "GeoArrow's WKB", "GeoArrow's interleaved points"],
)
def test_the_crs_that_geoarrow_states(encoding, tmp_path):
    encoding(tmp_path / "a")
    check(read((tmp_path / "a").read_bytes()))


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Y (grid),case,X (grid)", f"{NORTH},1,{EAST}"),
        ("ITA_E,ITA_N", f"{EAST}.0,{NORTH}.0"),
        ("itä,pohjoinen", f"{EAST},{NORTH}"),
    ],
)
def test_projected_columns_are_known_by_their_values(header, cells):
    content = lines(f"time,{header}", f"{WHEN},{cells}")
    assert read(content, crs="27700").positions == [BIG_BEN]
    assert re.search("Warning: no post has a position.*--lat-field.*--crs", read(content).said)


def test_only_one_order_of_a_grids_coordinates_lies_in_its_area():
    found = read(lines("time,a,b", f"{WHEN},6672208,385784"), crs="3067")
    assert found.positions == [pytest.approx((60.17, 24.94), abs=0.01)]


def test_degrees_under_unknown_names_get_a_warning_and_other_numbers_none():
    said = read(lines("time,leveys,pituus", f"{WHEN},60.1699,24.9384")).said
    assert "give --lat-field leveys --lon-field pituus" in said
    assert "Warning" not in read(lines("time,price,zip,case_id", f"{WHEN},1.25,10001,123456")).said


AREA = Point(-0.1, 51.5).buffer(1)
COLLECTION = GeometryCollection([AREA, Point(-0.1246, 51.5007), Point(1, 2)])


@pytest.mark.parametrize(
    "place",
    [
        {"geometry": COLLECTION.__geo_interface__},
        {"geometry": COLLECTION.wkt},
        {"geometry": shapely.to_geojson(COLLECTION)},
        {"location": "[{'lon': -0.1246, 'lat': 51.5007}]"},
        {"values": {"sijainti": [{"lon": -0.1246, "lat": 51.5007}]}},
        {"locations": [AREA.__geo_interface__, Point(-0.1246, 51.5007).__geo_interface__]},
    ],
)
def test_a_point_in_a_collection_or_a_list(place):
    assert read(lines({"date": WHEN} | place)).positions == [BIG_BEN]


@pytest.mark.parametrize(
    "options", [{}, {"byte_order": 0, "flavor": "iso"}, {"include_srid": True}]
)
def test_binary_shapes(options):
    small = Point(-0.1246, 51.5007).buffer(0.001)
    shapes = [COLLECTION, small, small.exterior, MultiPolygon([small]), AREA, Point()]
    shapes = shapely.set_srid([*shapes, *shapely.force_3d(shapes[:4])], 4326)
    nested = b"\1\7\0\0\0\1\0\0\0" * 50_000 + Point(-0.1246, 51.5007).wkb
    binary = [*shapely.to_wkb(shapes, **options), nested]
    pq.write_table(pa.table({"time": [WHEN] * 11, "geometry": binary}), file := io.BytesIO())
    assert read(file.getvalue()).positions == [*[BIG_BEN] * 4, None, None, *[BIG_BEN] * 5]
