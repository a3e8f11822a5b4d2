"""A worker's throughput and latency on Apache Kafka, beside `sdhp run` and a bare Faust agent.

    python -m benchmarks.stream_speed [FILE] [--posts N] [--rounds N] [--seconds N] [--regions N]

Throughput is that of clearing a backlog, from the worker being ready (the bare agent's first copy)
to the last answer. `sdhp run` is given its best figure, its own, which leaves out
reading the file: on one core, as a worker has, and by default, on all. Latency is then measured on
the same, warm, process; the bare agent's for 15 s only, as it has no checkpoints to wait for. All
settings are defaults.
"""

import argparse
import asyncio
import json
import os
import re
import sys
import tempfile
import time
from dataclasses import dataclass, field
from datetime import datetime
from itertools import islice
from pathlib import Path
from statistics import median

import numpy as np
import psutil
from aiokafka import AIOKafkaConsumer, TopicPartition

from benchmarks.stream_latency import latencies_s
from sdhp_core.simulate import City
from sdhp_service.posts.files import open_posts
from sdhp_service.posts.post import Post
from sdhp_service.posts.settings import InputSettings
from sdhp_service.stream.connection import client_options
from tests.support.apache_kafka import ApacheKafka, why_unavailable
from tests.support.commands import Running, run_sdhp
from tests.support.topics import Topics
from tests.support.waiting import free_port, http_get

STEADY_PER_S = 200
BARE_STEADY_S = 15
ONE_CORE, RUN, WORKER, FAUST = "sdhp run --jobs 1", "sdhp run", "sdhp worker", "bare Faust"


@dataclass
class Result:
    rates: list[float] = field(default_factory=list)
    latencies_s: list[float] = field(default_factory=list)
    notes: str = ""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("file", nargs="?", help="(default: the simulated city)")
    parser.add_argument("--posts", type=int, default=20_000, help="the backlog (default: 20000)")
    parser.add_argument("--rounds", type=int, default=3, help="of throughput (default: 3)")
    parser.add_argument("--seconds", type=int, default=65, help="of steady load (default: 65)")
    parser.add_argument("--regions", type=int, help="deal the posts out to so many (default: one)")
    args = parser.parse_args()
    if reason := why_unavailable():
        sys.exit(f"The benchmark {reason}.")
    posts = load(args.file, args.posts + args.seconds * STEADY_PER_S)
    if args.regions:
        posts = [post | {"region": str(n % args.regions)} for n, post in enumerate(posts)]
    backlog, steady = posts[: args.posts], posts[args.posts :]
    results = {name: Result() for name in (ONE_CORE, RUN, WORKER, FAUST)}
    stamped = {"log.message.timestamp.type": "LogAppendTime"}
    with (
        tempfile.TemporaryDirectory() as folder,
        ApacheKafka(Path(folder, "kafka"), stamped, jvm=["-Xmx1g"]) as kafka,
    ):
        for rounds_left in reversed(range(args.rounds)):
            for name, flags in (RUN, []), (ONE_CORE, ["--jobs", "1"]):
                results[name].rates.append(rate_of_run(backlog, Path(folder), flags))
            for name, seconds in (WORKER, args.seconds), (FAUST, BARE_STEADY_S):
                then = [] if rounds_left else steady[: seconds * STEADY_PER_S]
                measure(name, Topics(kafka.address), Path(folder), backlog, then, results[name])
    report(results, len(backlog))


def load(file: str | None, count: int) -> list[dict]:
    def plain(posts):
        return [post.model_dump(mode="json", exclude_none=True) for post in islice(posts, count)]

    if file is None:
        return plain(map(Post.model_validate, City(0).posts()))
    with open_posts(file, InputSettings()) as posts:
        if len(posts) < count:
            sys.exit(f"{file} has under {count:,} posts: lower --posts or --seconds")
        return plain(posts)


def rate_of_run(posts: list[dict], folder: Path, flags: list[str]) -> float:
    path = folder / "posts.jsonl"
    path.write_text("".join(json.dumps(post) + "\n" for post in posts))
    done = run_sdhp("run", path, "--output", folder / "answers.jsonl", *flags, timeout_s=3600)
    done.check_returncode()
    return float(re.search(r"\(([\d,]+) a second\)", done.stderr)[1].replace(",", ""))


