"""The faults. Each strikes a settled trial with posts in flight, and leaves a worker running."""

import shutil
import signal
import time
from functools import partial

import psutil
from aiokafka.admin import NewPartitions

from sdhp_service.stream.topics import partition_counts
from tests.faults.steps import STEPS
from tests.support.raw_batches import CODECS, Raw, publish_raw, raw_batch
from tests.support.waiting import wait_until

_MOST_WORKERS = 3
CATCH_UP_S = 60


def kill_at(step, trial):
    """`kill -9` at one step of a checkpoint."""
    victim = _strike_at(trial, "SIGKILL", step)
    assert victim.process.wait() == -signal.SIGKILL
    trial.replace(victim)


def kill(trial):
    victim = _busy_victim(trial)
    victim.kill()
    trial.replace(victim)


def kill_while_starting(trial):
    """A second `kill -9`, some way into the restore."""
    kill(trial)
    victim = trial.workers[-1]
    victim.wait_for('"serving"')
    time.sleep(trial.rng.uniform(1, 3))
    victim.kill()
    trial.replace(victim)


def terminate(trial):
    victim = _busy_victim(trial)
    assert victim.stop() == 0, victim.stderr
    trial.replace(victim)


def wipe(trial):
    victim = _busy_victim(trial)
    victim.kill()
    shutil.rmtree(victim.data_dir)
    trial.replace(victim)


