"""The ways that docs/operations.md gives, and the slips that a worker refuses or warns of."""

import json
import time
from datetime import UTC, datetime

import pytest

from sdhp_service.stream.keys import parse_key
from sdhp_service.stream.settings import KafkaSettings
from sdhp_service.stream.topics import TopicFacts
from sdhp_service.stream.worker.group.own_topics import OwnTopics
from sdhp_service.stream.worker.group.topic_checks import find_problems
from tests.support.workers import Group, final_answers

ASSIGNED = "sdhp_posts_assigned_total"


def posts(numbers, **fields):
    return [{"id": str(n), "time": 1.7e9 + n, "lat": n, "lon": 2, **fields} for n in numbers]


def logged(worker, level):
    lines = map(json.loads, worker.stderr.splitlines())
    return [line.get("cause", line["message"]) for line in lines if line["level"] == level]


@pytest.mark.apache_kafka
def test_changing_settings_and_reprocessing_from_a_time(topics, start):
    topics.write(topics.posts, posts(range(10)))
    old = start(partitions=1)
    old.wait_metric(ASSIGNED, 10)
    since = datetime.fromtimestamp(time.time(), UTC).isoformat()
    topics.write(topics.posts, posts(range(10, 15)))
    old.wait_metric(ASSIGNED, 15)
    changed = {"partitions": 1, "group": f"{topics.prefix}v2", "particles": 2, "from_time": since}

    line = start(**changed).last_words()
    assert f"another group's answers are in {topics.assignments} and {topics.patterns}" in line

    own = {"assignments_topic": f"{topics.assignments}-2", "patterns_topic": f"{topics.patterns}-2"}
    new = start(**changed, **own)
    new.wait_metric(ASSIGNED, 5)
    assert (old.stop(), new.stop()) == (0, 0)
    for topic, numbers in (
        (topics.assignments, range(15)),
        (own["assignments_topic"], range(10, 15)),
    ):
        assert final_answers(r.value for r in topics.read(topic)).keys() == set(map(str, numbers))

    assert "another group's answers" in start(**changed).last_words(), "nor may it move there later"
    assert "from_time cannot move it" in start(partitions=1, from_time=since).last_words()
    assert start(**changed, share_output_topics=True).wait_ready().stop() == 0


@pytest.mark.apache_kafka
def test_a_changelog_that_would_lose_the_state(topics, start):
    group = Group(topics)
    topics.create(group.changelog, config={"cleanup.policy": "delete"})
    topics.create(topics.patterns, config={"cleanup.policy": "compact"})
    harm = f"the topic {group.changelog} would delete the state: set cleanup.policy=compact"
    assert start(partitions=1).last_words() == f"sdhp: {harm}"

    group.configure(group.changelog, {"cleanup.policy": "compact"})
    worker = start(partitions=1).wait_ready()
    assert (worker.metric("sdhp_unsafe_topics"), worker.stop()) == (0, 0)
    (warning,) = logged(worker, "warning")
    assert (
        f"{topics.patterns} keeps personal data for ever: set cleanup.policy=compact,delete"
        in warning
    )

    group.configure(group.changelog, {"cleanup.policy": "compact,delete"})
    worker = start(partitions=1).wait_ready()
    assert (logged(worker, "error"), worker.metric("sdhp_unsafe_topics")) == ([harm], 1)


WEEK = {"cleanup.policy": "delete", "retention.ms": "604800000"}
OWN = OwnTopics.of("g", 1)


@pytest.mark.parametrize(
    ("name", "replicas", "config", "remedy", "is_grave"),
    [
        ("g-by-region", 3, {"cleanup.policy": "compact"}, "cleanup.policy=delete", True),
        ("g-by-region", 3, WEEK, "retention.ms=-1", False),
        ("g-by-region", 3, {"retention.bytes": "1000"}, "retention.bytes=-1", False),
        ("g-settings", 3, WEEK, "retention.ms=-1", True),
        ("g-bookmarks", 3, WEEK, "cleanup.policy=compact", False),
        ("g-state-changelog", 3, {"cleanup.policy": "delete"}, "cleanup.policy=compact", False),
        ("g-state-changelog", 3, {"max.message.bytes": "99999"}, "max.message.bytes", True),
        ("g-state-changelog", 1, {}, "add replicas", False),
        ("g-state-changelog", 3, {"min.insync.replicas": "1"}, "min.insync.replicas=2", False),
        ("posts", 3, {"min.insync.replicas": "4"}, "lower min.insync", False),
        ("posts", 3, {"unclean.leader.election.enable": "true"}, "enable=false", False),
        ("pattern-assignments", 3, WEEK | {"retention.ms": "-1"}, "retention.ms=2592000000", False),
    ],
)
def test_each_problem_has_its_remedy(name, replicas, config, remedy, is_grave):
    facts = {topic.name: TopicFacts(1, 3, topic.best_config) for topic in OWN}
    assert find_problems(KafkaSettings(), OWN, facts, 3) == []
    facts[name] = TopicFacts(1, replicas, (facts[name].config if name in facts else {}) | config)

    (problem,) = find_problems(KafkaSettings(), OWN, facts, 3)

    assert (problem.topic, problem.is_grave) == (name, is_grave)
    assert remedy in problem.remedy


def test_topics_whose_settings_are_hidden_are_not_blamed():
    facts = {name: TopicFacts(1, 1, {}) for name in ("patterns", *(topic.name for topic in OWN))}
    assert find_problems(KafkaSettings(), OWN, facts, 1) == []


def test_regions_that_use_the_same_ids(topics, start):
    topics.create(topics.assignments, partitions=3)
    topics.write(topics.posts, posts(range(9), region="a") + posts(range(9), region="b"))
    worker = start(partitions=1)
    worker.wait_metric(ASSIGNED, 18)
    assert worker.stop() == 0
    (warning,) = logged(worker, "warning")
    assert "--region-in-keys" in warning
    before = {record.key.decode(): record.partition for record in topics.read(topics.assignments)}
    assert before.keys() == set(map(str, range(9)))

    topics.write(topics.posts, posts(range(9), region="c") + posts(range(9), region='"d",'))
    worker = start(partitions=1, region_in_keys=True)
    worker.wait_metric(ASSIGNED, 18)
    assert (worker.stop(), logged(worker, "warning")) == (0, [])
    for topic, field in (topics.assignments, "post_id"), (topics.patterns, "pattern_id"):
        events = [(record, json.loads(record.value)) for record in topics.read(topic)]
        later = [(record, event) for record, event in events if event["region"] in ("c", '"d",')]
        assert later
        assert all(parse_key(r.key) == (event["region"], event[field]) for r, event in later)
    assert all(r.partition == before[parse_key(r.key)[1]] for r in topics.read(topics.assignments))
