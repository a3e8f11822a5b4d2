import json
import re
import subprocess
import sys
import tomllib

import pytest

from sdhp_core.simulate import City
from sdhp_service.cli.main import main
from tests.core.streams import HOUR, crowd, merged


def write(path, posts):
    path.write_text("".join(json.dumps(post) + "\n" for post in posts))
    return str(path)


@pytest.mark.parametrize("model", ["paper", "adaptive"])
def test_it_writes_settings_that_run_accepts_and_labels_do_not_change(model, tmp_path, capsys):
    posts, output = list(City().posts(40)), tmp_path / "settings.toml"
    labelled = write(tmp_path / "labelled.jsonl", posts)
    plain = write(tmp_path / "plain.jsonl", (post | {"label": None} for post in posts))
    options = ["--model", model, "--particles", "2"]
    assert main(["tune", labelled, "--output", str(output), *options]) == 0
    assert main(["tune", plain, *options]) == 0
    assert capsys.readouterr().out == output.read_text()
    written = tomllib.loads(output.read_text())
    assert (written["model"], written["particles"]) == (model, 2) and len(written) > 2
    assert main(["run", plain, "--config", str(output)]) == 0
    assert len(capsys.readouterr().out.splitlines()) == 40


def test_given_settings_are_kept_and_bare_times_are_enough(tmp_path, capsys):
    path = write(tmp_path / "posts.jsonl", [{"time": "2024-01-01T00:00:00Z"}] * 25)
    options = ["--model", "paper", "--word-prior", "0.123", "--keep", "base_rate_per_s"]
    assert main(["tune", path, *options]) == 0
    written = tomllib.loads(capsys.readouterr().out)
    assert (written["word_prior"], written["base_rate_per_s"]) == (0.123, 0.001)


def test_it_refuses_too_few_posts_and_to_overwrite_them(tmp_path, capsys):
    path = write(tmp_path / "posts.jsonl", City().posts(5))
    for options, cause in [
        ([], "needs at least 20 posts"),
        (["-o", path], "would overwrite the posts"),
        (["-o", str(tmp_path / "no" / "such.toml")], "a folder that exists"),
    ]:
        assert main(["tune", path, *options]) == 1
        assert cause in capsys.readouterr().err


def test_labels_teach_it_the_size_that_the_user_means(tmp_path, capsys):
    # A street's worth of reports an hour. The labels tell one door from the next.
    doors = [
        crowd(f"d{n}", 4, start=n // 5 * HOUR, at=(n % 5 * 25, n // 5 * 900), spread=1, text="bin")
        for n in range(20)
    ]
    posts = [p | {"author": None, "door": p["id"].split("-")[0]} for p in merged(*doors)]
    path, output = write(tmp_path / "posts.jsonl", posts), tmp_path / "settings.toml"
    options = ["--labels", "--label-field", "door", "--particles", "2", "-o", str(output)]
    assert main(["tune", path, *options]) == 0
    assert tomllib.loads(output.read_text())["max_spread_m"] < 15
    said = capsys.readouterr().err
    tuned, untuned, dbscan = map(float, re.findall(r"(?m)^ +(-?\d\.\d{3}) ", said))
    assert "last 24 labelled posts" in said
    assert min(tuned, dbscan) > 0.8 > untuned

    # Labels of the later stretch have no say in the settings.
    relabelled = [*posts[:56], *(post | {"door": "one"} for post in posts[56:])]
    written = tomllib.loads(output.read_text())
    assert main(["tune", write(tmp_path / "other.jsonl", relabelled), *options]) == 0
    assert tomllib.loads(output.read_text()) == written


def test_labels_that_teach_nothing_are_refused(tmp_path, capsys):
    posts = list(City().posts(40))
    path = write(tmp_path / "posts.jsonl", (post | {"label": post["id"]} for post in posts))
    for options, cause in [([], "no two of the earlier"), (["--label-field", "x"], "found 0")]:
        assert main(["tune", path, "--labels", *options]) == 1
        assert cause in capsys.readouterr().err


def test_only_a_running_evaluation_loads_the_extra():
    commands = ", ".join(
        f"sdhp_service.cli.{name}" for name in ("tune", "evaluate", "worker", "run")
    )
    script = (
        f"import sys, {commands}; print({{'sklearn', 'river', 'matplotlib'}} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"
