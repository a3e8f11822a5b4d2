"""Every shape gives the same post, in a file and on the topic."""

import json

import pytest

from sdhp_service.posts.post import Notice
from tests.posts.reading import WHEN, dead_letter, decode, iso, lines, read, refusal

ID, LAT, LON, TEXT = "1679966412345678901", 48.8584, 2.2945, "Bangers & flash <3"
EPOCH, ESCAPED = 1689370205, "Bangers &amp; flash &lt;3"
POINT = {"type": "Point", "coordinates": [LON, LAT]}
FLIPPED = {"type": "Point", "coordinates": [LAT, LON]}
OWN = {"id": ID, "time": WHEN, "lat": LAT, "lon": LON, "text": TEXT, "author": "7"}


def box(half):
    west, south, east, north = LON - half, LAT - half, LON + half, LAT + half
    ring = [[west, south], [west, north], [east, north], [east, south]]
    return {"type": "Polygon", "coordinates": [ring]}


V1 = {
    "created_at": "Fri Jul 14 21:30:05 +0000 2023",
    "id": 1679966412345679000,
    "id_str": ID,
    "text": ESCAPED,
    "user": {"id_str": "7", "created_at": "Mon Mar 21 00:52:13 +0000 2011", "location": "1.5, 2.5"},
    "geo": None,
    "coordinates": None,
    "place": None,
    "quoted_status": {"coordinates": {"type": "Point", "coordinates": [9, 9]}, "text": "other"},
}
V2 = {"id": ID, "created_at": "2023-07-14T21:30:05.000Z", "author_id": "7", "text": ESCAPED}
GNIP = {
    "id": f"tag:search.twitter.com,2005:{ID}",
    "verb": "post",
    "postedTime": "2023-07-14T21:30:05.000Z",
    "actor": {"id": "id:twitter.com:7", "postedTime": "2009-01-01T00:00:00.000Z"},
    "body": ESCAPED,
    "gnip": {"profileLocations": [{"geo": {"type": "point", "coordinates": [9, 9]}}]},
}
PLACE = {"id": "p1", "geo": {"bbox": [LON - 0.002, LAT - 0.002, LON + 0.002, LAT + 0.002]}}
SHAPES = {
    "own": OWN,
    "v1.1": V1 | {"coordinates": POINT, "geo": FLIPPED},
    "v1.1, geo alone": V1 | {"geo": FLIPPED},
    "v1.1, extended": V1
    | {"text": "Ba…", "extended_tweet": {"full_text": ESCAPED}, "geo": FLIPPED},
    "v1.1, small place": V1 | {"place": {"bounding_box": box(0.003)}},
    "v1.1, point over place": V1 | {"coordinates": POINT, "place": {"bounding_box": box(1)}},
    "v1.1, a collector's position": V1 | {"latitude": LAT, "longitude": LON},
    "v1.1, in an archive": {"tweet": V1 | {"geo": {"coordinates": [str(LAT), str(LON)]}}},
    "v1.1, in CouchDB": {"id": "x", "value": {"rev": "1"}, "doc": V1 | {"coordinates": POINT}},
    "v1.1, as a feature": {"type": "Feature", "geometry": POINT, "properties": V1},
    "v1.1, in a collector's note": {"timestamp": 1700000000, "tweet": V1 | {"geo": FLIPPED}},
    "v1.1, as a string": {"ts": 1700000000, "payload": json.dumps(V1 | {"geo": FLIPPED})},
    "DynamoDB": {
        "Item": {key: {"S" if isinstance(v, str) else "N": str(v)} for key, v in OWN.items()}
    },
    "Firestore": OWN | {"time": {"_seconds": EPOCH, "_nanoseconds": 0}},
    "v2": V2 | {"geo": {"coordinates": POINT}},
    "v2, stream": {"data": V2 | {"geo": {"place_id": "p1"}}, "includes": {"places": [PLACE]}},
    "v2, page": {"data": [V2 | {"geo": {"place_id": "p1"}}], "includes": {"places": [PLACE]}},
    "v2, flattened": V2 | {"geo": {"place_id": "p1", **PLACE}},
    "GNIP": GNIP | {"geo": FLIPPED, "location": {"geo": box(1)}},
    "GNIP, long": GNIP | {"body": "Ba…", "long_object": {"body": ESCAPED}, "geo": FLIPPED},
    "GNIP, small place": GNIP | {"location": {"geo": box(0.003)}},
    "Instagram": {
        "id": ID,
        "created_time": str(EPOCH),
        "caption": {"text": TEXT, "created_time": "1700000000", "id": "3"},
        "comments": {"count": 1, "data": [{"created_time": "1700000000", "text": "wow"}]},
        "location": {"latitude": LAT, "longitude": LON, "name": "A tower", "id": 1},
        "user": {"id": "7", "username": "u"},
    },
    "Instagram, app": {
        "pk": int(ID),
        "taken_at": EPOCH,
        "caption": {"text": TEXT},
        "location": {"lat": LAT, "lng": LON},
        "user": {"pk": 7},
    },
    "Instagram, web": {
        "node": {
            "id": ID,
            "taken_at_timestamp": EPOCH,
            "edge_media_to_caption": {"edges": [{"node": {"text": TEXT}}]},
            "location": {"lat": LAT, "lng": LON},
            "owner": {"id": "7"},
        }
    },
    "Instagram, Graph": {
        "id": ID,
        "timestamp": "2023-07-14T21:30:05+0000",
        "caption": TEXT,
        "owner": {"id": "7"},
        "location": {"latitude": LAT, "longitude": LON},
    },
    "Flickr": {
        "id": ID,
        "owner": "7",
        "title": "",
        "description": {"_content": f"<b>{ESCAPED}</b>"},
        "dateupload": "1700000000",
        "datetaken": "2023-07-14 21:30:05",
        "latitude": str(LAT),
        "longitude": str(LON),
    },
    "Flickr, getInfo": {
        "stat": "ok",
        "photo": {
            "id": ID,
            "dateuploaded": "1700000000",
            "owner": {"nsid": "7", "location": "Lille"},
            "title": {"_content": TEXT},
            "dates": {"posted": "1700000000", "taken": "2023-07-14 21:30:05"},
            "tags": {"tag": []},
            "location": {
                "latitude": str(LAT),
                "longitude": str(LON),
                "region": {"_content": "IDF"},
            },
        },
    },
    "GeoJSON": {
        "type": "Feature",
        "id": ID,
        "geometry": {"type": "Point", "coordinates": [LON, LAT, 330]},
        "properties": {"time": EPOCH * 1000, "updated": 1, "title": TEXT, "user": 7},
    },
    "ArcGIS": {
        "attributes": {"ID": ID, "Reported_Date": EPOCH * 1000, "Comments": TEXT, "Author": "7"},
        "geometry": {"x": LON, "y": LAT},
    },
    "MongoDB": {
        "_id": {"$numberLong": ID},
        "createdAt": {"$date": {"$numberLong": str(EPOCH * 1000)}},
        "loc": POINT,
        "body": TEXT,
        "userId": {"$oid": "7"},
    },
    "Elasticsearch": {
        "_index": "posts",
        "_id": ID,
        "_source": {"@timestamp": WHEN, "location": f"{LAT},{LON}", "message": TEXT, "user": "7"},
    },
    "Opendatasoft": {
        "recordid": ID,
        "record_timestamp": "2024-01-01T00:00:00Z",
        "fields": {"date": WHEN, "geo_point_2d": [LAT, LON], "description": TEXT, "auteur": "7"},
    },
    "nested": {
        "uuid": ID,
        "meta": {"created": WHEN},
        "home": {"lat": 9, "lng": 9},
        "location": {"lat": LAT, "lng": LON},
        "replies": [{"created": "2024-01-01", "caption": "wow"}],
        "user": {"id": 7, "description": "a bio", "location": {"lat": 9, "lng": 9}},
        "caption": TEXT,
    },
}


