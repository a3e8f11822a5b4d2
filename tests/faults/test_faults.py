"""The short seeded set. Each test ends with the harness's audit of the topics."""

import signal

import pytest

from tests.faults import faults
from tests.faults.harness import Trial
from tests.support.apache_kafka import ApacheKafka

pytestmark = [pytest.mark.apache_kafka, pytest.mark.timeout(900)]


@pytest.fixture
def trial(broker, tmp_path):
    with Trial(broker, tmp_path, burst=200) as trial:
        yield trial


def survive(trial, strikes):
    trial.start()
    for strike in strikes:
        trial.settle()
        strike(trial)
    trial.publish()
    trial.audit()


def test_kill_at_each_step_of_a_checkpoint(trial):
    survive(trial, faults.KILLS.values())


def test_kills_and_lost_disks(trial):
    survive(trial, [faults.kill, faults.terminate, faults.damage, faults.wipe, faults.fill_disk])


def test_workers_that_join_freeze_and_leave(trial):
    def freeze_before_deleting(trial):
        faults.freeze(trial, "after_commit_offset")

    survive(trial, [faults.join, faults.freeze, freeze_before_deleting, faults.leave])


def test_dead_connections_and_an_input_topic_that_changes(trial):
    trial.start(env={"SILENCE_S": 4})
    trial.settle()
    faults.swallow_traffic(trial, seconds=5)
    for strike in faults.odd_records, faults.add_partition, faults.recreate_input:
        strike(trial)
    trial.audit()


def test_rejected_writes(trial):
    topics = trial.topics.assignments, trial.group.changelog
    survive(trial, [lambda trial, name=name: faults.reject_write(trial, name) for name in topics])


def test_recovery_from_a_compacted_changelog(trial):
    survive(trial, [Trial.compact_eagerly, faults.restore_compacted])
    trial.wait(lambda: not trial.topics.read(trial.group.routed), "saved posts to be deleted")


def test_a_group_that_kafka_has_forgotten_answers_no_post_twice(trial):
    def read_past_the_duplicate_window(trial):
        trial.publish(2500)
        trial.drain()

    survive(trial, [read_past_the_duplicate_window, faults.forget_group])
    assert trial.stream.expected().merges, "the audit had merges to check"
    assert trial.stream.expected().alerts, "and alerts"


def test_a_slow_seek_loses_nothing_and_without_the_guard_it_does(trial):
    trial.start()
    trial.settle()
    trial.publish()
    unguarded = faults.delay_seek(trial, NO_GUARD=1).wait_ready()
    trial.publish()
    assert "records were skipped" in unguarded.last_words()

    guarded = trial.replace(unguarded, {"SEEK_DELAY_S": 0.2, "RESTORE_DELAY_S": 0.5})
    guarded.wait_metric("sdhp_rebalances_total", 1)
    assert guarded.status("/readyz") == 503, "it is still restoring"
    assert guarded.status("/healthz") == 200
    trial.audit()


def test_a_broker_that_hangs_fails_healthz_and_its_restart_loses_nothing(tmp_path):
    with (
        ApacheKafka(tmp_path / "broker", {"group.min.session.timeout.ms": 2000}) as broker,
        Trial(broker, tmp_path, burst=200, stall_timeout_s=2) as trial,
    ):
        forbidden = trial.start(env={"SDHP_SESSION_TIMEOUT_S": 1})
        assert "InvalidSessionTimeout" in forbidden.last_words(), "Faust would wait for ever"
        trial.workers.remove(forbidden)

        worker = trial.start()
        trial.settle()
        trial.publish()
        broker.process.send_signal(signal.SIGSTOP)
        trial.wait(lambda: worker.status("/healthz") == 503, "/healthz to fail")
        broker.process.send_signal(signal.SIGCONT)
        trial.wait(lambda: worker.status("/healthz") == 200, "/healthz to pass")
        trial.settle()
        faults.restart_broker(trial)
        trial.publish()
        trial.audit()


def test_a_worker_with_lag_and_no_progress_fails_healthz_and_then_exits(broker, tmp_path):
    with Trial(broker, tmp_path, stall_timeout_s=2, stall_exit_s=5) as trial:
        worker = trial.start(env={"HANG_MODEL": 1})
        trial.settle()
        trial.publish(10)
        worker.wait_for("no progress in the model agent")
        assert worker.status("/healthz") == 503
        assert worker.metric("sdhp_healthy") == 0
        assert worker.metric("sdhp_lag_records", stage="model") >= 10
        assert "stalled, with no progress in the model agent" in worker.last_words()
