"""Many faults in a seeded order, on Apache Kafka: `python -m tests.faults.long_run`."""

import argparse
import logging
import signal
import tempfile
import threading
import time
from collections import Counter
from pathlib import Path

from tests.faults.faults import CLUSTER_FAULTS, FAULTS
from tests.faults.harness import Trial
from tests.support.apache_kafka import ApacheKafka
from tests.support.kafka_cluster import KafkaCluster


def run(trial, kinds, faults, posts):
    """Strike `faults` times, each kind about equally often, over at least `posts` posts.

    SIGTERM ends the run early, with an audit of what it has done.
    """
    started, deck, struck = time.monotonic(), [], Counter()
    stopping = threading.Event()
    signal.signal(signal.SIGTERM, lambda *_: stopping.set())
    trial.start()
    trial.settle()
    trial.compact_eagerly()
    for number in range(1, faults + 1):
        deck = deck or trial.rng.sample(sorted(kinds), len(kinds))
        name = deck.pop()
        print(f"{time.monotonic() - started:5.0f} s  fault {number}: {name}", flush=True)
        kinds[name](trial)
        struck[name] += 1
        if (behind := posts * number // faults - len(trial.stream.posts)) > 0:
            trial.publish(behind)
        trial.settle()
        if stopping.is_set():
            break
    repeats, expected = trial.audit(), trial.stream.expected()
    print(", ".join(f"{name} {count}" for name, count in sorted(struck.items())))
    print(
        f"Passed in {(time.monotonic() - started) / 60:.0f} minutes: {struck.total()} faults, "
        f"{len(trial.stream.posts):,} posts and {len(trial.stream.bad):,} bad records, with "
        f"{len(expected.merges):,} merges and {len(expected.alerts):,} revisions of alerts.\n"
        "None was lost, "
        f"contradicted or answered otherwise than undisturbed; {repeats:,} answers repeated."
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--faults", type=int, default=200)
    parser.add_argument("--posts", type=int, default=500_000)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--cluster", action="store_true", help="three brokers instead of one")
    parser.add_argument("--only", nargs="+", metavar="FAULT", help="(default: every kind)")
    args = parser.parse_args()
    kafka, kinds = (KafkaCluster, CLUSTER_FAULTS) if args.cluster else (ApacheKafka, FAULTS)
    if not set(args.only or ()) <= kinds.keys():
        parser.error(f"the faults are {', '.join(kinds)}")
    kinds = {name: kinds[name] for name in args.only or kinds}
    # The harness's own clients complain of every broker that it has stopped.
    logging.getLogger("aiokafka").setLevel(logging.CRITICAL)
    # Some faults publish two bursts.
    burst = max(200, args.posts // args.faults * 4 // 5)
    checkpoints = {"checkpoint_posts": burst // 4, "checkpoint_interval_s": 10}
    with (
        tempfile.TemporaryDirectory(prefix="sdhp-faults-") as folder,
        kafka(Path(folder, "broker")) as broker,
        Trial(broker, Path(folder), args.seed, burst, **checkpoints) as trial,
    ):
        run(trial, kinds, args.faults, args.posts)


if __name__ == "__main__":
    main()
