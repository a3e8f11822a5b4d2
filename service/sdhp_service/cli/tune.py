"""`sdhp tune`: hyperparameters for a file, without labels."""

import argparse
import json
import sys
from dataclasses import fields
from pathlib import Path

from sdhp_core import ModelSettings
from sdhp_service.cli.settings import Settings
from sdhp_service.errors import UserError
from sdhp_service.evaluation.dataset import Dataset
from sdhp_service.evaluation.tuning import LEAST_POSTS, USUAL_POSTS, Tuning, changed_settings, tune
from sdhp_service.posts.settings import InputSettings
from sdhp_service.progress import Progress, say

SETTINGS = (InputSettings, ModelSettings)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="a file of posts, or - for standard input")
    add("-o", "--output", metavar="SETTINGS.toml", help="(default: standard output)")
    add(
        "--posts",
        type=int,
        default=USUAL_POSTS,
        metavar="N",
        help="use the last N (default: %(default)s)",
    )
    add(
        "--keep",
        action="append",
        default=[],
        metavar="KEY",
        choices=[setting.name for setting in fields(ModelSettings)],
        help="do not tune this setting; one that differs from its default is kept anyway",
    )


def run(args: argparse.Namespace, settings: Settings) -> int:
    if args.posts < LEAST_POSTS:
        raise UserError(f"--posts must be at least {LEAST_POSTS}")
    output = None if args.output in (None, "-") else Path(args.output)
    if output:
        _check_output(output, Path(args.file))
    data = Dataset.read(args.file, settings.input, last=args.posts)
    if len(data) < LEAST_POSTS:
        raise UserError(f"tuning needs at least {LEAST_POSTS} posts; {args.file} has {len(data)}")

    given = {name: getattr(settings.model, name) for name in ("model", *args.keep)}
    given |= changed_settings(settings.model)
    with Progress("Tuning", unit="runs") as progress:
        tuning = tune(data, settings.model, fixed=given, on_run=progress.advance)
    summary = _summary(tuning)
    text = _toml(given | tuning.values, f"From sdhp tune, on {len(data):,} posts.", summary)
    if output:
        output.write_text(text, encoding="utf-8")
    else:
        sys.stdout.buffer.write(text.encode())
        sys.stdout.flush()
    say(summary)
    if output:
        say(f"Wrote {output}. Use it with --config {output}")
    return 0


def _check_output(output: Path, source: Path) -> None:
    """Fail before the search, not after it."""
    if output.is_dir() or not output.parent.is_dir():
        raise UserError(f"--output must be a file in a folder that exists, not {output}")
    if output.exists() and source.exists() and output.samefile(source):
        raise UserError(f"--output would overwrite the posts in {source}")


def _summary(tuning: Tuning) -> str:
    held_out = f"{tuning.held_out_posts:,} held-out posts"
    if not tuning.helped:
        return f"The search gained nothing on {held_out}, so these are its starting values."
    return f"Gained {tuning.gain:.2f} ± {tuning.gain_error:.2f} nats a post on {held_out}."


def _toml(values: dict[str, object], *comments: str) -> str:
    lines = [f"# {comment}" for comment in comments]
    for name, value in values.items():
        if value is not None:
            # JSON's numbers, strings and lists are also TOML's.
            lines.append(f"{name} = {json.dumps(value, ensure_ascii=False)}")
    return "\n".join(lines) + "\n"
