import csv
import json

import pytest

from sdhp_core.simulate import City
from sdhp_service.cli.main import main
from sdhp_service.evaluation.alerts.streams import together
from sdhp_service.evaluation.experiments import catalogue
from tests.evaluation.village import DAY, HOUR, START, crowd, quiet


def evaluate(folder, *arguments):
    return main(["evaluate", "--output", str(folder), "--jobs", "1", "--trials", "1", *arguments])


def rows(folder, name):
    with (folder / f"{name}.csv").open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def spreadsheet(path, columns):
    """The city's first posts as a user would have them, under other names."""
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(columns.values())
        writer.writerows([post[key] for key in columns] for post in City().posts(100))
    return str(path)


def test_every_experiment_runs_with_no_file(tmp_path, capsys):
    assert evaluate(tmp_path, "--experiments", "all", "--posts", "100", "--keyword", "the") == 0
    report = capsys.readouterr().out
    assert report == (tmp_path / "report.md").read_text(encoding="utf-8")
    assert "nan" not in report
    for figure in ("2a", "2b", "3a", "3b"):
        assert (tmp_path / f"figure-{figure}.png").read_bytes().startswith(b"\x89PNG")
        assert f"| {figure}, stable: " in report
    models = {"paper", "adaptive"}
    for name, methods in {
        "figure-3b": {"DHP", "every post alone"},
        "table-1": {"DHP", "BHC"},
        "table-2": {"DHP", "GMM", "adaptive, no place"},
        "labels": {"DBSCAN", "DBSTREAM", "every post alone"},
        "calibration": set(),
        "tuning-accuracy": {"paper, tuned", "adaptive, tuned"},
    }.items():
        assert {row["method"] for row in rows(tmp_path, name)} == models | methods
    ari = {
        row["method"]: float(row["ari"])
        for row in rows(tmp_path, "figure-3a")
        if (row["process"], row["spread"]) == ("as published", "0.01")
    }
    assert ari["paper"] > ari["DHP"] > ari["every post alone"] == 0


def test_adaptive_can_run_in_fewer_trials_than_the_rest(tmp_path, capsys):
    options = ["--trials", "3", "--adaptive-trials", "2", "--seed", "5", "--posts", "100"]
    assert evaluate(tmp_path, "--experiments", "2a", *options) == 0
    assert "Trials a point: 3, and 2 of `adaptive`." in capsys.readouterr().out
    ran = rows(tmp_path, "figure-2a")
    for method, seeds in {"paper": "567", "adaptive": "56"}.items():
        assert {row["seed"] for row in ran if row["method"] == method} == set(seeds)


@pytest.mark.parametrize(
    "arguments, cap",
    [("", 2_000), ("--posts 300", 300), ("--paper-trials", None), ("--experiments labels", None)],
)
def test_only_the_bare_command_caps_its_samples(arguments, cap, tmp_path, monkeypatch):
    studies = []
    monkeypatch.setattr(catalogue, "run_experiments", lambda s, *_, **__: studies.append(s) or [])
    assert main(["evaluate", "--output", str(tmp_path), *arguments.split()]) == 0
    assert [study.most_posts for study in studies] == [cap]


def test_a_users_labelled_file_is_scored_and_its_name_stays_text(tmp_path, capsys):
    columns = {"time": "Date", "lat": "Latitude", "lon": "lng", "text": "caption", "label": "event"}
    path = spreadsheet(tmp_path / "=$a^^$|<b>.csv", columns)
    options = ["--experiments", "labels", "--label-field", "event", "--model", "adaptive"]
    assert evaluate(tmp_path, path, *options) == 0
    assert r"| =$a^^$\|\<b\> | adaptive " in capsys.readouterr().out
    scored = rows(tmp_path, "labels")
    assert [row["method"] for row in scored] == [
        "adaptive",
        "DBSCAN",
        "DBSTREAM",
        "every post alone",
    ]
    assert scored[0]["data"].startswith("'=")


def test_shuffling_a_users_file_leaves_no_pattern_of_those_that_it_had(tmp_path):
    path = tmp_path / "posts.jsonl"
    path.write_text("".join(json.dumps(post) + "\n" for post in City().posts(1_500)))
    assert evaluate(tmp_path, str(path), "--experiments", "shuffled") == 0
    share = {row["stream"]: float(row["percent_of_posts"]) for row in rows(tmp_path, "shuffled")}
    assert share["shuffled"] < 2 and share["as it is"] > 15


