"""A worker on a long stream: are its processor time a post and its memory flat?

    python -m benchmarks.stream_long_run [--posts 200000]

The simulated city goes through Apache Kafka a tenth at a time, with default settings, so with
topics, merges, alerts and checkpoints. The time is of all the worker's threads. The simulator does
the same work for every post, so its time is the baseline for each tenth.
"""

import argparse
import sys
import tempfile
import time
from itertools import islice
from pathlib import Path

import psutil

from benchmarks.stream_speed import read_metrics
from sdhp_core.simulate import City
from tests.support.apache_kafka import ApacheKafka, why_unavailable
from tests.support.commands import Running
from tests.support.topics import Topics
from tests.support.waiting import free_port

COLUMNS = "Posts|µs a post|Times the simulator|Resident MB|Stored MB|Live patterns|Merges|Alerts"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--posts", type=int, default=200_000, help="(default: 200000)")
    tenth = max(1, parser.parse_args().posts // 10)
    if reason := why_unavailable():
        sys.exit(f"The benchmark {reason}.")
    with (
        tempfile.TemporaryDirectory() as folder,
        ApacheKafka(Path(folder, "kafka"), jvm=["-Xmx1g"]) as kafka,
    ):
        topics = Topics(kafka.address)
        topics.create()
        port, data = free_port(), Path(folder, "data")
        with Running("worker", "--http-port", port, "--data-dir", data, env=topics.env) as worker:
            worker.wait_for('"ready"')
            measure(worker, port, topics, tenth)


def measure(worker: Running, port: int, topics: Topics, tenth: int) -> None:
    process, stream = psutil.Process(worker.process.pid), City().posts()
    print("|", COLUMNS.replace("|", " | "), "|")
    print("|---" * len(COLUMNS.split("|")) + "|")
    for total in range(tenth, 11 * tenth, tenth):
        started = time.process_time()
        records = [(post["id"].encode(), post) for post in islice(stream, tenth)]
        simulator_s = time.process_time() - started
        before_s = sum(process.cpu_times()[:2])
        topics.write(topics.posts, records)
        while (metrics := read_metrics(port))["posts_assigned_total"] < total:
            time.sleep(0.5)
        worker_s = sum(process.cpu_times()[:2]) - before_s
        cells = (
            f"{total:,}",
            f"{worker_s / tenth * 1e6:.0f}",
            f"{worker_s / simulator_s:.1f}",
            f"{process.memory_info().rss / 1e6:.0f}",
            f"{metrics['checkpoint_size_bytes'] / 1e6:.1f}",
            f"{metrics['live_patterns']:,.0f}",
            f"{metrics['patterns_merged_total']:,.0f}",
            format(metrics['alerts_total{change="raised"}'], ",.0f"),
        )
        print("|", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()
