"""A partition's state without Kafka: the worker's own parts, over a dict."""

import asyncio
import json
from types import SimpleNamespace

from sdhp_core import ModelSettings
from sdhp_core.simulate import City
from sdhp_service.pipeline.settings import RegionSettings
from sdhp_service.posts.settings import InputSettings
from sdhp_service.stream.settings import KafkaSettings
from sdhp_service.stream.worker.group.bound_settings import Terms
from sdhp_service.stream.worker.intake.routed_posts import Tenure
from sdhp_service.stream.worker.model.shard import Shard
from sdhp_service.stream.worker.setup import Group, Setup
from sdhp_service.stream.worker.state.checkpoint import Checkpointer
from sdhp_service.stream.worker.state.restore import newest_manifest
from sdhp_service.stream.worker_settings import WorkerSettings
from tests.support.one_by_one import learn_and_detect
from tests.support.posts import decode_record

TENURE = Tenure(generation=3, since_ms=1000)


def make_setup(model=None, **worker):
    settings = InputSettings(), RegionSettings(), KafkaSettings(), WorkerSettings(**worker)
    return Setup(model or ModelSettings(), *settings)


def make_group(setup):
    terms = Terms.of(setup.model, setup.regions, 1)
    return Group("group", "00", terms, "routed", "changelog", "bookmarks", {})


def city_posts(count, regions=3):
    """Pairs of a region and a post. The last regions are rare."""
    for number, row in enumerate(City(seed=2).posts(count)):
        post = decode_record(json.dumps(row).encode(), InputSettings(), fallback_id="")
        yield f"region-{min(regions - 1, (number + 1 & -number - 1).bit_length() - 1)}", post


class Copy(dict):
    """A local copy."""

    changelog_offset = -1

    def put(self, key, value):
        if value is None:
            self.pop(key, None)
        else:
            self[key] = value


class Changelog:
    """An outbox whose every record arrives at once. `steps` is what happened, in order."""

    def __init__(self):
        self.steps, self.accepts_commits, self.run = [], True, range(0)

    def add(self, topic, key, value, partition):
        self.steps.append(key.split(b"/")[1].decode() if value else "tombstone")
        self.run = range(self.run.start, self.run.stop + 1)

    async def room(self):
        pass

    async def flush(self):
        self.steps.append("flush")

    async def commit(self, offsets):
        self.steps.append("commit")
        return self.accepts_commits

    def last_run(self, target):
        return self.run


class Partition:
    """One owner of a partition, who starts from the newest checkpoint in `local`."""

    def __init__(self, local, setup=None):
        setup, self.local, self.changelog = setup or make_setup(), local, Changelog()
        group = make_group(setup)
        context = SimpleNamespace(group=group, outbox=self.changelog, commit=self.changelog.commit)
        self.shard = Shard(setup, newest_manifest(local, group), local.get)
        self._checkpointer = Checkpointer(context, 0, local)

    def learn(self, posts):
        """The answers, as they go on the topic."""
        answers = []
        for name, post in posts:
            region = self.shard.admit(name, TENURE)
            step, detection = learn_and_detect(region, post)
            if step:
                answers += [answer.to_json() for answer in region.answers(step, detection)]
        return answers

    def checkpoint(self):
        manifest = asyncio.run(self._checkpointer.save(self.shard.manifest, self.shard.snapshot()))
        if manifest:
            self.shard.saved(manifest)
        return manifest
