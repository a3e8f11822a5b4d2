"""The items of RSS and the entries of Atom, with their GeoRSS, W3C Geo or CAP positions."""

import re
from collections.abc import Callable, Container
from typing import IO, Any
from xml.etree.ElementTree import Element

from sdhp_reader.columns.time_worth import time_score
from sdhp_reader.rows import Lines, Rows, numbered
from sdhp_service.posts.formats.gpx_kml import elements

_ELEMENTS = {
    "id": ("guid", "id"),
    "time": ("published", "pubDate", "date", "issued", "sent", "updated"),
    "title": ("title",),
    "description": ("description", "summary", "content", "encoded"),
}
"""For each field, the elements that may give it, the best first."""
_SHAPES = ("point", "pos", "circle", "line", "polygon", "posList", "box", "lowerCorner")
_IN_DEGREES = re.compile(r"\b(4326|4979|4258|4269|4283)$").search


def feed_rows(kind: str, open_text: Callable[[], IO[str]], named: Container[str]) -> Rows:
    """A row for each item or entry."""
    tag = "entry" if kind == "Atom" else "item"

    def read() -> Lines:
        return numbered(_row(item, named) for item in elements(open_text(), (tag,)))

    return Rows(kind, read, unit=tag)


def _row(item: Element, named: Container[str]) -> dict[str, Any]:
    """Its id, time, words and position, and any other element that the user has `named`.

    An agency signs all its items alike, so `author` is one of those others.
    """
    texts: dict[str, str] = {}
    for child in item:
        text = child.findtext("name") or " ".join(child.itertext())
        if text := " ".join(text.split()) or child.get("term", ""):
            texts.setdefault(child.tag, text)
    row: dict[str, Any] = {tag: text for tag, text in texts.items() if tag in named}
    for field, tags in _ELEMENTS.items():
        row[field] = next((texts[tag] for tag in tags if tag in texts), None)
    if row["time"] is None:
        del row["time"]
        row |= {tag: text for tag, text in texts.items() if time_score(tag)}
    return row | {"geometry": _geometry(item)}


def _geometry(item: Element) -> dict[str, Any] | None:
    """All of these put the latitude first. A line or an area stands for its middle."""
    lat, lon = item.findtext(".//lat"), item.findtext(".//long") or item.findtext(".//lon")
    shapes = (shape for tag in _SHAPES for shape in item.iter(tag) if (shape.text or "").strip())
    if lat and lon:
        numbers = [lat, lon]
    elif (shape := next(shapes, None)) is None:
        return None
    else:
        numbers = f"{shape.text} {item.findtext('.//upperCorner', '')}".replace(",", " ").split()
        numbers = numbers[:2] if shape.tag in ("point", "pos", "circle") else numbers
    points = [[x.strip(), y.strip()] for y, x in zip(numbers[::2], numbers[1::2], strict=False)]
    system = next((name for part in item.iter() if (name := part.get("srsName"))), None)
    if system and not _IN_DEGREES(system):
        # GML in another system has that system's order, which is most often the easting first.
        points = [point[::-1] for point in points]
        return {"type": "MultiPoint", "coordinates": points, "spatialReference": system}
    return {"type": "MultiPoint", "coordinates": points}
