import pytest

from sdhp_service.notify.ledger import Ledger
from sdhp_service.notify.settings import NotifySettings
from tests.views.made_up import alert, at

RECORDS = [
    alert("fire", surprise=5),
    alert("flood", lat=10, words=("#Flood",)),
    alert("fire", revision=1, surprise=9),
    alert("fire", surprise=5),
    alert("fire", revision=1, surprise=9),
    alert("rush", lat=None, lon=None, words=()),
    alert("fire", revision=2, surprise=7, status="ended"),
]


def told(records, **settings):
    ledger, news = Ledger(NotifySettings(**settings)), []
    for each in records:
        news += [f"{each.alert_id}{each.revision}"] * bool(ledger.news_in(each))
        ledger.note(each, at(1300).timestamp())
    return " ".join(news)


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({}, "fire0 flood0 rush0"),
        ({"notify_updates": True}, "fire0 flood0 fire1 rush0 fire2"),
        ({"notify_min_surprise": 8}, "fire1"),
        ({"notify_min_surprise": 8, "notify_updates": True}, "fire1 fire2"),
        ({"notify_bbox": (4, 45, 5, 46)}, "fire0"),
        ({"notify_words": ("FLOOD", "quake")}, "flood0"),
        ({"notify_words": ("flood",), "notify_bbox": (4, 45, 5, 46)}, ""),
    ],
)
def test_each_alert_that_passes_the_filters_is_told_once(settings, expected):
    assert told(RECORDS, **settings) == expected


def test_an_id_from_another_region_or_a_later_stream_is_another_alert():
    assert told([alert(), alert(region="other"), alert(raised_time=at(9e4))]) == "x0 x0 x0"


RISING = [
    alert("talk", priority="low"),
    alert("gig", priority="normal"),
    alert("flood", priority="low", subjects=("flood",)),
    alert("flood", revision=1, priority="normal", subjects=("flood",)),
    alert("flood", revision=2, priority="high", subjects=("flood",)),
    alert("flood", revision=2, priority="high", subjects=("flood",)),
    alert("flood", revision=3, priority="high", subjects=("flood",)),
]


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({}, "talk0 gig0 flood0 flood2"),
        ({"notify_priority": "normal"}, "gig0 flood1 flood2"),
        ({"notify_priority": "high"}, "flood2"),
        ({"notify_subjects": ("fire", "Flood")}, "flood0 flood2"),
        ({"notify_subjects": ("fire",)}, ""),
    ],
)
def test_an_alert_is_told_when_it_reaches_the_priority_and_again_when_high(settings, expected):
    assert told(RISING, **settings) == expected


def test_an_alert_that_was_too_old_to_tell_is_told_when_it_has_fresh_posts():
    ledger = Ledger(NotifySettings(notify_max_age_s=60))
    ledger.note(alert(last_time=at(0)), at(100).timestamp())
    assert ledger.news_in(alert(revision=1, last_time=at(100))) == "first"
