"""`sdhp watch` over a simulated year: do its disk and memory level off?

    python -m benchmarks.watch_long_run [--months 12] [--size 0.4]

A loopback feed publishes the simulated city a day at a time, as soon as the last day is learned.
The settings are the defaults, and a webhook takes the notifications.
"""

import argparse
import re
import sqlite3
import tempfile
from contextlib import closing
from itertools import groupby, islice
from pathlib import Path

import psutil

from sdhp_core.simulate import City
from sdhp_service.watch.database import FILE_NAME
from tests.notify.servers import webhook
from tests.posts.server import serving
from tests.watch.town import Watch

COLUMNS = "Days|Posts|Resident MB|Directory MB|Map's events MB|Model MB|Rows known|Messages"
SIZES = (
    "SELECT (SELECT total(length(json)) FROM events), (SELECT total(length(state)) FROM regions), "
    "(SELECT count(*) FROM feed_state)"
)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--months", type=int, default=12, help="(default: 12)")
    parser.add_argument("--size", type=float, default=0.4, help="1 is 1,000 posts a day")
    args = parser.parse_args()
    days = groupby(City(size=args.size).posts(), lambda post: post["time"][:10])
    page, total = [], 0
    with (
        tempfile.TemporaryDirectory() as folder,
        serving(lambda _: page) as feed,
        webhook() as hook,
        Watch(feed.url, "--data-dir", folder, "--feed-quiet-s", 0, hook=hook) as watch,
    ):
        print("|", COLUMNS.replace("|", " | "), "|")
        print("|---" * len(COLUMNS.split("|")) + "|")
        for day, (_, posts) in enumerate(islice(days, round(args.months * 30.4)), 1):
            page = [{k: v for k, v in post.items() if k != "label"} for post in posts]
            total += len(page)
            watch.wait_until(lambda total=total: learned(watch) == total, timeout_s=600)
            page = []
            if day == round(round(day / 30.4) * 30.4):
                cells = day, total, *sizes(watch, Path(folder)), len(hook.taken)
                print("|", " | ".join(f"{cell:,.0f}" for cell in cells), "|", flush=True)


def learned(watch: Watch) -> float:
    found = re.search(r"(?m)^sdhp_posts_assigned_total (\S+)", watch.get("metrics")[1])
    return float(found[1]) if found else 0


def sizes(watch: Watch, folder: Path) -> tuple[float, ...]:
    with closing(sqlite3.connect(folder / FILE_NAME)) as sql:
        events, model, rows = sql.execute(SIZES).fetchone()
    resident = psutil.Process(watch.process.pid).memory_info().rss
    directory = sum(path.stat().st_size for path in folder.iterdir())
    return resident / 1e6, directory / 1e6, events / 1e6, model / 1e6, rows


if __name__ == "__main__":
    main()
