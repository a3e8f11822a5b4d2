"""The audit can fail."""

import json

import pytest

from tests.faults.stream import Stream, audit


@pytest.fixture(scope="module")
def stream():
    stream = Stream(seed=1)
    stream.take(600)
    return stream


@pytest.fixture
def topics(stream):
    """The values of each output topic, as a faultless worker leaves them."""
    run = stream.expected()
    answers = list(run.answers.values())
    named = {(a["region"], a["pattern_id"]) for a in map(json.loads, answers)}
    regions = {a["post_id"]: a["region"] for a in map(json.loads, answers)}
    named |= {(regions[pattern], pattern) for pattern in run.merges.values()}
    summaries = [summary(region, id_, run.merges.get(id_)) for region, id_ in named]
    return {
        "answers": answers,
        "summaries": summaries,
        "alerts": list(run.alerts),
        "dead_letters": list(stream.bad),
    }


def summary(region, pattern, merged_into):
    return json.dumps({"region": region, "pattern_id": pattern, "merged_into": merged_into})


def altered(answer, **changes):
    return json.dumps(json.loads(answer) | changes).encode()


def forget_merges(summaries):
    return [*summaries, *(altered(each, merged_into=None) for each in summaries)]


def test_repeats_pass_and_are_counted(stream, topics):
    topics["answers"] += topics["answers"][:7]
    assert audit(stream, **topics) == 7


@pytest.mark.parametrize(
    ("topic", "harm", "complaint"),
    [
        ("answers", lambda all_: all_[1:], "1 posts have no answer"),
        ("answers", lambda all_: [altered(all_[0], pattern_id="other"), *all_], "two contents"),
        ("answers", lambda all_: [altered(all_[0], probability=0.123), *all_[1:]], "differ from"),
        ("summaries", lambda all_: [], "has no summary"),
        ("summaries", forget_merges, "to another pattern"),
        ("alerts", lambda all_: [*all_, b"{}"], "the alerts are not"),
        ("dead_letters", lambda all_: [], "dead letters"),
    ],
)
def test_harm_fails(stream, topics, topic, harm, complaint):
    with pytest.raises(AssertionError, match=complaint):
        audit(stream, **topics | {topic: harm(topics[topic])})
