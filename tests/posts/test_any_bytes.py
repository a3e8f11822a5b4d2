"""No bytes, in a file or on the topic, may cause anything but posts or a plain refusal."""

import gzip
import json
import os
from collections import Counter
from contextlib import suppress

from hypothesis import assume, given, settings
from hypothesis import strategies as st

from sdhp_reader.one_row import RowReader
from sdhp_service.errors import UserError
from sdhp_service.posts.post import BAD_POST_KINDS, BadPost, Post
from sdhp_service.posts.records import decode_posts, encode_post
from sdhp_service.posts.settings import InputSettings
from tests.posts import test_binary_files as binary
from tests.posts.reading import WHEN, decode, read
from tests.posts.test_json_files import DOCUMENTS
from tests.posts.test_shapes import NOTICES, OWN, SHAPES
from tests.posts.test_tables import EUROPEAN, PLAIN

examples = settings(max_examples=int(os.environ.get("FUZZ_EXAMPLES", 200)))

RECORDS = [*SHAPES.values(), *NOTICES, *DOCUMENTS.values()]
FILES = [
    *(json.dumps(record, indent=n).encode() for record in DOCUMENTS.values() for n in (None, 1)),
    *(text.encode(name) for text in (PLAIN, EUROPEAN) for name in ("utf-8", "cp1252", "utf-16")),
    gzip.compress(PLAIN.encode(), mtime=0),
    binary.zipped(PLAIN),
    binary.workbook(S=[["time", "lat", "lon"], [binary.MOMENT, 1, 2]]),
    binary.parquet(time=[binary.MOMENT], text=["a"]),
]
NAMES = ["time", "date", "hour", "year", "month", "day", "lat", "lon", "geo", "coordinates", "id"]
NAMES += ["text", "tags", "user", "data", "doc", "$date", "geometry", "columns", "verb", "sdhp"]

near_misses = st.lists(
    st.sampled_from(
        [*"0123456789-+:/., TZ°'\"([])NWe²٣", "2023", "07-14", "13/05/", "May ", "PM", "POINT("]
    ),
    max_size=12,
).map("".join)
scalars = st.one_of(
    st.sampled_from([None, True, "", WHEN, 10**400, "\ud83d", "\0", 0, 0.0]),
    st.integers(),
    st.floats(),
    st.text(max_size=8),
    near_misses,
)
values = st.recursive(
    scalars,
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(NAMES), inner, max_size=4)
    ),
    max_leaves=8,
)


@st.composite
def altered(draw, value):
    """A real record with one value, at any depth, replaced."""
    if not value or not isinstance(value, dict | list) or draw(st.integers(0, 7)) == 7:
        return draw(values)
    copy = value.copy()
    key = draw(st.sampled_from(list(copy) if isinstance(copy, dict) else range(len(copy))))
    copy[key] = draw(altered(copy[key]))
    return copy


@st.composite
def damaged(draw, contents):
    content = draw(contents)
    for _ in range(draw(st.integers(1, 3))):
        start = draw(st.integers(0, len(content)))
        patch = draw(
            st.binary(max_size=3) | st.sampled_from([b'"', b"\n", b"{", b"[", b",", b"\\"])
        )
        content = (
            content[:start] + patch + content[start + draw(st.sampled_from([0, 1, 3, 9999])) :]
        )
    return content


records = st.one_of(
    st.sampled_from(RECORDS).flatmap(altered),
    st.dictionaries(st.sampled_from(NAMES), values, max_size=5),
    st.dictionaries(st.sampled_from(NAMES), values, max_size=3).map(lambda row: OWN | row),
).map(lambda record: json.dumps(record).encode())


def check(post):
    assert (post.lat is None) == (post.lon is None)
    assert post.id
    assert Post.model_validate(post.model_dump()) == post
    assert decode(encode_post(post), time_field="other", timezone="Asia/Tokyo") == post


@examples
@given(records | damaged(records) | st.binary())
def test_any_record_gives_posts_that_survive_publishing_or_a_cause(value):
    results = decode_posts(value, InputSettings(), fallback_id="x")
    assert results
    for result in results:
        if isinstance(result, BadPost):
            assert result.kind in BAD_POST_KINDS
            assert str(result).isascii()
        else:
            check(result)


@examples
@given(
    damaged(st.sampled_from(FILES)) | st.lists(records, max_size=3).map(b"\n".join) | st.binary()
)
def test_any_file_gives_posts_in_time_order_or_a_refusal(content):
    with suppress(UserError):
        posts = read(content).posts
        assert posts
        assert posts == sorted(posts, key=lambda post: post.time)
        for post in posts:
            check(post)


@examples
@given(records)
def test_a_file_of_lines_gives_every_post_that_the_topic_does(value):
    """But for ids, and for what only a whole file can settle, which a dead letter names.

    Several odd records could differ, as a file weighs each with the others.
    """
    values = [json.dumps(OWN).encode()] * 5 + [value]
    results = [r for value in values for r in decode_posts(value, InputSettings(), fallback_id="")]
    assume(not any(": set " in str(r) or "; set " in str(r) for r in results))
    on_topic = sorted((r for r in results if isinstance(r, Post)), key=lambda post: post.time)
    in_file = read(b"\n".join(values)).posts
    # Only a file passes over a column of junk, and finds text under a name that says nothing.
    assert Counter(map(the_rest, in_file)) >= Counter(map(the_rest, on_topic))
    assert text_lines(in_file) >= text_lines(on_topic)


def the_rest(post):
    return post.model_dump_json(exclude={"id", "text"})


def text_lines(posts):
    return Counter(line for post in posts for line in post.text.splitlines())


@examples
@given(st.lists(st.sampled_from(NAMES[:12]), min_size=1, max_size=5, unique=True), st.data())
def test_any_cells_under_usual_names(columns, data):
    cell = near_misses | st.sampled_from([WHEN, "2023-07-14", "7", "2023", "48.85"])
    rows = data.draw(st.lists(st.tuples(*[cell] * len(columns)), min_size=1, max_size=3))
    with suppress(UserError):
        for post in read("\n".join(map("\t".join, [columns, *rows]))).posts:
            check(post)


@examples
@given(st.dictionaries(st.sampled_from([*OWN, "region", "label"]), scalars, max_size=2))
def test_the_quick_way_for_our_own_schema_agrees_with_the_general_way(changes):
    """A reader takes the general way for the first row with these keys, and the quick way after."""
    reader, results = RowReader(InputSettings()), []
    for _ in range(2):
        try:
            results.append(reader.read_record(OWN | changes))
        except BadPost as error:
            results.append(str(error))
    assert results[0] == results[1]
