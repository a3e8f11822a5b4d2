"""`sdhp report`: run the model on a file and write one self-contained page."""

import argparse
from collections import Counter
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from sdhp_core import AlertSettings, ModelSettings
from sdhp_service.cli.help import Help
from sdhp_service.cli.jobs import add_jobs_flag
from sdhp_service.cli.settings import Settings
from sdhp_service.errors import UserError
from sdhp_service.outputs.destination import open_destination
from sdhp_service.pipeline.pipeline import Pipeline
from sdhp_service.pipeline.settings import RegionSettings
from sdhp_service.posts.files import open_posts
from sdhp_service.posts.post import BadPost, Post
from sdhp_service.posts.settings import InputSettings
from sdhp_service.progress import Progress, counted, say
from sdhp_service.views.assembly import build_page
from sdhp_service.views.examples import MAX_EXAMPLES
from sdhp_service.views.report import Report
from sdhp_service.views.run_summary import outgrown_warning
from sdhp_service.views.settings import PageSettings

SETTINGS = (PageSettings, InputSettings, ModelSettings, AlertSettings, RegionSettings)
HELP = Help(
    "FILE -o PAGE.html [options]",
    examples=("sdhp report posts.csv -o report.html --timezone Europe/Paris",),
    flags="--output --title --examples --jobs --config --time-field --text-field --timezone",
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", metavar="FILE", help="a file of posts, a URL, or - for standard input"
    )
    parser.add_argument(
        "-o",
        "--output",
        metavar="PAGE.html",
        required=True,
        help="the page to write, or - for standard output",
    )
    parser.add_argument("--title", help="the page's title (default: the file's name)")
    parser.add_argument(
        "--examples",
        metavar="N",
        type=int,
        help="example posts for each alert and pattern; 0 leaves out all text "
        "(default: alert_examples, 3)",
    )
    parser.add_argument(
        "--all-patterns",
        action="store_true",
        help="also put in the patterns of one person or bot, which can show where someone lives",
    )
    add_jobs_flag(parser)


def run(args: argparse.Namespace, settings: Settings) -> int:
    _check(args)
    title = args.title or ("Standard input" if args.file == "-" else Path(args.file).name)
    examples = settings.alerts.alert_examples if args.examples is None else args.examples
    alerts = replace(settings.alerts, alert_examples=examples)
    pipeline = Pipeline(settings.model, settings.regions, alerts)
    refused: Counter[str] = Counter()
    with open_destination(args.output) as output, open_posts(args.file, settings.input) as posts:
        report = Report(posts, settings.map, examples=examples, everything=args.all_patterns)

        def refuse(post: Post, error: BadPost) -> None:
            refused[str(error)] += 1
            posts.reject(post, error)

        progress = Progress("Assigning", len(posts))
        events = pipeline.last_words(
            posts, refuse, on_alert=report.add_alert, on_progress=progress.advance, jobs=args.jobs
        )
        with progress, closing(events):
            for event in events:
                report.add(event)
        data = report.data()
        if not data["posts"]:
            raise UserError(f"no post could be assigned: {refused.most_common(1)[0][0]}")
        page = build_page(title, settings.map, data, settings.input.timezone)
        output.write(page.html.encode(errors="replace"))

    for cause, count in refused.most_common(5):
        say(f"Left out {counted(count, 'post')}: {cause}.")
    if pipeline.duplicates:
        say(f"Left out {counted(pipeline.duplicates, 'duplicate')}.")
    if pipeline.outgrown:
        say(outgrown_warning(pipeline.outgrown))
    collective = sum(pattern["collective"] for pattern in data["patterns"])
    contents = (
        f"{counted(len(data['alerts']), 'alert')}, {counted(collective, 'collective pattern')}"
    )
    if args.all_patterns:
        contents += f" and {counted(len(data['patterns']) - collective, 'individual one')}"
    say(f"Wrote {args.output}: {contents}, from {counted(data['posts'], 'post')}.")
    return 0


def _check(args: argparse.Namespace) -> None:
    if not 0 <= (args.examples or 0) <= MAX_EXAMPLES:
        raise UserError(f"--examples must be from 0 to {MAX_EXAMPLES}")
    source, output = Path(args.file), Path(args.output)
    if source.is_file() and output.is_file() and source.samefile(output):
        raise UserError(f"--output would overwrite the posts in {args.file}")