def measure(
    name: str, topics: Topics, folder: Path, backlog: list[dict], steady: list[dict], result: Result
) -> None:
    topics.create()
    topics.write(topics.posts, [(post["id"].encode(), post) for post in backlog])
    port, data = free_port(), folder / topics.prefix
    if name == WORKER:
        service = Running("worker", "--http-port", port, "--data-dir", data, env=topics.env)
    else:
        names = topics.settings.broker, topics.posts, topics.assignments
        service = Running(
            *names, data, program=[sys.executable, "-m", "benchmarks.stream_passthrough"]
        )
    with service:
        # Reading the answers as they come would take a share of the processor.
        service.wait_until(lambda: has_caught_up(topics, len(backlog)), timeout_s=3600)
        ids = {post["id"].encode() for post in backlog}
        answers = topics.read(topics.assignments, until=lambda rs: ids <= {r.key for r in rs})
        started_ms = ready_ms(service.stderr) if name == WORKER else answers[0].timestamp
        taken_ms = answers[-1].timestamp - started_ms
        result.rates.append(1000 * len(backlog) / taken_ms)
        if steady:
            process = psutil.Process(service.process.pid)
            process.cpu_percent()
            result.latencies_s = asyncio.run(latencies_s(topics, steady, STEADY_PER_S))
            result.notes = (
                f"{process.cpu_percent():.0f}% of a core at {STEADY_PER_S} posts/s, "
                f"{process.memory_info().rss / 1e6:.0f} MB of memory"
            )
            if name == WORKER:
                result.notes += checkpoint_notes(read_metrics(port))


def has_caught_up(topics: Topics, count: int) -> bool:
    """Whether there are enough answers, and no more are coming."""

    async def ask() -> bool:
        answers = [TopicPartition(topics.assignments, 0)]
        async with AIOKafkaConsumer(**client_options(topics.settings)) as consumer:
            before = await consumer.end_offsets(answers)
            await asyncio.sleep(1)
            return before == await consumer.end_offsets(answers) and before[answers[0]] >= count

    return asyncio.run(ask())


def ready_ms(log: str) -> float:
    """The worker's clock starts with its intake, which may run well ahead of its first answer."""
    ready = next(
        entry for entry in map(json.loads, log.splitlines()) if entry["message"] == "ready"
    )
    return 1000 * datetime.fromisoformat(ready["time"]).timestamp()


def read_metrics(port: int) -> dict[str, float]:
    """By their names without `sdhp_`."""
    status, text = http_get(f"http://127.0.0.1:{port}/metrics")
    if status != 200:
        raise RuntimeError("the worker does not answer")
    return {name: float(value) for name, value in re.findall(r"(?m)^sdhp_(\S+) (\S+)", text)}


def checkpoint_notes(metrics: dict[str, float]) -> str:
    return (
        f", {metrics['checkpoints_total']:.0f} checkpoints in all, "
        f"{metrics['checkpoint_size_bytes'] / 1e6:.1f} MB of stored state, "
        f"{metrics['live_patterns']:,.0f} live patterns"
    )


def report(results: dict[str, Result], count: int) -> None:
    load_average = os.getloadavg()[0]
    print(f"{count:,} posts, {os.cpu_count()} cores, load {load_average:.1f}, {time.ctime()}\n")
    print("| | Posts/s | Of one core | Of all cores | Median latency | 99th percentile | Longest |")
    print("|---|---|---|---|---|---|---|")
    for name, result in results.items():
        rates = result.rates
        cells = [name, f"{median(rates):,.0f} ({min(rates):,.0f} to {max(rates):,.0f})"]
        cells += [f"{median(rates) / median(results[run].rates):.2f}" for run in (ONE_CORE, RUN)]
        if result.latencies_s:
            cells += [
                f"{s * 1000:.0f} ms" for s in np.percentile(result.latencies_s, (50, 99, 100))
            ]
        print("|", " | ".join(cells + [""] * (7 - len(cells))), "|")
    print("", *(f"{name}: {r.notes}" for name, r in results.items() if r.notes), sep="\n")


if __name__ == "__main__":
    main()
