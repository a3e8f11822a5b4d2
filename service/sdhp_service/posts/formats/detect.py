"""Telling a file's format from its content. Its name is never trusted."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from sdhp_reader.columns.layout import named_fields
from sdhp_reader.rows import Rows
from sdhp_service.errors import UserError
from sdhp_service.posts.feeds.georss import feed_rows
from sdhp_service.posts.formats.delimited import delimited_rows
from sdhp_service.posts.formats.encodings import declared_encoding, legacy_encoding
from sdhp_service.posts.formats.gpx_kml import xml_rows
from sdhp_service.posts.formats.json_rows import JsonRows, looks_like_json
from sdhp_service.posts.formats.parquet import parquet_rows
from sdhp_service.posts.formats.source import Source
from sdhp_service.posts.settings import InputSettings

_HEAD_BYTES = 1 << 18
_GIS = {b"SQLite format 3": ("GeoPackage", ".gpkg"), b"\x00\x00\x27\x0a": ("shapefile", ".shp")}
_XML = {"gpx": "GPX", "kml": "KML", "rss": "RSS", "RDF": "RSS", "feed": "Atom"}
_XML_ROOT = re.compile(
    r"\s*(?:<\?.*?\?>\s*|<!--.*?-->\s*|<!DOCTYPE[^<>]*>\s*)*+<(?:\w+:)?(\w+)", re.S
)
_NOT_READ = {
    b"\x28\xb5\x2f\xfd": "compressed with Zstandard: pipe it in with zstd -dc",
    b"\x1f\x8b": "compressed twice: unpack it once",
    b"7z\xbc\xaf": "a 7z archive: unpack it",
    b"%PDF": "a PDF, not a table",
    b"<!doctype html": "a web page, not its data",
    b"<!DOCTYPE html": "a web page, not its data",
    b"<html": "a web page, not its data",
    b"version https://git-lfs": "a Git LFS pointer, not its data",
}


@contextmanager
def open_rows(source: Source, settings: InputSettings, *, is_utf8: bool) -> Iterator[Rows]:
    """The file's rows.

    Text is taken for UTF-8 at first, which saves a pass over most files. If reading its rows then
    raises `UnicodeDecodeError`, open them again with `is_utf8` false.
    """
    head = source.open().read(_HEAD_BYTES)
    for magic, kind in _NOT_READ.items():
        if head.startswith(magic):
            raise UserError(f"{source.name} is {kind}")
    if head[257:262] == b"ustar":
        raise UserError(f"{source.name} is a tar archive: unpack it")
    if gis := next((kind for magic, kind in _GIS.items() if head.startswith(magic)), None):
        from sdhp_service.posts.formats.gis import gis_rows

        if gis[0] == "GeoPackage" and head[68:70] != b"GP":
            raise UserError(f"{source.name} is an SQLite database: export its table as CSV")
        with source.on_disk(gis[1]) as path:
            yield gis_rows(source.name, path, gis[0], settings)
    elif head.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        from sdhp_service.posts.formats.workbook import workbook_rows

        with source.seekable() as file:
            yield workbook_rows(source.name, file, settings)
    elif head.startswith(b"PAR1"):
        with source.seekable() as file:
            yield parquet_rows(source.name, file)
    else:
        yield _text_rows(source, head, settings, is_utf8)


def _text_rows(source: Source, head: bytes, settings: InputSettings, is_utf8: bool) -> Rows:
    encoding = declared_encoding(head, settings.encoding)
    start = encoding._replace(errors="replace").open(source).read(_HEAD_BYTES)
    if not start.strip() and len(head) < _HEAD_BYTES:
        state = "damaged" if source.is_damaged else "empty"
        raise UserError(f"{source.name} has no usable row: it is {state}")
    is_json = not (settings.delimiter or settings.columns) and looks_like_json(start)
    if not is_utf8:
        encoding = legacy_encoding(source, is_json=is_json)
    kind = _XML.get(root[1]) if (root := _XML_ROOT.match(start)) else None
    if kind in ("GPX", "KML"):
        rows = xml_rows(kind, lambda: map(encoding.open, source.layers()))
    elif kind:
        rows = feed_rows(kind, lambda: encoding.open(source), named_fields(settings))
    elif start.startswith("<?xml"):
        kinds = "GPX, KML, RSS or Atom"
        raise UserError(f"{source.name} is XML, but not {kinds}: convert it to CSV or GeoJSON")
    elif is_json:
        rows = Rows("JSON", lambda: JsonRows(encoding.open(source), settings.rows_field).read())
    else:
        start = encoding.open(source).read(_HEAD_BYTES)
        rows = delimited_rows(source, start, lambda: encoding.open(source), settings)
    if encoding.note:
        rows.notes.append(encoding.note)
    return rows
