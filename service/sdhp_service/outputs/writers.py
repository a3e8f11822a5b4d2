"""Events as JSON lines, CSV or GeoJSON, written one at a time."""

import json
import re
from pathlib import PurePath
from typing import IO, Protocol

from sdhp_service.errors import UserError
from sdhp_service.events import AlertEvent, Event, Location, PatternEvent
from sdhp_service.outputs.geojson import alert_feature, pattern_feature

FORMATS = ("jsonl", "csv", "geojson")

_FORMULA = re.compile(r'(?:^|(?<=[;\t\r\n]))(?=[ "]*[-=+@＝＋－＠])|^(?=[\x00-\x1f])')
"""Where a formula could start. A spreadsheet that splits on semicolons ignores our quotes."""
_NOT_WRITTEN = (".xlsx", ".xls", ".parquet", ".tsv", ".shp", ".gpkg", ".kml", ".html")


class Writer(Protocol):
    """Writes nothing before the first event, so that a run which fails leaves no header."""

    def write(self, event: Event) -> None: ...

    def finish(self) -> None: ...


def format_of(path: str, default: str) -> str:
    """The format that a file's name asks for."""
    suffix = PurePath(path.lower().removesuffix(".gz")).suffix
    if suffix in _NOT_WRITTEN:
        raise UserError(f"sdhp does not write {suffix} files: name a .jsonl, .csv or .geojson file")
    return suffix[1:] if suffix[1:] in FORMATS else default


def make_writer(file_format: str, file: IO[bytes], kind: type[Event]) -> Writer:
    if file_format == "csv":
        return _Csv(file, kind)
    return _GeoJson(file) if file_format == "geojson" else _JsonLines(file)


class _JsonLines:
    def __init__(self, file: IO[bytes]) -> None:
        self._file = file

    def write(self, event: Event) -> None:
        self._file.write(event.to_json() + b"\n")

    def finish(self) -> None:
        pass


class _GeoJson:
    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self._opening = b'{"type": "FeatureCollection", "features": ['

    def write(self, event: Event) -> None:
        assert isinstance(event, PatternEvent | AlertEvent)
        shape = alert_feature(event) if isinstance(event, AlertEvent) else pattern_feature(event)
        feature = json.dumps(shape, ensure_ascii=False)
        self._file.write((self._opening or b",") + b"\n" + feature.encode())
        self._opening = b""

    def finish(self) -> None:
        self._file.write(self._opening + b"\n]}\n")


class _Csv:
    """A column for each field of the event, and for each part of an estimated location."""

    def __init__(self, file: IO[bytes], kind: type[Event]) -> None:
        self._file = file
        self._columns: list[str] = []
        for name in *kind.model_fields, *kind.model_computed_fields:
            if name == "estimated_location":
                self._columns += [f"estimated_{part}" for part in Location.model_fields]
            elif name != "schema_version":
                self._columns.append(name)
        self._header = ",".join(self._columns).encode() + b"\r\n"

    def write(self, event: Event) -> None:
        row = event.model_dump(mode="json")
        for part, value in (row.get("estimated_location") or {}).items():
            row[f"estimated_{part}"] = value
        if isinstance(event, AlertEvent):  # A space does not part these, as it does words and ids.
            row["subjects"] = ", ".join(event.subjects)
            row["examples"] = json.dumps(row["examples"], ensure_ascii=False)
        cells = ",".join(_cell(row.get(name)) for name in self._columns)
        self._file.write(self._header + cells.encode() + b"\r\n")
        self._header = b""

    def finish(self) -> None:
        self._file.write(self._header)


def _cell(value: object) -> str:
    """Text is always quoted, and an apostrophe keeps a spreadsheet from running it as a formula."""
    if isinstance(value, list):
        value = " ".join(map(str, value))
    if not isinstance(value, str):
        return "" if value is None else json.dumps(value)
    return '"' + _FORMULA.sub("'", value).replace('"', '""') + '"'
