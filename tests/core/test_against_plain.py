"""The shared pool gives what a particle at a time would, draw for draw."""

from dataclasses import replace

import pytest

from sdhp_core import SDHP
from sdhp_core.observation import as_observation
from sdhp_core.simulate import PaperProcess
from tests.core.plain import PlainFilter
from tests.core.streams import histories

EXACT = {"prune_tolerance": 0, "retire_below": 0}


@pytest.mark.parametrize(
    ("seed", "changes"),
    [
        (0, {}),
        (1, {"particles": 8, "time_constants_s": (900, 3_600, 14_400)}),
        (2, {"use_place": False}),
        (3, {"fixed_excitation_per_s": 2e-4}),
        (4, {"settle_lag": 3, "particles": 6}),
    ],
)
def test_every_particle_and_weight_equal_the_plain_algorithms(seed, changes):
    process = PaperProcess(seed, stable=True, excitation_shape=2, excitation_rate=3, base_rate=3)
    settings = replace(process.model_settings(**EXACT), **changes)
    model, plain, last_words, ids = SDHP(settings), PlainFilter(settings), {}, []
    disputed = 0
    for number, post in enumerate(map(as_observation, process.posts(90))):
        ids.append(post.id)
        last_words |= {a.post_id: a.pattern_id for a in model.learn_one(post).settled}
        plain.step(post)
        if number >= settings.settle_lag:
            plain.outvote(number - settings.settle_lag)

        found = [[history[i] for i in ids] for history in histories(model, last_words)]
        assert found == plain.histories
        assert model._filter.particles.weights.values == pytest.approx(plain.weights, rel=1e-6)
        disputed += found.count(found[0]) < len(found)

    assert model.diagnostics.resamplings == plain.resamplings > 3
    assert disputed > 45

    best = model.settle_all()
    history = last_words | {answer.post_id: answer.pattern_id for answer in best}
    particle = plain.particles[plain.histories.index([history[i] for i in ids])]
    counts = {pattern.posts[0].id: len(pattern.posts) for pattern in particle}
    assert {pattern.id: pattern.count for pattern in model.patterns()} == counts
    assert max(counts.values()) > 3


def test_metres_and_kilometres_give_the_same_answers():
    process = PaperProcess(5, stable=True)
    in_metres = process.model_settings()
    in_kilometres = replace(
        in_metres, spatial_scale_m=in_metres.spatial_scale_m / 1e3, area_m2=in_metres.area_m2 / 1e6
    )
    metres, kilometres, joined = SDHP(in_metres), SDHP(in_kilometres), 0
    for post in map(as_observation, process.posts(400)):
        shrunk = post._replace(point=tuple(axis / 1e3 for axis in post.point))
        first, second = metres.learn_one(post).assignment, kilometres.learn_one(shrunk).assignment
        assert first.pattern_id == second.pattern_id
        assert first.probability == pytest.approx(second.probability, abs=2e-3)
        joined += not first.new_pattern
    assert joined > 10
