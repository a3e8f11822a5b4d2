"""CI sets INSTALLED_SDHP, to run a copy that was installed without extras or test tools."""

import json
import os
import re
import signal
import socket
import sys

import psutil
import pytest

from tests.posts.server import serving
from tests.posts.test_feeds import page
from tests.posts.test_gis import BIG_BEN, frame
from tests.support.commands import SDHP, Running, refusal, run_sdhp
from tests.support.posts import write_city
from tests.support.topics import Topics
from tests.support.waiting import free_port, http_get, wait_until

PROGRAM = (os.environ["INSTALLED_SDHP"],) if "INSTALLED_SDHP" in os.environ else SDHP


@pytest.fixture
def home(tmp_path):
    """The demo's working directory and its place for temporary files, which must end empty."""
    folder = tmp_path / "home"
    folder.mkdir()
    return folder


def options(home, **env):
    return {"program": PROGRAM, "cwd": home, "env": {"TMPDIR": home, **env}}


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_the_city_shows_patterns_and_alerts_in_the_terminal_and_on_the_map_until_ctrl_c(home):
    with Running("demo", "--port", 0, **options(home)) as demo:
        url = demo.wait_for(r"Map +(http\S+)")[1]
        demo.wait_for(r"(?m)^new +\d{4}-\d\d-\d\d \d\d:\d\d +\d+ +\d+ +[\d.]+ k?m  \S+")
        demo.wait_until(lambda: '"Point"' in http_get(url + "patterns.geojson")[1])
        demo.wait_for(r"(?m)^ALERT  \d{4}-\d\d-\d\d \d\d:\d\d  .*\d+ people in .* usual$")
        demo.wait_until(lambda: '"alert_id"' in http_get(url + "alerts.geojson")[1])
        assert "leaflet" in http_get(url)[1]
        children = psutil.Process(demo.process.pid).children(recursive=True)

        demo.process.send_signal(signal.SIGINT)

        assert demo.process.wait(60) == 0
        assert demo.stderr == ""
        assert len(children) == 3
        assert not any(map(is_alive, children))
        assert list(home.iterdir()) == []


def test_a_file_gets_the_answers_of_run_and_production_is_left_alone(home, tmp_path):
    path, port = tmp_path / "posts.jsonl", free_port()
    posts = write_city(path, 600)
    with path.open("a") as file:
        print(json.dumps(posts[-1]), file=file)
    production = {"SDHP_BROKER": f"127.0.0.1:{free_port()}", "SDHP_DATA_DIR": home / "state"}
    model = ("--particles", 3, "--seed", 5, "--stop-words", "the,a")

    with Running("demo", path, "--port", port, *model, **options(home, **production)) as demo:
        demo.wait_for(r"Assigned 600 posts\.\nDropped 1 duplicate\.\nFound \d+ collective")
        topics = Topics(f"127.0.0.1:{port}", prefix="")
        answers = {event["post_id"]: event for event in topics.read_json(topics.assignments)}
        merged_into = {p["pattern_id"]: p["merged_into"] for p in topics.read_json(topics.patterns)}

        assert demo.stop() == 0
    assert any(merged_into.values())
    for answer in answers.values():
        while into := merged_into.get(answer["pattern_id"]):
            answer |= {"pattern_id": into, "new_pattern": False}
    expected = map(json.loads, run_sdhp("run", path, *model).stdout.splitlines())
    final = {event["post_id"]: event for event in expected}
    # The topic has a post's alert only if that was raised by then. The file has it in any case.
    for post_id, answer in answers.items():
        answer["alert_id"] = answer["alert_id"] or final[post_id]["alert_id"]
    assert answers == final
    assert list(home.iterdir()) == []


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGHUP, signal.SIGKILL])
def test_nothing_outlives_a_demo_that_is_stopped_as_it_starts(home, number):
    if number == signal.SIGKILL and not psutil.LINUX:
        pytest.skip("only Linux ends a killed process's children")
    with Running("demo", "--port", 0, **options(home)) as demo:
        parent = psutil.Process(demo.process.pid)
        children = demo.wait_until(lambda: len(found := parent.children()) == 3 and found)

        demo.process.send_signal(number)

        assert demo.process.wait(60) == (-number if number == signal.SIGKILL else 0)
        wait_until(lambda: not any(map(is_alive, children)), "the children to end", timeout_s=20)


