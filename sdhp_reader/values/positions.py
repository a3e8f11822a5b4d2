"""A post's position, from two coordinates or from one field that holds both."""

import io
import math
import re
import struct
import unicodedata
from collections import Counter
from contextlib import suppress
from decimal import Decimal
from typing import Any

from sdhp_reader.faults import BadPost
from sdhp_reader.values.crs import stated_crs, to_degrees
from sdhp_reader.values.strings import is_missing

Position = tuple[float, float]
"""Latitude, then longitude."""

SMALL_BOX_M = 2_000
"""A box with no side longer than this stands for its centre."""
PEOPLED_LATITUDES = (-60.0, 72.0)

_METRES_PER_DEGREE = 111_195
_NUMBER = r"[+-]?\d{1,12}(?:\.\d{0,30})?(?:[eE][+-]?\d{1,3})?"
_SEXAGESIMAL = re.compile(
    r"([NSEW-]?) ?(\d{1,3}(?:\.\d+)?) ?[°d: ]? ?(?:(?<=[°d: ])(\d\d?(?:\.\d+)?) ?['′’m: ]? ?"
    r"(?:(?<=['′’m: ])(\d\d?(?:\.\d+)?) ?(?:[\"”]|''|′′)? ?)?)?([NSEW]?)"
)
_WKT = re.compile(
    r"(?:SRID=\d+;)?(?:MULTI)?(?:POINT|LINESTRING|POLYGON)[ ZM]*(\(.*\))", re.I | re.S
)
_WKT_COLLECTION = re.compile(
    r"(?:SRID=\d+;)?GEOMETRYCOLLECTION.*?POINT[ ZM]*(\([^)]*)", re.I | re.S
)
_WKT_POINT = re.compile(rf"[(,]\s*({_NUMBER})\s+({_NUMBER})")
_PAIR = re.compile(r"(?:c?\(|\[)? ?([^,;()\[\]]+?) ?(?:; ?|, ?)([^,;()\[\]]+?) ?[)\]]?")
_COMMA_PAIR = re.compile(r"\(?(-?\d+,\d+)(?:[;,]? |;)(-?\d+,\d+)\)?")
_SPACED_PAIR = re.compile(r"\(?(-?\d+\.\d+|[\d.°'′\"″ ]+[NS]) (-?\d+\.\d+|[\d.°'′\"″ ]+[EW])\)?")
_PAIR_AFTER_ADDRESS = re.compile(r"\((-?\d+\.\d+)°?, ?(-?\d+\.\d+)°?\)$")
_QUOTED_LAT = re.compile(rf"['\"]lat(?:itude)?['\"]: ?['\"]?({_NUMBER})")
_QUOTED_LON = re.compile(rf"['\"](?:lng|lon|long|longitude)['\"]: ?['\"]?({_NUMBER})")
_QUOTED_POINT = re.compile(rf"\[\s*({_NUMBER}),\s*({_NUMBER})")
_QUOTED_GEOJSON_POINT = re.compile(r"Point['\"][^{}]{0,200}")
_QUOTED_BOX = re.compile(rf"\[({_NUMBER}), ?({_NUMBER}), ?({_NUMBER}), ?({_NUMBER})\]")
_HEX_POINT = re.compile(r"(?:0101000|0000000001|0020000001)[0-9A-Fa-f]{32,70}")
_POINT, _LINE, _POLYGON, _COLLECTION, _HAS_SRID = 1, 2, 3, 7, 0x20000000
_LONGEST_COORDINATES = 100


