"""Coordinate reference systems other than WGS 84. pyproj is loaded only when one is met."""

import math
import re
from functools import lru_cache
from typing import Any

from sdhp_reader.faults import BadPost

_WGS_84 = re.compile(r"EPSG:+(?:4326|4979|0)$|CRS:?84$")
_SRID = re.compile(r"SRID=(\d{1,9});")
_NAMES_A_FILE = re.compile(
    r"grids\s*=(?!@null)|file\s*=|init\s*=(?!epsg)|PARAMETERFILE", re.I
).search
_LONGEST = 20_000


def stated_crs(geometry: object) -> str | None:
    """The CRS that a geometry states, as EWKT, ArcGIS and older GeoJSON may."""
    if isinstance(geometry, str):
        return f"EPSG:{found[1]}" if (found := _SRID.match(geometry)) else None
    if not isinstance(geometry, dict):
        return None
    crs = geometry.get("crs") or geometry.get("spatialReference") or geometry.get("srid")
    if isinstance(crs, dict):
        inner = crs["properties"] if isinstance(crs.get("properties"), dict) else crs
        keys = ("name", "latestWkid", "wkid", "code", "wkt")
        crs = next(filter(None, map(inner.get, keys)), None)
    if type(crs) is int:
        return f"ESRI:{crs}" if crs >= 37_000 else f"EPSG:{crs}"
    return crs if isinstance(crs, str) and len(crs) <= _LONGEST else None


def is_known(crs: str) -> bool:
    """Whether this names a system of positions on the Earth."""
    return _transformer(crs) is not None


def covers(crs: str, north: float, east: float) -> bool:
    """Whether a point lies in or near the area for which a system is meant."""
    transformer = _transformer(crs)
    lon, lat = transformer.transform(east, north)
    area = transformer.source_crs.area_of_use
    west, south, right, top = area.bounds if area else (-180, -90, 180, 90)
    return bool(south - 1 <= lat <= top + 1 and (west > right or west - 3 <= lon <= right + 3))


def to_degrees(north: float, east: float, crs: str) -> tuple[float, float]:
    """Latitude and longitude in WGS 84. What can only be degrees is not taken for metres."""
    if _WGS_84.search(crs) or north == east == 0:
        return north, east
    is_small = abs(north) <= 90 and abs(east) <= 360
    if (transformer := _transformer(crs)) is None:
        if is_small:
            return north, east
        raise BadPost("impossible position: its CRS is unknown", "bad_position")
    if is_small and transformer.source_crs.is_projected:
        return north, east
    lon, lat = transformer.transform(east, north)
    if not math.isfinite(lat + lon):
        raise BadPost("impossible position: it lies outside its CRS", "bad_position")
    is_same = abs(lat - north) + abs(lon - east) < 1e-8
    return (north, east) if is_same else (round(lat, 8), round(lon, 8))


@lru_cache(maxsize=32)
def _transformer(crs: str) -> Any:
    import pyproj

    # A PROJ string may name files to open, and a record must not.
    if _NAMES_A_FILE(crs):
        return None
    try:
        source = pyproj.CRS.from_user_input(crs)
        if source.is_geographic or source.is_projected:
            return pyproj.Transformer.from_crs(source, "EPSG:4326", always_xy=True)
    except (pyproj.exceptions.ProjError, ValueError):
        pass
    return None
