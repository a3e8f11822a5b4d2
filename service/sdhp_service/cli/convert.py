"""`sdhp convert`: a file's posts as sdhp reads them, in its own schema and in time order."""

import argparse
from collections import Counter, defaultdict

from sdhp_service.cli.help import Help
from sdhp_service.cli.settings import Settings
from sdhp_service.errors import UserError
from sdhp_service.outputs.destination import open_destination
from sdhp_service.pipeline.routing import Router
from sdhp_service.pipeline.seen import SeenIds
from sdhp_service.pipeline.settings import RegionSettings
from sdhp_service.posts.files import is_same_file, open_posts
from sdhp_service.posts.post import BadPost
from sdhp_service.posts.settings import InputSettings
from sdhp_service.progress import counted, say

SETTINGS = (InputSettings, RegionSettings)
HELP = Help(
    "FILE [options]",
    examples=("sdhp convert posts.xlsx -o posts.jsonl --timezone Europe/Paris",),
    flags="--output --time-field --lat-field --lon-field --text-field --timezone --rejects",
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a file or a URL, or - for standard input")
    parser.add_argument(
        "-o", "--output", metavar="FILE", default="-", help="write here, not to standard output"
    )


def run(args: argparse.Namespace, settings: Settings) -> int:
    """Leaves out what `sdhp run` would not answer: repeats, and posts that no region takes."""
    for name, path in (("the input", args.file), ("--rejects", settings.input.rejects)):
        if path not in (None, "-") and is_same_file(path, args.output):
            raise UserError(f"{name} and --output are the same file")
    router, window = Router(settings.regions), settings.regions.duplicate_window
    seen: dict[str, SeenIds] = defaultdict(lambda: SeenIds(window))
    left_out: Counter[str] = Counter()
    with open_destination(args.output) as file, open_posts(args.file, settings.input) as posts:
        for post in posts:
            try:
                if seen[router.region_of(post)].add(post):
                    file.write(post.model_dump_json(exclude_none=True).encode() + b"\n")
                else:
                    left_out["a duplicate, with an earlier post's id"] += 1
            except BadPost as error:
                left_out[str(error)] += 1
                posts.reject(post, error)
        causes = [f"{counted(count, 'post')}: {cause}" for cause, count in left_out.most_common(5)]
        if left_out.total() == len(posts):
            raise UserError(f"no usable row is left: {'; '.join(causes)}")
    for cause in causes:
        say(f"Left out {cause}.")
    return 0
