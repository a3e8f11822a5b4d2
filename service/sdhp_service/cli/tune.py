"""`sdhp tune`: hyperparameters for a file, with or without labels."""

import argparse
import json
import sys
from collections.abc import Callable
from dataclasses import fields
from importlib.util import find_spec
from pathlib import Path

from sdhp_core import ModelSettings
from sdhp_service.cli.help import Help
from sdhp_service.cli.settings import Settings
from sdhp_service.errors import UserError
from sdhp_service.evaluation.dataset import Dataset
from sdhp_service.evaluation.search import Choice
from sdhp_service.evaluation.tuning import LEAST_POSTS, USUAL_POSTS, changed_settings, tune
from sdhp_service.posts.settings import InputSettings
from sdhp_service.progress import Progress, say

SETTINGS = (InputSettings, ModelSettings)
HELP = Help(
    "FILE [options]",
    examples=(
        "sdhp tune posts.csv -o tuned.toml",
        "sdhp tune posts.csv -o tuned.toml --labels --label-field event",
    ),
    flags="--output --labels --label-field --posts --keep --config",
)

_LABELLED_POSTS = 15_000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="a file of posts, or - for standard input")
    add("-o", "--output", metavar="SETTINGS.toml", help="(default: standard output)")
    add("--labels", action="store_true", help="fit the file's labels, and compare with DBSCAN")
    add(
        "--label-field", default="label", metavar="NAME", help="the labels' column (default: label)"
    )
    add(
        "--posts",
        type=int,
        metavar="N",
        help=f"use the last N (default: {USUAL_POSTS}, or {_LABELLED_POSTS} with --labels)",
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
    if args.posts is not None and args.posts < LEAST_POSTS:
        raise UserError(f"--posts must be at least {LEAST_POSTS}")
    if args.labels and not (find_spec("sklearn") and find_spec("river")):
        raise UserError('--labels needs an extra: in the checkout, run pip install ".[evaluate]"')
    output = None if args.output in (None, "-") else Path(args.output)
    if output:
        _check_output(output, Path(args.file))
    last = args.posts or (_LABELLED_POSTS if args.labels else USUAL_POSTS)
    data = Dataset.read(args.file, settings.input, args.label_field, last)
    if len(data) < LEAST_POSTS:
        raise UserError(f"tuning needs at least {LEAST_POSTS} posts; {args.file} has {len(data)}")

    given = {name: getattr(settings.model, name) for name in ("model", *args.keep)}
    given |= changed_settings(settings.model)
    with Progress("Tuning", unit="runs") as progress:
        search = _with_labels if args.labels else _without_labels
        values, summary = search(data, settings.model, given, progress.advance)
    text = _toml(given | values, f"From sdhp tune, on {len(data):,} posts.", *summary)
    if output:
        output.write_text(text, encoding="utf-8")
    else:
        sys.stdout.buffer.write(text.encode())
        sys.stdout.flush()
    for line in summary:
        say(line)
    if output:
        say(f"Wrote {output}. Use it with --config {output}")
    return 0


def _check_output(output: Path, source: Path) -> None:
    """Fail before the search, not after it."""
    if output.is_dir() or not output.parent.is_dir():
        raise UserError(f"--output must be a file in a folder that exists, not {output}")
    if output.exists() and source.exists() and output.samefile(source):
        raise UserError(f"--output would overwrite the posts in {source}")


def _without_labels(
    data: Dataset, settings: ModelSettings, fixed: Choice, on_run: Callable[[], object]
) -> tuple[Choice, list[str]]:
    tuning = tune(data, settings, fixed, on_run)
    held_out = f"{tuning.held_out_posts:,} held-out posts"
    summary = f"Gained {tuning.gain:.2f} ± {tuning.gain_error:.2f} nats a post on {held_out}."
    if not tuning.helped:
        summary = f"The search gained nothing on {held_out}, so these are its starting values."
    return tuning.values, [summary]


def _with_labels(
    data: Dataset, settings: ModelSettings, fixed: Choice, on_run: Callable[[], object]
) -> tuple[Choice, list[str]]:
    from sdhp_service.evaluation.label_tuning import tune_to_labels

    tuning = tune_to_labels(data, settings, fixed, on_run)
    rival = "{radius_m:g} m, {radius_s:g} s, min_samples {min_samples}"
    summary = [
        f"ARI on the last {tuning.held_out_labels:,} labelled posts, which the search did not see:",
        f"  {tuning.tuned:.3f} with these settings",
        f"  {tuning.untuned:.3f} before tuning",
        f"  {tuning.dbscan:.3f} for DBSCAN, tuned the same way "
        f"({rival.format(**tuning.dbscan_values)})",
    ]
    if tuning.tuned < tuning.untuned:
        summary.append("These settings did worse there. Keep those you had, or label more posts.")
    return tuning.values, summary


def _toml(values: dict[str, object], *comments: str) -> str:
    lines = [f"# {comment}" for comment in comments]
    for name, value in values.items():
        if value is not None:
            # JSON's numbers, strings and lists are also TOML's.
            lines.append(f"{name} = {json.dumps(value, ensure_ascii=False)}")
    return "\n".join(lines) + "\n"
