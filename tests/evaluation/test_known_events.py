import re

import pytest

from sdhp_core.sphere import to_point
from sdhp_service.evaluation.alerts.detection import Raised
from sdhp_service.evaluation.alerts.known_events import KnownEvent, score, unmatched, why_no_posts
from tests.evaluation.village import DAY, HOUR, MILL, SQUARE, START, post

END = START + HOUR
FIRE = KnownEvent("Fire", START, END, re.compile("fire", re.I), to_point(*MILL), 1_000)
STREAM = [
    post(START - 1, "fire", MILL, "before"),
    post(START, "Fire!", MILL, "first"),
    post(START + 10, "fire", SQUARE, "far"),
    post(START + 20, "fire", name="nowhere"),
    post(START + 30, "lunch", MILL, "other"),
    post(START + 60, "a fire", MILL, "second"),
    post(START + 90, "fire", MILL, "third"),
    post(END, "fire", MILL, "after"),
]


def alert(raised_s=START + 60, last_s=END, listed=("first",)):
    return Raised(f"{raised_s}", raised_s, last_s, listed, len(listed))


def test_an_events_posts_have_its_time_its_words_and_its_place():
    assert [post.seen.id for post in FIRE.posts_in(STREAM)] == ["first", "second", "third"]
    assert KnownEvent("All", START, END).posts_in(STREAM) == STREAM[1:-1]


@pytest.mark.parametrize(
    "given, by_post",
    [
        (alert(), 2),
        (alert(raised_s=START - DAY), 0),
        (alert(raised_s=START - DAY - 1), None),
        (alert(raised_s=END + 12 * HOUR - 1), 3),
        (alert(raised_s=END + 12 * HOUR), None),
        (alert(raised_s=START - 9, last_s=START - 1), None),
        (alert(listed=("first", "far", "other")), 2),
        (alert(listed=("first", "far", "other", "nowhere")), None),
        (alert(listed=()), None),
    ],
)
def test_an_alert_is_an_events_if_it_is_timely_and_a_third_of_its_posts_are(given, by_post):
    assert score(FIRE, STREAM, [given]).by_post == by_post


def test_the_earliest_of_an_events_alerts_counts_and_the_others_are_not_unmatched():
    late, early, stray = alert(START + 90), alert(START + 5), alert(listed=("far",))
    outcome = score(FIRE, STREAM, [late, stray, early])
    assert outcome[1:] == (3, [early, late], 1, 5)
    assert unmatched([late, stray, early], [outcome]) == [stray]


def test_an_event_with_no_posts_is_told_why():
    assert why_no_posts(FIRE, STREAM) is None
    assert "start" in why_no_posts(FIRE._replace(start_s=0, end_s=1), STREAM)
    assert "words" in why_no_posts(FIRE._replace(words=re.compile("fire, smoke")), STREAM)
    assert "distance" in why_no_posts(FIRE._replace(centre=to_point(0, 0)), STREAM)
