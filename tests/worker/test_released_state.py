"""State that any release has stored opens whole in this one."""

import pytest

from sdhp_service.events import PatternEvent
from sdhp_service.pipeline.region import Region
from sdhp_service.stream.worker.intake import routed_posts
from sdhp_service.stream.worker.state import manifests
from sdhp_service.stream.worker.state.earlier_answers import EarlierAnswers
from tests.support.one_by_one import learn
from tests.support.workers import Group
from tests.worker.parts import Copy, Partition, city_posts
from tests.worker.record_state import RELEASED, load


@pytest.fixture(params=sorted(RELEASED.glob("format-*.json.gz")), ids=lambda path: path.name)
def recording(request):
    return load(request.param)


def test_every_post_and_pattern_is_there(recording):
    table = {key.decode(): value for key, value in recording["topics"]["changelog"]}
    newest, *_ = manifests.manifest_keys(key for key, value in table.items() if value)
    manifest, terms = manifests.read_manifest(newest, table.get)
    window = terms.duplicate_window
    regions = {
        name: Region.from_bytes(name, manifests.unpack(saved.keys, table.get), window)
        for name, saved in manifest.regions.items()
    }
    assert len(regions) == 3
    saved_posts = recording["saved_posts"]
    assert sum(region.model.diagnostics.posts for region in regions.values()) == saved_posts

    found = {
        pattern.id: PatternEvent.of(pattern, name).model_dump(mode="json")
        for name, region in regions.items()
        for pattern in region.model.patterns()
    }
    assert found.keys() == {summary["pattern_id"] for summary in recording["live_patterns"]}
    for summary in recording["live_patterns"]:
        keys = "region", "count", "authors", "lat", "lon", "first_time", "last_time"
        expected = {key: summary[key] for key in keys}
        assert {key: found[summary["pattern_id"]][key] for key in keys} == pytest.approx(expected)

    steps = [
        learn(regions[key.decode()], routed_posts.decode(value)[0])
        for key, value in recording["topics"]["routed"]
    ]
    assert not any(steps[:saved_posts]), "it remembers their ids"
    assert all(steps[saved_posts:])


def test_a_worker_with_default_settings_goes_on_from_it(recording, topics, start):
    for name, records in recording["topics"].items():
        topics.write(getattr(Group(topics), name), records)
    unsaved = recording["post_ids"][recording["saved_posts"] :]
    worker = start(partitions=1)
    worker.wait_metric("sdhp_posts_assigned_total", len(unsaved))
    assert worker.stop() == 0
    answers = topics.read_json(topics.assignments)
    assert [answer["post_id"] for answer in answers if answer["revision"] == 0] == unsaved


def test_what_an_earlier_model_answered_after_its_checkpoint_is_not_contradicted(topics, start):
    recording = load(RELEASED / "format-1.json.gz")
    for name, records in recording["topics"].items():
        topics.write(getattr(Group(topics), name), records)
    unsaved = recording["topics"]["routed"][recording["saved_posts"] :]
    posts = [(key.decode(), routed_posts.decode(value)[0].id) for key, value in unsaved]
    given = [{"region": region, "post_id": id_, "revision": 0} for region, id_ in posts[:7]]
    topics.write(topics.assignments, given)
    worker = start(partitions=1, checkpoint_posts=3)
    worker.wait_metric("sdhp_posts_assigned_total", len(posts))
    assert worker.stop() == 0
    first = [each for each in topics.read_json(topics.assignments) if each["revision"] == 0]
    assert [each["post_id"] for each in first] == [id_ for _, id_ in posts]
    assert first[:7] == given


def test_checkpoints_carry_the_earlier_answers_until_they_no_longer_matter():
    partition, posts = Partition(local := Copy()), list(city_posts(3))
    partition.shard.earlier = earlier = EarlierAnswers(bytes(16), until=2)
    for post in posts[:2]:
        partition.learn([post])
        partition.checkpoint()
        assert Partition(local).shard.earlier == earlier
    assert partition.changelog.steps.count("answers") == 1

    partition.shard.offset += 20_000
    partition.learn(posts[2:])
    partition.checkpoint()
    assert Partition(local).shard.earlier is None
    assert not [key for key in local if "/answers/" in key]
