import json

import pytest

from sdhp_reader import limits
from sdhp_service.posts.post import BadPost, Notice
from sdhp_service.posts.records import decode_posts, encode_post
from sdhp_service.posts.settings import InputSettings
from tests.posts.reading import WHEN, dead_letter, decode, iso, lines, read

GOOD = {"id": "a", "time": WHEN, "lat": 48.8584, "lon": 2.2945, "text": "secret fireworks"}


def nested(depth):
    return (
        json.dumps(GOOD)[:-1].encode() + b',"x":' + b"[" * (depth - 1) + b"]" * (depth - 1) + b"}"
    )


def changed(**fields):
    return json.dumps(GOOD | fields).encode()


BAD = {
    "words": (b"secret fireworks", "not_json"),
    "cut short": (changed()[:-9], "not_json"),
    "5,000 digits": (b'{"time":' + b"1" * 5000 + b"}", "not_json"),
    "not UTF-8": (changed().replace(b"secret", b"secret \xff\xfe"), "not_utf8"),
    "a surrogate's bytes": (changed().replace(b"secret", b"secret\xed\xa0\xbd"), "not_utf8"),
    "a number": (b"12", "not_object"),
    "a list": (b"[1, 2]", "not_object"),
    "too large": (changed(padding="x" * limits.MAX_RECORD_BYTES), "too_large"),
    "too large in bytes": (
        changed()[:-1] + b',"x":"' + "語".encode() * 340_000 + b'"}',
        "too_large",
    ),
    "too deep": (nested(limits.MAX_JSON_DEPTH + 1), "too_deep"),
    "deeper than the stack": (nested(50_000), "too_deep"),
    "no time": (b'{"text": "secret"}', "no_time"),
    "null time": (changed(time=None), "no_time"),
    "30 February": (changed(time="2023-02-30T10:00:00Z"), "bad_time"),
    "year 9999": (changed(time="9999-12-31T23:59:59-12:00"), "bad_time"),
    "year 1": (changed(time="0001-01-01T00:00:00+14:00"), "bad_time"),
    "NaN time": (changed(time=float("nan")), "bad_time"),
    "huge time": (changed(time=10**400), "bad_time"),
    "true time": (changed(time=True), "bad_time"),
    "prose time": (changed(time="secret"), "bad_time"),
    "NaN": (changed(lat=float("nan")), "bad_position"),
    "NaN twice": (changed(lat=float("nan"), lon=float("nan")), "bad_position"),
    "NaN as text": (changed(lat="NaN"), "bad_position"),
    "infinity": (changed(lon=float("inf")), "bad_position"),
    "huge latitude": (changed(lat=10**400), "bad_position"),
    "latitude 91": (changed(lat=91.8584), "bad_position"),
    "longitude 181": (changed(lon=181.2945), "bad_position"),
    "lone bad latitude": (changed(lat=500, lon=None), "bad_position"),
    "true latitude": (changed(lat=True), "bad_position"),
    "object latitude": (changed(lat={"a": 1}), "bad_position"),
    "long id": (changed(id="i" * (limits.MAX_NAME_CHARACTERS + 1)), "bad_id"),
    "list id": (changed(id=[1]), "bad_id"),
    "surrogate id": (changed(id="\ud83d"), "bad_id"),
    "long text": (changed(text="t" * (limits.MAX_TEXT_CHARACTERS + 1)), "bad_text"),
    "long author": (changed(author="a" * (limits.MAX_NAME_CHARACTERS + 1)), "bad_field"),
    "surrogate region": (changed(region="\udc00"), "bad_field"),
}


@pytest.mark.parametrize("case", BAD)
def test_a_bad_record_has_one_cause_on_the_topic_and_in_a_file(case):
    record, kind = BAD[case]
    error = dead_letter(record)
    assert error.kind == kind
    assert not any(private in str(error) for private in ("secret", "8584", "2945"))

    found = read(b"\n".join([changed(), record, changed(id="b"), changed(id="c")]))
    assert found.each("id") == ["a", "b", "c"]
    assert [(e["line"], e["kind"], e["cause"]) for e in found.rejects] == [(2, kind, str(error))]


@pytest.mark.parametrize("value", [None, b"", b" \n"])
def test_an_empty_record(value):
    assert dead_letter(value).kind == "empty"


def test_a_record_at_every_limit_is_taken_and_survives_publishing():
    name = "\x01" * limits.MAX_NAME_CHARACTERS
    text = "\x01" * limits.MAX_TEXT_CHARACTERS
    post = decode(changed(id=name, author=name, region=name, text=text))
    assert decode(encode_post(post)) == post
    assert decode(nested(limits.MAX_JSON_DEPTH)).id == "a"
    largest = changed(x="x" * (limits.MAX_RECORD_BYTES - len(changed(x=""))))
    assert decode(largest).id == read(largest).posts[0].id == "a"


def test_only_the_time_is_required():
    post = decode({"time": WHEN})
    assert (post.id, iso(post), post.lat, post.text) == ("posts-0-7", WHEN, None, "")


@pytest.mark.parametrize(("given", "kept"), [(2**64 + 1, "18446744073709551617"), (0, "0")])
def test_an_id_that_is_a_number_keeps_every_digit(given, kept):
    assert decode(GOOD | {"id": given}).id == kept


def test_other_fields_are_ignored_even_with_half_an_emoji():
    others = {"label": "x", "title": "y", "date": "z", "bio": "\ud83d", "latitude": 5, "rows": [{}]}
    assert decode(GOOD | others) == decode(GOOD)


def test_a_text_cut_in_the_middle_of_an_emoji_is_kept():
    record = changed(text="boom \ud83d")
    assert decode(record).text == read(record).posts[0].text == "boom \ufffd"


def test_a_published_post_is_not_read_twice():
    """The swap and the entities are undone by `publish`; the worker must not undo them again."""
    swap = {"lat_field": "lon", "lon_field": "lat", "time_field": "created_at"}
    tweet = {"created_at": WHEN, "id_str": "1", "text": "&amp;amp;", "lat": 2.0, "lon": 48.0}
    (post,) = read(lines(tweet), **swap).posts
    assert (post.lat, post.lon, post.text) == (48.0, 2.0, "&amp;")
    assert decode(encode_post(post), **swap) == decode(encode_post(post)) == post


def test_a_page_on_the_topic_gives_its_posts_in_time_order():
    page = {"data": [{"time": 1_700_000_900}, {"time": "never"}, {"time": 1_700_000_000}]}
    first, second, bad = decode_posts(json.dumps(page).encode(), InputSettings(), fallback_id="r")
    assert (first.id, second.id) == ("r-3", "r-1")
    assert isinstance(bad, BadPost)
    assert "several posts" in str(dead_letter(page))
    assert decode([GOOD]) == decode(GOOD)
    assert isinstance(dead_letter({"statuses": []}), Notice)
