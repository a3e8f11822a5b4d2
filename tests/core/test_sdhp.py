"""What holds for every model."""

import copy
import math
from collections import Counter
from datetime import UTC, datetime

import pytest
from scipy import integrate

from sdhp_core import SDHP, ModelSettings, observe
from tests.core.streams import START, Run, city, crowd

MODELS = pytest.mark.parametrize(
    "settings",
    [{}, {"model": "paper", "area_m2": 1e8}, {"model": "paper", "use_place": False}],
    ids=["adaptive", "paper", "dhp"],
)


@MODELS
def test_the_seed_decides_the_answers(settings):
    first, again, other = (Run(city(300), seed=seed, **settings) for seed in (1, 1, 2))
    assert first.steps == again.steps
    assert first.model.to_bytes() == again.model.to_bytes()
    assert first.steps != other.steps


@MODELS
def test_patterns_can_be_asked_for_by_id(settings):
    model = Run(city(300), **settings).model
    ids = [pattern.id for pattern in model.patterns()][::7]
    assert len(ids) > 3
    assert model.patterns([*ids, "no such id", ids[0]]) == [model.pattern(each) for each in ids]
    assert model.patterns([]) == []


@MODELS
def test_looking_changes_nothing_and_a_prediction_is_the_next_answer(settings):
    model = SDHP(**settings)
    for post, expected in zip(city(300), Run(city(300), **settings).steps, strict=True):
        assert model.predict_one(post) == expected.assignment
        assert all(map(math.isfinite, model.score_one(post)))
        model.pattern(expected.assignment.pattern_id)
        assert model.learn_one(post) == expected


@MODELS
def test_each_post_settles_once_within_the_lag_into_a_pattern_named_after_its_founder(settings):
    run, settled = Run(city(600), settle_lag=10, retire_below=1e-3, **settings), {}
    for number, step in enumerate(run.steps):
        assert step.assignment.revision == 0
        for answer in step.settled:
            first = run.steps[int(answer.post_id) - 1].assignment
            assert answer.post_id not in settled
            assert answer == first or (answer.revision, answer.pattern_id != first.pattern_id) == (
                1,
                True,
            )
            settled[answer.post_id] = answer
        assert number < 10 or str(number - 9) in settled

    assert sum(len(step.corrections) for step in run.steps) > 0
    assert {p.id: p.count for p in run.patterns.values()} == Counter(run.pattern_ids)
    for answer in run.answers.values():
        assert 0 < answer.probability <= 1
        assert run.answers[answer.pattern_id].pattern_id == answer.pattern_id
        assert answer.new_pattern == (answer.pattern_id == answer.post_id)


@MODELS
def test_the_caps_hold_and_count_what_they_evict(settings):
    caps = {"max_patterns": 30, "max_vocabulary": 200, "max_pattern_words": 12, "max_cells": 200}
    model, sizes = SDHP(**caps, **settings), []
    for number, post in enumerate(city(1_500)):
        model.learn_one(post)
        assert model.diagnostics.live_patterns <= 30 + 16 + model.settings.settle_lag
        if number % 100 == 99:
            sizes.append(len(model.to_bytes()))
    assert max(sizes[8:]) < 1.3 * max(sizes[:8])
    evicted = {cap for cap, count in model.diagnostics.evictions.items() if count}
    assert evicted == {"patterns", "vocabulary", "pattern_words"} | (
        set() if settings else {"cells"}
    )


@pytest.mark.parametrize("name", ["adaptive", "paper"])
def test_the_density_of_the_next_time_integrates_to_one(name):
    model = SDHP(model=name)
    for post in city(60):
        model.learn_one(post)

    def density(gap_s):
        return math.exp(model.score_one({"time": post.time_s + gap_s}).time)

    assert integrate.quad(density, 0, 30_000, points=[100, 1_000])[0] == pytest.approx(1, abs=0.01)


def test_a_copy_goes_its_own_way():
    model = Run(city(100)).model
    twin, before = copy.deepcopy(model), model.to_bytes()
    twin.learn_one(city(101)[-1])
    assert model.to_bytes() == before != twin.to_bytes()


def test_a_summary_describes_its_posts():
    posts = sorted(crowd("gig", 80, spread=30, topic="jazz live band"), key=lambda p: p["time"])
    pattern, share = Run(posts).main_pattern("gig")
    assert share == 1
    assert (pattern.count, pattern.authors, pattern.collective) == (80, 80, True)
    assert (pattern.first_time_s, pattern.last_time_s) == (posts[0]["time"], posts[-1]["time"])
    assert (pattern.lat, pattern.lon) == pytest.approx((40, -3), abs=2e-4)
    assert pattern.spread_m == pytest.approx(30, rel=0.2)
    assert pattern.intensity_per_s == pytest.approx(80 / 3_600, rel=0.6)
    assert set(pattern.words[:3]) == {"jazz", "live", "band"}


def test_the_saved_model_names_no_author():
    assert b"somebody" not in Run(crowd("gig", 20, author="somebody")).model.to_bytes()


def test_stop_words_are_ignored():
    run = Run(crowd("gig", 20, topic="jazz live band"), stop_words=["Jazz"])
    assert {"jazz", "live"} & set(run.main_pattern("gig")[0].words) == {"live"}


def test_a_post_is_any_mapping_with_a_time():
    moment, model = datetime.fromtimestamp(START, UTC), SDHP()
    times = [START, moment, moment.replace(tzinfo=None), moment.isoformat()]
    answers = [model.learn_one({"time": t, "lat": math.nan, "other": 1}).assignment for t in times]
    assert [(a.post_id, a.time_s, a.lat) for a in answers] == [(n, START, None) for n in "0123"]


@pytest.mark.parametrize(
    ("post", "cause"),
    [
        ({"text": "hello"}, "needs a time"),
        ({"time": math.inf}, "finite"),
        ({"time": 0, "lat": 1}, "both lat and lon"),
        ({"time": 0, "lat": 91, "lon": 0}, "from -90 to 90"),
        ({"time": 0, "text": 5}, "text must be a string"),
    ],
)
def test_a_bad_post_is_refused_and_changes_nothing(post, cause):
    model = SDHP()
    model.learn_one(observe(0))
    before = model.to_bytes()
    with pytest.raises(ValueError, match=cause):
        model.learn_one(post)
    assert model.to_bytes() == before


@pytest.mark.parametrize(
    "bad",
    [
        {"model": "best"},
        {"particles": 0},
        {"particles": 2.5},
        {"settle_lag": 64},
        {"area_m2": math.nan},
        {"time_constants_s": []},
        {"spatial_scales_m": [10, -1]},
        {"stop_words": "the"},
    ],
)
def test_a_bad_setting_is_named(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        ModelSettings(**bad)
