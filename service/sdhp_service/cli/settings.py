"""Settings: defaults, then a TOML file, then `SDHP_*` variables, then flags.

Users see one flat list of keys. Inside, each key belongs to one group, a pydantic model or a
dataclass that lives beside the code it steers. One file serves every command.
"""

import argparse
import difflib
import json
import re
import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple, get_type_hints

from pydantic import TypeAdapter, ValidationError

from sdhp_core import AlertSettings, ModelSettings
from sdhp_service.cli.subject_setting import merged_subjects
from sdhp_service.errors import UserError
from sdhp_service.notify.settings import NotifySettings
from sdhp_service.pipeline.settings import RegionSettings
from sdhp_service.posts.settings import InputSettings
from sdhp_service.stream.settings import KafkaSettings
from sdhp_service.stream.worker_settings import WorkerSettings
from sdhp_service.views.settings import MapSettings
from sdhp_service.watch.settings import WatchSettings

_VARIABLE_PREFIX = "SDHP_"
_FLAG_PREFIX = "setting:"
_SUBJECTS = "subjects"
"""The one key whose sources add up, name by name, and whose flag may be repeated."""
_PLACEHOLDERS = {
    "field": "NAME",
    "topic": "NAME",
    "file": "FILE",
    "dir": "DIR",
    "url": "URL",
    "bbox": "W,S,E,N",
    "rejects": "FILE",
    "timezone": "ZONE",
    "broker": "HOST:PORT",
}
_SERVICE_LINK = re.compile(
    r"_SERVICE_(HOST|PORT(_\w+)?)=|_PORT_\d+_(TCP|UDP|SCTP)(_ADDR|_PORT|_PROTO)?="
    r"|_PORT=(tcp|udp|sctp):"
)
"""Kubernetes gives every pod such variables for each Service, even one named `sdhp`."""


@dataclass(frozen=True)
class Settings:
    """Every group of settings."""

    model: ModelSettings
    alerts: AlertSettings
    input: InputSettings
    regions: RegionSettings
    kafka: KafkaSettings
    worker: WorkerSettings
    map: MapSettings
    notify: NotifySettings
    watch: WatchSettings


class _Given(NamedTuple):
    value: object
    source: str


@cache
def keys_of(group: type) -> dict[str, dict[str, Any]]:
    """The JSON Schema of each key of a group."""
    properties: dict[str, dict[str, Any]] = TypeAdapter(group).json_schema()["properties"]
    return properties


def add_setting_flags(parser: argparse.ArgumentParser, groups: Iterable[type]) -> None:
    """Give `parser` a `--config` flag and a flag for each key of `groups`.

    A command whose defaults are not the usual ones has set them as the parser's `own_defaults`.
    """
    parser.add_argument(
        "--config", metavar="FILE", default=argparse.SUPPRESS, help="a TOML file of settings"
    )
    own_defaults = parser.get_default("own_defaults") or {}
    for group in groups:
        section = parser.add_argument_group(f"{group.__name__.removesuffix('Settings')} settings")
        for key, schema in keys_of(group).items():
            summary = " ".join(schema.get("description", "").split()).replace("%", "%%")
            if (default := own_defaults.get(key, schema.get("default"))) not in (None, "", [], {}):
                summary += f" (default: {json.dumps(default)})".replace("%", "%%")
            options: dict[str, Any] = {"metavar": _placeholder(key, schema)}
            flags = ["--" + key.replace("_", "-")]
            if "boolean" in _types(schema):
                options = {"action": argparse.BooleanOptionalAction}
            elif key == _SUBJECTS:
                flags = ["--subject", *flags]
                options = {"action": "append", "metavar": "NAME=A,B"}
            section.add_argument(
                *flags,
                dest=_FLAG_PREFIX + key,
                default=argparse.SUPPRESS,
                help=summary,
                **options,
            )