class PositionReader:
    """Reads positions, and counts in `seen` the evidence that a file's are swapped or projected.

    `order` is the user's word on every field that holds both coordinates. `pair_order` is what a
    file has shown of its bare pairs. Each is "lat-lon", "lon-lat" or "auto". `crs` is that
    of coordinates which state none. If `wraps`, longitudes run from 0 to 360.
    """

    def __init__(
        self,
        order: str = "auto",
        pair_order: str = "auto",
        crs: str | None = None,
        wraps: bool = False,
    ) -> None:
        self._order, self._pair_order, self._crs, self._wraps = order, pair_order, crs, wraps
        self.seen: Counter[str] = Counter()

    def read(self, lat: object, lon: object, cell: bool) -> Position | None:
        """The position with these coordinates. Empty ones and (0, 0) mean none."""
        if cell and is_missing(lat) and is_missing(lon):
            return None
        north, east = _coordinate(lat, "NS"), _coordinate(lon, "EW")
        if north is None or east is None:
            if abs(north or 0) > 90 or abs(east or 0) > 180:
                raise _impossible("a coordinate is out of range")
            self.seen["half"] += north is not None or east is not None
            return None
        if self._crs:
            north, east = to_degrees(north, east, self._crs)
        return self._checked(north, east)

    def read_point(
        self, value: object, order: str | None, sure: bool, is_fixed: bool
    ) -> Position | None:
        """The position in one field. `order` is what the field's name says of a bare pair.

        It is "flipped" if even what looks like GeoJSON has the latitude first; "unsure" if it may.
        Unless the field is `sure` to be a position, it may be an address, which gives None.
        """
        if is_missing(value) or value in ([], {}):
            return None
        try:
            points, convention = _points(value)
        except BadPost:
            if sure:
                raise
            return None
        if not points:
            return None
        crs = stated_crs(value) or self._crs
        if self._order != "auto" and not is_fixed:
            order = self._order
        elif crs and convention != "lon-lat" and max(map(abs, points[0])) > 360:
            order = "lon-lat"
        elif order == "unsure":
            order = self._order_of(points[0], convention)
        elif convention == "lon-lat" and order != "flipped":
            order = convention
        elif order is None:
            order = self._order_of(points[0], convention)
        if order == "lon-lat" and convention != "named":
            points = [(second, first) for first, second in points]
        if crs:
            points = [to_degrees(*point, crs) for point in points]
        if len(points) == 1:
            return self._checked(*points[0])
        return self._centre(points)

    def _order_of(self, pair: Position, convention: str) -> str:
        """Text has the latitude first by custom. A list has no custom, so it needs evidence."""
        if convention == "named" or pair == (0, 0):
            return "lat-lon"
        fits = [PEOPLED_LATITUDES[0] < number <= 90 for number in pair]
        shown = "lat-lon" if fits == [True, False] else "lon-lat" if fits == [False, True] else None
        if shown is None and max(map(abs, pair)) > 90:
            shown = "lat-lon" if abs(pair[0]) <= 90 else "lon-lat"
        self.seen[shown or f"{convention} in either order"] += 1
        if self._pair_order != "auto":
            return self._pair_order
        if shown is None and convention == "list":
            raise BadPost(
                "the position could be in either order: set position_order", "bad_position"
            )
        return shown or ("lon-lat" if convention == "lon-lat" else "lat-lon")

    def _centre(self, points: list[Position]) -> Position | None:
        lats, lons = zip(*points, strict=True)
        south, north, west, east = min(lats), max(lats), min(lons), max(lons)
        if max(-south, north) > 90 or max(-west, east) > 180:
            return self._checked(max(lats, key=abs), max(lons, key=abs))
        lat, lon = (south + north) / 2, (west + east) / 2
        side = max(north - south, (east - west) * math.cos(math.radians(lat)))
        if side * _METRES_PER_DEGREE > SMALL_BOX_M:
            self.seen["large box"] += 1
            return None
        return self._checked(round(lat, 7), round(lon, 7))

    def _checked(self, lat: float, lon: float) -> Position | None:
        if abs(lat) <= 90 and 180 < lon <= 360:
            self.seen["past 180"] += 1
            if not self._wraps:
                raise _impossible("the longitude is beyond 180 degrees; set longitudes to 0-360")
            lon = round(lon - 360, 10)
        if abs(lat) <= 90 and abs(lon) <= 180:
            if lat == 0 and lon == 0:
                return None
            self.seen[
                "peopled" if PEOPLED_LATITUDES[0] < lat < PEOPLED_LATITUDES[1] else "polar"
            ] += 1
            return lat, lon
        if abs(lat) <= 180 and abs(lon) <= 90:
            self.seen["swapped"] += 1
            raise _impossible("the latitude is beyond 90 degrees; are the coordinates swapped?")
        if min(abs(lat), abs(lon)) > 180 and lat != lon:
            self.seen["projected"] += 1
            raise _impossible("the coordinates are not degrees; if they are projected, set crs")
        raise _impossible("a coordinate is out of range")


