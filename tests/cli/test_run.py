"""`sdhp run`, as a user types it."""

import csv
import gzip
import io
import json
import subprocess
from types import SimpleNamespace

import pytest

from sdhp_core import SDHP, Detector
from sdhp_service.cli.main import main
from tests.posts.reading import WHEN, lines
from tests.support.commands import SDHP as PROGRAM
from tests.support.commands import environment, run_sdhp
from tests.support.posts import write_city

CROWD = [
    {"id": f"c{n}", "time": 1_700_000_000 + 60 * n, "lat": 48.85 + n % 7 / 1e5, "lon": 2.29}
    | {"text": f"fireworks at the tower {n}", "author": f"person {n}"}
    for n in range(80)
]
LONER = [
    post | {"id": f"h{n}", "lat": 45.0, "text": "my cat asleep at home", "author": "me"}
    for n, post in enumerate(CROWD)
]


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Runs in this process, in a folder where the file `posts` holds the rows."""
    monkeypatch.chdir(tmp_path)

    def run(rows, *flags):
        (tmp_path / "posts").write_text(lines(*rows), encoding="utf-8")
        code = main(["run", "posts", *flags])
        out, err = capsys.readouterr()
        return SimpleNamespace(code=code, out=out, err=err)

    return run


def events(text):
    return [json.loads(line) for line in text.splitlines()]


def test_each_post_gets_its_last_word_from_the_library(run, tmp_path):
    posts = write_city(tmp_path / "city", 300)
    model, expected = SDHP(), {}
    for post in posts:
        step = model.learn_one(post)
        for answer in (step.assignment, *step.corrections):
            expected[answer.post_id] = (answer.pattern_id, answer.revision)
        for gone in (pattern for pattern in step.ended if pattern.merged_into):
            for post_id, (pattern_id, revision) in expected.items():
                if pattern_id == gone.id:
                    expected[post_id] = (gone.merged_into, revision)
    done = run(posts)
    found = [(e["post_id"], (e["pattern_id"], e["revision"])) for e in events(done.out)]
    assert (done.code, found) == (0, list(expected.items()))
    assert "Assigned 300 posts" in done.err


def test_all_patterns_are_those_that_the_answers_name(run, tmp_path):
    posts = write_city(tmp_path / "city", 300)
    done = run(posts, "--patterns", "all.jsonl", "--all-patterns")
    patterns = events((tmp_path / "all.jsonl").read_text())
    assert sorted(p["pattern_id"] for p in patterns) == sorted(
        {e["pattern_id"] for e in events(done.out)}
    )


def test_alerts_are_written_in_each_format_and_listed(run, tmp_path):
    quiet = [
        {
            "time": CROWD[0]["time"] - 600 * n,
            "lat": 48 + n * 37 % 101 / 100,
            "lon": 2,
            "author": n,
            "text": f"w{n}",
        }
        for n in range(200, 0, -1)
    ]
    done = run(quiet + CROWD[:15], "--alerts", "out.jsonl")
    (alert,) = events((tmp_path / "out.jsonl").read_text())
    assert alert["words"] == ["fireworks", "tower"]
    assert alert["revision"] > 0
    assert set(alert["pattern_ids"]) == {
        e["pattern_id"] for e in events(done.out) if e["post_id"] in alert["post_ids"]
    }
    assert f"{alert['title']} — {alert['authors']} people" in done.err

    for name in "out.csv", "out.geojson":
        run(quiet + CROWD[:15], "--alerts", name)
    (row,) = csv.DictReader(io.StringIO((tmp_path / "out.csv").read_text()))
    assert (row["alert_id"], row["words"]) == (alert["alert_id"], "fireworks tower")
    (feature,) = json.loads((tmp_path / "out.geojson").read_text())["features"]
    assert feature["properties"] == alert
    assert feature["geometry"]["coordinates"] == [alert["lon"], alert["lat"]]


def test_newest_first_gives_the_same_answers_even_with_ties(run):
    posts = sorted(CROWD + LONER, key=lambda post: post["time"])
    assert run(posts[::-1]).out == run(posts).out != ""


def test_gzip_on_standard_input_gives_what_the_file_gives(run):
    command = [*PROGRAM, "run", "-"]
    packed = gzip.compress(lines(*CROWD).encode())
    done = subprocess.run(command, input=packed, capture_output=True, env=environment(), check=True)
    assert done.stdout.decode() == run(CROWD).out
    assert b"80 posts from standard input" in done.stderr


def test_csv_holds_the_same_answers(run, tmp_path):
    expected = [(e["post_id"], e["pattern_id"]) for e in events(run(CROWD).out)]
    assert run(CROWD, "-o", "out.csv").out == ""
    table = run(CROWD, "--format", "csv").out
    assert (tmp_path / "out.csv").read_bytes().decode() == table
    assert [(r["post_id"], r["pattern_id"]) for r in csv.DictReader(io.StringIO(table))] == expected


def test_one_persons_home_is_written_only_on_request(run, tmp_path):
    def latitudes(text):
        return {round(f["geometry"]["coordinates"][1], 2) for f in json.loads(text)["features"]}

    done = run(CROWD + LONER, "--patterns", "found.geojson")
    assert len(events(done.out)) == 160
    assert latitudes((tmp_path / "found.geojson").read_text()) == {48.85}
    assert "--all-patterns" in done.err
    assert latitudes(run(CROWD + LONER, "--format", "geojson", "--all-patterns").out) == {45, 48.85}


def test_every_row_is_answered_rejected_or_counted(run, tmp_path):
    rows = [CROWD[0], "oops", CROWD[0], LONER[0], {"limit": {"track": 1}}, {"time": "never"}]
    done = run(rows, "--rejects", "bad", "--areas", '{"paris": [2, 48, 3, 49]}')
    assert (done.code, [e["post_id"] for e in events(done.out)]) == (0, ["c0"])
    rejects = events((tmp_path / "bad").read_text())
    assert [(r["line"], r["kind"]) for r in rejects] == [
        (2, "not_json"),
        (6, "bad_time"),
        (None, "no_region"),
    ]
    assert (rejects[0]["row"], json.loads(rejects[2]["row"])["id"]) == ("oops", "h0")
    for said in ("not JSON (line 2)", "1 stream notice", "1 duplicate", "Refused 1 post"):
        assert said in done.err


@pytest.mark.parametrize(
    ("rows", "flags", "cause"),
    [
        ([], [], "it is empty"),
        ([{"time": "never"}], [], "impossible time"),
        (["date,text", "04/05/2023,a"], [], "--date-order"),
        (LONER[:2], ["--areas", '{"paris": [2, 48, 3, 49]}'], "refused 2 posts"),
        (CROWD, ["--timezone", "Mars"], "unknown time zone"),
        (CROWD, ["--patterns", "missing/out"], "cannot write"),
        (CROWD, ["--rejects", "missing/out"], "missing/out"),
        (CROWD, ["--rejects", "./posts"], "the same file"),
        (CROWD, ["--alerts", "out.csv"], "the same file"),
        (CROWD, ["--false-alerts-per-100k-posts", "-1"], "from 0 to 1000"),
        (CROWD, ["--patterns", "out.csv"], "the same file"),
    ],
)
def test_a_failure_is_one_line_and_spoils_no_file(run, tmp_path, rows, flags, cause):
    (tmp_path / "out.csv").write_text("earlier")
    done = run(rows, "-o", "out.csv", *flags)
    assert (done.code, done.out) == (1, "")
    assert cause in done.err.splitlines()[-1]
    assert (tmp_path / "out.csv").read_text() == "earlier"
    assert (tmp_path / "posts").read_text() == lines(*rows)


def test_output_is_utf8_in_any_locale():
    row = lines({"id": "東京", "time": WHEN})
    done = run_sdhp("run", "-", input=row, env={"LC_ALL": "C", "PYTHONIOENCODING": "ascii"})
    assert events(done.stdout)[0]["post_id"] == "東京"


def test_it_says_when_the_detector_was_outgrown(run, monkeypatch):
    assert "may be missing" not in run(CROWD).err
    monkeypatch.setattr(Detector, "outgrown", True)
    assert "Alerts may be missing: for 80 posts (region world)" in run(CROWD).err
