from collections import Counter, defaultdict

import numpy as np
import pytest
from scipy import stats

from sdhp_core import SDHP
from sdhp_core.observation import as_observation
from sdhp_core.simulate import PaperProcess
from sdhp_core.simulate.paper import SIDE_M
from sdhp_core.simulate.post import CENTRE


def test_a_seed_gives_one_stream_whatever_its_length():
    assert list(PaperProcess(3).posts(50)) == list(PaperProcess(3).posts(80))[:50]
    assert list(PaperProcess(3).posts(50)) != list(PaperProcess(4).posts(50))


@pytest.mark.parametrize("stable", [False, True])
def test_times_and_patterns_follow_the_papers_intensities(stable):
    """Rescaled by the total intensity, gaps are Exponential(1), and founders come at λ0/λ."""
    process = PaperProcess(seed=1, stable=stable, time_constants=(0.5, 2.0))
    sample = list(process.posts_with_truth(1_500))
    times_s = np.array([as_observation(post).time_s for post, _ in sample])
    alpha, tau_s = np.array([(t.excitation_per_s, t.time_constant_s) for _, t in sample]).T
    base_rate, rescaled, new = process.base_rate / 3_600, [], []
    for n in range(1, len(sample)):
        before, after = (
            alpha[:n] * np.exp((times_s[:n] - times_s[m]) / tau_s[:n]) for m in (n - 1, n)
        )
        rescaled.append(base_rate * (times_s[n] - times_s[n - 1]) + tau_s[:n] @ (before - after))
        new.append(base_rate / (base_rate + after.sum()))
    assert stats.kstest(rescaled, "expon").pvalue > 0.01
    founders = len({post["label"] for post, _ in sample}) - 1
    assert abs(founders - sum(new)) < 3.5 * np.sqrt(sum(p * (1 - p) for p in new))


def test_only_the_stable_process_bounds_the_branching_ratio():
    def highest(stable):
        sample = PaperProcess(stable=stable).posts_with_truth(1_000)
        return max(true.excitation_per_s * true.time_constant_s for _, true in sample)

    assert highest(True) < 0.9 < 1 < highest(False)


def test_positions_have_the_spread_asked_for_and_words_their_patterns_shares():
    points, words, shares = defaultdict(list), defaultdict(Counter), {}
    for post, true in PaperProcess(spread=0.01).posts_with_truth(2_000):
        points[true.label].append(as_observation(post).point)
        words[true.label].update(post["text"].split())
        shares[true.label] = np.array(true.word_shares)
    largest = max(points, key=lambda label: len(points[label]))
    spread_m = np.sqrt(np.var(points[largest], axis=0).sum() / 2)
    assert spread_m == pytest.approx(0.01 * SIDE_M, rel=0.08)
    counts = np.array([words[largest][f"word{n}"] for n in range(15)])
    assert counts.sum() == 7 * len(points[largest])
    assert stats.chisquare(counts, shares[largest] * counts.sum()).pvalue > 0.001


def test_posts_stay_in_the_square():
    offsets = [abs(post["lat"] - CENTRE[0]) for post in PaperProcess(spread=0.5).posts(300)]
    assert 4_900 < max(offsets) * 111_195 <= SIDE_M / 2


def test_the_matching_settings_are_in_seconds_and_metres_and_run():
    process = PaperProcess(seed=2)
    settings = process.model_settings(particles=2)
    assert (settings.base_rate_per_s, settings.excitation_rate_s) == (10 / 3_600, 720)
    assert (settings.spatial_scale_m, settings.area_m2, settings.particles) == (1_000, 1e8, 2)
    assert SDHP(settings).learn_one(next(process.posts())).assignment.pattern_id == "1"


@pytest.mark.parametrize(
    "bad", [{"spread": 0}, {"spread": float("nan")}, {"seed": -1}, {"base_rate": 0}]
)
def test_impossible_parameters_are_refused(bad):
    with pytest.raises(ValueError, match="must"):
        PaperProcess(**bad)


def test_spread_and_words_change_nothing_else():
    def columns(*names, **options):
        return [[post[name] for name in names] for post in PaperProcess(**options).posts(200)]

    for options, kept in [({"spread": 0.9}, "text"), ({"words_per_post": 2}, "lat")]:
        assert columns("time", "label", kept, **options) == columns("time", "label", kept)
        assert columns("text", "lat", **options) != columns("text", "lat")
