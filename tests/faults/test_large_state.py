"""A state far larger than one Kafka record may be."""

import json
import shutil

import numpy as np
import pytest

from sdhp_core import ModelSettings
from tests.faults.harness import Trial
from tests.faults.stream import undisturbed
from tests.support.workers import final_answers

pytestmark = [pytest.mark.apache_kafka, pytest.mark.timeout(900)]

HANGUL = 0xAC00, 0xD7A4
SETTINGS = {"max_post_words": 255, "max_vocabulary": 1_000_000}


def wordy_posts(count):
    """Long words that never repeat and hardly compress."""
    rng = np.random.default_rng(0)
    for number in range(count):
        letters = rng.integers(*HANGUL, size=(255, 61)).astype("<u2")
        letters[:, -1] = ord(" ")
        text = letters.tobytes().decode("utf-16-le")
        post = {"id": str(number), "time": 1.7e9 + number, "lat": 37.5, "lon": 127, "text": text}
        yield json.dumps(post, ensure_ascii=False).encode()


def test_a_state_of_50_mb_survives_the_loss_of_its_worker(broker, tmp_path):
    posts = list(wordy_posts(1750))
    options = {"checkpoint_posts": 10_000, "checkpoint_interval_s": 600, "session_timeout_s": 10}
    with Trial(broker, tmp_path, **options, **SETTINGS) as trial:
        topics = trial.topics
        topics.write(topics.posts, [(b"one", post) for post in posts[:-50]])
        worker = trial.start()
        trial.settle()
        trial.drain()
        worker.wait_metric("sdhp_checkpoint_size_bytes", 50_000_000)
        assert worker.stop() == 0
        shutil.rmtree(worker.data_dir)
        worker = trial.replace(worker)
        topics.write(topics.posts, [(b"one", post) for post in posts[-50:]])
        worker.wait_metric("sdhp_posts_assigned_total", 50)
        assert worker.metric("sdhp_checkpoint_size_bytes") > 50_000_000
        assert worker.metric("sdhp_posts_assigned_total") == 50, "it restored, and did not replay"
        # A stop allows a checkpoint 20 s, and how long this one takes depends on the machine.
        worker.wait_metric("sdhp_checkpoints_total", 1)
        assert worker.stop() == 0
        answers = topics.read(topics.assignments)
    expected = undisturbed(posts, ModelSettings(**SETTINGS)).answers
    assert final_answers(r.value for r in answers) == expected
