"""A worker in a process of its own, and what its topics say of its work."""

import asyncio
import json

from aiokafka import AIOKafkaConsumer, TopicPartition
from aiokafka.admin.config_resource import ConfigResource, ConfigResourceType
from aiokafka.errors import for_code
from aiokafka.protocol.admin import DeleteGroupsRequest
from prometheus_client.parser import text_string_to_metric_families

from sdhp_service.stream.connection import client_options
from sdhp_service.stream.topics import admin_client, partition_counts, topic_config
from tests.support.commands import SDHP, Running
from tests.support.waiting import free_port, http_get, wait_until

_KEPT_CONFIG = ("cleanup.", "retention.", "segment.", "max.message.", "delete.ret", "min.clean")


class Worker(Running):
    """`sdhp worker` on a test's topics. `settings` become SDHP_ variables."""

    def __init__(self, topics, data_dir, program=SDHP, env=None, **settings):
        self.data_dir, port = data_dir, free_port()
        self.url = f"http://127.0.0.1:{port}"
        settings |= {"data_dir": data_dir, "http_port": port}
        variables = {f"SDHP_{key.upper()}": value for key, value in settings.items()}
        super().__init__("worker", env=topics.env | variables | (env or {}), program=program)

    def status(self, path):
        return http_get(self.url + path)[0]

    def wait_ready(self):
        self.wait_until(lambda: self.status("/readyz") == 200, "/readyz", timeout_s=180)
        return self

    def exposition(self):
        return http_get(f"{self.url}/metrics")[1]

    def metric(self, name, **labels):
        """The sum of the samples that have these labels, or 0 if the worker does not answer."""
        return sum(
            sample.value
            for family in text_string_to_metric_families(self.exposition())
            for sample in family.samples
            if sample.name == name and labels.items() <= sample.labels.items()
        )

    def wait_metric(self, name, at_least, **labels):
        self.wait_until(lambda: self.metric(name, **labels) >= at_least, f"{name} >= {at_least}")

    def last_words(self):
        """The line with which the worker gives up."""
        wait_until(lambda: self.process.poll() is not None, "the worker to exit", timeout_s=120)
        assert self.process.returncode == 1, self.stderr
        *logs, line = self.stderr.splitlines()
        assert line.startswith("sdhp: "), self.stderr
        assert all("level" in json.loads(log) for log in logs)
        return line


class Group:
    """The topics and offsets of the workers that read a test's topics."""

    def __init__(self, topics):
        self._topics = topics
        self.name = f"sdhp-{topics.posts}"
        self.routed = f"{self.name}-by-region"
        self.changelog = f"{self.name}-state-changelog"
        self.settings = f"{self.name}-settings"
        self.bookmarks = f"{self.name}-bookmarks"

    def uncommitted(self):
        """How many records of the input and of the internal topic no commit covers."""
        return asyncio.run(self._uncommitted())

    def configure(self, topic, changes):
        """Change a topic's configuration, and return what it was."""
        return asyncio.run(self._configure(topic, changes))

    def forget(self):
        """Have Kafka drop the group and its offsets, as it does after a week with no member."""
        wait_until(lambda: asyncio.run(self._forget()), "the group to be empty", every_s=0.5)

    async def _forget(self):
        async with admin_client(self._topics.settings) as admin:
            coordinator = await admin.find_coordinator(self.name)
            response = await admin._send_request(DeleteGroupsRequest([self.name]), coordinator)
        ((_, code),) = response.results
        assert for_code(code).__name__ in ("NoError", "NonEmptyGroup"), for_code(code)
        return code == 0

    async def _uncommitted(self):
        settings, missing = self._topics.settings, 0
        async with (
            admin_client(settings) as admin,
            AIOKafkaConsumer(**client_options(settings)) as consumer,
        ):
            counts = await partition_counts(admin)
            committed = await admin.list_consumer_group_offsets(self.name)
            for topic in self._topics.posts, self.routed:
                sources = [TopicPartition(topic, number) for number in range(counts[topic])]
                for source, end in (await consumer.end_offsets(sources)).items():
                    missing += abs(end - max(0, committed.get(source, [0])[0]))
        return missing

    async def _configure(self, topic, changes):
        async with admin_client(self._topics.settings) as admin:
            config = await topic_config(admin, topic)
            # This request resets whatever it does not name.
            kept = {key: value for key, value in config.items() if key.startswith(_KEPT_CONFIG)}
            await admin.alter_configs(
                [ConfigResource(ConfigResourceType.TOPIC, topic, kept | changes)]
            )
            async with asyncio.timeout(60):
                while not changes.items() <= (await topic_config(admin, topic)).items():
                    await asyncio.sleep(0.05)
        return {key: config[key] for key in changes}


def final_answers(values):
    """The highest revision of each post. Fails if a (post, revision) has two contents."""
    contents, final = {}, {}
    for value in values:
        answer = json.loads(value)
        key = answer["post_id"], answer["revision"]
        assert contents.setdefault(key, value) == value, f"{key} has two contents"
        if answer["revision"] or answer["post_id"] not in final:
            final[answer["post_id"]] = value
    return final


def final_patterns(answers, summaries):
    """Each post's pattern, followed through merges, as a reader of the compacted topic finds it."""
    latest = {(each["region"], each["pattern_id"]): each for each in summaries}

    def follow(region, pattern):
        assert (region, pattern) in latest, f"the pattern {pattern} has no summary"
        absorber = latest[region, pattern].get("merged_into")
        return follow(region, absorber) if absorber else pattern

    parsed = map(json.loads, answers.values())
    return {each["post_id"]: follow(each["region"], each["pattern_id"]) for each in parsed}
