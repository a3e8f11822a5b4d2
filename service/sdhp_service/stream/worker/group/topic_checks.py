"""What is wrong with the topics as they are, and what to change. sdhp alters no topic itself."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from sdhp_service.stream.settings import KafkaSettings
from sdhp_service.stream.topics import TopicFacts
from sdhp_service.stream.worker.group.own_topics import OwnTopics

_LARGEST_OWN_RECORD_BYTES = 1_000_000
_FOR_EVER = "retention.ms=-1 and retention.bytes=-1"


class Problem(NamedTuple):
    topic: str
    harm: str
    remedy: str
    is_grave: bool = False
    """Whether the state will be lost or the worker stopped, with nothing else going wrong."""

    def __str__(self) -> str:
        return f"the topic {self.topic} {self.harm}: {self.remedy}"


def find_problems(
    kafka: KafkaSettings, own: OwnTopics, facts: Mapping[str, TopicFacts], replicas: int
) -> list[Problem]:
    """Of the topics in `facts`, which should each have so many `replicas`."""
    problems = [*_of_own_topics(own, facts), *_of_outputs(kafka, facts)]
    for name, topic in facts.items():
        problems += _of_replicas(name, topic, replicas)
    return problems


def _of_own_topics(own: OwnTopics, facts: Mapping[str, TopicFacts]) -> Iterator[Problem]:
    settings, routed, changelog, bookmarks = (topic.name for topic in own)
    for name, held in (changelog, "the state"), (bookmarks, "how far the input was read"):
        remedy = "set cleanup.policy=compact"
        if facts[name].expires:
            yield Problem(name, f"would delete {held}", remedy, is_grave=name == changelog)
        elif facts[name].is_compacted is False:
            yield Problem(name, "grows without end", remedy)
    if facts[settings].expires:
        yield Problem(settings, "would delete the group's settings", f"set {_FOR_EVER}", True)
    if facts[routed].is_compacted:
        harm = "would keep only the last post of each region"
        yield Problem(routed, harm, f"set cleanup.policy=delete, {_FOR_EVER}", is_grave=True)
    elif facts[routed].expires:
        yield Problem(routed, "may delete posts while workers are away", f"set {_FOR_EVER}")
    for name in routed, changelog:
        if facts[name].max_bytes < _LARGEST_OWN_RECORD_BYTES:
            yield Problem(name, "would refuse large records", "set max.message.bytes=2097152", True)


def _of_outputs(kafka: KafkaSettings, facts: Mapping[str, TopicFacts]) -> Iterator[Problem]:
    if not kafka.retention_days:
        return
    outputs = kafka.assignments_topic, kafka.patterns_topic, kafka.alerts_topic
    for name in *outputs, kafka.dead_letter_topic:
        if name in facts and facts[name].expires is False:
            policy = "compact,delete" if facts[name].is_compacted else "delete"
            yield Problem(
                name,
                "keeps personal data for ever",
                f"set cleanup.policy={policy} and retention.ms={kafka.retention_ms}; "
                "or, if that is meant, give --retention-days 0",
            )


def _of_replicas(name: str, topic: TopicFacts, wanted: int) -> Iterator[Problem]:
    in_sync = int(topic.config.get("min.insync.replicas") or 0)
    if topic.replicas < wanted:
        yield Problem(
            name,
            f"has a replication factor of {topic.replicas}, not {wanted}",
            "add replicas with kafka-reassign-partitions; or give a lower --replication-factor",
        )
    elif topic.replicas >= 3 and in_sync == 1:
        yield Problem(name, "may lose what one broker alone took", "set min.insync.replicas=2")
    if in_sync > topic.replicas:
        remedy = "add replicas, or lower min.insync.replicas"
        yield Problem(name, "has fewer replicas than min.insync.replicas", remedy)
    if topic.replicas > 1 and topic.config.get("unclean.leader.election.enable") == "true":
        remedy = "set unclean.leader.election.enable=false"
        yield Problem(name, "may lose records when its leader fails", remedy)
