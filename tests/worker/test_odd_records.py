"""Nothing that a broker accepts stops a worker, or hides a post from it."""

import json
import sys
from random import Random

import pytest

from tests.support.raw_batches import CODECS, Raw, publish_raw, raw_batch

pytestmark = pytest.mark.apache_kafka

ODD_BYTES = [b"", b"caf\xe9", b"\xed\xa0\x80", b"\0", b"\xff" * 300, "é".encode()]
ODD_TIMES = [-(2**63), -2, -1, 0, 1_700_000_000_000, 2**63 - 1]
BROKEN_MODEL = (
    sys.executable,
    "-c",
    "import sys; from sdhp_core import SDHP; SDHP.learn_one = lambda *_: 1 / 0; "
    "from sdhp_service.cli.main import main; sys.exit(main())",
)


def odd_batch(rng, name):
    """The batch, the ids of its posts, and how many of its records are not posts."""
    ids = [f"{name}-{n}" if rng.random() < 0.7 else None for n in range(rng.randrange(1, 5))]
    records = [
        Raw(
            json.dumps({"id": id_, "time": 1.7e9}).encode()
            if id_
            else rng.choice([None, *ODD_BYTES]),
            key=rng.choice([None, *ODD_BYTES]),
            headers=[
                (rng.choice(ODD_BYTES), rng.choice([None, *ODD_BYTES]))
                for _ in range(rng.choice([0, 1, 3, 150]))
            ],
            time_delta=rng.choice([0, 0, 0, -(2**40), 5]),
            offset_delta=rng.choice([None] * 6 + [0, -7, 2**31 - 1]),
            null=rng.choice([-1, -1, -9]),
        )
        for id_ in ids
    ]
    batch = raw_batch(records, rng.choice(list(CODECS)), rng.choice(ODD_TIMES))
    return batch, set(ids) - {None}, ids.count(None)


def test_every_record_that_the_broker_takes_is_answered_or_a_dead_letter(topics, start):
    topics.create(topics.posts, config={"retention.ms": "-1"})
    topics.create(topics.dead_letters, config={"cleanup.policy": "compact"})
    rng = Random(0)
    batches = [odd_batch(rng, number) for number in range(400)]
    is_taken = publish_raw(topics.settings, topics.posts, [batch for batch, *_ in batches])
    taken = [batch for batch, ok in zip(batches, is_taken, strict=True) if ok]
    assert len(taken) > 150
    posts, bad = set().union(*(ids for _, ids, _ in taken)), sum(count for *_, count in taken)

    worker = start(partitions=1)
    worker.wait_metric("sdhp_posts_assigned_total", len(posts))
    worker.wait_metric("sdhp_posts_dead_total", bad)
    assert worker.stop() == 0
    assert {answer["post_id"] for answer in topics.read_json(topics.assignments)} == posts
    offsets = [dict(letter.headers)["offset"] for letter in topics.read(topics.dead_letters)]
    assert len(offsets) == len(set(offsets)) == bad


def test_a_record_that_does_end_a_worker_is_located(topics, start):
    topics.write(topics.posts, [{"time": 1.7e9}])
    line = start(partitions=1, program=BROKEN_MODEL).last_words()
    assert line.endswith(f"(at sdhp-{topics.posts}-by-region, partition 0, offset 0)")
