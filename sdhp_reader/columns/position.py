"""Choosing the fields that say where a post was made."""

import re
import shlex
from collections import Counter
from collections.abc import Mapping, Sequence, Set
from functools import partial
from itertools import pairwise
from statistics import median
from typing import Any, NamedTuple

from sdhp_reader.columns import names
from sdhp_reader.columns.profile import Column, once
from sdhp_reader.settings import RowSettings
from sdhp_reader.values.crs import covers
from sdhp_reader.values.positions import (
    Position,
    PositionReader,
    is_coordinate,
    is_degrees,
    is_position,
    negative,
)

_LAT_FIRST = ("latlon", "latlng", "latitudelongitude", "geopoint2d")
_LON_FIRST = ("lonlat", "lnglat", "longlat", "longitudelatitude", "coordinatescoordinates")
_SURE = names.POINTS[: names.POINTS.index("geolocation")]
_LESSER = names.SECOND | names.OTHERS
_COMPASS = frozenset({"n", "e", "s", "w", "north", "east", "south", "west"})
_GRID_AXES = frozenset({"northing", "easting"})
_LONGITUDES = ("lon", "lng", "longitude", "long")
_TWEET_FIELDS = frozenset({"idstr", "favoritecount", "inreplytostatusid"})
_DEGREES = re.compile(r"-?1?\d?\d[.,]\d{3,}")
_METRES = re.compile(r"-?[1-9]\d{4,7}(?:[.,]\d+)?")
_NOT_COORDINATES = names.KEY_WORDS | names.NUMBER_WORDS | {"code", "zip"}


class Point(NamedTuple):
    """A field that holds both coordinates."""

    field: str
    order: str | None
    sure: bool
    """False if it may hold an address instead."""
    is_fixed: bool = False
    """Whether the order is a platform's, which no setting changes."""


class Axis(NamedTuple):
    """A field that holds one coordinate."""

    field: str
    is_negated: bool
    """Whether its name says that it counts south or west, as `Longitude (W)` does."""
    hemisphere: str | None
    """A field that holds N, S, E or W."""

    def on(self, row: Mapping[str, Any]) -> object:
        """The coordinate, with the sign that the name or the hemisphere gives it."""
        side = str(row.get(self.hemisphere)).upper() if self.hemisphere else None
        value = row.get(self.field)
        return negative(value) if self.is_negated or side in ("S", "W", "SOUTH", "WEST") else value


class Place(NamedTuple):
    """Where a row's position is. The pair of coordinates is tried first, then each point."""

    lat: Axis | None = None
    lon: Axis | None = None
    points: tuple[Point, ...] = ()

    def read(self, row: Mapping[str, Any], reader: PositionReader, cell: bool) -> Position | None:
        lat, lon, points = self
        if position := reader.read(lat and lat.on(row), lon and lon.on(row), cell):
            return position
        for field, order, sure, is_fixed in points:
            if position := reader.read_point(row.get(field), order, sure, is_fixed):
                return position
        return None


def choose_place(
    columns: Sequence[Column], fields: tuple[str, ...], settings: RowSettings, is_table: bool
) -> tuple[Place, list[str]]:
    """The position, and what the user should know of the choice."""
    columns = [c for c in columns if not ("." in c.name and names.OTHERS & c.words)]
    # A column that is empty in the sample may fill elsewhere, but gives way to one with values.
    pairs, points = _search([c for c in columns if c.count], fields, is_table)
    if not (points or (pairs and all(pairs[0]))):
        pairs, points = _search(columns, fields, is_table)
    lat, lon = pairs[0] if pairs else (None, None)
    if settings.lat_field is not None or settings.lon_field is not None:
        lat, lon = (
            found if given is None else names.match(given, fields) or given or None
            for given, found in ((settings.lat_field, lat), (settings.lon_field, lon))
        )
        pairs, points = [], ()
    elif (given := settings.position_field) is not None:
        field = names.match(given, fields) or given
        return Place(points=(Point(field, _order_of(field, fields), True),) * bool(field)), []
    doubts = [f"The position was a close choice: {flags(*p)} takes the other." for p in pairs[1:2]]
    filled = {column.name for column in columns if column.count}
    is_found = not pairs or {lat, lon} <= filled or any(p.field in filled for p in points)
    if not is_found and (pair := _lookalikes(columns, settings.crs)):
        north, east = (column.name for column in pair)
        is_projected = not _is_degrees(pair[0])
        if is_projected and settings.crs:
            lat, lon = north, east
            doubts.append(f"The position was found by its values, as with {flags(lat, lon)}.")
        else:
            system = ", and their system as in --crs EPSG:27700" * is_projected
            doubts.append(
                f"Warning: no post has a position, though {north} and {east} look like "
                f"coordinates. If they are, give {flags(north, east)}, or the reverse{system}."
            )
    return Place(_axis(lat, fields, "ns"), _axis(lon, fields, "ew"), points), doubts


def flags(lat: object, lon: object) -> str:
    """The flags that name two columns of coordinates."""
    return f"--lat-field {shlex.quote(str(lat))} --lon-field {shlex.quote(str(lon))}"


