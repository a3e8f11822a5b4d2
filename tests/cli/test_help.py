"""released_flags.txt has each command of the released version, and its flags. Never edit it."""

import re
import shlex
from importlib import import_module
from pathlib import Path

import pytest

from sdhp_service.cli.main import COMMANDS, main, parse
from sdhp_service.cli.settings import keys_of, load_settings

RELEASED = Path(__file__).with_name("released_flags.txt").read_text().splitlines()
each_command = pytest.mark.parametrize("command", COMMANDS)


@pytest.fixture
def shown(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")

    def show(*arguments):
        with pytest.raises(SystemExit, match="0"):
            main(arguments)
        return capsys.readouterr().out

    return show


def flags_in(text):
    """Those that have an entry, not those that an example or another entry mentions."""
    entries = re.findall(r"(?m)^  (-\S+(?: \S+)*)", text)
    return set(re.findall(r"(?<!\S)--?[a-z][\w-]*", " ".join(entries)))


@pytest.mark.parametrize("command", [[], *([name] for name in COMMANDS)], ids=str)
def test_help_fits_a_screen(command, shown):
    lines = shown(*command, "--help").splitlines()
    assert lines[0].startswith(" ".join(["usage: sdhp", *command]))
    assert len(lines) <= 32
    assert max(map(len, lines)) <= 80


@each_command
def test_help_has_examples_that_are_understood(command, shown):
    examples = re.findall(r"(?m)^  sdhp (.*)", shown(command, "-h"))
    assert examples
    for example in examples:
        args = parse(shlex.split(example))[1]
        assert args.command == command
        if not args.config:
            load_settings(args, {})


@each_command
def test_help_has_the_usual_flags_and_help_all_has_every_setting(command, shown):
    module = import_module(f"sdhp_service.cli.{command}")
    short, whole = shown(command, "--help"), flags_in(shown(command, "--help-all"))
    assert set(module.HELP.flags.split()) <= flags_in(short) < whole
    assert f"sdhp {command} --help-all" in short
    keys = {key for group in module.SETTINGS for key in keys_of(group)}
    assert {"--" + key.replace("_", "-") for key in keys} <= whole


@pytest.mark.parametrize("line", RELEASED, ids=lambda line: line.split()[0])
def test_every_released_flag_is_still_there(line, shown):
    command, *flags = line.split()
    assert set(flags) <= flags_in(shown(command, "--help-all"))
