"""CloudEvents, Kafka Connect and Debezium."""

import json
import struct
from base64 import b64encode

import pytest

from sdhp_service.posts.post import Notice
from sdhp_service.posts.records import decode_posts
from sdhp_service.posts.settings import InputSettings
from tests.posts.reading import WHEN, dead_letter, decode, iso, lines, read
from tests.posts.test_shapes import EPOCH, LAT, LON, OWN, SHAPES

CLOUD = {"specversion": "1.0", "id": "e1", "source": "/app", "type": "post"}
CLOUD["time"] = "2024-01-01T00:00:00Z"
SOURCE = {"connector": "postgresql", "name": "db", "ts_ms": 1704067200000, "table": "posts"}
SCHEMA = {"type": "struct", "fields": [{"field": "after", "type": "struct", "fields": []}]}


def change(op, before=None, after=None):
    return {"before": before, "after": after, "source": SOURCE, "op": op, "ts_ms": 1704067200123}


def base64(data):
    return b64encode(data).decode()


ENVELOPES = {
    "CloudEvents": lambda post: CLOUD | {"data": post},
    "CloudEvents, as a string": lambda post: CLOUD | {"data": json.dumps(post)},
    "CloudEvents, base64": lambda post: CLOUD | {"data_base64": base64(json.dumps(post).encode())},
    "CloudEvents, a batch": lambda post: [CLOUD | {"data": post}],
    "Debezium": lambda post: change("c", after=post),
    "Debezium, a snapshot": lambda post: {"schema": SCHEMA, "payload": change("r", after=post)},
    "Debezium, an update": lambda post: change("u", OWN | {"text": "old"}, post),
    "Debezium, MongoDB": lambda post: change("c", after=json.dumps(post)),
    "Debezium, unwrapped": lambda post: post | {"__deleted": "false"},
    "Debezium in CloudEvents": lambda post: CLOUD | {"data": change("c", after=post)},
}


@pytest.mark.parametrize("shape", ["own", "v1.1", "GeoJSON", "nested"])
@pytest.mark.parametrize("envelope", ENVELOPES)
def test_a_post_keeps_its_own_id_time_and_author(envelope, shape):
    record = ENVELOPES[envelope](SHAPES[shape])
    assert [decode(record)] == read(lines(record)).posts == [decode(OWN)]


def test_the_envelope_stands_in_for_what_the_post_lacks():
    post = decode(CLOUD | {"data": {"text": "hi", "user": "7"}})
    assert (post.id[:3], iso(post), post.author) == ("e1~", CLOUD["time"], "7")
    assert iso(decode(change("c", after={"id": 1, "text": "hi"}))) == CLOUD["time"]


def only(value, **record):
    (post,) = decode_posts(json.dumps(value).encode(), InputSettings(), fallback_id="x", **record)
    return post


def test_an_events_id_is_unique_only_with_its_source():
    events = [CLOUD | {"source": source, "data": {"text": "hi"}} for source in ("/a", "/b", "/a")]
    first, other, again = (only(event).id for event in events)
    assert first == again != other


def test_an_event_in_binary_mode_is_read_as_in_structured_mode():
    headers = [("trace", None), *((f"ce_{name}", text.encode()) for name, text in CLOUD.items())]
    assert only({"text": "hi"}, headers=headers) == only(CLOUD | {"data": {"text": "hi"}})
    assert only(OWN, headers=headers) == decode(OWN)


@pytest.mark.parametrize(
    ("key", "post_id"),
    [
        (b'{"report_id": 7}', "7"),
        (b'{"schema": {"name": "db.Key"}, "payload": {"report_id": 7}}', "7"),
        (b'{"city": "Oslo", "report_id": 7}', "Oslo-7"),
        (b"r7", "r7"),
        ((7).to_bytes(8), "0000000000000007"),
        (b'{"schema": null, "payload": null}', "x"),
    ],
)
@pytest.mark.parametrize("envelope", [name for name in ENVELOPES if "Debezium" in name])
def test_debeziums_key_names_a_row_that_has_no_id(envelope, key, post_id):
    row = {"report_id": 7, "created_at": WHEN, "description": "Pothole", "status": "open"}
    found = only(ENVELOPES[envelope](row), key=key).id
    assert found == post_id or (post_id, envelope, found[:2]) == (
        "x",
        "Debezium in CloudEvents",
        "e1",
    )
    assert only(ENVELOPES[envelope](OWN), key=key) == decode(OWN)


