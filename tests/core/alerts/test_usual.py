"""Feeds of incidents: what is usual in them, and what is an emergency."""

import math
from random import Random

import pytest

from sdhp_core import Detector, observe
from tests.core.alerts.town import (
    CENTRE,
    DAY,
    EAST,
    HOUR,
    START,
    alerts,
    event,
    metres,
    near,
    revisions,
    together,
)

KINDS = ("fall victim",) * 3 + ("disabled vehicle",) * 3 + ("alarm", "alarm", "theft", "noise")


def calls(days=14, an_hour=8, seed=0, start=START, kinds=KINDS, centre=CENTRE):
    """A dispatcher's feed, which is five times as busy by day as by night."""
    rng, posts, time = Random(seed), [], start
    while (time := time + rng.expovariate(2 * an_hour / HOUR)) < start + days * DAY:
        if rng.random() < (1 - 2 / 3 * math.cos(2 * math.pi * time / DAY)) / 2:
            place = near(rng, centre, 4_000)
            posts.append(observe(time, *place, rng.choice(kinds), id=f"c{seed}-{len(posts)}"))
    return posts


def surge(day, hours, an_hour, kinds=KINDS, seed=1):
    start = START + day * DAY + 10 * HOUR
    return calls(hours / 24, an_hour, seed, start, kinds)


