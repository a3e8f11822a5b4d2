"""What raises an alert, and what the alert says."""

from random import Random

import pytest

from sdhp_core import SDHP, AlertSettings, Detector, observe
from tests.core.alerts.town import (
    CENTRE,
    DAY,
    EAST,
    HOUR,
    START,
    WEST,
    alerts,
    event,
    metres,
    near,
    quiet,
    revisions,
    together,
)

TOWN = quiet()


def moved(posts, place):
    return [observe(p.time_s, *place, " ".join(p.words), author=p.author, id=p.id) for p in posts]


def test_a_quiet_town_raises_nothing():
    assert alerts(TOWN) == []


def test_one_event_is_one_alert_which_grows_and_ends():
    fire = event("the fire again", EAST, people=30)
    first, *middle, last = found = revisions(together(TOWN, fire))

    assert [(alert.id, alert.revision) for alert in found] == [
        (first.id, n) for n in range(len(found))
    ]
    assert 2 <= len(middle) <= 6
    assert [alert.status for alert in found] == ["active"] * (len(found) - 1) + ["ended"]
    assert first.authors <= 5
    assert first.raised_time_s == last.raised_time_s == fire[first.authors - 1].time_s
    assert last.words == ("fire",)
    assert last.posts == last.authors == sum(last.history.seen) >= 28
    assert last.first_time_s == fire[0].time_s
    assert last.history.start_s < last.first_time_s - 5 * last.history.step_s
    assert last.expected < 0.1
    assert last.surprise > first.surprise >= AlertSettings().least_surprise
    assert metres(last, EAST) < 40 < last.radius_m < 200
    assert len(last.post_ids) == 20
    assert set(last.post_ids) <= {post.id for post in fire}


def test_expected_is_what_the_same_words_had_before():
    routine = event("traffic", CENTRE, 3_000, people=180, hour=0, minutes=36 * 60, name="r")
    (alert,) = alerts(TOWN, routine, event("traffic", None, people=60, minutes=60))

    # Five an hour had the word, beside 25 others.
    others = sum(alert.first_time_s <= post.time_s <= alert.last_time_s for post in TOWN)
    assert alert.expected == pytest.approx(others / 5, rel=0.35)
    assert alert.expected < sum(alert.history.usual) < 2.5 * alert.expected


@pytest.mark.parametrize("words", [("fire", "parade"), ("fire", "fire")])
def test_two_events_at_once_are_two(words):
    found = alerts(TOWN, event(words[0], EAST), event(words[1], WEST, name="other"))

    east, west = sorted(found, key=lambda alert: -alert.lon)
    assert (east.words[0], west.words[0]) == words
    assert max(metres(east, EAST), metres(west, WEST)) < 60


def test_one_event_under_two_names_is_one():
    (alert,) = alerts(TOWN, event("fire", EAST, 300), event("blaze", EAST, 300, name="other"))
    assert set(alert.words) == {"fire", "blaze"}


def test_a_word_is_raised_with_no_place_and_a_place_with_no_word():
    (word,) = alerts(TOWN, event("quake", None))
    assert (word.kind, word.words, word.lat, word.radius_m) == ("word", ("quake",), None, None)
    (place,) = alerts(TOWN, event("", EAST))
    assert (place.kind, place.words) == ("place", ())
    assert metres(place, EAST) < 60


def test_a_rush_of_the_whole_stream_is_raised_within_seconds_on_its_first_morning():
    before = quiet(days=0.2, an_hour=2)
    rush = event("quake", CENTRE, 3_000, people=300, hour=5, minutes=10)
    usual = [observe(p.time_s, p.lat, p.lon, "quake", author=p.author) for p in before]
    (alert,) = alerts(usual, rush)

    assert (alert.kind, alert.words[0]) == ("stream", "quake")
    assert alert.raised_time_s - rush[0].time_s < 30


@pytest.mark.parametrize("author", ["bot", None])
def test_one_person_or_bot_raises_nothing(author):
    posts = event("level 12 gauge", EAST, people=200, author=author)
    template = [observe(p.time_s, *EAST, "river level high", author=author) for p in posts]
    assert alerts(quiet(signed=bool(author)), template) == []
    if author:
        assert alerts(TOWN, event("spam", CENTRE, 2_000, people=200, author=author)) == []


