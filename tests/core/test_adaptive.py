"""What the default settings find, at very different scales."""

from collections import Counter
from math import dist
from random import Random

import pytest

from sdhp_core.sphere import to_point
from tests.core.streams import DAY, HOUR, Run, city, crowd, merged

MUSIC, FIRE = "jazz live band stage encore", "fire smoke sirens flames evacuated"


def largest_after_the_start(run, name):
    """The background takes about 150 posts to learn. Until then, chatter can pass for an event."""
    later = list(run.answers.values())[150:]
    return max(Counter(a.pattern_id for a in later if a.post_id.startswith(name)).values())


@pytest.mark.parametrize(
    ("region_m", "spread_m", "span_s"),
    [(300, 5, DAY / 2), (5_000, 80, 2 * DAY), (1e6, 2e4, 30 * DAY)],
    ids=["festival", "city", "continent"],
)
def test_events_are_found_amid_chatter(region_m, spread_m, span_s):
    shape = {"start": span_s / 2, "lasts": span_s / 20, "spread": spread_m}
    run = Run(
        merged(
            crowd("chatter", 500, lasts=span_s, spread=region_m),
            crowd("gig", 60, topic=MUSIC, **shape),
            crowd("fire", 60, topic=FIRE, at=(region_m, 0), **shape),
        )
    )
    for name, topic in (("gig", MUSIC), ("fire", FIRE)):
        pattern, share = run.main_pattern(name)
        assert share > 0.8
        assert pattern.count < 70
        assert pattern.collective
        assert set(pattern.words[:3]) <= set(topic.split())
    assert largest_after_the_start(run, "chatter") < 10


def test_a_busy_square_is_not_an_event_for_being_busy():
    town = crowd("town", 500, lasts=2 * DAY, spread=3_000)
    run = Run(merged(town, crowd("square", 400, lasts=2 * DAY, spread=150)))
    assert largest_after_the_start(run, "square") < 10


def test_the_same_words_in_two_places_are_two_patterns():
    for seed in range(3):
        here = crowd("here", 40, text="hello big world", seed=seed)
        there = crowd("there", 40, text="hello big world", seed=seed, at=(3_000, 0))
        run = Run(merged(here, there))
        assert [run.main_pattern(name)[0].count for name in ("here", "there")] == [40, 40]


def test_a_landmark_lasts_while_a_concert_beside_it_comes_and_goes():
    run = Run(
        merged(
            crowd("chatter", 500, lasts=90 * DAY, spread=3_000),
            crowd("tower", 150, lasts=90 * DAY, topic="tower view skyline top photo"),
            crowd("gig", 50, start=45 * DAY, lasts=3 * HOUR, at=(40, 0), topic=MUSIC),
        )
    )
    (tower, tower_share), (gig, gig_share) = map(run.main_pattern, ("tower", "gig"))
    assert min(tower_share, gig_share) > 0.9
    assert (tower.status, gig.status) == ("active", "ended")
    assert tower.time_constant_s >= DAY > gig.time_constant_s


def test_one_person_and_a_bot_are_patterns_but_not_collective():
    run = Run(
        merged(
            crowd("chatter", 200, lasts=DAY, spread=3_000),
            crowd("home", 40, lasts=DAY, spread=5, author="one person"),
            crowd("bot", 40, lasts=DAY, at=(900, 0), author=None, text="we are hiring"),
        )
    )
    for name, authors in (("home", 1), ("bot", 0)):
        pattern, share = run.main_pattern(name)
        assert share > 0.8
        assert (pattern.authors, pattern.collective) == (authors, False)


def test_a_post_without_a_position_is_placed_by_its_words():
    gig = crowd("gig", 60, topic=MUSIC, at=(2_000, 0))
    truths = {post["id"]: (post.pop("lat"), post.pop("lon")) for post in gig[:15]}
    run = Run(merged(crowd("chatter", 300, start=-DAY, lasts=DAY + HOUR, spread=3_000), gig))
    estimates = {key: run.answers[key].estimated_location for key in truths}
    covered = [
        dist(to_point(e.lat, e.lon), to_point(*truths[key])) <= min(e.radius_m, 100)
        for key, e in estimates.items()
        if e
    ]
    assert sum(covered) >= 10
    assert run.main_pattern("gig")[0].spread_m == pytest.approx(20, rel=0.3)
    assert not any(a.estimated_location for a in run.answers.values() if a.lat is not None)


def test_passers_by_at_a_cafe_are_not_collective_but_a_crowd_is_whatever_it_says():
    run = Run(
        merged(
            crowd("chatter", 400, lasts=DAY, spread=3_000),
            crowd("cafe", 12, start=DAY / 2, lasts=2 * HOUR, spread=2),
            crowd("queue", 60, start=DAY / 2, lasts=HOUR, spread=10, at=(900, 0)),
        )
    )
    (cafe, _), (queue, _) = map(run.main_pattern, ("cafe", "queue"))
    assert cafe.authors > 5
    assert (cafe.words, cafe.collective, queue.collective) == ((), False, True)


def test_the_shortest_function_words_change_nothing():
    posts = city(200)
    padded = [post._replace(words=("the", *post.words, "de", "и", "我们")) for post in posts]
    assert Run(padded).steps == Run(posts).steps
    assert Run(padded, model="paper").steps != Run(posts, model="paper").steps


@pytest.mark.parametrize(
    ("located", "gap_s", "words"), [(False, 30, "sax quartet club"), (True, 60, "sax")]
)
@pytest.mark.parametrize("seed", range(3))
def test_an_event_is_found_though_no_pair_of_its_posts_is_convincing(located, gap_s, words, seed):
    rng, posts = Random(seed), []

    def post(name, time, text, spread):
        place = {"lat": rng.gauss(45.7, spread), "lon": rng.gauss(5, spread)} if located else {}
        posts.append({"id": name, "author": name, "time": time, "text": text, **place})

    for n in range(40):
        post(f"gig-{n}", 5_000 + gap_s * (n + rng.random() / 2), f"{words} w{n}", 0.08)
    for n in range(190):
        post(f"town-{n}", 40 * n, " ".join(f"x{rng.randrange(3_000)}" for _ in range(5)), 0.5)
    assert Run(sorted(posts, key=lambda p: p["time"]), seed=seed).main_pattern("gig")[1] > 0.8
