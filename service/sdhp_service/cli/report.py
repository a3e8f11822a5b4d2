"""`sdhp report`: run the model on a file and write one self-contained page."""

import argparse
from pathlib import Path

from sdhp_core import ModelSettings
from sdhp_service.cli.settings import Settings
from sdhp_service.pipeline.pipeline import Pipeline
from sdhp_service.pipeline.settings import RegionSettings
from sdhp_service.posts.files import open_posts
from sdhp_service.posts.settings import InputSettings
from sdhp_service.progress import counted, say, track
from sdhp_service.views.assembly import build_page
from sdhp_service.views.report import Report
from sdhp_service.views.settings import MapSettings

SETTINGS = (MapSettings, InputSettings, ModelSettings, RegionSettings)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a file of posts, or - for standard input")
    parser.add_argument("--output", metavar="PAGE.html", required=True, help="the page to write")


def run(args: argparse.Namespace, settings: Settings) -> int:
    pipeline = Pipeline(settings.model, settings.regions)
    report = Report(settings.map, examples=3, everything=False)
    with open_posts(args.file, settings.input) as posts:
        for event in pipeline.last_words(report.noting(track(posts, "Assigning"))):
            report.add(event)
    Path(args.output).write_text(build_page(Path(args.file).name, settings.map, report.data()).html)
    return 0
