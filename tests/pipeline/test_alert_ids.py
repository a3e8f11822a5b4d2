"""How each answer comes to name its alert. The detector's claims are scripted here."""

from contextlib import closing

import pytest

from sdhp_core import Assignment, Detector, ModelSettings, Step
from sdhp_service.events import AssignmentEvent
from sdhp_service.pipeline.answer_queue import AnswerQueue
from sdhp_service.pipeline.region import Region
from tests.pipeline.test_pipeline import POSTS, answers, new
from tests.support.one_by_one import OneByOne, learn_and_detect

NUMBERS = {post.id: number for number, post in enumerate(POSTS)}


@pytest.fixture
def texts(monkeypatch):
    """Each even post is claimed at once, and by the next post but two once more."""
    given = []

    def learn_one(self, seen, step, *, text):
        given.append(text)
        number = NUMBERS[seen.id]
        self.claimed = {} if number % 2 else {seen.id: f"first-{number}"}
        if number % 4 == 3:
            self.claimed = {POSTS[number - 3].id: "later", POSTS[number - 2].id: "later"}
        return ()

    monkeypatch.setattr(Detector, "claimed", {})
    monkeypatch.setattr(Detector, "learn_one", learn_one)
    return given


def first_claim(answer):
    number = NUMBERS[answer.post_id]
    return None if number % 2 else f"first-{number}"


def test_on_the_topic_a_correction_repeats_what_the_first_answer_said(texts):
    sent = answers(OneByOne().events(POSTS))
    assert {bool(answer.alert_id) for answer in sent if answer.revision} == {True, False}
    assert [answer.alert_id for answer in sent] == list(map(first_claim, sent))
    assert texts == [post.text for post in POSTS]


def test_a_restart_changes_no_answer(texts):
    region, sent = Region.new("world", ModelSettings(), 1000), []
    for number, post in enumerate(POSTS):
        if number % 20 == 0:
            region = Region.from_bytes("world", region.to_bytes(), 1000)
        sent += region.answers(*learn_and_detect(region, post))
    assert sent == answers(OneByOne().events(POSTS))


def test_in_a_file_the_last_claim_holds(texts):
    for number, answer in enumerate(answers(new().last_words(POSTS))):
        assert answer.alert_id == ("later" if number % 4 < 2 else first_claim(answer))


def test_a_claim_is_on_the_latest_post_of_its_region_with_that_id():
    answer = Assignment("a", 0, None, None, "a", 1, True, 0, False, None)
    with closing(AnswerQueue()) as queue:
        for region in "here", "here", "there":
            queue.add(Step(answer, (answer,), ()), region)
        queue.claim({"a": "flood"}, "here")
        queue.add(Step(answer, (answer,), ()), "here")
        assert [each.alert_id for each in queue.release()] == [None, "flood", None, None]


def test_a_released_answer_has_no_alert():
    answer = Assignment("a", 0, None, None, "a", 1, True, 0, False, None)
    released = AssignmentEvent.of(answer, "world").model_dump_json(exclude={"alert_id"})
    assert AssignmentEvent.model_validate_json(released).alert_id is None