def load_settings(args: argparse.Namespace, variables: Mapping[str, str]) -> Settings:
    """Merge the sources in their order, and validate every group."""
    config = getattr(args, "config", None) or variables.get(_VARIABLE_PREFIX + "CONFIG")
    own_defaults = getattr(args, "own_defaults", {})
    sources = [
        {key: _Given(value, "the default") for key, value in own_defaults.items()},
        _from_file(Path(config)) if config else {},
        _from_variables(variables),
        _from_flags(args),
    ]
    given = {key: value for source in sources for key, value in source.items()}
    if _SUBJECTS in given:
        subjects = merged_subjects([source[_SUBJECTS] for source in sources if _SUBJECTS in source])
        given[_SUBJECTS] = given[_SUBJECTS]._replace(value=subjects)

    groups = get_type_hints(Settings)
    known = [key for group in groups.values() for key in keys_of(group)]
    for key, (_, source) in given.items():
        if key not in known:
            nearest = difflib.get_close_matches(key, known, n=1)
            hint = f"; did you mean {nearest[0]!r}?" if nearest else ""
            raise UserError(f"unknown setting {key!r} ({source}){hint}")
    return Settings(**{name: _validate(group, given) for name, group in groups.items()})


def _from_file(path: Path) -> dict[str, _Given]:
    try:
        table = tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
        raise UserError(f"{path} is not a TOML file in UTF-8: {error}") from None
    for key in sorted(get_type_hints(Settings)):
        if isinstance(table.get(key), dict):
            raise UserError(f"{path}: settings have no [{key}] table: put its keys at the top")
    return {key: _Given(value, str(path)) for key, value in table.items()}


def _from_variables(variables: Mapping[str, str]) -> dict[str, _Given]:
    return {
        name.removeprefix(_VARIABLE_PREFIX).lower(): _Given(value, name)
        for name, value in variables.items()
        if name.startswith(_VARIABLE_PREFIX)
        and name != _VARIABLE_PREFIX + "CONFIG"
        and not _SERVICE_LINK.search(f"{name}={value[:5]}")
    }


def _from_flags(args: argparse.Namespace) -> dict[str, _Given]:
    given = {}
    for name, value in vars(args).items():
        if name.startswith(_FLAG_PREFIX):
            key = name.removeprefix(_FLAG_PREFIX)
            flag = "--subject" if key == _SUBJECTS else "--" + key.replace("_", "-")
            given[key] = _Given(value, flag)
    return given


def _validate(group: type, given: Mapping[str, _Given]) -> Any:
    values = {
        key: _parsed(key, given[key], schema)
        for key, schema in keys_of(group).items()
        if key in given
    }
    try:
        return TypeAdapter(group).validate_python(values)
    except ValidationError as error:
        # The value is left out of the message: it may be a password.
        fault = error.errors()[0]
        cause = fault["msg"].removeprefix("Value error, ")
        if not fault["loc"]:
            raise UserError(f"bad setting: {cause}") from None
        key = str(fault["loc"][0])
        where = f" ({given[key].source})" if key in given else ""
        raise UserError(f"bad setting {key}{where}: {cause}") from None


def _types(schema: Mapping[str, Any]) -> set[str | None]:
    return {choice.get("type") for choice in schema.get("anyOf", [schema])}


def _placeholder(key: str, schema: Mapping[str, Any]) -> str:
    """What stands for a flag's value in the help."""
    if "enum" in schema:
        return "|".join(schema["enum"])
    if ending := _PLACEHOLDERS.get(key.rpartition("_")[2]):
        return ending
    kinds = {"array": "A,B", "object": "JSON", "integer": "N", "number": "N"}
    return next((word for kind, word in kinds.items() if kind in _types(schema)), "VALUE")


def _parsed(key: str, given: _Given, schema: Mapping[str, Any]) -> object:
    """Read a list or a table from a flag or variable: JSON, or for a list, `a,b,c`."""
    text = given.value
    if not isinstance(text, str) or not _types(schema) & {"array", "object"}:
        return text
    if not text.lstrip().startswith(("[", "{")):
        return [item.strip() for item in text.split(",") if item.strip()]
    try:
        return json.loads(text)
    except ValueError as error:
        raise UserError(f"bad setting {key} ({given.source}): not JSON: {error}") from None
