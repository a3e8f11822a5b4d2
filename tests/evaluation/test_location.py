import json
from datetime import UTC, datetime

import numpy as np
import pytest

from sdhp_core import RADIUS_COVERAGE, ModelSettings, observe
from sdhp_core.simulate import PaperProcess
from sdhp_core.sphere import to_point
from sdhp_service.cli.main import main
from sdhp_service.evaluation.baselines.bhc import BhcSettings
from sdhp_service.evaluation.dataset import Dataset
from sdhp_service.evaluation.experiments import hiding
from sdhp_service.evaluation.experiments.hiding import hiding_trial, sameness_trial, selected
from sdhp_service.evaluation.geometry import area_m2, centre, distances_m, flattened
from sdhp_service.evaluation.replay import replay


@pytest.fixture
def two_crowds():
    """Two crowds, 11 km apart, that only words tell apart when a position is hidden."""
    rng, rows = np.random.default_rng(0), []
    for at in range(500):
        text = ("jazz band stage encore", "goal match fans referee")[at % 2]
        lat, lon = rng.normal((at % 2 / 10, 0), 0.0005)
        rows.append((observe(at * 10, lat, lon, text), None))
    return Dataset.of("crowds", rows)


PAPER = ModelSettings(model="paper", spatial_scale_m=55, time_constants_s=(3_600,), word_prior=0.01)


def test_every_method_guesses_the_same_hidden_posts_from_the_others_in_their_pattern(two_crowds):
    ours = hiding_trial(two_crowds, PAPER, 100, seed=1)
    theirs = hiding_trial(two_crowds, BhcSettings(8, concentration=1), 100, seed=1)
    hidden = [row["post"] for row in ours]
    assert hidden == [row["post"] for row in theirs]
    assert len(set(hidden)) == 10 and min(hidden) >= 100
    for row in theirs:
        others = [at for at in range(row["post"] % 2, 500, 2) if at not in hidden]
        guess = two_crowds.points[others].mean(axis=0)
        error_m = np.linalg.norm(guess - two_crowds.points[row["post"]])
        assert row["error_m"] == pytest.approx(error_m, abs=0.01)
        assert row["spread_m"] == pytest.approx(55.6, rel=0.1)
    assert all(row["error_m"] < 250 and row["centre_error_m"] > 5_000 for row in ours)


def test_a_hidden_position_cannot_reach_the_guess(two_crowds):
    before = hiding_trial(two_crowds, PAPER, 100, seed=1)
    moved, rows = before[0]["post"], [(post, None) for post in two_crowds.posts]
    rows[moved] = (rows[moved][0]._replace(point=to_point(0, 90), lat=0, lon=90), None)
    after = hiding_trial(Dataset.of("", rows), PAPER, 100, seed=1)
    assert after[0]["error_m"] == pytest.approx(10_007_000, rel=1e-3)
    assert [row["error_m"] for row in after[1:]] == [row["error_m"] for row in before[1:]]


def test_selection_follows_the_appendix():
    def row(post, spread_m, size):
        return {"post": post, "spread_m": spread_m, "pattern_size": size, "tie_break": 0}

    filler = [row(100 + n, 50, 20) for n in range(73)]
    rows = [
        row(0, 9, 30),
        row(0, 1, 3),
        row(1, 2, 8),
        row(2, 2, 12),
        row(3, None, 9),
        row(4, 3, 11),
    ]
    # Post 0 is judged in its tightest pattern, which is too small. Ties go to the larger pattern.
    assert [each["post"] for each in selected(rows + filler, 7)] == [2, 1, 4]
    assert [each["post"] for each in selected(rows + filler, 11)] == [2, 4, 100]
    assert selected(rows, 7) == []


@pytest.mark.parametrize("model", ["paper", "adaptive"])
def test_the_published_estimate_is_the_mean_of_the_patterns_earlier_posts(
    two_crowds, model, tmp_path, capsys
):
    seen, path = two_crowds.take(range(200)).hiding(range(50, 200, 7)), tmp_path / "posts.jsonl"
    with path.open("w") as file:
        for post in seen.posts:
            time, text = datetime.fromtimestamp(post.time_s + 1.7e9, UTC), " ".join(post.words)
            record = {"time": time.isoformat(), "lat": post.lat, "lon": post.lon, "text": text}
            print(json.dumps(record), file=file)
    assert main(["run", str(path), "--model", model, "--settle-lag", "0"]) == 0
    events = [json.loads(line) for line in capsys.readouterr().out.splitlines()]
    estimates = [(at, e) for at, e in enumerate(events) if e["estimated_location"]]
    assert len(estimates) > 15
    for at, event in estimates:
        mates = [
            n for n in seen.located if n < at and events[n]["pattern_id"] == event["pattern_id"]
        ]
        point = to_point(event["estimated_location"]["lat"], event["estimated_location"]["lon"])
        assert distances_m(np.array(point), centre(seen.points[mates])) < 0.05


def test_the_check_of_sameness_notices_another_estimate(two_crowds, monkeypatch):
    assert sameness_trial(two_crowds, PAPER, 100) == [{"same": True}] * 10
    monkeypatch.setattr(hiding, "centre", lambda points: points[-1])
    assert {"same": False} in sameness_trial(two_crowds, PAPER, 100)


def test_the_radius_covers_as_claimed_where_the_model_is_true():
    covered = []
    for seed in range(4):
        process = PaperProcess(seed, spread=0.03)
        data = Dataset.simulated("", process.posts(600))
        said = replay(data.hiding(range(100, 600, 5)).posts, process.model_settings(0.03**2))
        for at, answer in enumerate(said.answers):
            if estimate := answer.estimated_location:
                point = np.array(to_point(estimate.lat, estimate.lon))
                covered.append(distances_m(point, data.points[at]) <= estimate.radius_m)
    assert len(covered) > 300
    assert np.mean(covered) == pytest.approx(RADIUS_COVERAGE, abs=0.05)


@pytest.mark.parametrize("lat, lon", [(0, 180), (89.99, 0), (-45, 30)])
def test_the_flat_map_keeps_distances_anywhere(lat, lon):
    points = np.array([to_point(lat - n / 100, lon + n * n / 200) for n in range(4)])
    flat = np.linalg.norm(np.diff(flattened(points), axis=0), axis=1)
    assert flat == pytest.approx(distances_m(points[1:], points[:-1]), rel=1e-5)


def test_a_stray_does_not_stretch_the_area():
    points = Dataset.simulated("", PaperProcess(stable=True, spread=0.01).posts(1_000)).points
    assert area_m2(np.vstack((points, to_point(0, 0)))) == pytest.approx(1e8, rel=0.1)
