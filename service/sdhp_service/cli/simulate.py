"""`sdhp simulate`: labelled posts as JSON lines."""

import argparse
import gzip
import json
import sys
from contextlib import AbstractContextManager, nullcontext
from io import BufferedIOBase
from pathlib import Path
from typing import BinaryIO

from sdhp_core.simulate import City, PaperProcess
from sdhp_service.cli.help import Help
from sdhp_service.cli.settings import Settings
from sdhp_service.errors import UserError
from sdhp_service.progress import track

SETTINGS = ()
HELP = Help(
    "[city|paper] [options]",
    examples=(
        "sdhp simulate --posts 2000 -o city.jsonl",
        "sdhp simulate paper --posts 500 --spread 0.03",
    ),
    flags="--posts --endless --seed --output --size --spread",
)

_OPTIONS = {"city": ("size",), "paper": ("spread", "words_per_post", "stable")}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("process", nargs="?", choices=_OPTIONS, default="city", help="(default: city)")
    add("--posts", type=int, default=10_000, metavar="N", help="how many (default: 10000)")
    add("--endless", action="store_true", help="go on until stopped")
    add("--seed", type=int, metavar="N", help="the same seed gives the same posts (default: 0)")
    add("-o", "--output", metavar="FILE", help="gzipped if .gz (default: standard output)")
    add = parser.add_argument_group("city").add_argument
    add("--size", type=float, help="thousands of posts a day; the area grows too (default: 1)")
    add = parser.add_argument_group("paper").add_argument
    add("--spread", type=float, help="σ0, as a share of the square's 10 km side (default: 0.1)")
    add("--words-per-post", type=int, metavar="N", help="(default: 7)")
    add("--stable", action="store_true", default=None, help="redraw α until α·τ < 0.9")


def run(args: argparse.Namespace, settings: Settings) -> int:
    if args.posts < 0:
        raise UserError("--posts must not be negative")
    limit = None if args.endless else args.posts
    posts = _process(args, settings.model.seed if args.seed is None else args.seed).posts(limit)
    with _opened(args.output) as output:
        for post in track(posts, "Simulating", limit):
            output.write(json.dumps(post, ensure_ascii=False).encode() + b"\n")
        output.flush()
    return 0


def _process(args: argparse.Namespace, seed: int) -> City | PaperProcess:
    given = {}
    for process, names in _OPTIONS.items():
        for name in names:
            if (value := getattr(args, name)) is not None:
                if process != args.process:
                    raise UserError(f"--{name.replace('_', '-')} is for `sdhp simulate {process}`")
                given[name] = value
    if args.endless and args.process == "paper" and not args.stable:
        raise UserError("--endless needs --stable: without it, memory grows without bound")
    try:
        return City(seed, **given) if args.process == "city" else PaperProcess(seed, **given)
    except ValueError as error:
        raise UserError(str(error)) from None


def _opened(path: str | None) -> AbstractContextManager[BinaryIO | BufferedIOBase]:
    if path is None or path == "-":
        return nullcontext(sys.stdout.buffer)
    return gzip.GzipFile(path, "wb", mtime=0) if path.endswith(".gz") else Path(path).open("wb")
