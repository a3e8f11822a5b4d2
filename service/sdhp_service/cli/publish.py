"""`sdhp publish`: send a file's posts to the input topic."""

import argparse
import asyncio
import math

from sdhp_service.cli.settings import Settings
from sdhp_service.logs import silence_libraries
from sdhp_service.posts.files import open_posts
from sdhp_service.posts.settings import InputSettings
from sdhp_service.progress import Progress, counted, say
from sdhp_service.stream.connection import check_broker
from sdhp_service.stream.publisher import publish
from sdhp_service.stream.settings import KafkaSettings

SETTINGS = (KafkaSettings, InputSettings)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a file of posts, or - for standard input")
    parser.add_argument(
        "--speed",
        type=speed,
        metavar="TIMES",
        help="replay at so many times real time: 60 is a minute a second (default: all at once)",
    )


def speed(text: str) -> float:
    """The value of `--speed`."""
    try:
        times = float(text)
    except ValueError:
        times = math.nan
    if not 0 < times < math.inf:
        raise argparse.ArgumentTypeError("expected a number above 0")
    return times


def run(args: argparse.Namespace, settings: Settings) -> int:
    silence_libraries()
    kafka = settings.kafka
    asyncio.run(check_broker(kafka))
    with open_posts(args.file, settings.input) as posts, Progress("Publishing", len(posts)) as bar:
        count = asyncio.run(publish(kafka, posts, speed=args.speed, on_confirmed=bar.advance))
    say(f"Published {counted(count, 'post')} to the topic {kafka.posts_topic} at {kafka.broker}.")
    return 0
