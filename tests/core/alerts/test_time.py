"""Times that are late, wrong or coarse."""

import pytest

from tests.core.alerts.town import (
    CENTRE,
    DAY,
    EAST,
    HOUR,
    START,
    WEST,
    alerts,
    event,
    quiet,
    revisions,
    together,
    word,
)

LIVE = together(quiet(), event("fire", EAST))
AT = next(at for at, post in enumerate(LIVE) if post.id == "e-8")


def shifted(posts, seconds):
    return [post._replace(time_s=post.time_s + seconds) for post in posts]


@pytest.mark.parametrize("behind", [4 * DAY, 3_000 * DAY])
def test_a_backfill_raises_nothing_and_leaves_the_present_alone(behind):
    old = shifted(event("flood", WEST, people=400, name="old"), -behind)
    assert revisions([*LIVE[:AT], *old, *LIVE[AT:]]) == revisions(LIVE) != []


@pytest.mark.parametrize("ahead", [8 * HOUR, 3_000 * DAY])
def test_a_few_wrong_dates_far_ahead_change_nothing(ahead):
    wrong = shifted(event("flood", WEST, people=2, name="wrong"), ahead)
    assert revisions([*LIVE[:AT], *wrong, *LIVE[AT:]]) == revisions(LIVE)


@pytest.mark.parametrize(("at", "count"), [(0, 1), (100, 30)])
def test_a_stream_that_was_led_far_ahead_comes_back(at, count):
    wrong = shifted(quiet(seed=1)[:count], 3_000 * DAY)
    found = revisions([*LIVE[:at], *wrong, *LIVE[at:]])
    assert {alert.words for alert in found} == {("fire",)}


def test_posts_a_little_out_of_order_count():
    jumbled = [post for at in range(0, len(LIVE), 4) for post in LIVE[at : at + 4][::-1]]
    assert revisions(jumbled)[-1].authors >= 14


@pytest.mark.parametrize("outage", [10 * HOUR, 12 * DAY])
def test_a_feed_that_comes_back_after_an_outage_is_no_news(outage):
    assert alerts(quiet(days=1.5), quiet(days=1, seed=1, start=START + 1.5 * DAY + outage)) == []


def test_dates_alone_in_a_file_sorted_by_kind_are_no_bursts_but_a_days_event_is():
    town = quiet(days=12, an_hour=4)
    kinds = [
        post._replace(words=(f"kind{word(at % 8)}", *post.words)) for at, post in enumerate(town)
    ]
    posts = [*kinds, *event("flood", CENTRE, 1_000, people=40, hour=24 * 10)]
    dated = [post._replace(time_s=post.time_s // DAY * DAY) for post in posts]
    found = revisions(sorted(dated, key=lambda post: (post.time_s, post.words[0])))
    assert {(alert.words, alert.first_time_s) for alert in found} == {
        (("flood",), START + 10 * DAY)
    }


def test_a_feed_that_comes_in_batches_is_no_rush():
    town = quiet(days=3, an_hour=60)
    assert (
        alerts(
            [p._replace(time_s=p.time_s // 1_800 * 1_800 + p.time_s % 1_800 / 300) for p in town]
        )
        == []
    )
