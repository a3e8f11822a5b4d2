"""The audit can fail."""

import json

import pytest

from tests.faults.stream import Stream, audit, undisturbed


@pytest.fixture(scope="module")
def stream():
    stream = Stream(seed=1)
    stream.take(60)
    return stream


@pytest.fixture
def answers(stream):
    return list(undisturbed(stream.posts).values())


def altered(answer, **changes):
    return json.dumps(json.loads(answer) | changes).encode()


def test_repeats_pass_and_are_counted(stream, answers):
    assert audit(stream, answers + answers[:7], stream.bad) == 7


def test_a_lost_post_fails(stream, answers):
    with pytest.raises(AssertionError, match="1 posts have no answer"):
        audit(stream, answers[1:], stream.bad)


def test_a_contradiction_fails(stream, answers):
    with pytest.raises(AssertionError, match="two contents"):
        audit(stream, [altered(answers[0], pattern_id="other"), *answers], stream.bad)


def test_another_answer_fails(stream, answers):
    with pytest.raises(AssertionError, match="differ from an undisturbed"):
        audit(stream, [altered(answers[0], probability=0.123), *answers[1:]], stream.bad)


def test_a_lost_dead_letter_fails(stream, answers):
    with pytest.raises(AssertionError, match="dead letters"):
        audit(stream, answers, [])
