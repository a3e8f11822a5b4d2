"""The steps that `sdhp run` and the worker share."""

import json

import pytest

from sdhp_core import ModelSettings, NewerStateError, StateError
from sdhp_core.simulate import City
from sdhp_service.events import AssignmentEvent
from sdhp_service.pipeline import pipeline
from sdhp_service.pipeline.answer_queue import AnswerQueue
from sdhp_service.pipeline.pipeline import Pipeline
from sdhp_service.pipeline.region import Region
from sdhp_service.pipeline.seen import SeenIds
from sdhp_service.pipeline.settings import RegionSettings
from sdhp_service.posts.post import BadPost
from sdhp_service.posts.records import decode_record
from sdhp_service.posts.settings import InputSettings

POSTS = [
    decode_record(json.dumps(row).encode(), InputSettings(), fallback_id="")
    for row in City(seed=3).posts(400)
]


def new(**regions):
    return Pipeline(ModelSettings(), RegionSettings(**regions))


def answers(events):
    return [event for event in events if isinstance(event, AssignmentEvent)]


def test_last_words_are_the_highest_revisions_in_the_posts_order(monkeypatch):
    quiet = [post.model_copy(update={"region": "quiet"}) for post in POSTS[:5]]
    posts, live = [*quiet, *POSTS[5:]], new()
    final = {a.post_id: a for post in posts for a in answers(live.process(post))}
    assert any(answer.revision for answer in final.values())
    assert answers(new().last_words(posts)) == [final[post.id] for post in posts]

    monkeypatch.setattr(pipeline, "AnswerQueue", lambda: AnswerQueue(in_memory=3))
    assert answers(new().last_words(posts)) == list(final.values())


def test_regions_do_not_affect_each_other():
    others = [post.model_copy(update={"region": "other"}) for post in POSTS[:100]]
    mixed = [post for pair in zip(POSTS, others, strict=False) for post in pair]
    assert answers(new().last_words(mixed))[::2] == answers(new().last_words(POSTS[:100]))


def test_duplicates_are_counted_and_change_nothing():
    repeated, dropped = new(), []
    events = repeated.last_words([*POSTS[:50], *POSTS[20:100]], on_duplicate=dropped.append)
    assert list(events) == list(new().last_words(POSTS[:100]))
    assert (dropped, repeated.duplicates) == (POSTS[20:50], 30)


def test_a_post_in_no_region_is_refused_and_the_rest_go_on():
    areas, refused = {"named": (0, 0, 1, 1)}, []
    posts = [POSTS[0], POSTS[1].model_copy(update={"region": "named"})]
    events = new(areas=areas).last_words(posts, on_refused=lambda post, _: refused.append(post))
    assert [answer.post_id for answer in answers(events)] == [POSTS[1].id]
    assert refused == posts[:1]
    with pytest.raises(BadPost):
        list(new(areas=areas).last_words(posts))


def test_ids_are_forgotten_oldest_first_before_and_after_saving():
    seen = SeenIds(3)
    assert [seen.add(name) for name in "abcad"] == [True, True, True, False, True]
    restored = SeenIds(3, seen.to_bytes())
    assert [restored.add(name) for name in "bdab"] == [False, False, True, True]


def test_a_live_patterns_founder_is_a_duplicate_even_past_the_window():
    region = Region.new("world", ModelSettings(), duplicate_window=5)
    for post in POSTS[:100]:
        region.learn(post)
    founder = next(post for post in POSTS[:50] if region.model.pattern(post.id))
    assert region.learn(founder) is None


def test_a_saved_region_goes_on_alike_and_summaries_change_nothing():
    region = Region.new("world", ModelSettings(), 1000)
    for post in POSTS[:200]:
        region.learn(post)
    restored = Region.from_bytes("world", region.to_bytes(), 1000)
    for post in POSTS[190:300]:
        assert restored.learn(post) == region.learn(post)
        restored.model.patterns()
    assert restored.to_bytes() == region.to_bytes()


def test_bytes_that_are_not_a_region_of_this_release():
    saved = Region.new("world", ModelSettings(), 100).to_bytes()
    with pytest.raises(NewerStateError, match="upgrade sdhp"):
        Region.from_bytes("world", saved[:4] + b"\x03" + saved[5:], 100)
    for data in b"", b"something else entirely", saved[:-1]:
        with pytest.raises(StateError):
            Region.from_bytes("world", data, 100)
