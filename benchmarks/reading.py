"""How fast posts are read, and in how much memory.

    python -m benchmarks.reading speed
    python -m benchmarks.reading memory

Times are CPU times, the best of several rounds, beside a plain reader that knows only our own
schema: `json.loads`, then pydantic. Memory is the peak resident size of the reading process.
"""

import argparse
import csv
import gzip
import io
import json
import subprocess
import sys
import tempfile
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import redirect_stderr
from datetime import datetime, timedelta
from functools import partial
from itertools import islice
from operator import attrgetter
from pathlib import Path

from sdhp_core.simulate import City
from sdhp_service.posts.files import open_posts
from sdhp_service.posts.post import Post
from sdhp_service.posts.records import decode_posts
from sdhp_service.posts.settings import InputSettings

COLUMNS = ("id", "time", "lat", "lon", "text", "author")
ROUNDS = 7
READ_AND_MEASURE = """
import re, sys
from sdhp_service.posts.files import open_posts
from sdhp_service.posts.settings import InputSettings
with open_posts(sys.argv[1], InputSettings()) as posts:
    count = sum(1 for _ in posts)
print(count, re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
"""


def write_lines(path: Path, rows: Iterable[dict]) -> None:
    with gzip.open(path, "wt", 1) if path.suffix == ".gz" else path.open("w") as file:
        file.writelines(json.dumps(row) + "\n" for row in rows)


def write_geojson(path: Path, rows: Iterable[dict]) -> None:
    """All on one line."""
    with path.open("w") as file:
        file.write('{"type": "FeatureCollection", "features": [')
        for number, row in enumerate(rows):
            point = {"type": "Point", "coordinates": [row["lon"], row["lat"]]}
            properties = {key: row[key] for key in ("id", "time", "text", "author")}
            feature = {"type": "Feature", "geometry": point, "properties": properties}
            file.write("," * bool(number) + json.dumps(feature))
        file.write("]}")


def write_csv(path: Path, rows: Iterable[dict]) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        table = csv.DictWriter(file, COLUMNS)
        table.writeheader()
        table.writerows(rows)


def write_xlsx(path: Path, rows: Iterable[dict]) -> None:
    import openpyxl

    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    sheet.append(COLUMNS)
    for row in rows:
        sheet.append(list(row.values()))
    book.save(path)


def write_parquet(path: Path, rows: Iterable[dict]) -> None:
    import pyarrow as pa
    import pyarrow.parquet as pq

    schema = pa.schema((c, pa.float64() if c in ("lat", "lon") else pa.string()) for c in COLUMNS)
    rows = iter(rows)
    with pq.ParquetWriter(path, schema) as writer:
        while group := list(islice(rows, 100_000)):
            writer.write_table(pa.Table.from_pylist(group, schema))


WRITERS = {
    "jsonl.gz": write_lines,
    "geojson": write_geojson,
    "csv": write_csv,
    "parquet": write_parquet,
    "xlsx": write_xlsx,
}


def city(count: int) -> list[dict]:
    return [{column: post[column] for column in COLUMNS} for post in City(0).posts(count)]


def newest_first(rows: list[dict], count: int) -> Iterator[dict]:
    """Any number of posts, in the order that makes a reader hold them all."""
    for number in range(count):
        moment = datetime(2024, 6, 3) - timedelta(seconds=number)
        yield rows[number % len(rows)] | {"id": str(number), "time": f"{moment.isoformat()}Z"}


def read_file(path: Path) -> None:
    with redirect_stderr(io.StringIO()), open_posts(str(path), InputSettings()) as posts:
        deque(posts, maxlen=0)


def read_file_plainly(path: Path, *, in_time_order: bool) -> None:
    with path.open("rb") as file:
        posts = (Post.model_validate(json.loads(line)) for line in file)
        deque(sorted(posts, key=attrgetter("time")) if in_time_order else posts, maxlen=0)


def read_records(records: list[bytes]) -> None:
    settings = InputSettings()
    for record in records:
        decode_posts(record, settings, fallback_id="")


def read_records_plainly(records: list[bytes]) -> None:
    for record in records:
        Post.model_validate(json.loads(record))


def best_times_s(jobs: dict[str, Callable[[], None]], rounds: int) -> dict[str, float]:
    """The jobs take turns, so that a busy moment slows them alike."""
    times: dict[str, list[float]] = {name: [] for name in jobs}
    for _ in range(rounds):
        for name, job in jobs.items():
            started = time.process_time()
            job()
            times[name].append(time.process_time() - started)
    return {name: min(taken) for name, taken in times.items()}


def speed(folder: Path, count: int) -> None:
    rows, path = city(count), folder / "posts.jsonl"
    write_lines(path, rows)
    for name, write in WRITERS.items():
        write(folder / name, rows)
    records = path.read_bytes().splitlines()
    del rows
    files = {
        "plain, a file, sorted": partial(read_file_plainly, path, in_time_order=True),
        "plain, a file, not sorted": partial(read_file_plainly, path, in_time_order=False),
        "sdhp, jsonl": partial(read_file, path),
    }
    topic = {
        "plain, records": partial(read_records_plainly, records),
        "sdhp, records": partial(read_records, records),
    }
    others = {f"sdhp, {name}": partial(read_file, folder / name) for name in WRITERS}
    for times in (
        best_times_s(files, ROUNDS) | best_times_s(others, 1),
        best_times_s(topic, ROUNDS),
    ):
        baseline = next(iter(times.values()))
        for name, taken in times.items():
            print(f"{name:26} {count / taken:9,.0f} posts/s {baseline / taken:6.2f} x")


def memory(folder: Path, count: int) -> None:
    rows = city(5_000)
    for name, write in WRITERS.items():
        # A sheet ends at about a million rows.
        most = min(count, 1_000_000) if name == "xlsx" else count
        peaks = []
        for size in (most // 5, most):
            write(folder / name, newest_first(rows, size))
            command = [sys.executable, "-c", READ_AND_MEASURE, str(folder / name)]
            read, peak_kb = subprocess.run(command, capture_output=True, check=True).stdout.split()
            assert int(read) == size
            peaks.append(int(peak_kb) / 1024)
            print(f"{name:9} {size:10,} posts {peaks[-1]:5.0f} MB {peaks[-1] / peaks[0]:5.2f} x")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("measure", choices=("speed", "memory"))
    parser.add_argument("--posts", type=int, help="default: 20,000 for speed, 1,000,000 for memory")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        if args.measure == "speed":
            speed(Path(scratch), args.posts or 20_000)
        else:
            memory(Path(scratch), args.posts or 1_000_000)
