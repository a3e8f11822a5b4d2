"""The steps that `sdhp run` and the worker share."""

import json
from contextlib import closing
from types import SimpleNamespace

import pytest

from sdhp_core import Assignment, ModelSettings, NewerStateError, StateError, Step
from sdhp_core.simulate import City
from sdhp_service.events import AssignmentEvent, PatternEvent
from sdhp_service.pipeline.answer_queue import AnswerQueue
from sdhp_service.pipeline.pipeline import Pipeline
from sdhp_service.pipeline.region import Region
from sdhp_service.pipeline.seen import SeenIds
from sdhp_service.pipeline.settings import RegionSettings
from sdhp_service.posts.post import BadPost
from sdhp_service.posts.settings import InputSettings
from tests.support.one_by_one import OneByOne, learn
from tests.support.posts import decode_record

POSTS = [
    decode_record(json.dumps(row).encode(), InputSettings(), fallback_id="")
    for row in City(seed=3).posts(400)
]


def new(**regions):
    return Pipeline(ModelSettings(), RegionSettings(**regions))


def answers(events):
    return [event for event in events if isinstance(event, AssignmentEvent)]


def patterns(events):
    return [event for event in events if isinstance(event, PatternEvent)]


def test_last_words_are_the_highest_revisions_followed_through_merges():
    quiet = [post.model_copy(update={"region": "quiet"}) for post in POSTS[:5]]
    posts = [*quiet, *POSTS[5:]]
    events = list(OneByOne().events(posts))
    final = {answer.post_id: answer for answer in answers(events)}
    assert any(answer.revision for answer in final.values())
    merges = {e.pattern_id: e.merged_into for e in patterns(events) if e.merged_into}

    def followed(answer):
        pattern = answer.pattern_id
        while pattern in merges:
            pattern = merges[pattern]
        changes = {"pattern_id": pattern, "new_pattern": pattern == answer.post_id}
        return answer.model_copy(update=changes)

    last = list(new().last_words(posts))
    assert answers(last) == [followed(final[post.id]) for post in posts]
    assert not merges.keys() & {pattern.pattern_id for pattern in patterns(last)}


def test_a_merge_holds_only_for_the_pattern_that_then_had_the_id():
    def step(post_id, pattern_id, *ends):
        answer = Assignment(
            post_id, 0, None, None, pattern_id, 1, post_id == pattern_id, 0, 0, None
        )
        return Step(answer, (answer,), [SimpleNamespace(id=i, merged_into=to) for i, to in ends])

    with closing(AnswerQueue()) as queue:
        queue.add(step("a", "a", ("a", None)), "here")
        queue.add(step("b", "b"), "there")
        for made in step("a", "a"), step("b", "b"), step("c", "c", ("a", "b")):
            queue.add(made, "here")
        queue.add(step("d", "c", ("b", "c")), "here")
        queue.add(step("b", "b"), "here")
        found = [(answer.pattern_id, answer.new_pattern) for answer in queue.release()]

    assert "".join(pattern for pattern, _ in found) == "abccccb"
    assert [founds for _, founds in found] == [True, True, False, False, True, False, True]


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
    a, b, c, d = POSTS[:4]
    seen = SeenIds(3)
    assert [seen.add(post) for post in (a, b, c, a, d)] == [True, True, True, False, True]
    restored = SeenIds(3, seen.to_bytes())
    assert [restored.add(post) for post in (b, d, a, b)] == [False, False, True, True]


@pytest.mark.parametrize("change", [{"text": "x"}, {"lat": 1.0}, {"author": "x"}])
def test_a_reused_id_is_told_from_a_repeated_post(change):
    seen, other = SeenIds(3), POSTS[0].model_copy(update=change)
    seen.add(POSTS[0])
    restored = SeenIds(3, seen.to_bytes())
    assert [restored.is_reused(post) for post in (POSTS[0], other, POSTS[1])] == [0, 1, 0]
    without_digests = SeenIds(3, seen.to_bytes()[:8], has_digests=False)
    assert not without_digests.is_reused(other)
    assert not without_digests.add(other)


def test_a_live_patterns_founder_is_a_duplicate_even_past_the_window():
    region = Region.new("world", ModelSettings(), duplicate_window=5)
    for post in POSTS[:100]:
        learn(region, post)
    founder = next(post for post in POSTS[:50] if region.model.pattern(post.id))
    assert learn(region, founder) is None


def test_a_saved_region_goes_on_alike_and_summaries_change_nothing():
    region = Region.new("world", ModelSettings(), 1000)
    for post in POSTS[:200]:
        learn(region, post)
    restored = Region.from_bytes("world", region.to_bytes(), 1000)
    for post in POSTS[190:300]:
        assert learn(restored, post) == learn(region, post)
        restored.model.patterns()
    assert restored.to_bytes() == region.to_bytes()


def test_bytes_that_are_not_a_region_of_this_release():
    saved = Region.new("world", ModelSettings(), 100).to_bytes()
    with pytest.raises(NewerStateError, match="upgrade sdhp"):
        Region.from_bytes("world", saved[:4] + b"\x04" + saved[5:], 100)
    for data in b"", b"something else entirely", saved[:-1]:
        with pytest.raises(StateError):
            Region.from_bytes("world", data, 100)
