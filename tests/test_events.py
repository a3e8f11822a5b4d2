from dataclasses import replace

import pytest

from sdhp_core import Alert
from sdhp_core.alerts.alert import Example, History
from sdhp_service.events import AlertEvent

SURGE = Alert(
    id="7",
    revision=0,
    status="active",
    kind="place",
    title="Many reports",
    raised_time_s=60,
    first_time_s=0,
    last_time_s=60,
    history=History(0, 60, (), ()),
    lat=48.4047,
    lon=2.7016,
    radius_m=200,
    words=(),
    posts=9,
    authors=0,
    expected=0.1,
    surprise=6,
    pattern_ids=(),
    post_ids=(),
)


@pytest.mark.parametrize(
    ("changes", "title"),
    [
        ({}, "Many reports near Fontainebleau"),
        (
            {"lat": 51, "lon": -179},
            "Many reports, 902 km from Dutch Harbor (Alaska, United States)",
        ),
        ({"scope": "wide"}, "Many reports"),
        ({"lat": None, "lon": None, "radius_m": None}, "Many reports"),
        ({"words": ("smoke",), "title": "Smoke"}, "Smoke"),
    ],
)
def test_an_alert_without_words_is_named_by_its_place(changes, title):
    assert AlertEvent.of(replace(SURGE, **changes), "world").title == title


def test_an_example_has_an_id_a_time_and_a_text_and_no_more():
    event = AlertEvent.of(replace(SURGE, examples=(Example("7", 60, "smoke"),)), "world")
    assert event.model_dump(mode="json")["examples"] == [
        {"post_id": "7", "time": "1970-01-01T00:01:00Z", "text": "smoke"}
    ]