def test_what_a_file_cannot_serve_is_skipped_or_if_asked_for_refused(tmp_path, capsys):
    path = spreadsheet(tmp_path / "posts.csv", {"time": "time", "text": "text", "label": "label"})
    assert evaluate(tmp_path, path, "--model", "adaptive") == 0
    out, err = capsys.readouterr()
    assert "Against labels" in out and "Skipped: location needs" in err
    for options, cause in [
        (["--experiments", "labels,fit"], "fit needs a file with 100 posts that have a position"),
        (["--experiments", "labels", "--label-field", "event"], "see --label-field"),
        (["--keyword", "zebra"], "only 0 posts with a position have the keyword 'zebra'"),
    ]:
        assert evaluate(tmp_path, path, *options) == 1
        assert cause in capsys.readouterr().err


@pytest.fixture
def village(tmp_path):
    """Twelve days, with a parade at 10:00 on 18 January and a market on the day after."""
    parade, market = START + 10 * DAY + 10 * HOUR, START + 11 * DAY + 10 * HOUR
    stream = together(
        quiet(days=12, an_hour=2),
        crowd("parade", parade, 120),
        crowd("market", market, 90, (48, 10.9)),
    )
    path = tmp_path / "village.csv"
    with path.open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["time", "lat", "lon", "text", "author"])
        writer.writerows((p.time_s, p.lat, p.lon, text, p.author) for p, text in stream)
    return str(path)


def test_known_events_are_scored_alone_and_the_other_alerts_are_listed(village, tmp_path, capsys):
    events = tmp_path / "events.csv"
    events.write_text(
        "name,start,end,words\n"
        "=Parade <b>\x1b,2022-01-18 11:00,2022-01-18 14:00,parade\n"
        "A quiet day,2022-01-12,,\n"
        "Before the file,2021-01-01,,\n"
    )
    options = ["--events", str(events), "--timezone", "Europe/Paris", "--posts", "100"]
    assert evaluate(tmp_path, village, *options) == 0
    report = capsys.readouterr().out
    assert [line for line in report.splitlines() if line.startswith("## ")] == [
        "## Known events",
        "## Other alerts",
    ]
    assert r"| =Parade \<b\>\x1b " in report and report.count(" 1 of 2 ") == 3
    assert "| Before the file | no post falls between its start and its end |" in report

    scored = rows(tmp_path, "event-scores")
    assert [row["method"] for row in scored] == ["sdhp", "EARS C2", "permutation scan"] * 2
    for row in scored[:3]:
        assert row["posts"] == "120" and row["raised_time"].endswith("+01:00")
        assert int(row["by_post"]) == float(row["after_s"]) // 60 + 1
    assert f"{scored[0]['title']} ({scored[0]['priority']})" in report
    assert [row["alerts"] for row in scored[3:]] == ["0"] * 3
    assert "| 2022-01-19 11:" in report.partition("## Other alerts")[2]


def test_events_of_another_time_are_refused_before_any_trial(village, tmp_path, capsys):
    (tmp_path / "events.csv").write_text("name,start\nFair,1999-01-01\n")
    assert evaluate(tmp_path, village, "--events", str(tmp_path / "events.csv")) == 1
    assert "no event has a post in village. For 'Fair', no post falls" in capsys.readouterr().err
    assert not (tmp_path / "trials").exists()


@pytest.mark.parametrize(
    "arguments, cause",
    [
        ("--experiments 4c", "unknown experiment '4c'"),
        ("--trials 0", "--trials must be at least 1"),
        ("--adaptive-trials 0", "--adaptive-trials must be at least 1"),
        ("--posts 5", "--posts must be at least 100"),
        ("absent.csv", "absent.csv"),
        ("--events events.csv", "--events needs the posts too"),
        ("--experiments events", "events needs a file of known events"),
        ("posts.csv --events absent.csv", "cannot read absent.csv"),
    ],
)
def test_a_bad_option_gives_one_line(arguments, cause, tmp_path, capsys):
    assert evaluate(tmp_path, *arguments.split()) == 1
    err = capsys.readouterr().err
    assert cause in err and err.count("\n") == 1
