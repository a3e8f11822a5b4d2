import json
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sdhp_service.views.filters import select_patterns
from sdhp_service.views.payload import to_json
from sdhp_service.views.records import read_alert, read_assignment, read_pattern
from sdhp_service.views.store import Store
from tests.views.made_up import alert, answer, summary


def edited(event, **changes):
    return json.dumps(json.loads(event.to_json()) | changes).encode()


def test_events_are_read_with_fields_of_later_versions():
    assert read_pattern(edited(summary(), novelty=1)) == summary()
    assert read_assignment(edited(answer("1"), novelty=1)) == answer("1")


def test_the_longest_ids_are_read():
    longest = "\x01" * 1000
    event = answer(longest, longest, region=longest)
    assert read_assignment(event.to_json()) == event


@pytest.mark.parametrize(
    "value",
    [
        None,
        b"",
        b"\xff\xfe",
        b"[" * 10_000,
        answer("1").to_json(),
        edited(summary(), schema=2),
        edited(summary(), lat=float("nan")),
        edited(summary(), lat=91),
        edited(summary(), lon=None),
        edited(summary(), tau_s=0),
        edited(summary(), sigma_m=float("inf")),
        edited(summary(), count=10**400),
        edited(summary(), first_time="2024-06-01T18:00:00"),
        edited(summary(), words=["x" * 50_000]),
    ],
    ids=range(14),
)
def test_garbage_is_refused(value):
    with pytest.raises(ValueError):
        read_pattern(value)


ODD = st.one_of(
    st.none(),
    st.floats(),
    st.integers(),
    st.text(max_size=5),
    st.sampled_from(["0001-01-01T00:00:00+23:00", "9999-12-31T23:59:59-23:00", "\ud800"]),
)


@settings(max_examples=300)
@given(st.sampled_from(sorted({*summary().model_dump(), *answer("1").model_dump()})), ODD)
def test_whatever_is_read_can_be_served(field, value):
    store = Store(10, 10)
    with suppress(ValueError):
        store.add_summary(read_pattern(edited(summary(), **{field: value})))
    with suppress(ValueError):
        store.add_answer(read_assignment(edited(answer("1"), **{field: value})))
    assert json.loads(to_json(store.changes("", everything=True)))["posts"] <= 1
    assert (
        len(select_patterns(store.summaries(), [("since", "2000-01-01"), ("bbox", "0,0,9,90")]))
        <= 1
    )


@pytest.mark.parametrize(
    "changes",
    [
        {"lat": 91},
        {"lon": None},
        {"radius_m": -1},
        {"posts": 10**400},
        {"expected": float("nan")},
        {"surprise": float("inf")},
        {"raised_time": "2024-06-01T18:00:00"},
        {"raised_time": "0001-01-01T00:00:00+01:00"},
        {"history_start": "2024-06-01T18:00:00"},
        {"history_usual": [1]},
        {"history_seen": [-1], "history_usual": [1]},
    ],
)
def test_an_impossible_alert_is_refused(changes):
    fields = json.loads(alert().to_json())
    assert read_alert(json.dumps(fields).encode()) == alert()
    with pytest.raises(ValueError):
        read_alert(json.dumps(fields | changes).encode())
