"""`sdhp run`: the model on a file, without Kafka."""

import argparse
import time
from collections import Counter
from contextlib import ExitStack, closing
from itertools import combinations

from sdhp_core import AlertSettings, ModelSettings
from sdhp_service.cli.help import Help
from sdhp_service.cli.jobs import add_jobs_flag
from sdhp_service.cli.settings import Settings
from sdhp_service.errors import UserError
from sdhp_service.events import AlertEvent, AssignmentEvent, Event, PatternEvent
from sdhp_service.outputs.destination import open_destination
from sdhp_service.outputs.writers import FORMATS, Writer, format_of, make_writer
from sdhp_service.pipeline.pipeline import Pipeline
from sdhp_service.pipeline.settings import RegionSettings
from sdhp_service.posts.files import is_same_file, open_posts
from sdhp_service.posts.post import BadPost, Post
from sdhp_service.posts.settings import InputSettings
from sdhp_service.progress import Progress, counted, say
from sdhp_service.views.run_summary import Summary, outgrown_warning

SETTINGS = (InputSettings, ModelSettings, AlertSettings, RegionSettings)
HELP = Help(
    "FILE [options]",
    examples=(
        "sdhp run posts.csv -o answers.csv --alerts alerts.csv",
        "sdhp run posts.csv -o patterns.geojson --timezone Europe/Paris",
    ),
    flags="--output --patterns --alerts --jobs --config --time-field --text-field --timezone",
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", metavar="FILE", help="a file of posts, a URL, or - for standard input"
    )
    parser.add_argument(
        "-o",
        "--output",
        metavar="FILE",
        default="-",
        help="write here and not to standard output; the name's ending chooses the format",
    )
    parser.add_argument(
        "--format",
        choices=FORMATS,
        help="jsonl (default) and csv give an assignment a post; geojson gives the patterns",
    )
    parser.add_argument(
        "--patterns",
        metavar="FILE",
        help="also write the collective patterns: as GeoJSON, or as a .csv or .jsonl file",
    )
    parser.add_argument(
        "--alerts",
        metavar="FILE",
        help="also write the alerts: as JSON lines, or as a .csv or .geojson file",
    )
    parser.add_argument(
        "--all-patterns",
        action="store_true",
        help="write the patterns that are not collective too; one author's is usually their home",
    )
    add_jobs_flag(parser)


def run(args: argparse.Namespace, settings: Settings) -> int:
    _check_paths(args, settings.input)
    pipeline = Pipeline(settings.model, settings.regions, settings.alerts)
    summary = Summary(settings.input.timezone)
    refused: Counter[str] = Counter()
    with ExitStack() as stack:
        writers = _open_writers(args, stack)
        posts = stack.enter_context(open_posts(args.file, settings.input))

        def refuse(post: Post, error: BadPost) -> None:
            refused[str(error)] += 1
            posts.reject(post, error)

        def alert(event: AlertEvent) -> None:
            summary.add_alert(event)
            for writer in writers[AlertEvent]:
                writer.write(event)

        started = time.monotonic()
        progress = stack.enter_context(Progress("Assigning", len(posts)))
        events = pipeline.last_words(
            posts, refuse, on_alert=alert, on_progress=progress.advance, jobs=args.jobs
        )
        for event in stack.enter_context(closing(events)):
            summary.add(event)
            if isinstance(event, AssignmentEvent) or event.collective or args.all_patterns:
                for writer in writers[type(event)]:
                    writer.write(event)
        causes = [f"{counted(count, 'post')}: {cause}" for cause, count in refused.most_common(5)]
        if not summary.posts:
            raise UserError(f"no usable row is left, as the model refused {'; '.join(causes)}")
        for writer in (*writers[AssignmentEvent], *writers[PatternEvent], *writers[AlertEvent]):
            writer.finish()

    for line in summary.lines(time.monotonic() - started):
        say(line)
    if pipeline.outgrown:
        say(outgrown_warning(pipeline.outgrown))
    for cause in causes:
        say(f"Refused {cause}.")
    if pipeline.duplicates:
        differ = f", though {pipeline.reused:,} had other content" if pipeline.reused else ""
        say(
            f"Dropped {counted(pipeline.duplicates, 'duplicate')}, each with an earlier post's id"
            f"{differ}. If they are different posts, give --id-field ''."
        )
    if writers[PatternEvent] and not args.all_patterns and summary.collective < summary.patterns:
        say("Only collective patterns were written. --all-patterns writes the others too.")
    return 0


def _open_writers(args: argparse.Namespace, stack: ExitStack) -> dict[type, list[Writer]]:
    """The files are opened first, so that a path that cannot be written fails at once."""
    chosen = args.format or format_of(args.output, "jsonl")
    outputs: list[tuple[str, str, type[Event]]]
    outputs = [(args.output, chosen, PatternEvent if chosen == "geojson" else AssignmentEvent)]
    if args.patterns is not None:
        outputs.append((args.patterns, format_of(args.patterns, "geojson"), PatternEvent))
    if args.alerts is not None:
        outputs.append((args.alerts, format_of(args.alerts, "jsonl"), AlertEvent))
    writers: dict[type, list[Writer]] = {AssignmentEvent: [], PatternEvent: [], AlertEvent: []}
    for path, file_format, kind in outputs:
        file = stack.enter_context(open_destination(path))
        writers[kind].append(make_writer(file_format, file, kind))
    return writers


def _check_paths(args: argparse.Namespace, settings: InputSettings) -> None:
    paths = {
        "the input": None if args.file == "-" else args.file,
        "--output": args.output,
        "--patterns": args.patterns,
        "--alerts": args.alerts,
        "--rejects": settings.rejects,
    }
    given = [(name, path) for name, path in paths.items() if path is not None]
    for (one, first), (other, second) in combinations(given, 2):
        if is_same_file(first, second):
            raise UserError(f"{one} and {other} are the same file")
