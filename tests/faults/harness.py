"""Workers on a real broker, a stream of numbered posts, and a check from the topics alone."""

import itertools
import os
import signal
import sys
from contextlib import ExitStack
from pathlib import Path
from random import Random

from tests.faults.stream import Stream, audit
from tests.support.proxy import Proxy
from tests.support.topics import Topics
from tests.support.waiting import http_get, wait_until
from tests.support.workers import Group, Worker

PARTITIONS = 4

_ROOT = str(Path(__file__).parents[2])
_RIGGED = (sys.executable, "-m", "tests.faults.rigged")
_EAGER_COMPACTION = {
    "segment.ms": "1000",
    "min.cleanable.dirty.ratio": "0.01",
    "delete.retention.ms": "1000",
}


class Trial(ExitStack):
    """A worker that exits when no fault has told it to fails the trial."""

    def __init__(self, broker, folder, seed=0, burst=300, **settings):
        super().__init__()
        self.broker, self.rng, self.burst = broker, Random(seed), burst
        self.topics, self.stream = Topics(broker.address), Stream(seed)
        self.group = Group(self.topics)
        self.callback(self.stream.close)
        self.proxy = self.enter_context(Proxy(broker))
        self.workers = []
        self._folder, self._numbers = folder, itertools.count()
        # Small windows and caps, so that a short run goes past them.
        self._settings = {
            "partitions": PARTITIONS,
            "session_timeout_s": 3,
            "checkpoint_posts": burst // 8,
            "checkpoint_interval_s": 1,
            "duplicate_window": max(100, burst // 4),
            "alert_examples": 3,  # As the undisturbed run has.
            **settings,
        }
        self.topics.create(self.topics.posts, partitions=3)

    def start(self, data_dir=None, env=None, program=_RIGGED):
        """Start a worker, on a new data directory unless one is given."""
        number = next(self._numbers)
        fault_file = self._folder / f"fault-{number}"
        path = os.pathsep.join(filter(None, [os.environ.get("PYTHONPATH"), _ROOT]))
        worker = Worker(
            self.topics,
            data_dir or self._folder / f"data-{number}",
            program=program,
            env={"FAULT_FILE": fault_file, "PYTHONPATH": path, **(env or {})},
            broker=self.proxy.address,
            **{name: value for name, value in self._settings.items() if value is not None},
        )
        worker.fault_file = fault_file
        self.workers.append(self.enter_context(worker))
        return worker

    def replace(self, worker, env=None):
        """Start a worker on the data directory of one that has ended."""
        assert worker.process.poll() is not None
        self.workers.remove(worker)
        return self.start(worker.data_dir, env)

    def arm(self, worker, order):
        """Have a worker fail in its next checkpoint."""
        draft = worker.fault_file.with_suffix(".draft")
        draft.write_text(order)
        draft.rename(worker.fault_file)

    def publish(self, count=None):
        self.topics.write(self.topics.posts, self.stream.take(count or self.burst))

    def compact_eagerly(self):
        self.group.configure(self.group.changelog, _EAGER_COMPACTION)

    def assigned(self):
        return sum(worker.metric("sdhp_posts_assigned_total") for worker in self.workers)

    def victim(self):
        """A worker that holds state."""
        return self.rng.choice(
            self.wait(lambda: [w for w in self.workers if w.metric("sdhp_partitions")], "an owner")
        )

    def wait(self, condition, what, timeout_s=240):
        def check():
            for worker in self.workers:
                assert worker.process.poll() is None, f"a worker exited:\n{worker.stderr[-3000:]}"
            return condition()

        try:
            return wait_until(check, what, timeout_s, every_s=0.2)
        except TimeoutError:
            for worker in self.workers:
                worker.process.send_signal(signal.SIGUSR1)
                print(worker.url, http_get(f"{worker.url}/healthz"))
            raise

    def settle(self, workers=None):
        """Wait until these workers, or all, are ready and hold every partition among them."""

        def is_settled():
            chosen = workers or self.workers
            ready = all(worker.status("/readyz") == 200 for worker in chosen)
            return ready and sum(w.metric("sdhp_partitions") for w in chosen) == PARTITIONS

        self.wait(is_settled, "the workers to share the partitions")

    def drain(self):
        """Wait until checkpoints cover all that was published, for as long as they advance."""
        while left := self.group.uncommitted():
            self.wait(lambda: self.group.uncommitted() != left, "a commit")

    def audit(self):
        """Returns how many answers were repeated."""
        self.settle()
        self.drain()
        topics = self.topics
        names = topics.assignments, topics.patterns, topics.alerts, topics.dead_letters
        values = [[record.value for record in topics.read(name, timeout_s=600)] for name in names]
        return audit(self.stream, *values)
