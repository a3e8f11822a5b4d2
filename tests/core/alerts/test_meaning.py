"""What an alert says is happening, how much it matters, and which posts are its own."""

from random import Random

import pytest

from sdhp_core import AlertSettings, Detector, observe
from tests.core.alerts.town import (
    CENTRE,
    EAST,
    HOUR,
    START,
    alerts,
    event,
    near,
    quiet,
    revisions,
    together,
)

TOWN = quiet()
FLOOD = (
    "Our basement is flooded, call me on +44 20 7946 0958",
    "flooding on the freeway @ana https://example.org/x",
    "#cityflood the basement again",
    "Floods everywhere, write to ana@example.org",
    "the freeway is under water",
    "basement flooding now",
    "flash flood by the freeway",
    "Whole street flooded <b>wow</b>",
)


def told(texts, hour=36, spread_m=3_000, minutes=40):
    rng = Random(0)
    return [
        {
            "id": f"t{at}",
            "time": START + hour * HOUR + 60 * minutes * at / len(texts),
            **dict(zip(("lat", "lon"), near(rng, CENTRE, spread_m), strict=True)),
            "text": text,
            "author": f"witness{at}",
        }
        for at, text in enumerate(texts)
    ]


def with_town(posts):
    return sorted([*TOWN, *posts], key=lambda p: p["time"] if isinstance(p, dict) else p.time_s)


@pytest.mark.parametrize("hour", [9, 36], ids=["first day", "later"])
def test_a_hazard_in_varied_words_is_raised_early_and_named(hour):
    first, *_, last = revisions(with_town(told(FLOOD, hour)))

    assert first.authors <= 5
    assert (last.subjects, last.priority, last.scope) == (("flood",), "high", "wide")
    assert last.title in ("Flood: basement, freeway", "Flood: freeway, basement")


def test_examples_are_unlike_each_other_and_name_nobody():
    *_, last = revisions(with_town(told(FLOOD)), Detector(alert_examples=8))
    texts = " | ".join(example.text for example in last.examples)

    assert [example.post_id for example in last.examples] == ["t1", "t3", "t4", "t5", "t7"]
    assert "<b>wow</b>" in texts
    assert not any(part in texts for part in ("@", "example.org"))
    assert "witness" not in repr(last)
    *_, last = revisions(with_town(told([FLOOD[5]] * 6 + [FLOOD[6]])))
    assert [example.post_id for example in last.examples] == ["t0", "t6"]


def test_with_no_examples_no_text_is_kept_even_of_a_saved_detector():
    posts = with_town(told(FLOOD))
    posts = posts[: posts.index(told(FLOOD)[-1]) + 1]
    quoting, silent = Detector(), Detector(alert_examples=0)
    revisions(posts, quoting)
    revisions(posts, silent)
    silenced = Detector.from_bytes(quoting.to_bytes(), AlertSettings(alert_examples=0))

    assert b"Our basement" in quoting.to_bytes()
    for detector in silent, silenced:
        assert [alert.examples for alert in detector.alerts()] == [()]
        assert b"Our basement" not in detector.to_bytes()


def test_a_crowd_is_normal_and_talk_is_low():
    (concert,) = alerts(TOWN, event("encore", EAST))
    (talk,) = alerts(TOWN, event("finale", CENTRE, 3_000))
    assert (concert.priority, concert.scope, concert.title) == ("normal", "local", "Encore")
    assert (talk.priority, talk.scope) == ("low", "wide")


def test_slang_is_no_hazard():
    found = revisions(with_town(told(["this song is fire"] * 4)))
    assert [alert for alert in found if alert.priority == "high"] == []


def test_an_explosion_at_a_fire_is_a_second_alert():
    fire = event("warehouse fire", EAST, people=30, minutes=60)
    blast = event("explosion at the warehouse fire", EAST, people=6, hour=36.9, minutes=5, name="b")
    first, second = alerts(TOWN, fire, blast)
    assert (first.subjects[0], second.subjects[0]) == ("fire", "explosion")


def test_each_post_of_an_alert_is_claimed_once_it_is_raised():
    detector, claimed, crowd = Detector(), {}, event("encore", EAST)
    for post in together(TOWN, crowd):
        detector.learn_one(post)
        claimed |= detector.claimed
    assert claimed.keys() == {post.id for post in crowd}
    assert len(set(claimed.values())) == 1
    assert detector.claimed == {}


def test_a_subject_that_is_added_later_knows_the_recent_posts():
    routine = event("gas leak", CENTRE, 3_000, people=60, hour=0, minutes=48 * 60, name="r")
    smell = event("smell of gas", CENTRE, 3_000, people=4, hour=44, minutes=10)
    posts, detector = together(TOWN, routine, smell), Detector()
    revisions(posts[:900], detector)
    own = {"leak": ["gas leak"], "smell": ["smell of gas"]}
    detector = Detector.from_bytes(detector.to_bytes(), AlertSettings(subjects=own))

    found = revisions(posts[900:], detector)
    assert {(alert.subjects, alert.priority) for alert in found} == {(("smell",), "high")}


def test_one_persons_words_never_name_an_alert():
    crowd = event("", EAST)
    crowd[3] = observe(crowd[3].time_s, *EAST, "secret secret fire", author="one")
    (alert,) = alerts(TOWN, crowd)
    assert (alert.title, alert.subjects) == ("Posts from one place", ())


def test_whatever_is_said_everywhere_about_an_earthquake_is_one_alert():
    before = event("earthquake", CENTRE, 3_000, people=12, hour=0, minutes=35 * 60, name="b")
    quake = event("earthquake", CENTRE, 3_000, people=600, minutes=120)
    slept = event("slept through the earthquake", CENTRE, 3_000, people=40, hour=37.5, name="s")
    (alert,) = alerts(before, quake, slept)
    assert (alert.kind, alert.subjects) == ("stream", ("earthquake",))
