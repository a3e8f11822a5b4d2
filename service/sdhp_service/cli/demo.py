"""`sdhp demo`: watch posts become patterns, on an embedded broker."""

import argparse
import asyncio
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path

from sdhp_core import AlertSettings, ModelSettings
from sdhp_core.simulate import City
from sdhp_service.cli.help import Help
from sdhp_service.cli.publish import add_interval, speed
from sdhp_service.cli.settings import Settings
from sdhp_service.demo.screen import Screen
from sdhp_service.demo.show import Programme, Show
from sdhp_service.demo.stack import USUAL_PORT, running_stack
from sdhp_service.demo.stop_signals import StopSignals
from sdhp_service.logs import silence_libraries
from sdhp_service.pipeline.settings import RegionSettings
from sdhp_service.posts.feeds.follow import Feed
from sdhp_service.posts.files import is_url, open_posts
from sdhp_service.posts.post import Post
from sdhp_service.posts.settings import InputSettings
from sdhp_service.progress import counted, say
from sdhp_service.views.settings import MapSettings

SETTINGS = (MapSettings, InputSettings, ModelSettings, AlertSettings, RegionSettings)
HELP = Help(
    "[FILE] [options]",
    examples=(
        "sdhp demo",
        "sdhp demo posts.csv --speed 600",
        "sdhp demo https://data.example.org/reports.json --interval 30",
    ),
    flags="--port --speed --interval --config --map-port --timezone",
)

_CITY_POSTS = 30_000
_CITY_HEAD_START = 1_500
_CITY_SPEED = 3_600.0


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file",
        nargs="?",
        metavar="FILE",
        help="a file, or a feed's URL (default: a simulated city)",
    )
    parser.add_argument(
        "--port",
        type=_port,
        default=USUAL_PORT,
        metavar="N",
        help="the embedded broker's port on 127.0.0.1; 0 takes a free one (default: %(default)s)",
    )
    parser.add_argument(
        "--speed",
        type=speed,
        metavar="TIMES",
        help="replay at so many times real time (default: a file at once, the city at 3600)",
    )
    add_interval(parser)


def run(args: argparse.Namespace, settings: Settings) -> int:
    silence_libraries()
    screen = Screen()
    stop = StopSignals()
    with suppress(KeyboardInterrupt), ExitStack() as cleanup:
        cleanup.callback(screen.status, "")
        others = settings.model, settings.input, settings.regions, settings.alerts
        stack = cleanup.enter_context(
            running_stack(args.port, settings.worker, settings.map, *others)
        )
        with stop.interrupting():
            programme = _programme(args, settings, cleanup, screen)
        screen.status("Starting a broker, a worker and the map...")
        asyncio.run(stop.cancelling(Show(stack, programme, screen).run))
    with suppress(OSError):  # After SIGHUP there is no terminal to write to.
        screen.show("Stopped. Nothing is left running, and nothing was kept.")
    return 0


def _programme(
    args: argparse.Namespace, settings: Settings, cleanup: ExitStack, screen: Screen
) -> Programme:
    if args.file is not None and is_url(args.file):
        feed = Feed(args.file, settings.input, partial(_tell, screen))
        title = f"each new row of {feed.name}, polled every {args.interval:g} s"
        return Programme(title, (), None, None, live=feed.polls(args.interval))
    if args.file is not None:
        posts = cleanup.enter_context(open_posts(args.file, settings.input))
        source = "standard input" if args.file == "-" else Path(args.file).name
        title = f"{counted(len(posts), 'post')} from {source}"
        return Programme(title, posts, len(posts), args.speed)
    city = map(Post.model_validate, City(settings.model.seed).posts(_CITY_POSTS))
    title = "a month in a simulated city" + ("" if args.speed else ", an hour each second")
    return Programme(title, city, _CITY_POSTS, args.speed or _CITY_SPEED, _CITY_HEAD_START)


def _tell(screen: Screen, line: str) -> None:
    screen.status("")
    say(line)


def _port(text: str) -> int:
    if not (text.isascii() and text.isdigit() and int(text) < 65_536):
        raise argparse.ArgumentTypeError("expected a port, from 0 to 65535")
    return int(text)