def _lookalikes(columns: Sequence[Column], crs: str | None) -> tuple[Column, Column] | None:
    """The two columns whose numbers are most like a north and an east, in degrees or on a grid."""
    found = []
    for is_like in (_DEGREES, _METRES):
        alike = [c for c in columns if c.values and c.passes(partial(_fits, is_like), 0.7)]
        for one, other in pairwise(c for c in alike if not c.words & _NOT_COORDINATES):
            letters = Counter(one.name.lower()), Counter(other.name.lower())
            own = {*(letters[0] - letters[1])}, {*(letters[1] - letters[0])}
            is_twin = own in (({"x"}, {"y"}), ({"y"}, {"x"}), ({"e"}, {"n"}), ({"n"}, {"e"}))
            # A grid has the east first by custom, and degrees have the north.
            is_north_first = own[0] <= {"y", "n"} if is_twin else is_like is _DEGREES
            pair = (one, other) if is_north_first else (other, one)
            inside = 0
            if crs and is_like is _METRES:
                pair = max(pair, pair[::-1], key=lambda way: _is_inside(way, crs))
                inside = 1 if _is_inside(pair, crs) else -1
            if is_twin or columns.index(other) == columns.index(one) + 1:
                found.append(((inside, is_twin), pair))
    worth, best = max(found, key=lambda each: each[0], default=((-1, False), None))
    return best if worth[0] >= 0 or worth[1] else None


def _fits(pattern: re.Pattern[str], value: object) -> bool:
    return pattern.fullmatch(str(value)) is not None


def _is_inside(pair: tuple[Column, Column], crs: str) -> bool:
    middle = (
        median(float(str(v).replace(",", ".")) for v in column.some if _fits(_METRES, v))
        for column in pair
    )
    return covers(crs, *middle)


def _search(
    columns: Sequence[Column], fields: Sequence[str], is_table: bool
) -> tuple[Sequence[tuple[str | None, str | None]], tuple[Point, ...]]:
    # In JSON, a name such as `geometry` is no accident, and a bad value under it makes a bad row.
    sure = () if is_table else _SURE
    found = [c.name for c in columns if names.squash(c.name) in sure or _holds_points(c)]
    rank = {name: place for place, name in enumerate(names.POINTS)}
    found.sort(key=lambda field: ("box" in field, rank.get(names.squash(field), len(rank))))
    degrees = [c for c in columns if not found or _is_degrees(c)]
    if pairs := _coordinates(degrees, names.LAT_WORDS, names.LON_WORDS):
        return pairs, (Point("geometry", None, False),) * ("geometry" in fields)
    if found:
        points = (Point(f, _order_of(f, fields), names.squash(f) in _SURE) for f in found[:4])
        return [], tuple(points)
    grid = [c for c in columns if len(c.words - names.GRID_WORDS) == 1 or c.words & _GRID_AXES]
    if pairs := _coordinates(grid, {"y", "northing", "ycoord"}, {"x", "easting", "xcoord"}):
        return pairs, ()
    glued = {names.squash(c.name): c.name for c in columns if c.values and _is_degrees(c)}
    twins = (
        (lat, f"{lat[:-3]}{end}") for lat in glued if lat.endswith("lat") for end in _LONGITUDES
    )
    if pairs := [(glued[lat], glued[lon]) for lat, lon in twins if lon in glued]:
        return pairs, ()
    rest = [c.name for c in columns]
    return [(names.first(("lat", "latitude"), rest), names.first(_LONGITUDES, rest))], ()


def _order_of(field: str, fields: Sequence[str]) -> str | None:
    """Which coordinate comes first, if the name says. Twitter's `geo` only looks like GeoJSON."""
    whole = names.squash(field)
    if any(name in whole for name in _LAT_FIRST):
        return "lat-lon"
    if any(name in whole for name in _LON_FIRST):
        return "lon-lat"
    if _TWEET_FIELDS.isdisjoint(map(names.squash, fields)):
        return None
    return "flipped" if whole in ("geo", "geocoordinates") else None


def _axis(field: str | None, fields: Sequence[str], letters: str) -> Axis | None:
    """`letters` is "ns" for a latitude and "ew" for a longitude."""
    if field is None:
        return None
    own = names.words(field)
    is_negated = bool(own) and own[-1] in _COMPASS and own[-1][0] == letters[1]
    signs = {"".join(own) + word for word in names.HEMISPHERE_WORDS} | {letters}
    return Axis(field, is_negated, next((f for f in fields if names.squash(f) in signs), None))


def _coordinates(
    columns: Sequence[Column], lat_words: Set[str], lon_words: Set[str]
) -> list[tuple[str, str]]:
    """The best latitude and longitude whose names are otherwise alike, then any as good."""
    lats: dict[frozenset[str], Column] = {}
    lons: dict[frozenset[str], Column] = {}
    for column in columns:
        if bool(column.words & lat_words) != bool(column.words & lon_words):
            stem = column.words - lat_words - lon_words - _COMPASS
            if not stem or column.passes(is_coordinate):
                group = lats if column.words & lat_words else lons
                group[stem] = column if column.name in ("lat", "lon") else group.get(stem, column)

    def faults(stem: frozenset[str]) -> tuple[bool, ...]:
        is_projected = not _is_degrees(lats[stem])
        return is_projected, bool(stem - names.POINT_WORDS), bool(stem), bool(stem & _LESSER)

    stems = sorted((stem for stem in lats if stem in lons), key=faults)
    return [(lats[s].name, lons[s].name) for s in stems if faults(s) == faults(stems[0])]


@once
def _is_degrees(column: Column) -> bool:
    return column.passes(is_degrees)


@once
def _holds_points(column: Column) -> bool:
    words = column.words
    if column.count and column.holds("number", "flag", share=1):
        return False
    is_named = words & names.POINT_WORDS or _order_of(column.name, ())
    if is_named and not words & (names.OTHERS | {"x", "y", "type"}):
        return column.passes(is_position, 0.01)
    first = column.values[0] if column.values else None
    first = first[0] if isinstance(first, list) else first
    return (isinstance(first, dict) or str(first).startswith("POINT")) and is_position(first)