def test_any_other_key_may_be_shared_and_is_no_id():
    assert only({"created_at": WHEN, "text": "hi"}, key=b'{"city": "Oslo"}').id == "x"


def test_an_event_may_hold_a_page_of_posts():
    for data in ([OWN, OWN | {"id": "2"}], {"posts": [OWN, OWN | {"id": "2"}]}):
        record = json.dumps(CLOUD | {"data": data}).encode()
        posts = decode_posts(record, InputSettings(), fallback_id="x")
        assert [post.id for post in posts] == [OWN["id"], "2"]


NO_POSTS = {
    "a deletion": change("d", before=OWN),
    "a deletion with a schema": {"schema": SCHEMA, "payload": change("d", before=OWN)},
    "a deletion in CloudEvents": CLOUD | {"data": change("d", before=OWN)},
    "an unwrapped deletion": OWN | {"__deleted": "true"},
    "a tombstone with a schema": {"schema": None, "payload": None},
    "a truncation": {"source": SOURCE, "op": "t", "ts_ms": 1704067200123},
    "a heartbeat": {"ts_ms": 1704067200123},
    "a heartbeat with a schema": {"schema": SCHEMA, "payload": {"ts_ms": 1704067200123}},
    "a transaction's end": {
        "status": "END",
        "id": "571",
        "ts_ms": 1704067200123,
        "data_collections": [{"data_collection": "a", "event_count": 1}],
    },
    "a new table": {"source": SOURCE, "ts_ms": 1704067200123, "ddl": "", "tableChanges": []},
}


@pytest.mark.parametrize("case", NO_POSTS)
def test_what_is_no_post_is_a_notice(case):
    decode(OWN | {"__deleted": "false"})
    assert isinstance(dead_letter(NO_POSTS[case]), Notice)
    found = read(lines(OWN | {"__deleted": "false"}, NO_POSTS[case]))
    assert (len(found.posts), found.rejects) == (1, [])


def test_a_post_that_only_has_a_field_of_such_a_name_is_a_post():
    assert decode(OWN | {"op": "x", "schema": 1, "ts_ms": 5}) == decode(OWN)
    assert iso(decode({"ts_ms": EPOCH * 1000, "text": "hi"})) == WHEN


def test_connects_dates_exact_numbers_and_geometries():
    def decoded(**fields):
        schema = [{"field": name, **kind} for name, (kind, _) in fields.items()]
        after = {name: value for name, (_, value) in fields.items()}
        whole = {"fields": [{"field": "after", "fields": schema}]}
        post = decode({"schema": whole, "payload": change("c", after=after)})
        return iso(post), post.lat, post.lon

    day = {"name": "io.debezium.time.Date"}, 19552
    exact = {"name": "org.apache.kafka.connect.data.Decimal", "parameters": {"scale": "4"}}
    lat, lon = ((exact, base64(n.to_bytes(3, signed=True))) for n in (488584, -22945))
    assert decoded(date=day, lat=lat, lon=lon) == ("2023-07-14T00:00:00Z", LAT, -LON)
    clock = {"name": "io.debezium.time.MicroTime"}, 34_200_000_000
    assert decoded(date=day, time=clock)[0] == "2023-07-14T09:30:00Z"
    point = {"wkb": base64(struct.pack("<BIdd", 1, 1, LON, LAT)), "srid": 4326}
    shape = {"name": "io.debezium.data.geometry.Geometry"}, point
    assert decoded(date=day, geom=shape)[1:] == (LAT, LON)