def day_of(alert):
    return int((alert.raised_time_s - START) // DAY)


FEED = calls()


def test_busy_hours_are_no_alert():
    assert alerts(FEED) == []


def test_a_surge_in_something_common_is_raised_and_named_by_its_category():
    (alert,) = alerts(FEED, surge(12, 8, 10, ("disabled vehicle",)))
    assert (day_of(alert), alert.title) == (12, "Disabled vehicle")
    assert (alert.scope, alert.priority) == ("wide", "high")


def test_a_surge_in_everything_is_one_alert():
    (alert,) = alerts(FEED, surge(12, 6, 30))
    assert (day_of(alert), alert.scope) == (12, "wide")
    assert alert.posts > 3 * alert.expected


def test_one_storm_is_one_alert_whatever_its_categories_and_the_second_storm_is_raised_as_soon():
    kinds = ("tree down", "wires down", "road closed")
    storms = surge(5, 12, 15, kinds), surge(11, 12, 15, kinds, seed=2)
    found = alerts(FEED, *storms)

    assert [*map(day_of, found)] == [5, 11]
    for alert, storm in zip(found, storms, strict=True):
        assert alert.raised_time_s <= storm[9].time_s


def test_a_second_incident_in_the_middle_of_a_crisis_is_raised():
    collapse = event("building collapse", EAST, people=10, hour=12 * 24 + 14, author=None)
    collapse = [post._replace(words=post.words[:2]) for post in collapse]
    crisis, second = alerts(FEED, surge(12, 10, 40), collapse)
    assert (crisis.scope, second.scope, second.title) == ("wide", "local", "Building collapse")
    assert metres(second, EAST) < 100


def test_rows_with_one_time_and_place_are_one_incident():
    offences = ("theft", "noise", "alarm", "fraud", "assault", "trespass") * 2
    rows = [observe(START + 9.5 * DAY, *EAST, text) for text in offences]
    assert alerts(FEED, rows) == []


def test_a_date_or_a_reference_in_the_text_raises_nothing():
    stamped = [
        observe(
            post.time_s,
            post.lat,
            post.lon,
            f"{' '.join(post.words)} 2022-01-{day:02} {('Mon', 'Tue', 'Wed')[day % 3]} #R{day}77",
        )
        for post in FEED
        for day in [int((post.time_s - START) // DAY)]
    ]
    assert alerts(stamped) == []


def test_a_feed_of_dates_with_no_text_is_read_a_day_at_a_time():
    posts = together(calls(60, 0.15, kinds=("",)), surge(50, 6, 3, ("",)))
    (alert,) = alerts([post._replace(time_s=post.time_s // DAY * DAY) for post in posts])
    assert (day_of(alert), alert.title, alert.history.step_s) == (50, "Surge of reports", DAY)
    assert 2 < alert.expected / (1 + (alert.last_time_s - alert.first_time_s) / DAY) < 6


def test_rows_that_come_hours_late_count_at_their_own_time():
    rng, crowd = Random(0), event("gas odor", EAST, 300, hour=12 * 24 + 14, author=None)
    late = sorted(together(FEED, crowd), key=lambda p: p.time_s + rng.expovariate(1 / (3 * HOUR)))
    found = revisions(late)

    assert len({alert.id for alert in found}) == 1
    assert found[-1].posts >= 14
    assert crowd[0].time_s <= found[-1].first_time_s < found[-1].last_time_s <= crowd[-1].time_s


def test_a_city_among_others_is_served_as_it_is_alone():
    home = together(calls(8, 4), surge(7, 6, 5, ("road closed",)))
    others = [
        calls(8, 4, seed, kinds=(*KINDS, "road closed"), centre=(40 - seed, 0))
        for seed in range(2, 8)
    ]
    (alone,), (among,) = alerts(home), alerts(home, *others)

    assert (among.title, among.scope) == (alone.title, alone.scope) == ("Road closed", "wide")
    assert metres(among, CENTRE) < 5_000
    assert among.radius_m < 15_000
    assert among.posts >= 0.9 * alone.posts


def test_false_alerts_are_set_in_time_so_a_slow_feed_needs_less():
    posts = together(calls(60, 0.2, kinds=("flooding",)), surge(50, 8, 2, ("flooding",)))
    in_time = revisions(posts)[0]
    in_posts = revisions(posts, Detector(false_alerts_per_100k_posts=2))[0]

    assert day_of(in_time) == day_of(in_posts) == 50
    assert in_time.posts + 2 <= in_posts.posts


def test_a_long_category_is_no_copied_text():
    text = "Sewer: catch basin clogged, street under several inches of standing rainwater"
    (alert,) = alerts(calls(kinds=(*KINDS, text)), surge(12, 4, 10, (text,)))
    assert alert.posts > max(30, 3 * alert.expected)


def test_one_photographers_roll_is_no_crowd():
    rng, tags = Random(0), ["snow", "winter", "rolleiflex", "ilford", "bridge", "quay", "frost"]
    roll = event("", EAST, 200, people=40, hour=12 * 24, author=None)
    assert alerts(FEED, [post._replace(words=(*rng.sample(tags, 6),)) for post in roll]) == []


def test_a_dispatchers_first_few_crashes_are_no_alert():
    crashes = calls(1.5, 4, seed=3, start=START + 5 * HOUR, kinds=("vehicle accident",))
    assert alerts(calls(2, 12), crashes) == []


def rounds(people, text="graffiti removal", every_hours=12):
    """Reports from one street at a time, such as an inspector's."""
    rng = Random(0)
    return [
        post._replace(words=tuple(text.split()))
        for hour in range(30, 14 * 24, every_hours)
        for post in event("", near(rng, CENTRE, 4_000), 100, people, hour, 30, f"r{hour}", None)
    ]


@pytest.mark.parametrize("people", [12, 20])
def test_rounds_that_come_again_and_again_stop_being_alerts_but_a_far_larger_one_is(people):
    spree = event("", EAST, 100, 80, 13 * 24, author=None)
    spree = [post._replace(words=("graffiti", "removal")) for post in spree]
    *learning, last = alerts(FEED, rounds(people), spree)

    assert 2 <= len(learning) <= 3
    assert max(map(day_of, learning)) <= 2
    assert day_of(last) == 13
    assert last.raised_time_s <= spree[2 * people].time_s


def test_small_storms_never_hide_the_next():
    found = alerts(FEED, rounds(14, "hail storm", every_hours=72))
    assert [*map(day_of, found)] == [1, 4, 7, 10, 13]


def test_an_inspectors_rounds_do_not_hide_a_fire():
    fire = event("", EAST, people=10, hour=13 * 24, author=None)
    fire = [post._replace(words=("building", "fire")) for post in fire]
    *_, last = alerts(FEED, rounds(20), fire)
    assert (day_of(last), last.subjects, last.priority) == (13, ("fire",), "high")


def test_a_flood_four_days_after_another_is_raised_by_its_fifth_report():
    feed, kinds = calls(90, 0.2, kinds=("flooding",)), ("flooding",)
    flood = surge(80, 6, 4, kinds)
    (alone,) = alerts(feed, flood)
    _, second = alerts(feed, surge(76, 6, 3, kinds, seed=2), flood)
    assert alone.raised_time_s <= second.raised_time_s <= flood[4].time_s


@pytest.mark.parametrize("seed", range(3))
def test_a_short_surge_in_something_common_is_raised_though_its_rows_come_hours_late(seed):
    rng, posts = Random(seed), together(FEED, surge(12, 1, 22, ("disabled vehicle",)))
    late = sorted(posts, key=lambda post: post.time_s + rng.expovariate(1 / (3 * HOUR)))
    assert {(day_of(a), a.title) for a in revisions(late)} == {(12, "Disabled vehicle")}


def test_a_storm_is_not_titled_by_a_subject_that_only_a_part_of_its_calls_have():
    kinds = ("road obstruction",) * 3 + ("electrical fire",) * 2
    (alert,) = alerts(FEED, surge(12, 8, 20, kinds))
    assert alert.title == "Road obstruction, electrical fire"
    assert (alert.subjects, alert.priority) == (("fire",), "high")