def is_position(value: object) -> bool:
    """Whether a value is written as a whole position is."""
    try:
        return bool(_points(value)[0])
    except BadPost:
        return False


def is_coordinate(value: object) -> bool:
    """Whether a value is written as a latitude or a longitude is."""
    try:
        return _coordinate(value, "NSEW") is not None
    except BadPost:
        return False


def is_degrees(value: object) -> bool:
    """Whether a value is a coordinate that is not too large for degrees."""
    return is_coordinate(value) and abs(_coordinate(value, "NSEW") or 0) <= 360


def negative(value: object) -> object:
    """A coordinate that is known to be south or west, whether or not it has its sign."""
    return -abs(_coordinate(value, "NSEW") or 0) if is_coordinate(value) else value


def _impossible(reason: str) -> BadPost:
    return BadPost(f"impossible position: {reason}", "bad_position")


def _coordinate(value: object, hemispheres: str) -> float | None:
    if value is None or value == []:
        return None
    try:
        if isinstance(value, bool) or not isinstance(value, str | int | float | Decimal):
            raise ValueError
        number = _written(value, hemispheres) if isinstance(value, str) else float(value)
    except (ValueError, OverflowError):
        raise _impossible("a coordinate is not a number") from None
    if number is not None and not math.isfinite(number):
        raise _impossible("a coordinate is NaN or infinite")
    return number


def _written(text: str, hemispheres: str) -> float | None:
    if "_" in text or len(text) > _LONGEST_COORDINATES:
        raise ValueError
    try:
        return float(text)
    except ValueError:
        if is_missing(text):
            return None
    text = unicodedata.normalize("NFKC", re.sub("º| deg", "°", text)).strip().lstrip("'")
    text = text.replace("−", "-").replace("–", "-").replace(",", ".")
    if re.fullmatch(r"\([\d.]+\)|[\d.]+-", text):
        return -float(text.strip("()-"))
    found = _SEXAGESIMAL.fullmatch(text)
    if not found:
        return float(text)
    sign, minutes, seconds = found[1] + found[5], float(found[3] or 0), float(found[4] or 0)
    if sign not in ("", "-", *hemispheres) or max(minutes, seconds) >= 60:
        raise ValueError
    degrees = float(found[2]) + minutes / 60 + seconds / 3600
    return -degrees if sign in ("-", "S", "W") else degrees


def _pair(first: object, second: object) -> list[Position]:
    one, other = _coordinate(first, "NS"), _coordinate(second, "EW")
    return [] if one is None or other is None else [(one, other)]


def _points(value: object) -> tuple[list[Position], str]:
    """The pairs in a value as they are written, and what is known of their order.

    That is "lon-lat" (GeoJSON, WKT, WKB), "named" (put latitude first), "list" or "text".
    """
    if isinstance(value, dict):
        if key := next(filter(value.__contains__, ("wkb", "geometry", "geometries")), None):
            points, convention = _points(value[key] or [])
            return points, "lon-lat" if convention == "list" else convention
        # ArcGIS has its own names for a line's and a polygon's coordinates.
        if key := next(filter(value.__contains__, ("coordinates", "paths", "rings")), None):
            return _nested(value[key]), "lon-lat"
        lat = next((value[key] for key in ("lat", "latitude", "y") if key in value), None)
        lon = next((value[k] for k in ("lon", "lng", "long", "longitude", "x") if k in value), None)
        return _pair(lat, lon), "named"
    if isinstance(value, list) and value and isinstance(value[0], dict):
        # A collection's first point stands for it, as the shapes beside it are areas round that.
        parts = [part for part in map(_points, value) if part[0]]
        return min(parts, key=lambda part: len(part[0]) > 1, default=([], "lon-lat"))
    if isinstance(value, list):
        if len(value) == 4 and not isinstance(value[0], list):
            value = [value[:2], value[2:]]
        # A box or a ring is always GeoJSON's. A bare pair could be anyone's.
        return _nested(value), "lon-lat" if value and isinstance(value[0], list) else "list"
    if isinstance(value, bytes):
        return _binary(value)
    if isinstance(value, str):
        return _written_points(value.strip())
    raise _impossible("it is not a pair of coordinates")


