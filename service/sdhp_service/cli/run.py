"""`sdhp run`: the model on a file, without Kafka."""

import argparse
import sys

from sdhp_core import ModelSettings
from sdhp_service.cli.settings import Settings
from sdhp_service.events import AssignmentEvent
from sdhp_service.pipeline.pipeline import Pipeline
from sdhp_service.pipeline.settings import RegionSettings
from sdhp_service.posts.files import open_posts
from sdhp_service.posts.settings import InputSettings
from sdhp_service.progress import track

SETTINGS = (InputSettings, ModelSettings, RegionSettings)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a file of posts, or - for standard input")


def run(args: argparse.Namespace, settings: Settings) -> int:
    pipeline = Pipeline(settings.model, settings.regions)
    with open_posts(args.file, settings.input) as posts:
        for event in pipeline.last_words(track(posts, "Assigning")):
            if isinstance(event, AssignmentEvent):
                sys.stdout.buffer.write(event.to_json() + b"\n")
    sys.stdout.flush()
    return 0
