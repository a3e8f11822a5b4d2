"""Choosing the fields that say where a post was made."""

from collections.abc import Sequence, Set
from typing import NamedTuple

from sdhp_service.posts.fields import names
from sdhp_service.posts.fields.positions import is_coordinate, is_position
from sdhp_service.posts.fields.values import Samples, mostly

_LAT_FIRST = ("latlon", "latlng", "latitudelongitude", "geopoint2d")
_LON_FIRST = ("lonlat", "lnglat", "longlat", "longitudelatitude", "coordinatescoordinates")
_SURE = names.POINTS[: names.POINTS.index("geolocation")]
_LESSER = names.SECOND | names.OTHERS
_COMPASS = frozenset({"n", "e", "s", "w", "north", "east", "south", "west"})
_TWEET_FIELDS = frozenset({"idstr", "favoritecount", "inreplytostatusid"})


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


class PositionChoice(NamedTuple):
    """The pair of coordinates is tried first, then each point."""

    lat: str | None = None
    lon: str | None = None
    points: tuple[Point, ...] = ()


def choose_position(fields: Sequence[str], samples: Samples | None) -> PositionChoice:
    """By name, and in a table also by what the columns hold."""
    fields = [f for f in fields if not ("." in f and names.OTHERS & {*names.words(f)})]
    if pair := _coordinates(fields, names.LAT_WORDS, names.LON_WORDS, samples):
        return PositionChoice(*pair, (Point("geometry", None, False),) * ("geometry" in fields))
    found = [field for field in fields if _is_point_name(field)]
    if samples is not None:
        found = [f for f in found if not samples[f] or any(map(is_position, samples[f]))]
        found += [f for f in fields if f not in found and _starts_with_wkt(samples[f])]
    if found:
        rank = {name: place for place, name in enumerate(names.POINTS)}
        found.sort(key=lambda field: ("box" in field, rank.get(names.squash(field), len(rank))))
        points = (Point(f, order_of(f, fields), names.squash(f) in _SURE) for f in found[:4])
        return PositionChoice(points=tuple(points))
    grid = [f for f in fields if len({*names.words(f)} - names.GRID_WORDS) == 1]
    if pair := _coordinates(grid, {"y", "northing", "ycoord"}, {"x", "easting", "xcoord"}, samples):
        return PositionChoice(*pair)
    return PositionChoice(
        names.first(("lat", "latitude"), fields), names.first(("lon", "lng", "longitude"), fields)
    )


def order_of(field: str, fields: Sequence[str]) -> str | None:
    """Which coordinate comes first, if the name says. Twitter's `geo` only looks like GeoJSON."""
    whole = names.squash(field)
    if any(name in whole for name in _LAT_FIRST):
        return "lat-lon"
    if any(name in whole for name in _LON_FIRST):
        return "lon-lat"
    if _TWEET_FIELDS.isdisjoint(map(names.squash, fields)):
        return None
    return "flipped" if whole in ("geo", "geocoordinates") else None


def axis_of(field: str | None, fields: Sequence[str], letters: str) -> Axis | None:
    """`letters` is "ns" for a latitude and "ew" for a longitude."""
    if field is None:
        return None
    own = names.words(field)
    is_negated = bool(own) and own[-1] in _COMPASS and own[-1][0] == letters[1]
    signs = {"".join(own) + word for word in names.HEMISPHERE_WORDS} | {letters}
    return Axis(field, is_negated, next((f for f in fields if names.squash(f) in signs), None))


def _starts_with_wkt(values: Sequence[object]) -> bool:
    return bool(values) and str(values[0]).startswith("POINT") and is_position(values[0])


def _coordinates(
    fields: Sequence[str], lat_words: Set[str], lon_words: Set[str], samples: Samples | None
) -> tuple[str, str] | None:
    """A latitude and a longitude whose names are otherwise alike."""
    lats: dict[frozenset[str], str] = {}
    lons: dict[frozenset[str], str] = {}
    for field in fields:
        words = frozenset(names.words(field))
        if bool(words & lat_words) != bool(words & lon_words):
            stem = words - lat_words - lon_words - _COMPASS
            if not stem or mostly(is_coordinate, field, samples):
                group = lats if words & lat_words else lons
                group[stem] = field if field in ("lat", "lon") else group.get(stem, field)
    best = min(
        (stem for stem in lats if stem in lons),
        key=lambda stem: (bool(stem - names.POINT_WORDS), bool(stem), bool(stem & _LESSER)),
        default=None,
    )
    return None if best is None else (lats[best], lons[best])


def _is_point_name(field: str) -> bool:
    words = set(names.words(field))
    if words & names.OTHERS or words & {"x", "y", "type"}:
        return False
    return bool(words & names.POINT_WORDS or order_of(field, ()))
