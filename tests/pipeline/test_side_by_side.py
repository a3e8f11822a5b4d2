"""Several cores give what one gives, and no child is lost or left behind."""

import json
import multiprocessing
import os
import signal
import subprocess
from itertools import islice

import psutil
import pytest

from sdhp_core import ModelSettings
from sdhp_core.simulate import City
from sdhp_service import processes
from sdhp_service.cli.main import main
from sdhp_service.pipeline import pipeline, regions
from sdhp_service.pipeline.child import Child
from sdhp_service.pipeline.pipeline import Pipeline
from sdhp_service.pipeline.settings import RegionSettings
from sdhp_service.posts.post import Post
from tests.posts.reading import lines
from tests.support.commands import SDHP, Running, environment
from tests.support.waiting import wait_until

CITY = [Post.model_validate(row) for row in City(seed=3).posts(3_000)]


def burst(region, quiet):
    """Raises an alert."""
    start = CITY[0].time.timestamp()
    texts = [(600 * n, f"w{n}") for n in range(-quiet, 0)] + [(n, "quake") for n in range(15)]
    return [
        {"id": str(n), "time": start + s, "text": text, "author": n, "region": region}
        for n, (s, text) in enumerate(texts)
    ]


@pytest.fixture
def small_rounds(monkeypatch):
    monkeypatch.setattr(pipeline, "is_worthwhile", lambda posts: True)
    monkeypatch.setattr(regions, "_ROUND_POSTS", 7)


@pytest.fixture
def start_method(request):
    before = multiprocessing.get_start_method()
    multiprocessing.set_start_method(request.param, force=True)
    yield
    multiprocessing.set_start_method(before, force=True)


@pytest.mark.parametrize("start_method", ["fork", "spawn"], indirect=True)
def test_every_output_is_the_same(start_method, small_rounds, tmp_path, monkeypatch, capsys):
    city = [p.model_dump(mode="json") | {"region": "abcc"[n % 4]} for n, p in enumerate(CITY[:240])]
    odd = [city[5], city[6] | {"text": "another"}, city[7] | {"id": "x", "time": "2190-01-01"}]
    (tmp_path / "posts").write_text(lines(*burst("first", 60), *burst("next", 40), *city, *odd))
    common = ["../posts", "--id-field", "id", "--latest-time", "2100-01-01", "--all-patterns"]
    files = "-o out.csv --patterns out.geojson --alerts alerts --rejects rejects"

    def outputs(jobs):
        (folder := tmp_path / jobs).mkdir()
        monkeypatch.chdir(folder)
        assert main(["run", *common, *files.split(), "--jobs", jobs]) == 0
        assert main(["report", *common, "-o", "page.html", "--jobs", jobs]) == 0
        said = [line for line in capsys.readouterr().err.splitlines() if "a second" not in line]
        return {path.name: path.read_bytes() for path in folder.iterdir()}, said

    others = set(multiprocessing.active_children())
    written, said = outputs("1")
    assert {json.loads(a)["region"] for a in written["alerts"].splitlines()} >= {"first", "next"}
    assert written["rejects"]
    assert any("2 duplicates" in line and "1 had other content" in line for line in said)
    assert outputs("2") == (written, said)
    assert set(multiprocessing.active_children()) <= others


def in_regions(posts, count):
    return [post.model_copy(update={"region": str(n % count)}) for n, post in enumerate(posts)]


def children_used(posts, jobs, earlier=()):
    """At the first post."""
    runner, counts = Pipeline(ModelSettings(), RegionSettings()), []
    list(runner.last_words(earlier))

    others = set(multiprocessing.active_children())  # Such as the idle workers of an evaluation.

    def count():
        counts.append(len(set(multiprocessing.active_children()) - others))
        raise InterruptedError

    with pytest.raises(InterruptedError):
        next(runner.last_words(posts, on_progress=count, jobs=jobs))
    assert set(multiprocessing.active_children()) <= others
    return counts[0]


