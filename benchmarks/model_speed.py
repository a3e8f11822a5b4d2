"""The model's processor time a post, beside that of the released version.

    python -m benchmarks.model_speed [FILE...] [--posts 10000] [--rounds 3] [--together 50]

Without files it reads a simulated city. The released `sdhp_core` is taken from git into a temporary
folder. Each rival has a process of its own, and they take short turns, to meet the same load.
As in a worker with a backlog, `--together` posts go through one stage before the next begins.
"""

import argparse
import io
import subprocess
import sys
import tempfile
import zipfile
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from itertools import islice
from multiprocessing import get_context
from pathlib import Path
from statistics import mean
from time import process_time
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
RELEASED = "9ee0818"
TURN_POSTS = 100
FIELDS = ("id", "time", "lat", "lon", "text", "author")

Posts = list[dict[str, Any]]


class Rival:
    """The model of one process. `sdhp_core` is imported late, once its folder is on the path."""

    current: "Rival"

    def __init__(self, folder: Path, alerts: bool, seed: int) -> None:
        sys.path.insert(0, str(folder))
        import sdhp_core

        if not Path(sdhp_core.__file__).is_relative_to(folder):
            raise RuntimeError(f"{sdhp_core.__file__} was imported, not the one in {folder}")
        self.observe, self.model = sdhp_core.observe, sdhp_core.SDHP(seed=seed)
        self.detector = sdhp_core.Detector() if alerts else None


def enter(folder: Path, alerts: bool, seed: int) -> None:
    Rival.current = Rival(folder, alerts, seed)


def take_turn(turn: Posts, together: int) -> float:
    rival, start = Rival.current, process_time()
    for first in range(0, len(turn), together):
        posts = [rival.observe(**fields) for fields in turn[first : first + together]]
        steps = [rival.model.learn_one(post) for post in posts]
        if rival.detector is not None:
            for post, step in zip(posts, steps, strict=True):
                rival.detector.learn_one(post, step)
    return process_time() - start


def race(posts: Posts, released: Path, seed: int, together: int) -> list[float]:
    """Seconds a post of the released model, today's, and today's with the detector."""
    with ExitStack() as stack:
        rivals = [
            stack.enter_context(ProcessPoolExecutor(1, get_context("spawn"), enter, (*how, seed)))
            for how in ((released, False), (ROOT, False), (ROOT, True))
        ]
        spent = [0.0] * len(rivals)
        for first in range(0, len(posts), TURN_POSTS):
            turn = posts[first : first + TURN_POSTS]
            for number, rival in enumerate(rivals):
                spent[number] += rival.submit(take_turn, turn, together).result()
    return [seconds / len(posts) for seconds in spent]


def install_released(folder: Path) -> None:
    command = ["git", "archive", "--format=zip", RELEASED, "sdhp_core"]
    done = subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, check=False)
    if done.returncode:
        sys.exit(f"This needs a clone whose history has the commit {RELEASED}.")
    zipfile.ZipFile(io.BytesIO(done.stdout)).extractall(folder)


def read(path: str | None, count: int) -> Posts:
    from sdhp_core.simulate import City
    from sdhp_service.posts.files import open_posts
    from sdhp_service.posts.settings import InputSettings

    if path is None:
        return [{name: post.get(name) for name in FIELDS} for post in City().posts(count)]
    with open_posts(path, InputSettings()) as posts:
        return [{name: getattr(post, name) for name in FIELDS} for post in islice(posts, count)]


def cells(rounds: list[list[float]], rival: int) -> str:
    """The mean time, and the least and greatest of the rounds' ratios to the released model."""
    ratios = [seconds[rival] / seconds[0] for seconds in rounds]
    time = f"{mean(seconds[rival] for seconds in rounds) * 1e6:,.0f}"
    return f"{time} | {min(ratios):.2f} to {max(ratios):.2f}" if rival else time


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("files", nargs="*", metavar="FILE")
    parser.add_argument("--posts", type=int, default=10_000, help="the first so many of each file")
    parser.add_argument("--rounds", type=int, default=3, help="each has its own seed")
    parser.add_argument("--together", type=int, default=50, help="1 is post by post")
    args = parser.parse_args()
    if min(args.posts, args.rounds, args.together) < 1:
        parser.error("--posts, --rounds and --together must be at least 1")

    with tempfile.TemporaryDirectory(prefix="sdhp-released-") as folder:
        install_released(Path(folder))
        print("| Posts | Released, µs | Today, µs | Ratio | With alerts, µs | Ratio |")
        print("|---|---|---|---|---|---|")
        for path in args.files or [None]:
            posts = read(path, args.posts)
            rounds = [race(posts, Path(folder), seed, args.together) for seed in range(args.rounds)]
            name = Path(path).name.partition(".")[0] if path else "simulated city"
            print(f"| {name} | {' | '.join(cells(rounds, n) for n in range(3))} |", flush=True)


if __name__ == "__main__":
    main()
