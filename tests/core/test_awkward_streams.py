"""Streams that stress the arithmetic and the clock. Any floating-point warning fails a test."""

import math
from dataclasses import astuple
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sdhp_core import SDHP
from tests.core.streams import DAY, HOUR, START, YEAR, Run, city, crowd, merged

pytestmark = pytest.mark.filterwarnings("error")
MODELS = pytest.mark.parametrize("model", ["adaptive", "paper"])


def finite_run(posts, **settings):
    run = Run(posts, **settings)
    assert len(run.answers) == len(posts) == sum(p.count for p in run.patterns.values())
    assert all(0 < answer.probability <= 1 for answer in run.answers.values())
    numbers = [n for p in run.patterns.values() for n in astuple(p) if isinstance(n, float)]
    assert all(map(math.isfinite, numbers))
    return run


@MODELS
@pytest.mark.parametrize(("spread", "lasts"), [(0, HOUR), (20, 0), (0, 0)])
def test_thousands_at_one_coordinate_or_instant_are_one_pattern(model, spread, lasts):
    posts = merged(crowd("gig", 2_000, spread=spread, lasts=lasts, text="jazz live band"))
    assert finite_run(posts, model=model).main_pattern("gig")[1] > 0.95


def test_a_text_of_2000_words_does_not_swamp_its_pattern():
    posts = merged(crowd("gig", 60, topic="jazz live band"))
    posts[20]["text"] = posts[30]["text"] = " ".join(f"word{i}" for i in range(2_000))
    pattern, share = finite_run(posts).main_pattern("gig")
    assert share > 0.95
    assert set(pattern.words[:3]) == {"jazz", "live", "band"}


@pytest.mark.parametrize("text", ["", None])
def test_place_and_time_suffice_when_the_text_says_nothing(text):
    here, there = crowd("here", 50, text=text), crowd("there", 50, at=(3_000, 0), text=text)
    run = finite_run(merged(here, there))
    (first, first_share), (second, second_share) = map(run.main_pattern, ("here", "there"))
    assert first.id != second.id
    assert min(first_share, second_share) > 0.9


@MODELS
@pytest.mark.parametrize("where", ["antimeridian", "north pole", "south pole"])
def test_the_map_has_no_edges(model, where):
    rng, posts = Random(0), merged(crowd("gig", 60, text="jazz live band"))
    for post in posts:
        if where == "antimeridian":
            post |= {"lat": 0, "lon": rng.choice((-1, 1)) * (180 - rng.random() * 3e-4)}
        else:
            lat = (90 - rng.random() * 3e-4) * (1 if where == "north pole" else -1)
            post |= {"lat": lat, "lon": rng.uniform(-180, 180)}
    pattern, share = finite_run(posts, model=model).main_pattern("gig")
    assert share > 0.9
    assert pattern.spread_m < 30
    assert abs(pattern.lon) > 179.999 if where == "antimeridian" else abs(pattern.lat) > 89.999


@MODELS
def test_after_a_gap_of_years_old_patterns_end_and_new_ones_form(model):
    before = crowd("before", 60, text="jazz live band")
    after = crowd("after", 90, start=5 * YEAR, text="jazz live band")
    run = finite_run(merged(before, after), model=model)
    (old, old_share), (new, new_share) = map(run.main_pattern, ("before", "after"))
    assert (old.status, new.status) == ("ended", "active")
    assert min(old_share, new_share) > 0.9
    assert not any(answer.late for answer in run.answers.values())


@MODELS
@pytest.mark.parametrize("place", [0, 1, 2, 150])
def test_one_post_dated_years_ahead_changes_nothing_for_the_others(model, place):
    posts = list(city(250))
    stray = posts[place]._replace(id="stray", time_s=posts[0].time_s + 7 * YEAR)
    disturbed = finite_run([*posts[:place], stray, *posts[place:]], model=model)
    assert disturbed.answers.pop("stray").new_pattern
    assert disturbed.patterns.pop("stray").count == 1
    undisturbed = Run(posts, model=model)
    assert disturbed.answers == undisturbed.answers
    assert disturbed.patterns == undisturbed.patterns


def test_a_post_out_of_order_is_late_and_still_finds_its_pattern():
    posts = merged(crowd("gig", 60, topic="jazz live band"))
    posts.append(posts.pop(10))
    posts.insert(40, posts[5] | {"id": "ancient", "time": START - 9 * YEAR})
    run = finite_run(posts)
    assert {a.post_id for a in run.answers.values() if a.late} == {"ancient", posts[-1]["id"]}
    assert run.main_pattern("gig")[1] == 1
    assert run.answers["ancient"].new_pattern


POSITIONS = st.tuples(st.floats(-90, 90), st.floats(-180, 180)) | st.just((None, None))
POSTS = st.builds(
    lambda time, position, text, author: {
        "time": START + time,
        "lat": position[0],
        "lon": position[1],
        "text": text,
        "author": author,
    },
    st.sampled_from([0, 1e-6, 60, DAY, -50 * YEAR, 50 * YEAR]) | st.floats(-1e10, 1e10),
    POSITIONS,
    st.text("ab #", max_size=12),
    st.sampled_from([None, "a", "b"]),
)


@settings(derandomize=True, max_examples=60, deadline=None)
@given(
    st.lists(POSTS, min_size=1, max_size=25).map(lambda posts: posts * 3),
    st.sampled_from(["adaptive", "paper"]),
    st.sampled_from([1, 3, 8]),
    st.sampled_from([0, 2, 32]),
)
def test_any_stream_gets_finite_answers(posts, model, particles, settle_lag):
    run = finite_run(posts, model=model, particles=particles, settle_lag=settle_lag)
    assert SDHP.from_bytes(run.model.to_bytes()).patterns() == run.model.patterns()