@pytest.mark.parametrize("start_method", ["fork"], indirect=True)
def test_children_start_only_where_they_help(start_method):
    assert children_used(CITY, jobs=4) == 1
    assert children_used(in_regions(CITY, 5), jobs=3) == 3
    assert children_used(CITY, jobs=1) == 0
    assert children_used(CITY[:500], jobs=4) == 0
    assert children_used(iter(CITY), jobs=4) == 0
    assert children_used(CITY, jobs=4, earlier=CITY[:1]) == 0


def test_reading_ahead_is_bounded(small_rounds):
    class Posts(list):
        read = 0

        def __iter__(self):
            for post in super().__iter__():
                self.read += 1
                yield post

    posts, done = Posts(CITY[:400]), []
    runner = Pipeline(ModelSettings(), RegionSettings())
    list(runner.last_words(posts, on_progress=lambda: done.append(posts.read), jobs=2))
    assert len(done) == len(posts)
    assert max(read - number for number, read in enumerate(done)) == 7 * (2 * 16 + 1)


def test_posts_that_are_not_at_hand_give_the_same_and_none_waits_for_the_next():
    done = []

    def feed():
        for number, post in enumerate(CITY[:250]):
            assert len(done) == number
            yield post

    live, whole = (Pipeline(ModelSettings(), RegionSettings()) for _ in range(2))
    events = list(live.last_words(feed(), on_progress=lambda: done.append(1), jobs=2))
    assert events == list(whole.last_words(CITY[:250]))
    assert live.regions["world"].to_bytes() == whole.regions["world"].to_bytes()


def test_a_childs_error_is_raised_in_its_parent():
    child = Child(list)
    try:
        child.call("pop")
        with pytest.raises(IndexError, match="In a child process"):
            child.reply()
    finally:
        child.close()


@pytest.fixture(scope="module")
def long_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("long") / "posts"
    rows = ({"time": n, "text": f"w{n % 97}", "region": str(n % 2)} for n in range(50_000))
    path.write_text(lines(*rows))
    return path


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize(
    ("blow", "code", "last_line"),
    [
        (lambda parent, _: os.killpg(parent.pid, signal.SIGINT), 130, "  Without a position"),
        (lambda parent, _: parent.kill(), -9, "  Without a position"),
        (lambda _, child: child.kill(), 1, "sdhp: a process that ran the model was killed"),
    ],
    ids=["ctrl-c", "parent killed", "child killed"],
)
def test_an_interrupted_run_leaves_no_child_nor_file(long_file, tmp_path, blow, code, last_line):
    with Running("run", long_file, "-o", tmp_path / "out", "--jobs", 2) as run:
        parent = psutil.Process(run.process.pid)

        def at_work():
            found = [p for p in parent.children(recursive=True) if p.num_threads() == 3]
            return found if len(found) == 2 else None

        children = run.wait_until(at_work)
        blow(parent, children[0])
        assert run.process.wait(60) == code
        wait_until(lambda: all(map(has_ended, children)), "the children's end", 30)
        assert "Traceback" not in run.stderr
        said = [line for line in run.stderr.splitlines() if not line.startswith("Assigning")]
        assert said[-1].startswith(last_line)
    assert not (tmp_path / "out").exists()


def test_a_closed_pipe_ends_the_run_quietly(long_file):
    command = [*SDHP, "run", "-", "--jobs", "2"]
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen(command, env=environment(), **pipes) as run, long_file.open("rb") as rows:
        run.stdout.close()
        # It returns only once every child has let go of standard error.
        _, said = run.communicate(b"".join(islice(rows, 1_000)), timeout=120)
    assert (run.returncode, b"Traceback" in said) == (141, False)


@pytest.mark.parametrize(("quota", "cores"), [("max 100000", 8), ("150000 100000", 2), (None, 8)])
def test_usable_cores_keep_to_a_containers_quota(quota, cores, tmp_path, monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(8)))
    monkeypatch.setattr(processes, "_QUOTA", tmp_path / "cpu.max")
    if quota:
        (tmp_path / "cpu.max").write_text(quota)
    assert processes.usable_cores() == cores
