"""`sdhp evaluate`: alerts against known events, and experiments on simulated or real posts."""

import argparse
import sys
from collections import Counter
from dataclasses import replace
from datetime import UTC
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path

from sdhp_core import AlertSettings, ModelSettings
from sdhp_reader.values.zones import find_zone
from sdhp_service.cli.help import Help
from sdhp_service.cli.settings import Settings
from sdhp_service.errors import UserError
from sdhp_service.evaluation.alerts.events_file import read_events
from sdhp_service.evaluation.dataset import Dataset
from sdhp_service.evaluation.tuning import changed_settings
from sdhp_service.posts.settings import InputSettings
from sdhp_service.processes import usable_cores
from sdhp_service.progress import say

SETTINGS = (InputSettings, ModelSettings, AlertSettings)
HELP = Help(
    "[FILE ...] [options]",
    examples=(
        "sdhp evaluate calls.csv --events events.csv --timezone America/Chicago",
        "sdhp evaluate posts.csv --experiments labels --label-field event",
        "sdhp evaluate --experiments synthetic",
    ),
    flags="--events --output --experiments --label-field --trials --jobs --resume --config",
)

_SYNTHETIC = ("2a", "2b", "3a", "3b")
_ON_POSTS = ("shuffled", "labels", "location", "fit")
_ALERTS = ("calm", "retimed", "planted", "hazards")
_EXPERIMENTS = (*_SYNTHETIC, *_ON_POSTS, "events", *_ALERTS, "crowded", "recovery", "tuning")
_GROUPS = {"synthetic": _SYNTHETIC, "alerts": _ALERTS, "all": _EXPERIMENTS}
_MODELS = ("paper", "adaptive")
_LEAST_POSTS = 100
_QUICK_POSTS = 2_000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("files", nargs="*", metavar="FILE", help="files of posts (default: a simulated city)")
    add("--events", metavar="FILE", help="score alerts against the known events in this file")
    add("-o", "--output", default="evaluation", metavar="DIR", help="(default: evaluation/)")
    add(
        "--experiments",
        metavar="A,B",
        help=f"from {', '.join((*_EXPERIMENTS, *_GROUPS))} (default: {','.join(_ON_POSTS)}, "
        "and with no FILE, synthetic too; with --events, only events)",
    )
    add(
        "--label-field", default="label", metavar="NAME", help="the labels' column (default: label)"
    )
    add("--keyword", action="append", default=[], metavar="WORD", help="make a subset; repeatable")
    trials = parser.add_mutually_exclusive_group().add_argument
    trials("--trials", type=int, metavar="N", help="of every experiment (default: 1 to 5)")
    trials("--paper-trials", action="store_true", help="as many as the paper ran: takes hours")
    add(
        "--adaptive-trials",
        type=int,
        metavar="N",
        help="run adaptive in only the first N trials of the synthetic experiments",
    )
    add(
        "--posts",
        type=int,
        metavar="N",
        help=f"cap simulated samples and subsets at N posts (default: {_QUICK_POSTS} with no FILE, "
        "--experiments or --paper-trials)",
    )
    add(
        "--gmm-refit-every",
        type=int,
        default=100,
        metavar="N",
        help="posts between fits of Table 2's GMM; the paper has 1 (default: %(default)s)",
    )
    add(
        "--jobs",
        type=int,
        default=usable_cores(),
        metavar="N",
        help="trials at once (default: every core)",
    )
    add("--resume", action="store_true", help="use the trials already in DIR again")


def run(args: argparse.Namespace, settings: Settings) -> int:
    names = _experiments(args)
    least = dict.fromkeys(("trials", "adaptive_trials", "jobs", "gmm_refit_every"), 1)
    for name, low in (least | {"posts": _LEAST_POSTS}).items():
        if getattr(args, name) is not None and getattr(args, name) < low:
            raise UserError(f"--{name.replace('_', '-')} must be at least {low}")
    if missing := [name for name in ("matplotlib", "river", "sklearn") if not find_spec(name)]:
        raise UserError(f'{missing[0]} is missing: in the checkout, run pip install ".[evaluate]"')
    from sdhp_service.evaluation.experiments.catalogue import run_experiments
    from sdhp_service.evaluation.report import write_report
    from sdhp_service.evaluation.runner import Runner
    from sdhp_service.evaluation.study import PAPER_TRIALS, QUICK_TRIALS, Study, Trials

    trials = PAPER_TRIALS if args.paper_trials else QUICK_TRIALS
    quick = not (args.files or args.experiments or args.paper_trials)
    folder = Path(args.output)
    events = {
        path: read_events(args.events, path, settings.input) for path in args.files if args.events
    }
    files = _read(args.files, settings.input, args.label_field)
    study = Study(
        Runner(folder / "trials", args.jobs, args.resume),
        files=tuple(files.values()),
        keywords=tuple(dict.fromkeys(args.keyword)),
        # Both models run unless --model names one.
        models=(settings.model.model,) if hasattr(args, "setting:model") else _MODELS,
        settings=settings.model,
        alerts=settings.alerts,
        events={files[path].name: known for path, known in events.items()},
        zone=find_zone(settings.input.timezone or "UTC") or UTC,
        trials=Trials(*[args.trials] * len(trials)) if args.trials else trials,
        adaptive_trials=args.adaptive_trials,
        most_posts=args.posts or (_QUICK_POSTS if quick else None),
        gmm_refit_every=args.gmm_refit_every,
    )
    changed = [name for name in changed_settings(settings.model) if name not in ("model", "seed")]
    changed += [k for k, v in vars(settings.alerts).items() if v != getattr(AlertSettings(), k)]
    preface = (
        f"sdhp {version('sdhp')}. Seeds start at {settings.model.seed}. ± is one standard error. "
        f"Settings that differ from their defaults: {', '.join(changed) or 'none'}."
    )
    if study.most_posts:
        preface += f" Samples and subsets have at most {study.most_posts:,} posts (`--posts`)."
    sections, text = [], ""
    for section in run_experiments(study, names, insist=args.experiments not in (None, "all")):
        sections.append(section)
        text = write_report(folder, preface, sections)
        say(f"Done: {section.title}")
    sys.stdout.buffer.write(text.encode())
    sys.stdout.flush()
    say(f"Wrote {folder / 'report.md'}, with each trial's figures beside it.")
    return 0


def _experiments(args: argparse.Namespace) -> list[str]:
    if args.events and not args.files:
        raise UserError("--events needs the posts too: sdhp evaluate FILE --events EVENTS")
    names = ["events"] if args.events else []
    if args.experiments is None:
        return names or [*(() if args.files else _SYNTHETIC), *_ON_POSTS]
    for name in map(str.strip, args.experiments.split(",")):
        if name not in (*_EXPERIMENTS, *_GROUPS):
            choices = ", ".join((*_EXPERIMENTS, *_GROUPS))
            raise UserError(f"unknown experiment {name!r}; choose from {choices}")
        names += _GROUPS.get(name, (name,))
    return list(dict.fromkeys(names))


def _read(paths: list[str], settings: InputSettings, label_field: str) -> dict[str, Dataset]:
    """Files that would share a name go by their paths."""
    files = {path: Dataset.read(path, settings, label_field) for path in dict.fromkeys(paths)}
    uses = Counter(data.name for data in files.values())
    return {path: replace(d, name=path) if uses[d.name] > 1 else d for path, d in files.items()}
