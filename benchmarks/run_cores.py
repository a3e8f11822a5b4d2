"""The wall time of `sdhp run` and `sdhp report` on all cores, against `--jobs 1`.

    python -m benchmarks.run_cores [FILE] [--posts N] [--regions N] [--rounds N]

Each time is of the whole command, from its start to its exit, and is the median of the rounds.
For several regions the posts are dealt out in turn. It fails if any output differs by a byte.
"""

import argparse
import json
import os
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from benchmarks.stream_speed import load
from sdhp_service.processes import usable_cores
from tests.support.commands import run_sdhp

SMALL = 1_000
"""The fewest posts for which a child is started, so where it gains least."""
FLAGS = {
    "run": ["-o", "answers.jsonl", "--patterns", "patterns.geojson", "--alerts", "alerts.jsonl"],
    "report": ["-o", "report.html"],
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("file", nargs="?", help="(default: the simulated city)")
    parser.add_argument("--posts", type=int, default=20_000, help="(default: 20000)")
    parser.add_argument("--regions", type=int, default=4, help="(default: 4)")
    parser.add_argument("--rounds", type=int, default=3, help="(default: 3)")
    args = parser.parse_args()
    posts, cores = load(args.file, args.posts), usable_cores()
    print(f"{cores} cores, load {os.getloadavg()[0]:.1f}, {time.ctime()}\n")
    print("| Command | Posts | Regions | `--jobs 1` | Default | Speed-up |")
    print("|---|---|---|---|---|---|")
    for command, count, regions in (
        ("run", SMALL, 1),
        ("run", args.posts, 1),
        ("run", args.posts, args.regions),
        ("report", args.posts, 1),
    ):
        dealt = [post | {"region": str(n % regions)} for n, post in enumerate(posts[:count])]
        one, every = compare(command, dealt, cores, args.rounds)
        times = f"{one:.1f} s | {every:.1f} s | {one / every:.2f}"
        print(f"| `sdhp {command}` | {len(dealt):,} | {regions} | {times} |", flush=True)


def compare(command: str, posts: list[dict], cores: int, rounds: int) -> tuple[float, float]:
    one, every, outputs = [], [], []
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "posts").write_text("".join(json.dumps(post) + "\n" for post in posts))
        for jobs, times in [(1, one), (cores, every)] * rounds:
            started = time.monotonic()
            done = run_sdhp(
                command, "posts", *FLAGS[command], "--jobs", jobs, cwd=folder, timeout_s=3600
            )
            times.append(time.monotonic() - started)
            done.check_returncode()
            outputs.append({path: path.read_bytes() for path in Path(folder).glob("*.*")})
            if outputs[-1] != outputs[0]:
                sys.exit(f"`sdhp {command} --jobs {jobs}` wrote something else.")
    return median(one), median(every)


if __name__ == "__main__":
    main()