def _nested(coordinates: Any) -> list[Position]:
    if coordinates is None or coordinates == []:
        return []
    if isinstance(coordinates, dict):
        return _nested(coordinates.get("coordinates"))
    if isinstance(coordinates, list) and isinstance(coordinates[0], list):
        return [point for part in coordinates for point in _nested(part)]
    if not isinstance(coordinates, list) or not 2 <= len(coordinates) <= 4:
        raise _impossible("it is not a pair of coordinates")
    return _pair(*coordinates[:2])


def _written_points(text: str) -> tuple[list[Position], str]:
    if found := _WKT.fullmatch(text) or _WKT_COLLECTION.match(text):
        return [p for pair in _WKT_POINT.findall(found[1]) for p in _pair(*pair)], "lon-lat"
    if text.upper().endswith(" EMPTY"):
        return [], "lon-lat"
    if _HEX_POINT.fullmatch(text) and len(text) % 2 == 0:
        return _binary(bytes.fromhex(text))
    if box := _QUOTED_BOX.fullmatch(text):
        return _points(list(box.groups()))
    if text.startswith(("{", "[[", "[{")):
        if "geometries" in text and (point := _QUOTED_GEOJSON_POINT.search(text)):
            text = point[0]
        if (lat := _QUOTED_LAT.search(text)) and (lon := _QUOTED_LON.search(text)):
            return _pair(lat[1], lon[1]), "named"
        return [p for pair in _QUOTED_POINT.findall(text) for p in _pair(*pair)], "lon-lat"
    if found := _PAIR_AFTER_ADDRESS.search(text[-_LONGEST_COORDINATES:]):
        return _pair(found[1], found[2]), "text"
    if len(text) <= _LONGEST_COORDINATES:
        for form in (_COMMA_PAIR, _SPACED_PAIR, _PAIR):
            # With no decimal point, "12,5" is one number.
            if (found := form.fullmatch(text)) and not re.fullmatch(r"-?\d+,\d+", text):
                kind = "named" if text[-1] in "EW" else "list" if text[0] in "[c" else "text"
                return _pair(found[1], found[2]), kind
    raise _impossible("it is not a pair of coordinates")


def _binary(wkb: bytes) -> tuple[list[Position], str]:
    """A shape in well-known binary. GEOS is not asked, as it crashes on one that nests deeply."""
    stream, found, is_collection = io.BytesIO(wkb), [], False

    def numbers(form: str) -> tuple[Any, ...]:
        return struct.unpack(order + form, stream.read(struct.calcsize(order + form)))

    with suppress(struct.error):
        while mark := stream.read(1):
            order = "<" if mark == b"\x01" else ">"
            (code,) = numbers("I")
            more, kind = divmod(code & 0xFFFF, 1000)
            size = 2 + (more + 1) // 2 + (code >> 30).bit_count()
            stream.read(4 if code & _HAS_SRID else 0)
            (count,) = (1,) if kind == _POINT else numbers("I")
            is_collection |= kind == _COLLECTION
            for _ in range(count if kind == _POLYGON else kind in (_POINT, _LINE)):
                flat = numbers(f"{size * (numbers('I')[0] if kind == _POLYGON else count)}d")
                points = [p for p in zip(flat[::size], flat[1::size], strict=True) if p[0] == p[0]]
                if is_collection and kind == _POINT and points:
                    return points, "lon-lat"
                found += points
    return [point for pair in found for point in _pair(*pair)], "lon-lat"
