"""The input topic is replaced or grows under a worker, and the worker's own place changes."""

import signal
import sys

import pytest
from aiokafka.admin import NewPartitions

from tests.support.raw_batches import Raw, publish_raw, raw_batch
from tests.support.waiting import wait_until
from tests.support.workers import Group, final_answers

pytestmark = pytest.mark.apache_kafka

ASSIGNED = "sdhp_posts_assigned_total"


def nameless(first, count):
    return [{"time": 1.7e9 + number} for number in range(first, first + count)]


def on_host(name):
    code = f"import socket, sys; socket.gethostname = lambda: {name!r}; "
    return sys.executable, "-c", code + "from sdhp_service.cli.main import main; sys.exit(main())"


def test_no_post_of_a_topic_that_is_made_again_is_lost_or_takes_an_old_id(topics, start):
    topics.create(topics.posts, partitions=3)
    topics.write(topics.posts, [(b"one partition", post) for post in nameless(0, 30)])
    worker = start(partitions=1, session_timeout_s=30)
    worker.wait_metric(ASSIGNED, 30)

    worker.process.send_signal(signal.SIGSTOP)
    topics.recreate(topics.posts, partitions=3)
    topics.write(topics.posts, [(b"one partition", post) for post in nameless(30, 50)])
    worker.process.send_signal(signal.SIGCONT)
    worker.wait_metric(ASSIGNED, 80)
    assert worker.metric("sdhp_input_restarts_total") == 3
    assert "the input topic has begun again" in worker.stderr

    topics.recreate(topics.posts, partitions=1)
    topics.write(topics.posts, nameless(80, 60))
    worker.wait_metric(ASSIGNED, 140)
    worker.wait_until(lambda: Group(topics).uncommitted() == 0, "a checkpoint")
    assert worker.stop() == 0

    topics.write(topics.posts, nameless(140, 1))
    worker = start(partitions=1)
    worker.wait_metric(ASSIGNED, 1)
    assert (worker.metric("sdhp_input_restarts_total"), worker.stop()) == (0, 0)
    values = [record.value for record in topics.read(topics.assignments)]
    assert len(final_answers(values)) == 141
    assert len({answer["time"] for answer in topics.read_json(topics.assignments)}) == 141
    assert f"{topics.posts}~3-0-60" in final_answers(values)


def test_a_named_worker_moves_to_another_host_and_reads_partitions_added_since(topics, start):
    def add_partition(number):
        topics.administer(lambda a: a.create_partitions({topics.posts: NewPartitions(number + 1)}))
        batch = raw_batch([Raw(b'{"time": 1700000000}')], time_ms=-1)
        wait_until(lambda: all(publish_raw(topics.settings, topics.posts, [batch], number)))

    named = {"partitions": 2, "instance_id": "first", "session_timeout_s": 120}
    start(program=on_host("old"), **named).wait_ready().kill()
    add_partition(1)

    worker = start(program=on_host("new"), **named)
    worker.wait_metric(ASSIGNED, 1)
    assert worker.stop() == 0

    worker = start(program=on_host("new"), **named).wait_ready()
    add_partition(2)
    worker.wait_metric(ASSIGNED, 1)
    assert worker.metric("sdhp_rebalances_total") == 2


def test_variables_that_are_not_sdhps_change_nothing(topics, start, tmp_path):
    """As Kubernetes sets them for services named broker, web and so on."""
    link = "tcp://127.0.0.1:1"
    env = {"BROKER_URL": "kafka://127.0.0.1:1", "WEB_PORT": link, "F_WEB_PORT": link}
    env |= {"APP_DATADIR": tmp_path / "astray", "FAUST_LOOP": "none", "APP_ENV_PREFIX": ""}
    env |= {"BROKER_SESSION_TIMEOUT": "x", "DJANGO_SETTINGS_MODULE": "none", "STORE": "memory://"}
    env |= {"SDHP_PORT": link, "SDHP_MAP_PORT": link, "SDHP_SERVICE_HOST": "127.0.0.1"}
    topics.write(topics.posts, nameless(0, 1))
    worker = start(partitions=1, env=env)
    worker.wait_metric(ASSIGNED, 1)
    assert worker.stop() == 0
    assert list(worker.data_dir.rglob("*.db"))
    assert not (tmp_path / "astray").exists()
