"""What a stream does every day is not news, and what is new in it still is."""

from random import Random

import pytest

from tests.core.streams import DAY, HOUR, START, Run, crowd, merged

FIRE = "fire smoke sirens flames evacuated"
MIDNIGHT = -START % DAY


def town(count=500, **fields):
    return crowd("town", count, lasts=DAY, spread=3_000, **fields)


@pytest.mark.parametrize("jitter_m", [0, 3])
def test_a_point_that_posts_are_snapped_to_is_no_pattern_and_no_precise_place(jitter_m):
    snapped = {"spread": jitter_m, "at": (300, 200)}
    fire = crowd("fire", 40, start=0.7 * DAY, topic=FIRE, **snapped)
    run = Run(merged(town(), crowd("snapped", 400, lasts=DAY, **snapped), fire))
    pattern, share = run.main_pattern("fire")
    assert run.collective == [pattern]
    assert share > 0.85
    assert pattern.count < 50
    assert pattern.spread_m >= 1_000


def test_a_post_is_not_placed_precisely_on_such_a_point():
    fire = merged(crowd("fire", 30, start=DAY, topic=FIRE, spread=0))
    fire[-1] |= {"lat": None, "lon": None}
    run = Run(merged(town(300), crowd("snapped", 300, lasts=DAY, spread=0), fire))
    assert run.answers[fire[-1]["id"]].estimated_location.radius_m >= 1_000


def test_a_landmark_on_one_coordinate_is_a_precise_place():
    tower = crowd("tower", 120, lasts=DAY, spread=0, topic="tower view skyline top photo")
    pattern, share = Run(merged(town(), tower)).main_pattern("tower")
    assert (pattern.collective, pattern.spread_m) == (True, 0)
    assert share > 0.9


def test_a_forms_categories_are_no_patterns_but_a_cluster_of_one_is():
    kinds = ["missed trash collection", "street light out", "illegal parking on the kerb"]
    rng, reports = Random(0), town(700, author=None)
    burst = crowd("burst", 25, start=0.8 * DAY, at=(900, 900), spread=60, author=None)
    for report in (*reports, *burst):
        kind = kinds[1] if report["id"].startswith("burst") else rng.choice(kinds)
        report["text"] = f"{kind} {report['text']}"
    run = Run(merged(reports, burst))
    pattern, share = run.main_pattern("burst")
    assert run.collective == [pattern]
    assert share > 0.8


@pytest.mark.parametrize(("unit_s", "ticks"), [(HOUR, 80), (DAY, 20), (DAY, 4), (30 * DAY, 12)])
def test_a_tie_of_coarse_times_is_no_burst_but_a_crowd_in_one_tick_is(unit_s, ticks):
    bare = {"text": "", "author": None}
    posts = crowd("town", 400, lasts=unit_s * ticks, spread=3_000, **bare)
    posts += crowd("crowd", 15, start=unit_s * (ticks - 1), lasts=1, at=(700, 0), **bare)
    for post in posts:
        post["time"] = START + MIDNIGHT + (post["time"] - START) // unit_s * unit_s
    # An export may well be sorted by place within each date.
    run = Run(sorted(posts, key=lambda post: (post["time"], post["lon"])))
    pattern, share = run.main_pattern("crowd")
    assert run.collective == [pattern]
    assert share > 0.8
    assert pattern.time_constant_s >= unit_s


def test_an_event_beside_a_landmark_is_not_taken_in_by_it():
    tower = crowd("tower", 150, lasts=5 * DAY, topic="tower view skyline top photo")
    fire = crowd("fire", 30, start=4 * DAY, topic=FIRE)
    run = Run(merged(crowd("town", 500, lasts=5 * DAY, spread=3_000), tower, fire))
    pattern, share = run.main_pattern("fire")
    assert share > 0.85
    assert pattern.count < 40


@pytest.mark.parametrize("model", ["adaptive", "paper"])
def test_no_pattern_is_wider_than_the_user_allows(model):
    doors = [crowd(f"d{n}", 8, at=(40 * n, 0), spread=2, text="full bin") for n in range(5)]
    settings = {"model": model, "spatial_scale_m": 5}
    run = Run(merged(*doors), max_spread_m=8, **settings)
    assert max(pattern.spread_m for pattern in run.patterns.values()) <= 8
    assert min(run.main_pattern(f"d{n}")[1] for n in range(5)) > 0.8
    wide = crowd("wide", 40, spread=40, text="full bin")
    assert Run(merged(wide), **settings).main_pattern("wide")[0].spread_m > 20
    assert Run(merged(wide), max_spread_m=8, **settings).main_pattern("wide")[0].spread_m <= 8
