"""Choose the command, load its settings, and turn a failure into one clear line."""

import argparse
import gc
import importlib
import os
import sys
from collections.abc import Sequence
from importlib.metadata import version
from types import ModuleType
from typing import NoReturn

from sdhp_service.cli.help import HelpFormatter, add_help
from sdhp_service.cli.settings import add_setting_flags, load_settings
from sdhp_service.errors import UserError

COMMANDS = {
    "demo": "watch posts become patterns, on an embedded broker",
    "watch": "follow a live feed: a lasting map and notifications, no Kafka",
    "report": "run the model on a file and write one self-contained page",
    "run": "run the model on a file, without Kafka",
    "convert": "write a file's posts as sdhp reads them",
    "subjects": "list the subjects of alerts, or the posts that match them",
    "worker": "assign the input topic's posts to patterns, and raise alerts",
    "publish": "send a file's or a live feed's posts to the input topic",
    "tail": "print assignments or alerts as they arrive",
    "notify": "send alerts to a webhook, Slack, Teams or e-mail",
    "map": "serve a live map of the output topics",
    "simulate": "write labelled posts of a simulated city, or of the paper's process",
    "evaluate": "score alerts against known events, or the model on labels",
    "tune": "pick settings for a file, by its labels or without any",
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message} (see {self.prog} --help)\n")


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command and return its exit code."""
    # A model keeps many small objects and makes no cycles, so searching often is time lost.
    gc.set_threshold(5_000)
    try:
        command, args = parse(list(sys.argv[1:] if argv is None else argv))
        code: int = command.run(args, load_settings(args, os.environ))
        return code
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        # The reader has gone, as `head` does. Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except UserError as error:
        cause = str(error)
    except OSError as error:
        cause = f"{error.filename}: {error.strerror}" if error.filename else str(error)
    print("sdhp:", *cause.splitlines(), file=sys.stderr)
    return 1


def parse(argv: list[str]) -> tuple[ModuleType, argparse.Namespace]:
    """The chosen command's module, which alone is imported, and its arguments."""
    parser = _Parser(
        prog="sdhp",
        description="Find what people are doing together in a stream of geolocated posts.",
        epilog="Start with `sdhp demo`, or `sdhp report posts.csv -o report.html`. "
        "`sdhp COMMAND --help` has examples.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"sdhp {version('sdhp')}")
    parser.add_argument("--config", metavar="FILE", help="a TOML file of settings")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")
    for name, summary in COMMANDS.items():
        commands.add_parser(
            name, help=summary, formatter_class=HelpFormatter, add_help=False, allow_abbrev=False
        )
    chosen = parser.parse_known_args(argv)[0].command
    if chosen is None:
        parser.parse_args(argv)
        parser.print_help(sys.stderr)
        parser.exit(2)

    command = importlib.import_module(f"sdhp_service.cli.{chosen}")
    options = commands.choices[chosen]
    add_help(options, COMMANDS[chosen], command.HELP)
    command.add_arguments(options)
    add_setting_flags(options, command.SETTINGS)
    return command, parser.parse_args(argv)
