"""The stored form of a partition, and the order in which it is written."""

import itertools
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sdhp_core import ModelSettings, StateError
from sdhp_service.errors import UserError
from sdhp_service.stream.worker.intake.routed_posts import Tenure
from sdhp_service.stream.worker.state import manifests
from sdhp_service.stream.worker.state.restore import newest_manifest
from tests.worker.parts import TENURE, Copy, Partition, city_posts, make_group, make_setup

POSTS = list(city_posts(120, regions=6))
GROUP = make_group(make_setup())


def saved_at(*offsets):
    owner = Partition(Copy())
    for start, end in itertools.pairwise([0, *offsets]):
        owner.learn(POSTS[start:end])
        owner.changelog.steps.clear()
        owner.checkpoint()
    return owner


def test_each_step_waits_for_the_one_before():
    steps = [step for step, _ in itertools.groupby(saved_at(20, 40).changelog.steps)]
    assert steps == [
        *("flush", "region", "index", "flush", "manifest", "flush"),
        *("commit", "tombstone", "manifest", "flush"),
    ]


def test_only_what_the_newest_manifest_needs_is_kept():
    owner = saved_at(40, 41, 80)
    assert owner.local.keys() == owner.shard.manifest.keys
    assert owner.local.changelog_offset == owner.changelog.run[-1]


def test_a_key_of_another_form_is_left_alone():
    owner = saved_at(10)
    owner.local["my/manifest/notes"] = b"hello"
    successor = Partition(owner.local)
    successor.learn(POSTS[10:20])
    assert successor.checkpoint().offset == 20
    assert owner.local["my/manifest/notes"] == b"hello"


def test_a_worker_whose_commit_is_refused_deletes_nothing():
    owner = saved_at(40)
    before = set(owner.local)
    owner.learn(POSTS[40:80])
    owner.changelog.accepts_commits = False
    assert owner.checkpoint() is None
    assert before < owner.local.keys()


def test_the_local_copy_does_not_claim_what_another_worker_wrote_in_between():
    owner = saved_at(40)
    known = owner.local.changelog_offset
    owner.changelog.run = range(known + 5, known + 5)
    owner.learn(POSTS[40:50])
    owner.checkpoint()
    assert owner.local.changelog_offset == known


@settings(max_examples=10)
@given(*[st.sets(st.integers(1, 60), min_size=1, max_size=4).map(sorted)] * 2)
def test_no_worker_deletes_what_a_later_checkpoint_of_another_needs(mine, theirs):
    my_manifest, their_manifest = saved_at(*mine).shard.manifest, saved_at(*theirs).shard.manifest
    earlier, later = sorted([my_manifest, their_manifest], key=lambda manifest: manifest.offset)
    assert earlier.unneeded(later.keys) == []


def test_a_successor_answers_as_if_nothing_had_happened_with_few_regions_in_memory():
    expected, local, answers = Partition(Copy()).learn(POSTS), Copy(), []
    for start in range(0, len(POSTS), 40):
        owner = Partition(local, make_setup(max_loaded_regions=2))
        for part in range(start, start + 40, 10):
            answers += owner.learn(POSTS[part : part + 10])
            owner.checkpoint()
            assert len(list(owner.shard.loaded)) == 2
    assert answers == expected
    assert len(owner.shard.live_patterns()) == 6


def test_a_region_that_learns_during_a_checkpoint_stays_unsaved():
    manifest = saved_at(40).shard.manifest
    owner = Partition(Copy())
    owner.learn(POSTS[:41])
    owner.shard.saved(manifest)
    assert owner.shard.snapshot().regions.keys() == {POSTS[40][0]}


@pytest.mark.parametrize("kind", ["manifest", "index", "region"])
def test_a_manifest_that_does_not_verify_gives_way_to_an_older_one(kind):
    older, newer = saved_at(40).local, saved_at(40, 80).local
    key = max(key for key in newer if f"/{kind}/" in key)
    both = Copy(older | newer)
    assert newest_manifest(both, GROUP).offset == 80
    both[key] = newer[key] = b"?" + newer[key][1:]
    assert newest_manifest(both, GROUP).offset == 40
    assert newest_manifest(newer, GROUP) is None


def test_a_checkpoint_made_with_other_settings_is_refused():
    with pytest.raises(UserError, match="seed was 0 and is now 5"):
        Partition(saved_at(10).local, make_setup(ModelSettings(seed=5)))


def test_large_values_are_cut_into_chunks():
    data = Random(0).randbytes(1_200_000)
    keys, chunks = manifests.pack("region", 7, data)
    assert [len(chunks[key]) for key in keys][:2] == [512 * 1024] * 2
    assert manifests.unpack(keys, chunks.get) == data
    del chunks[keys[1]]
    with pytest.raises(StateError, match="missing"):
        manifests.unpack(keys, chunks.get)


@pytest.mark.parametrize(
    ("tenure", "is_taken"),
    [
        (Tenure(TENURE.generation - 1, TENURE.since_ms - 1), False),
        (Tenure(TENURE.generation, TENURE.since_ms - 1), True),
        (Tenure(TENURE.generation + 1, TENURE.since_ms - 1), True),
        (Tenure(1, TENURE.since_ms + 1), True),
    ],
    ids=["replaced", "a colleague", "a slow clock", "a group that Kafka forgot"],
)
def test_only_the_posts_of_a_replaced_intake_are_dropped(tenure, is_taken):
    shard = Partition(saved_at(10).local).shard
    assert (shard.admit("region-0", tenure) is not None) == is_taken
    assert shard.offset == 11
