"""From a record of the input topic to the internal topic or a dead letter."""

import json
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sdhp_core import NewerStateError, StateError
from sdhp_service.stream.worker.intake import routed_posts, validation
from sdhp_service.stream.worker.intake.dead_letters import dead_letter
from tests.worker.parts import TENURE, make_setup

NOW_S = 1_700_000_000


def record(value, key=None, timestamp=NOW_S * 1000):
    value = value if isinstance(value, bytes) else json.dumps(value).encode()
    place = {"topic": "posts", "partition": 2, "offset": 17}
    return SimpleNamespace(**place, key=key, value=value, timestamp=timestamp, headers=())


@given(
    st.fixed_dictionaries(
        {
            "time": st.datetimes().map(lambda time: f"{time.isoformat()}+05:45"),
            "lat": st.floats(-90, 90),
            "lon": st.floats(-180, 180),
        },
        optional=dict.fromkeys(["id", "text", "author", "region"], st.text(st.characters())),
    )
)
def test_the_model_gets_exactly_the_post_that_the_intake_read(row):
    posts, faults = validation.read(record(row), make_setup())
    assert len(posts) + len(faults) == 1
    for region, post in posts:
        assert routed_posts.decode(routed_posts.encode(post, TENURE)) == (post, TENURE)
        assert region.encode().decode() == region


def test_a_missing_id_is_the_records_place():
    ((region, post),), _ = validation.read(record({"time": NOW_S}), make_setup())
    assert (region, post.id) == ("world", "posts-2-17")


@pytest.mark.parametrize(
    ("lead_s", "cause"),
    [(-3601, "too far behind"), (-3600, None), (60, None), (61, "too far ahead")],
)
def test_times_can_be_limited_around_the_records_own_timestamp(lead_s, cause):
    published = record({"time": NOW_S + lead_s})
    posts, faults = validation.read(published, make_setup(max_ahead_s=60, max_behind_s=3600))
    assert [str(fault).partition(":")[0] for fault in faults] == ([cause] if cause else [])
    assert len(posts) == (cause is None)
    assert validation.read(published, make_setup())[1] == []


def test_a_record_of_several_rows_gives_its_posts_and_one_dead_letter():
    page = record([{"time": NOW_S}, {"text": "when?"}, {"time": NOW_S, "lat": 99, "lon": 199}])
    posts, faults = validation.read(page, make_setup())
    letter = dead_letter(page, faults, rows=3, max_bytes=10**6)
    assert len(posts) == 1
    assert letter.value == page.value
    assert dict(letter.headers)["cause"].startswith(b"2 of its 3 rows are not usable")


def test_a_fault_in_a_reader_does_not_stop_the_stream(monkeypatch):
    monkeypatch.setattr(validation, "decode_posts", lambda *_, **__: 1 / 0)
    posts, (fault,) = validation.read(record({"time": NOW_S}), make_setup())
    assert (posts, str(fault)) == ([], "sdhp failed to read it")


def test_a_dead_letter_with_a_huge_key_still_fits():
    huge = record(b"v" * 9000, key=b"k" * 9000)
    key, value, headers = dead_letter(
        huge, validation.read(huge, make_setup())[1], 1, max_bytes=5000
    )
    assert 3000 < len(key) + len(value) + sum(len(n) + len(v) for n, v in headers) < 4800
    assert dict(headers)["truncated_from"] == b"18000"


def test_the_internal_topic_tells_a_later_format_from_a_strangers_record():
    ((_, post),), _ = validation.read(record({"time": NOW_S}), make_setup())
    with pytest.raises(NewerStateError, match="upgrade sdhp"):
        routed_posts.decode(b"\x02" + routed_posts.encode(post, TENURE)[1:])
    for value in None, b"", b"hello", b'{"place":    {"lat": 1}}', b"\x01" * 13 + b"{}":
        with pytest.raises(StateError, match="not a routed post"):
            routed_posts.decode(value)


def test_regions_keep_their_partitions_and_spread_evenly():
    assert [routed_posts.partition_of(name, 8) for name in ("world", "lyon", "東京")] == [7, 3, 0]
    spread = [routed_posts.partition_of(f"town-{number}", 8) for number in range(8000)]
    assert all(900 < spread.count(partition) < 1100 for partition in range(8))
