"""How long a region goes unanswered after its worker is killed, with default settings.

    python -m benchmarks.takeover [--rounds N] [--posts N]

Two workers share one region on Apache Kafka. Its owner is killed with `kill -9`, and one more post
is published. The clock runs until the other worker, which has no copy of the state, answers it.
"""

import argparse
import tempfile
import time
from contextlib import ExitStack
from itertools import islice
from pathlib import Path

from sdhp_core.simulate import City
from sdhp_service.stream.worker_settings import WorkerSettings
from tests.support.apache_kafka import ApacheKafka
from tests.support.topics import Topics
from tests.support.waiting import wait_until
from tests.support.workers import Group, Worker

_UNSAVED_POSTS = 500


def takeover_s(broker: ApacheKafka, folder: Path, saved_posts: int) -> float:
    topics, city = Topics(broker.address), City().posts()
    with ExitStack() as stack:
        workers = [stack.enter_context(Worker(topics, folder / name)) for name in "ab"]
        wait_until(lambda: all(w.metric("sdhp_partitions") == 4 for w in workers), "two workers")
        topics.write(topics.posts, islice(city, saved_posts))
        wait_until(lambda: Group(topics).uncommitted() == 0, "a checkpoint", 600, every_s=1)
        owner = max(workers, key=lambda worker: worker.metric("sdhp_posts_assigned_total"))
        topics.write(topics.posts, islice(city, _UNSAVED_POSTS))
        owner.wait_metric("sdhp_posts_assigned_total", saved_posts + _UNSAVED_POSTS)

        owner.kill()
        killed_at = time.time()
        topics.write(topics.posts, [next(city) | {"id": "after"}])
        records = topics.read(topics.assignments, until=lambda r: b"after" in {x.key for x in r})
        return next(r.timestamp for r in records if r.key == b"after") / 1000 - killed_at


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--posts", type=int, default=10_000, help="in the state that moves")
    args = parser.parse_args()
    timeout_s = WorkerSettings().session_timeout_s
    with tempfile.TemporaryDirectory() as folder, ApacheKafka(Path(folder, "broker")) as broker:
        for _ in range(args.rounds):
            seconds = takeover_s(broker, Path(folder), args.posts)
            print(f"takeover in {seconds:.1f} s, {seconds / timeout_s:.2f} session time-outs")


if __name__ == "__main__":
    main()