@pytest.mark.parametrize("shape", SHAPES)
def test_each_shape_gives_the_same_post(shape):
    record = SHAPES[shape]
    assert decode(record) == decode(OWN)
    assert read(lines(record)).posts == read(json.dumps(record, indent=1)).posts == [decode(OWN)]


@pytest.mark.parametrize("order", ["lat-lon", "lon-lat"])
@pytest.mark.parametrize("shape", ["v1.1", "v1.1, geo alone", "v2", "GNIP", "GNIP, small place"])
def test_a_setting_for_bare_pairs_does_not_swap_a_platforms_position(shape, order):
    assert decode(SHAPES[shape], position_order=order) == decode(OWN)


def test_one_file_may_mix_them_all():
    found = read(lines(*SHAPES.values()))
    assert found.posts == [decode(OWN)] * len(SHAPES)
    assert "Twitter v1.1: time = created_at" in found.said


@pytest.mark.parametrize(
    "record",
    [
        V1,
        V1 | {"place": {"bounding_box": box(0.05)}},
        V1 | {"geo": {"coordinates": [0, 0]}},
        V2 | {"geo": {"place_id": "not included"}},
        GNIP | {"location": {"geo": box(0.05)}},
        SHAPES["Flickr"] | {"latitude": 0, "longitude": 0},
        SHAPES["Instagram"] | {"location": None, "caption": None},
        SHAPES["GeoJSON"] | {"geometry": None},
    ],
)
def test_no_position_is_made_of_a_large_place_a_profile_or_a_quoted_post(record):
    post = decode(record)
    assert (iso(post), post.lat, post.lon) == (WHEN, None, None)


