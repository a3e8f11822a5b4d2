"""A command's `--help`, which fits a screen, and its `--help-all`."""

import argparse
from typing import Any, NamedTuple, NoReturn


class Help(NamedTuple):
    """What most people need to know of a command."""

    arguments: str
    """What follows its name in the usage line."""
    examples: tuple[str, ...]
    flags: str
    """Those that `--help` shows, separated by spaces."""


class HelpFormatter(argparse.RawDescriptionHelpFormatter):
    """Leaves examples as they are written, and most flags on one line with their text."""

    def __init__(self, prog: str) -> None:
        super().__init__(prog, max_help_position=28)


def add_help(parser: argparse.ArgumentParser, summary: str, guide: Help) -> None:
    """Give `parser` its usage line, its examples and the two flags."""
    parser.usage = f"%(prog)s {guide.arguments}"
    examples = "".join(f"\n  {example}" for example in guide.examples)
    parser.description = f"{summary[0].upper()}{summary[1:]}.\n\nexamples:{examples}"
    parser.add_argument(
        "-h", "--help", action=_ShortHelp, nargs=0, const=guide, help="show the usual flags"
    )
    parser.add_argument("--help-all", action="help", help="show every flag")


class _ShortHelp(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> NoReturn:
        shown = set(self.const.flags.split())
        for action in parser._actions:
            if action.option_strings and shown.isdisjoint(action.option_strings):
                action.help = argparse.SUPPRESS
        parser.epilog = f"{parser.prog} --help-all lists every flag."
        parser.print_help()
        parser.exit()
