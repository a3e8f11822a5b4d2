"""`sdhp publish`: send the posts of a file or a live feed to the input topic."""

import argparse
import asyncio
import math
import signal
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress

from sdhp_service.cli.help import Help
from sdhp_service.cli.settings import Settings
from sdhp_service.errors import UserError
from sdhp_service.logs import silence_libraries
from sdhp_service.posts.files import is_url, open_posts
from sdhp_service.posts.post import Post
from sdhp_service.posts.settings import InputSettings
from sdhp_service.progress import Progress, counted, say
from sdhp_service.stream.connection import check_broker
from sdhp_service.stream.publisher import publish
from sdhp_service.stream.sent_ids import SentIds, read_sent
from sdhp_service.stream.settings import KafkaSettings

SETTINGS = (KafkaSettings, InputSettings)
HELP = Help(
    "FILE [options]",
    examples=(
        "sdhp publish posts.csv --broker localhost:9092",
        "sdhp publish https://data.example.org/reports.json --follow",
    ),
    flags="--speed --follow --interval --config --broker --posts-topic --timezone",
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a file or a URL, or - for standard input")
    parser.add_argument(
        "--speed",
        type=speed,
        metavar="TIMES",
        help="replay at so many times real time: 60 is a minute a second (default: all at once)",
    )
    parser.add_argument(
        "--follow", action="store_true", help="keep polling the URL, and send each new row once"
    )
    add_interval(parser)


def add_interval(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--interval",
        type=speed,
        default=60.0,
        metavar="SECONDS",
        help="the time between two polls of a URL (default: %(default)g)",
    )


def speed(text: str) -> float:
    """The value of `--speed` or `--interval`."""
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
    if args.follow and (args.speed or not is_url(args.file)):
        raise UserError("--follow takes a URL that starts with http:// or https://, and no --speed")
    asyncio.run(check_broker(kafka))
    if args.follow:
        with suppress(asyncio.CancelledError):
            asyncio.run(_follow(args.file, args.interval, settings))
        return 0
    fates: Counter[str] = Counter()
    with open_posts(args.file, settings.input) as posts, Progress("Publishing", len(posts)) as bar:
        sent = SentIds(settings.regions)
        asyncio.run(_read_sent(settings, sent.add))
        noted = _noted(posts, sent, fates)
        count = asyncio.run(publish(kafka, noted, speed=args.speed, on_confirmed=bar.advance))
    say(f"Published {counted(count, 'post')} to the topic {kafka.posts_topic} at {kafka.broker}.")
    if fates["repeated"]:
        repeats = counted(fates["repeated"], "post")
        say(f"Warning: the worker will drop {repeats} that the topic already had, as duplicates.")
    if fates["reused"]:
        warning = _reuse(fates["reused"])
        if not fates["new"] and fates["reused"] >= fates["repeated"]:
            raise UserError(f"no post will be answered: {warning}")
        say(f"Warning: {warning}.")
    return 0


async def _follow(url: str, interval_s: float, settings: Settings) -> None:
    """What an earlier run sent is on the topic, and is not sent again."""
    from sdhp_service.posts.feeds.follow import Feed
    from sdhp_service.stream.feed_relay import relay

    if task := asyncio.current_task():
        asyncio.get_running_loop().add_signal_handler(signal.SIGTERM, task.cancel)
    feed = Feed(url, settings.input, say)
    await _read_sent(settings, lambda post: feed.remember([post]))
    say(f"Polling {feed.name} every {interval_s:g} s. Ctrl-C stops.")
    await relay(feed, interval_s, settings.kafka)


async def _read_sent(settings: Settings, on_post: Callable[[Post], object]) -> None:
    most = settings.regions.duplicate_window
    if not await read_sent(settings.kafka, settings.input, most, on_post):
        say("The topic cannot be read, so ids that it already has will not be noticed.")


def _noted(posts: Iterable[Post], sent: SentIds, fates: Counter[str]) -> Iterator[Post]:
    for post in posts:
        fates[sent.add(post)] += 1
        yield post


def _reuse(count: int) -> str:
    return (
        f"the worker will drop {counted(count, 'post')} with the id of an earlier, different post. "
        "If they are new posts, publish them with --id-field ''"
    )
