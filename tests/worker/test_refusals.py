"""A worker that cannot go on says why in one line. It never starts afresh in silence."""

import json
import shutil
import socket
from hashlib import sha256

import pytest
from aiokafka import TopicPartition
from aiokafka.admin import RecordsToDelete

from tests.support.commands import refusal, run_sdhp
from tests.support.waiting import free_port, wait_until
from tests.support.workers import Group

POSTS = [{"id": str(n), "time": 1.7e9 + n, "lat": 1, "lon": 2, "text": "hi"} for n in range(20)]


@pytest.fixture
def refused(topics, tmp_path):
    def refused(*flags):
        usual = "--data-dir", tmp_path / "data", "--http-port", 0
        return refusal(run_sdhp("worker", *usual, *flags, env=topics.env))

    return refused


@pytest.fixture
def group(topics, start):
    """One that has state and no worker."""
    topics.write(topics.posts, POSTS)
    worker = start(partitions=1)
    worker.wait_metric("sdhp_posts_assigned_total", len(POSTS))
    assert worker.stop() == 0
    return Group(topics)


def test_no_broker(refused):
    assert "nothing listens there" in refused("--broker", f"127.0.0.1:{free_port()}")


def test_a_taken_port(refused):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "--http-port" in refused("--http-port", taken.getsockname()[1])


def test_a_data_directory_that_is_a_file(refused, tmp_path):
    (tmp_path / "data").touch()
    assert "cannot use the data directory" in refused()


def test_a_newer_group(refused, topics):
    topics.write(Group(topics).settings, [{"format": 2, "anything": "else"}])
    assert "upgrade sdhp" in refused()


@pytest.mark.apache_kafka
def test_other_settings_and_a_newer_checkpoint(group, refused, start, topics):
    line = refused("--partitions", 1, "--particles", 4, "--h3-resolution", 3)
    assert "particles was 8 and is now 4" in line
    assert 'regions was "the whole world"' in line
    assert "--group" in line

    value = json.dumps({"format": 2}).encode()
    key = f"{len(POSTS) + 1:019d}/manifest/{sha256(value).hexdigest()}".encode()
    topics.write(group.changelog, [(key, value)])
    assert "from a later release" in start(partitions=1).last_words()


@pytest.mark.apache_kafka
def test_state_that_kafka_has_lost(group, refused, start, topics, tmp_path):
    group.configure(group.changelog, {"cleanup.policy": "delete"})
    everything = {TopicPartition(group.changelog, 0): RecordsToDelete(-1)}
    topics.administer(lambda admin: admin.delete_records(everything))
    shutil.rmtree(tmp_path / "data")
    assert "the state of partition 0 is lost" in start(partitions=1).last_words()

    topics.administer(lambda admin: admin.delete_topics([group.changelog]))
    wait_until(lambda: group.changelog not in topics.administer(lambda a: a.list_topics()))
    assert f"{group.changelog} is gone" in refused("--partitions", 1)

    outputs = {f"{key}_topic": f"{topics.prefix}{key}-2" for key in ("assignments", "patterns")}
    afresh = start(group=f"{group.name}-2", particles=4, **outputs)
    afresh.wait_metric("sdhp_posts_assigned_total", len(POSTS))