def test_accounts_that_copy_one_long_text_are_one_voice():
    text = "weather for friday sunny skies high near sixty winds light from north east"
    posts = event("", CENTRE, 3_000, people=12)
    assert (
        alerts(TOWN, [observe(p.time_s, p.lat, p.lon, text, author=p.author) for p in posts]) == []
    )


def test_one_persons_position_and_words_never_show():
    home = event("quake myname", EAST, 0, people=9, author="one", name="home")
    (alert,) = alerts(TOWN, event("quake", None), home)
    assert (alert.lat, alert.words, alert.authors, alert.posts) == (None, ("quake",), 16, 24)


def test_with_no_authors_an_inspectors_walk_is_routine_and_a_crowd_is_not():
    rng, walks = Random(0), []
    for hour in range(0, 44, 3):
        place = near(rng, CENTRE, 3_000)
        posts = event("", place, 100, 8, hour, name=f"walk{hour}", author=None)
        walks += [post._replace(words=("graffiti", "removal")) for post in posts]
    found = alerts(quiet(signed=False), walks, event("fire", EAST, hour=40, author=None))

    (alert,) = [alert for alert in found if alert.raised_time_s > START + 12 * HOUR]
    assert (alert.words, alert.authors) == (("fire",), 0)


def test_a_point_that_posts_are_snapped_to_is_never_a_precise_place():
    town = together(TOWN[::2], moved(TOWN[1::2], CENTRE))
    (alert,) = alerts(town, moved(event("flood", CENTRE), CENTRE))
    assert alert.words == ("flood",)
    assert alert.radius_m >= 5_000


def test_what_comes_every_day_is_usual_at_its_hour_and_news_at_another():
    daily = [event("ferry", EAST, hour=24 * day + 8, name=f"day{day}-") for day in range(5)]
    extra = event("ferry", EAST, people=30, hour=24 * 4 + 20)
    found = alerts(quiet(days=5, an_hour=15), *daily, extra)

    assert [(a.raised_time_s - START) // HOUR for a in found if a.raised_time_s > START + DAY] == [
        116
    ]


def test_the_first_morning_is_no_news():
    assert alerts(TOWN, event("good morning", CENTRE, 3_000, people=8, hour=7, minutes=60)) == []


def test_phrases_are_joined():
    posts = event("", EAST)
    texts = ["东京车站着火了", "听说东京车站着火", "东京车站着火！"] * 5
    said = [
        observe(p.time_s, p.lat, p.lon, t, author=p.author)
        for p, t in zip(posts, texts, strict=True)
    ]
    assert alerts(TOWN, said)[0].words[0] == "东京车站着火"


def test_alerts_name_patterns_as_they_now_are():
    model, detector, final, found = SDHP(), Detector(), {}, []
    for post in together(TOWN[600:1_000], event("fire", EAST, people=30)):
        step = model.learn_one(post)
        final |= {a.post_id: a.pattern_id for a in (step.assignment, *step.settled)}
        for gone in (pattern for pattern in step.ended if pattern.merged_into):
            final = {i: gone.merged_into if was == gone.id else was for i, was in final.items()}
        for alert in detector.learn_one(post, step):
            found.append(alert)
            assert (
                set(alert.pattern_ids) == {v for i, v in final.items() if i in alert.post_ids}
                or alert.posts > 20
            )
    assert found[-1].pattern_ids[0] == final["e-20"]


def test_retimed_streams_bear_out_the_setting():
    posts = quiet(days=12, an_hour=50)
    for rate in 30, 300:
        found = revisions(posts, Detector(false_alerts_per_100k_posts=rate))
        raised, allowed = sum(not alert.revision for alert in found), rate * len(posts) / 1e5
        assert allowed / 8 - 1 < raised <= 1.5 * allowed


def test_no_false_alerts_means_no_alerts():
    posts, detector = together(TOWN, event("fire", EAST)), Detector()
    revisions([post for post in posts if post.time_s < START + 37 * HOUR], detector)
    (active,) = detector.alerts()
    off = Detector.from_bytes(detector.to_bytes(), AlertSettings(0))
    assert [(alert.id, alert.status) for alert in revisions(posts, off)] == [(active.id, "ended")]


@pytest.mark.parametrize("rate", [-1, 1e4, float("nan"), "2"])
def test_a_bad_setting_is_named(rate):
    with pytest.raises(ValueError, match="false_alerts_per_100k_posts"):
        AlertSettings(rate)
