"""Processor time a post of the model, the detector and both, over that of another commit.

    python -m benchmarks.model_speed [FILE...] [--against e56db38] [--posts 10000] [--rounds 3]

Without files it reads a simulated city. A commit is taken from git, or name a checkout. Each
rival has a process of its own, and they take short turns, to meet the same load. As in a worker
with a backlog, `--together` posts go through one stage before the next begins.
"""

import argparse
import inspect
import io
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from itertools import islice
from multiprocessing import get_context
from operator import add
from pathlib import Path
from statistics import mean
from time import process_time
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
RELEASED = "e56db38"
TURN_POSTS = 100
FIELDS = ("id", "time", "lat", "lon", "text", "author")

Posts = list[dict[str, Any]]


class Rival:
    """The model of one process. `sdhp_core` is imported late, once its folder is on the path."""

    current: "Rival"

    def __init__(self, folder: Path, seed: int) -> None:
        sys.path.insert(0, str(folder))
        import sdhp_core

        if not Path(sdhp_core.__file__).is_relative_to(folder):
            raise RuntimeError(f"{sdhp_core.__file__} was imported, not the one in {folder}")
        self.observe, self.model = sdhp_core.observe, sdhp_core.SDHP(seed=seed)
        self.detector = sdhp_core.Detector()
        self.reads_text = "text" in inspect.signature(self.detector.learn_one).parameters


def enter(folder: Path, seed: int) -> None:
    Rival.current = Rival(folder, seed)


def take_turn(turn: Posts, together: int) -> tuple[float, float]:
    """The seconds that the model took, and the detector."""
    rival, model_s, detector_s = Rival.current, 0.0, 0.0
    for first in range(0, len(turn), together):
        batch, start = turn[first : first + together], process_time()
        posts = [rival.observe(**fields) for fields in batch]
        steps = [rival.model.learn_one(post) for post in posts]
        learned = process_time()
        for post, step, fields in zip(posts, steps, batch, strict=True):
            text = {"text": fields["text"]} if rival.reads_text else {}
            rival.detector.learn_one(post, step, **text)
        model_s, detector_s = model_s + learned - start, detector_s + process_time() - learned
    return model_s, detector_s


def race(posts: Posts, other: Path, seed: int, together: int) -> list[list[float]]:
    """Seconds a post of the model, the detector and both: each for the other code, then today's."""
    with ExitStack() as stack:
        rivals = [
            stack.enter_context(ProcessPoolExecutor(1, get_context("spawn"), enter, (folder, seed)))
            for folder in (other, ROOT)
        ]
        model, detector = [0.0, 0.0], [0.0, 0.0]
        for first in range(0, len(posts), TURN_POSTS):
            turn = posts[first : first + TURN_POSTS]
            for number, rival in enumerate(rivals):
                model_s, detector_s = rival.submit(take_turn, turn, together).result()
                model[number] += model_s / len(posts)
                detector[number] += detector_s / len(posts)
    return [model, detector, [*map(add, model, detector)]]


def checkout(against: str, spare: Path) -> Path:
    """The folder that has the other code: the one that is named, or `spare` with a commit in it."""
    if Path(against, "sdhp_core").is_dir():
        return Path(against).resolve()
    command = ["git", "archive", "--format=zip", against]
    done = subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, check=False)
    if done.returncode:
        sys.exit(f"{against} is neither a checkout nor a commit in this clone's history.")
    zipfile.ZipFile(io.BytesIO(done.stdout)).extractall(spare)
    return spare


def read(path: str | None, count: int) -> Posts:
    from sdhp_core.simulate import City
    from sdhp_service.posts.files import open_posts
    from sdhp_service.posts.settings import InputSettings

    if path is None:
        return [{name: post.get(name) for name in FIELDS} for post in City().posts(count)]
    with open_posts(path, InputSettings()) as posts:
        return [{name: getattr(post, name) for name in FIELDS} for post in islice(posts, count)]


def name_of(path: str | None) -> str:
    return Path(path).name.partition(".")[0] if path else "simulated city"


def cells(rounds: Sequence[list[float]]) -> str:
    """Both mean times, and the least and greatest of the rounds' ratios."""
    other, today = (f"{mean(seconds) * 1e6:,.0f}" for seconds in zip(*rounds, strict=True))
    ratios = [today_s / other_s for other_s, today_s in rounds]
    return f"{other} | {today} | {min(ratios):.2f} to {max(ratios):.2f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("files", nargs="*", metavar="FILE")
    parser.add_argument("--against", default=RELEASED, help="a commit, or a checkout's folder")
    parser.add_argument("--posts", type=int, default=10_000, help="the first so many of each file")
    parser.add_argument("--rounds", type=int, default=3, help="each has its own seed")
    parser.add_argument("--together", type=int, default=50, help="1 is post by post")
    args = parser.parse_args()
    if min(args.posts, args.rounds, args.together) < 1:
        parser.error("--posts, --rounds and --together must be at least 1")

    with tempfile.TemporaryDirectory(prefix="sdhp-other-") as spare:
        other = checkout(args.against, Path(spare))
        heads = (f"{part}: other, µs | Today | Ratio" for part in ("Model", "Detector", "Both"))
        print(f"| Posts | {' | '.join(heads)} |\n{'|---' * 10}|")
        for path in args.files or [None]:
            posts = read(path, args.posts)
            rounds = [race(posts, other, seed, args.together) for seed in range(args.rounds)]
            both = " | ".join(map(cells, zip(*rounds, strict=True)))
            print(f"| {name_of(path)} | {both} |", flush=True)


if __name__ == "__main__":
    main()
