"""Posts in on Kafka, the answers of `sdhp run` out."""

import json
import shutil
import subprocess
from types import SimpleNamespace

import pytest

from sdhp_service.stream.embedded import embedded_broker
from tests.faults.stream import undisturbed
from tests.support.commands import run_sdhp
from tests.support.posts import write_city
from tests.support.topics import Topics
from tests.support.waiting import http_get
from tests.support.workers import Group, Worker, final_answers, final_patterns

POSTS = 1800


@pytest.fixture(scope="module")
def city(tmp_path_factory):
    """The lines of a file, their answers, and what `sdhp run` finds in it."""
    folder = tmp_path_factory.mktemp("city")
    write_city(folder / "posts.jsonl", POSTS)
    patterns, alerts = folder / "patterns.jsonl", folder / "alerts.jsonl"
    outputs = "--patterns", patterns, "--all-patterns", "--alerts", alerts
    done = run_sdhp("run", folder / "posts.jsonl", *outputs)
    assert done.returncode == 0, done.stderr
    answers = final_answers(line.encode() for line in done.stdout.splitlines())
    assert len(answers) == POSTS
    found = SimpleNamespace(
        final_patterns={post: json.loads(answer)["pattern_id"] for post, answer in answers.items()},
        patterns=latest(map(json.loads, patterns.read_text().splitlines())),
        alerts={
            each["alert_id"]: each for each in map(json.loads, alerts.read_text().splitlines())
        },
    )
    lines = (folder / "posts.jsonl").read_bytes().splitlines()
    return lines, undisturbed(lines).answers, found


def latest(summaries):
    """A live pattern's words are ranked against the stream as it is when the summary is made."""
    keys = "count", "authors", "lat", "lon", "first_time", "last_time", "collective", "status"
    last = {each["pattern_id"]: each for each in summaries}
    kept = [each for each in last.values() if not each["merged_into"] and not each["provisional"]]
    return {each["pattern_id"]: [each[key] for key in keys] for each in kept}


def check_against_sdhp_run(topics, values, found):
    summaries = topics.read_json(topics.patterns)
    assert final_patterns(final_answers(values), summaries) == found.final_patterns
    assert latest(summaries) == found.patterns
    alerts = {each["alert_id"]: each for each in topics.read_json(topics.alerts)}
    assert {key: each["posts"] for key, each in alerts.items()} == {
        key: each["posts"] for key, each in found.alerts.items()
    }
    assert alerts, "the city has events"


def read_answers(topics):
    """With kcat if it is installed: it shares no code with the worker's client."""
    if not shutil.which("kcat"):
        return [record.value for record in topics.read(topics.assignments)]
    command = ["kcat", "-C", "-e", "-q", "-b", topics.settings.broker, "-t", topics.assignments]
    return subprocess.run(command, capture_output=True, check=True, timeout=120).stdout.splitlines()


@pytest.mark.apache_kafka
def test_the_topics_hold_what_sdhp_run_finds(city, topics, start):
    lines, answers, found = city
    worker = start().wait_ready()
    topics.write(topics.posts, [*lines, *lines[:10]])
    worker.wait_metric("sdhp_posts_duplicate_total", 10)
    worker.wait_until(lambda: Group(topics).uncommitted() == 0, "a checkpoint when idle")

    values = read_answers(topics)
    assert final_answers(values) == answers
    assert all(
        r.key.decode() == json.loads(r.value)["post_id"] for r in topics.read(topics.assignments)
    )
    check_against_sdhp_run(topics, values, found)
    assert topics.read(topics.dead_letters) == []

    patterns, alerts = found.patterns, topics.read(topics.alerts)
    assert all(r.key.decode() == json.loads(r.value)["alert_id"] for r in alerts)
    assert worker.metric("sdhp_alerts_total") == len(alerts)
    assert worker.metric("sdhp_alerts_total", change="raised") == len(found.alerts)
    live = sum(summary[-1] == "active" for summary in patterns.values())
    worker.wait_until(lambda: worker.metric("sdhp_checkpoint_size_bytes"), "the gauges")
    worker.wait_until(lambda: worker.metric("sdhp_live_patterns") == live, "the live patterns")
    assert worker.metric("sdhp_posts_in_total") == POSTS + 10
    assert worker.metric("sdhp_posts_assigned_total") == POSTS
    assert worker.metric("sdhp_step_seconds_count") == POSTS
    assert worker.metric("sdhp_posts_corrected_total") == len(values) - POSTS > 0
    merged = worker.metric("sdhp_patterns_merged_total")
    assert worker.metric("sdhp_patterns_ended_total") - len(patterns) + live == merged > 0
    assert worker.metric("sdhp_resamplings_total") > 0
    assert 1 <= worker.metric("sdhp_effective_sample_size") <= 8.001

    assert [worker.status(path) for path in ("/healthz", "/readyz?x=1")] == [200, 200]
    assert {http_get(worker.url + path)[0] for path in ("/", "/table/", "/router/")} == {404}
    assert worker.stop() == 0
    said = {json.loads(line)["message"] for line in worker.stderr.splitlines()}
    assert said == {"serving", "ready", "stopped"}


@pytest.mark.apache_kafka
def test_so_they_do_after_kill_9_and_the_loss_of_the_data_directory(city, topics, start):
    lines, answers, found = city
    topics.write(topics.posts, lines[: POSTS // 2])
    worker = start(checkpoint_posts=300)
    worker.wait_metric("sdhp_checkpoints_total", 1)
    worker.kill()
    shutil.rmtree(worker.data_dir)
    topics.write(topics.posts, lines[POSTS // 2 :])

    worker = start().wait_ready()
    worker.wait_until(lambda: Group(topics).uncommitted() == 0, "the rest")
    assert final_answers(read_answers(topics)) == answers
    check_against_sdhp_run(topics, read_answers(topics), found)
    assert worker.metric("sdhp_posts_assigned_total") <= POSTS - 300
    assert "rebuilding" not in worker.stderr, "Faust's own recovery was enough"


def test_it_runs_and_recovers_on_the_embedded_broker(city, tmp_path):
    lines, answers, _ = city
    with embedded_broker(0, tmp_path / "broker") as (address, _):
        topics = Topics(address)
        for number, part in enumerate([lines[:500], lines[500:]]):
            with Worker(topics, tmp_path / f"data-{number}", instance_id="demo") as worker:
                worker.wait_ready()
                topics.write(topics.posts, part)
                worker.wait_metric("sdhp_posts_assigned_total", len(part))
                assert worker.stop() == 0
        assert final_answers(r.value for r in topics.read(topics.assignments)) == answers
