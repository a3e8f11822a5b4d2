"""The resident memory of `sdhp map` on a stream in which no post or pattern ever repeats.

    python -m benchmarks.map_memory [--posts N]

Every tenth post brings a new pattern's summary, half of them collective, and a merge. Every 200th
brings an alert. So the caps on posts, patterns and alerts are reached after 200,000 posts, which is
the baseline, and that on merges after ten times as many. A reader asks for changes throughout.
"""

import argparse
import json
import tempfile
import time
from pathlib import Path

import psutil

from sdhp_service.stream.embedded import embedded_broker
from sdhp_service.views.settings import MapSettings
from tests.support.commands import Running
from tests.support.topics import Topics
from tests.support.waiting import http_get
from tests.views.made_up import absorbed, alert, answer, at, summary

BATCH = 20_000
PATTERN_POSTS = 10
ALERT_POSTS = 200


def publish(topics: Topics, numbers: range) -> None:
    answers = [answer(f"{n:018}", f"{n - n % PATTERN_POSTS:018}", n).to_json() for n in numbers]
    summaries = [
        summary(
            f"{n:018}",
            first_time=at(n),
            last_time=at(n + PATTERN_POSTS - 1),
            words=tuple(f"word{n + rank}" for rank in range(10)),
            collective=n // PATTERN_POSTS % 2 == 0,
        )
        for n in numbers[::PATTERN_POSTS]
    ]
    summaries += [absorbed(f"lone{each.pattern_id}", each.pattern_id) for each in summaries]
    topics.write(topics.alerts, [alert(f"{n:018}").to_json() for n in numbers[::ALERT_POSTS]])
    topics.write(topics.patterns, [(s.pattern_id.encode(), s.to_json()) for s in summaries])
    topics.write(topics.assignments, answers)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--posts", type=int, default=2_000_000, help="(default: 2000000)")
    posts, full = parser.parse_args().posts, MapSettings().map_max_posts
    with tempfile.TemporaryDirectory() as folder, embedded_broker(0, Path(folder)) as (broker, _):
        topics = Topics(broker)
        topics.create()
        topics.create(topics.alerts)
        with Running("map", "--map-port", 0, env=topics.env) as server:
            address = server.wait_for(r"Map at (\S+)")[1]
            process = psutil.Process(server.process.pid)

            def changes(cursor: str) -> dict:
                return json.loads(http_get(f"{address}page/changes?cursor={cursor}")[1])

            def processor_s() -> float:
                return sum(process.cpu_times()[:2])

            print("| Posts | Memory, MB | Times the baseline |\n|---|---|---|")
            print(f"| 0 | {process.memory_info().rss / 1e6:.0f} | |", flush=True)
            news, baseline, started_s = changes(""), 0, processor_s()
            for stop in range(BATCH, posts + 1, BATCH):
                publish(topics, range(stop - BATCH, stop))
                while (news := changes(news["cursor"]))["now"] != at(stop - 1).timestamp():
                    time.sleep(1)
                if stop % full == 0:
                    memory = process.memory_info().rss
                    baseline = baseline or memory
                    print(
                        f"| {stop:,} | {memory / 1e6:.0f} | {memory / baseline:.2f} |", flush=True
                    )
            read_s = processor_s()
            print(f"\nPosts for each second of its processor: {posts / (read_s - started_s):,.0f}")
            count = len(changes("")["patterns"])
            print(f"A new reader's {count:,} patterns took it {processor_s() - read_s:.2f} s")


if __name__ == "__main__":
    main()