SWALLOWING_DEMO = """
import contextlib, signal, sys
from sdhp_service.cli import demo
from sdhp_service.cli.main import main
from sdhp_service.demo import stack

def swallowing(function):
    def call(*args, **options):
        with contextlib.suppress(KeyboardInterrupt):
            signal.raise_signal(signal.SIGTERM)
        return function(*args, **options)
    return call

{name} = swallowing({name})
sys.exit(main(["demo", "--port", "0"]))
"""


@pytest.mark.parametrize("name", ["stack.start_child", "demo._programme"])
def test_a_signal_stops_the_demo_even_if_its_exception_is_swallowed(home, name):
    """Python swallows what is raised in a finalizer or in a hook for forks."""
    script = {"program": (sys.executable, "-c", SWALLOWING_DEMO.format(name=name))}

    done = run_sdhp(**options(home) | script, timeout_s=60)

    assert (done.returncode, done.stdout.startswith("Stopped.")) == (0, True), done.stderr
    assert list(home.iterdir()) == []


def test_the_demos_worker_gets_examples_and_the_users_subjects(home):
    with Running("demo", "--port", 0, "--subject", "pests=rat,wasp nest", **options(home)) as demo:
        parent = psutil.Process(demo.process.pid)
        (worker,) = demo.wait_until(
            lambda: [child for child in parent.children() if child.cmdline()[-1:] == ["worker"]]
        )
        given = demo.wait_until(worker.environ)
        assert demo.stop() == 0
    assert given["SDHP_ALERT_EXAMPLES"] == "3"
    assert "wasp nest" in given["SDHP_SUBJECTS"]


def test_a_part_that_fails_ends_the_demo_with_its_own_words(home):
    line = refusal(run_sdhp("demo", "--port", 0, "--areas-file", "none.json", **options(home)))

    assert re.fullmatch(r"sdhp: the worker stopped: .*none\.json.*", line)
    assert list(home.iterdir()) == []


def test_a_broker_that_dies_ends_the_demo_with_one_line(home):
    with Running("demo", "--port", 0, **options(home)) as demo:
        demo.wait_for("Publishing")
        children = psutil.Process(demo.process.pid).children()

        next(child for child in children if child.name() == "noida-db").kill()

        assert demo.process.wait(60) == 1
        assert demo.stderr == "sdhp: the embedded broker stopped: it was killed by signal 9\n"
        assert not any(map(is_alive, children))


@pytest.mark.parametrize(
    ("args", "cause"),
    [
        ("--port {taken}", "port {taken}: address already in use; give another --port"),
        ("--port 0 --map-port {taken}", "port {taken} (map_port): address already in use"),
        ("--port 0 --particles 0", "particles must be"),
        ("--port 0 none.csv", "none.csv"),
    ],
)
def test_a_mistake_is_one_line(home, args, cause):
    with socket.create_server(("127.0.0.1", 0)) as server:
        taken = server.getsockname()[1]
        done = run_sdhp("demo", *args.format(taken=taken).split(), **options(home))

    assert cause.format(taken=taken) in refusal(done)
    assert list(home.iterdir()) == []


def test_a_url_is_a_live_map(home):
    rows = page(2, 1)
    with (
        serving(lambda _: rows) as server,
        Running("demo", server.url, "--port", 0, "--interval", 0.2, **options(home)) as demo,
    ):
        topics = Topics(demo.wait_for(r"Kafka +(\S+)")[1], prefix="")
        topics.read(topics.assignments, at_least=2)
        rows = page(3, 2)
        answers = topics.read_json(topics.assignments, at_least=3)
        assert demo.stop() == 0
    assert [answer["post_id"] for answer in answers if not answer["revision"]] == ["r1", "r2", "r3"]


def test_a_plain_install_reads_a_geopackage(tmp_path):
    frame().to_file(tmp_path / "a.gpkg")

    done = run_sdhp("convert", tmp_path / "a.gpkg", program=PROGRAM)

    posts = [json.loads(line) for line in done.stdout.splitlines()]
    assert [(post["lat"], post["lon"]) for post in posts] == [BIG_BEN] * 3, done.stderr
