"""The points of GPX and the placemarks of KML.

GDAL would split these into a layer for each folder or kind of point, and give a KML track one time.
"""

import zlib
from collections.abc import Callable, Iterable, Iterator
from typing import IO, Any
from xml.etree.ElementTree import Element, ParseError

from defusedxml.ElementTree import iterparse

from sdhp_reader.rows import Lines, Rows, numbered
from sdhp_reader.values.strings import without_markup
from sdhp_service.posts.post import BadPost

Row = dict[str, Any]

_RENAMED = {"name": "title", "cmt": "comment", "when": "time", "begin": "time"}
_POINTS = ("wpt", "trkpt", "rtept")


def xml_rows(kind: str, open_texts: Callable[[], Iterable[IO[str]]]) -> Rows:
    """A row for each point or placemark. Its `name` is called `title`."""

    def read() -> Lines:
        rows_of = _points if kind == "GPX" else _placemarks
        return numbered(row for text in open_texts() for row in rows_of(text))

    return Rows(kind, read, unit="point" if kind == "GPX" else "placemark")


def elements(text: IO[str], tags: tuple[str, ...]) -> Iterator[Element]:
    """Each is dropped once it has been used, so that memory stays flat. Raises `BadPost`."""
    parents: list[Element] = []
    try:
        for event, element in iterparse(text, ("start", "end")):
            if event == "start":
                element.tag = element.tag.rpartition("}")[2]
                parents.append(element)
                continue
            parents.pop()
            if element.tag in tags and parents:
                yield element
                parents[-1].remove(element)
    except UnicodeDecodeError:
        raise
    except (ParseError, ValueError):
        raise BadPost("the XML is damaged from here on", "bad_row") from None


def _points(text: IO[str]) -> Iterator[Row]:
    track = None
    for point in elements(text, (*_POINTS, "trk")):
        if point.tag == "trk":
            track = None
            continue
        leaves = (leaf for leaf in point.iter() if leaf is not point and not len(leaf))
        row = {**_fields(leaves), "lat": point.get("lat"), "lon": point.get("lon")}
        if point.tag == "trkpt":
            row["author"] = track = track or _track_name(row)
        yield row


def _placemarks(text: IO[str]) -> Iterator[Row]:
    for mark in elements(text, ("Placemark",)):
        yield from _placemark(mark)


def _placemark(mark: Element) -> Iterator[Row]:
    paths = ("name", "description", "TimeStamp/when", "TimeSpan/begin")
    row = _fields(leaf for path in paths for leaf in mark.iterfind(path))
    if "description" in row:
        row["description"] = without_markup(row["description"])
    if author := mark.findtext("author/name"):
        row["author"] = author
    for data in (*mark.iter("Data"), *mark.iter("SimpleData")):
        row.setdefault(data.get("name", ""), (data.findtext("value") or data.text or "").strip())
    for track in mark.iter("Track"):
        for when, coord in zip(track.iterfind("when"), track.iterfind("coord"), strict=False):
            row = row | {"time": when.text, "geometry": _geometry([(coord.text or "").split()])}
            row.setdefault("author", _track_name(row))
            yield row
    if mark.find(".//Track") is None:
        shape = next(mark.iter("Point"), mark)
        text = " ".join(leaf.text or "" for leaf in shape.iter("coordinates"))
        points = [point.split(",") for point in text.replace(", ", ",").split()]
        yield row | {"geometry": _geometry(points)}


def _track_name(first: Row) -> str:
    """One track is one author, whose name differs from those in other files."""
    return f"track-{zlib.crc32(ascii(first).encode()):08x}"


def _fields(leaves: Iterator[Element]) -> Row:
    return {_RENAMED.get(leaf.tag, leaf.tag): (leaf.text or "").strip() for leaf in leaves}


def _geometry(points: list[list[str]]) -> Row:
    return {"type": "MultiPoint", "coordinates": points}