NOTICES = [
    {"limit": {"track": 4, "timestamp_ms": "1689370205000"}},
    {"delete": {"status": {"id": 1, "user_id": 2}, "timestamp_ms": "1689370205000"}},
    {"scrub_geo": {"user_id": 2}},
    {"info": {"message": "Replay Request Completed", "sent": WHEN, "activity_count": 3}},
    {"verb": "delete", "object": {"id": "x"}, "actor": {"id": "y"}, "timestampMs": WHEN},
    {"errors": [{"title": "operational-disconnect"}]},
    {"meta": {"result_count": 0}},
    {"id": "_design/views", "doc": {"_id": "_design/views", "language": "javascript"}},
]


def test_notices_are_skipped_and_counted():
    assert all(isinstance(dead_letter(notice), Notice) for notice in NOTICES)
    found = read(lines(*NOTICES, OWN))
    assert (len(found.posts), found.rejects) == (1, [])
    assert f"Skipped {len(NOTICES)} stream notices" in found.said


def test_dotted_paths_override_what_is_found():
    record = {"a": {"b": WHEN}, "at": [{"xy": [LON, LAT]}], "text": "no", "say": {"It": TEXT}}
    settings = {"time_field": "a.b", "text_field": "say.it"}
    settings |= {"lat_field": "at.0.xy.1", "lon_field": "at.0.xy.0"}
    for post in (decode(record, **settings), *read(lines(record), **settings).posts):
        assert (iso(post), post.lat, post.lon, post.text) == (WHEN, LAT, LON, TEXT)
    assert decode(SHAPES["v1.1"], text_field="quoted_status.text").text == "other"
    assert "no field 'say.id' (--author-field)" in refusal(lines(OWN), author_field="say.id")


def test_a_closing_date_does_not_stand_in_for_a_missing_time():
    whole = {"created_date": WHEN, "closed_date": "2024-01-01T00:00:00"}
    found = read(lines(whole, {"closed_date": "2024-01-01T00:00:00"}, whole))
    assert (found.each("time"), found.bad) == ([WHEN, WHEN], [(2, "no_time")])
    assert dead_letter({"closed_date": "2024-01-01T00:00:00"}).kind == "no_time"