def damage(trial):
    """Overwrite part of, cut short or delete some of RocksDB's files."""
    victim, rng = _busy_victim(trial), trial.rng
    victim.kill()
    files = sorted(p for p in victim.data_dir.rglob("*.db/*") if p.stat().st_size)
    for path in rng.sample(files, max(1, len(files) // 3)):
        data = path.read_bytes()
        cut = rng.randrange(len(data))
        harm = rng.choice(["overwrite", "overwrite", "cut", "delete"])
        path.write_bytes(data[:cut] + (rng.randbytes(64) + data[cut + 64 :]) * (harm != "cut"))
        if harm == "delete":
            path.unlink()
    trial.replace(victim)


def join(trial):
    if len(trial.workers) == _MOST_WORKERS:
        leave(trial)
    newcomer = trial.start()
    newcomer.wait_for('"serving"')
    _publish_slowly(trial, seconds=2)


def leave(trial):
    """A worker goes for good, in order or not."""
    _have_two(trial)
    victim = _busy_victim(trial)
    trial.workers.remove(victim)
    if trial.rng.random() < 0.5:
        victim.kill()
    else:
        assert victim.stop() == 0, victim.stderr


def freeze(trial, step=None):
    """A worker stops until the others have taken over and moved on, then runs on unawares."""
    _have_two(trial)
    if step:
        victim = _strike_at(trial, "SIGSTOP", step)
    else:
        victim = _busy_victim(trial)
        victim.process.send_signal(signal.SIGSTOP)
    trial.settle([worker for worker in trial.workers if worker is not victim])
    trial.publish()
    trial.drain()
    victim.process.send_signal(signal.SIGCONT)


def freeze_in_checkpoint(trial):
    freeze(trial, trial.rng.choice(STEPS))


def restart_broker(trial):
    _busy_victim(trial)
    trial.rng.choice([trial.broker.stop, trial.broker.kill])()
    trial.broker.start()


def lose_broker(trial):
    """One broker of a cluster stops or dies. Workers go on, and one restarts, without it."""
    node = trial.rng.choice(trial.broker.nodes)
    _busy_victim(trial)
    trial.rng.choice([node.stop, node.kill])()
    trial.broker.wait_in_sync(brokers=2)
    trial.settle()
    kill(trial)
    trial.drain()
    node.start()
    trial.broker.wait_in_sync()


def freeze_broker(trial):
    """One broker of a cluster hangs until the others have replaced it, then runs on."""
    node = trial.rng.choice(trial.broker.nodes)
    _busy_victim(trial)
    node.process.send_signal(signal.SIGSTOP)
    trial.broker.wait_in_sync(brokers=2)
    node.process.send_signal(signal.SIGCONT)
    trial.broker.wait_in_sync()


def reject_write(trial, topic=None):
    """The broker refuses every batch for one topic. Whoever meets that must stop and say so."""
    topics, group = trial.topics, trial.group
    written = [topics.assignments, topics.patterns, topics.dead_letters, group.routed]
    topic = topic or trial.rng.choice([*written, group.changelog])
    before = group.configure(topic, {"max.message.bytes": "61"})
    trial.publish()
    wait_until(lambda: any(w.process.poll() for w in trial.workers), "a refusal", timeout_s=240)
    for worker in trial.workers[:]:
        if worker.process.poll():
            assert f"Kafka rejected a write to {topic}" in worker.last_words()
        worker.kill()
    group.configure(topic, before)
    for worker in trial.workers[:]:
        trial.replace(worker)


def fill_disk(trial):
    """A limit on the size of files makes RocksDB's writes fail as on a full disk."""
    victim = _publish_until(trial, "full-disk", lambda worker: worker.process.poll() is not None)
    assert "cannot write to the data directory" in victim.last_words()
    trial.replace(victim)


def restore_compacted(trial):
    """Every worker loses its disk, once the broker has really removed records of the changelog."""

    def is_compacted():
        records = trial.topics.read(trial.group.changelog)
        starts = {record.partition: record.offset for record in reversed(records)}
        if len(starts) < 2 or min(starts.values()) == 0:
            return trial.publish(20)
        return True

    trial.wait(is_compacted, "the changelog to be compacted")
    trial.publish()
    for worker in trial.workers[:]:
        worker.kill()
        shutil.rmtree(worker.data_dir)
        trial.replace(worker)


def forget_group(trial):
    """Every worker is away until Kafka has dropped the group's offsets."""
    _busy_victim(trial)
    for worker in trial.workers:
        worker.kill()
    trial.group.forget()
    trial.publish()
    for worker in trial.workers[:]:
        trial.replace(worker)


def swallow_traffic(trial, seconds=None):
    """The network passes nothing for a while, and the old connections stay dead with no reset."""
    trial.drain()
    _busy_victim(trial)
    trial.proxy.swallow()
    trial.publish()
    time.sleep(seconds or trial.rng.choice([1, 20, 60]))
    before, healed_at = trial.group.uncommitted(), time.monotonic()
    trial.proxy.heal()
    trial.wait(lambda: not trial.group.uncommitted(), "the workers to catch up", CATCH_UP_S)
    print(f"caught up on {before} records in {time.monotonic() - healed_at:.0f} s", flush=True)


def recreate_input(trial):
    """The workers are paused while the input topic is deleted, made again and refilled."""
    trial.drain()
    for worker in trial.workers:
        worker.process.send_signal(signal.SIGSTOP)
    trial.topics.recreate(trial.topics.posts, partitions=trial.rng.randrange(1, 6))
    trial.publish(2 * trial.burst)
    for worker in trial.workers:
        worker.process.send_signal(signal.SIGCONT)
    trial.drain()


def add_partition(trial):
    """It moves regions to other partitions of the input, so nothing may be waiting in the old."""
    trial.drain()
    topics = trial.topics
    more = topics.administer(partition_counts)[topics.posts] + 1
    topics.administer(lambda admin: admin.create_partitions({topics.posts: NewPartitions(more)}))
    wait_until(lambda: topics.administer(partition_counts)[topics.posts] == more, "the partition")
    trial.publish()
    trial.drain()


def odd_records(trial):
    """Posts whose header's name is not UTF-8, and that have no timestamp."""
    trial.drain()
    records = [Raw(value, key, [(b"caf\xe9", None)]) for key, value in trial.stream.take(50)]
    batch = raw_batch(records, trial.rng.choice(list(CODECS)), time_ms=-1)
    wait_until(lambda: all(publish_raw(trial.topics.settings, trial.topics.posts, [batch])))
    trial.drain()


def delay_seek(trial, **env):
    """Faust's recovery race: a restart with records waiting, and a slow seek."""
    trial.drain()
    victim = trial.victim()
    victim.kill()
    trial.publish()
    shutil.rmtree(victim.data_dir)
    return trial.replace(victim, {"SEEK_DELAY_S": 0.2, **env})


def _busy_victim(trial):
    """A worker that is part-way through new posts."""
    victim = trial.victim()
    target = victim.metric("sdhp_posts_assigned_total") + trial.rng.uniform(0, trial.burst / 5)
    trial.publish()
    deadline = time.monotonic() + 3
    while victim.metric("sdhp_posts_assigned_total") <= target and time.monotonic() < deadline:
        time.sleep(0.01)
    return victim


def _strike_at(trial, signal_name, step):
    def is_struck(worker):
        ended = worker.process.poll() is not None
        return ended or psutil.Process(worker.process.pid).status() == psutil.STATUS_STOPPED

    return _publish_until(trial, f"{signal_name} {step}", is_struck)


def _publish_until(trial, order, is_struck):
    victim = trial.victim()
    trial.arm(victim, order)
    trial.publish()
    # A step may need a second checkpoint: the first has nothing to delete.
    wait_until(lambda: is_struck(victim) or trial.publish(5), order, timeout_s=240, every_s=0.5)
    return victim


def _publish_slowly(trial, seconds):
    for _ in range(10):
        trial.publish(trial.burst // 10)
        time.sleep(seconds / 10)


def _have_two(trial):
    if len(trial.workers) < 2:
        trial.start()
        trial.settle()


KILLS = {f"kill_{step}": partial(kill_at, step) for step in STEPS}
OTHERS = {
    fault.__name__: fault
    for fault in (
        *(kill, kill_while_starting, terminate, wipe, damage, join, leave, freeze),
        *(freeze_in_checkpoint, restart_broker, reject_write, fill_disk, restore_compacted),
        *(forget_group, delay_seek, swallow_traffic, recreate_input, add_partition, odd_records),
    )
}
FAULTS = KILLS | OTHERS
CLUSTER_FAULTS = {name: fault for name, fault in FAULTS.items() if fault is not restart_broker} | {
    fault.__name__: fault for fault in (lose_broker, freeze_broker)
}
