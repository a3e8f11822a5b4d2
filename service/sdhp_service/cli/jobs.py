"""The `--jobs` flag of the commands that run the model on a file."""

import argparse

from sdhp_service.processes import usable_cores


def add_jobs_flag(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--jobs",
        metavar="N",
        type=_at_least_one,
        default=usable_cores(),
        help="cores to use, for the same output (default: all)",
    )


def _at_least_one(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"must be a whole number from 1, not {text!r}")
    return int(text)
