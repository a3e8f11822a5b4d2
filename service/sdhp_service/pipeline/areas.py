"""Named areas: boxes from the settings and polygons from a GeoJSON file."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import shapely
from shapely.errors import ShapelyError
from shapely.geometry import shape

from sdhp_service.errors import UserError
from sdhp_service.pipeline.settings import RegionSettings

_Area = tuple[str, shapely.Geometry]
_ROUNDING_DEG = 1e-6


class Areas:
    """Finds the first area that holds a position. An area's border is part of it."""

    def __init__(self, settings: RegionSettings) -> None:
        areas = list(_boxes(settings))
        if settings.areas_file:
            areas += _polygons(settings.areas_file, settings.areas_name_property)
        self._names = [name for name, _ in areas]
        self._known = frozenset(self._names)
        self._shapes = [outline for _, outline in areas]
        shapely.prepare(self._shapes)
        self._tree = shapely.STRtree(self._shapes)

    def __contains__(self, name: str) -> bool:
        return name in self._known

    def at(self, lat: float, lon: float) -> str | None:
        for index in sorted(self._tree.query(shapely.points(lon, lat)).tolist()):
            if shapely.intersects_xy(self._shapes[index], lon, lat):
                return str(self._names[index])
        return None


def _boxes(settings: RegionSettings) -> Iterator[_Area]:
    for name, (west, south, east, north) in settings.areas.items():
        spans = [(west, east)] if west < east else [(west, 180.0), (-180.0, east)]
        for left, right in spans:
            yield name, shapely.box(left, south, right, north)


def _polygons(path: Path, name_property: str) -> list[_Area]:
    try:
        document = json.loads(path.read_bytes())
    except (ValueError, RecursionError):
        raise UserError(f"areas_file {path} is not JSON") from None
    match document:
        case {"features": [_, *_] as features}:
            pass
        case {"type": "Feature"}:
            features = [document]
        case _:
            raise UserError(f"areas_file {path} is not GeoJSON with at least one feature")
    areas = []
    for number, feature in enumerate(features, start=1):
        try:
            outline = _outline(feature)
            areas.append((_name(feature, name_property), outline))
        except ValueError as error:
            raise UserError(f"areas_file {path}: feature {number} {error}") from None
    return areas


def _outline(feature: Any) -> shapely.Geometry:
    try:
        outline = shape(feature["geometry"])
    except (ShapelyError, ArithmeticError, AttributeError, LookupError, TypeError, ValueError):
        raise ValueError("has no readable geometry") from None
    if outline.is_empty or shapely.get_dimensions(outline) != 2:
        raise ValueError("is not a polygon")
    if not (abs(shapely.get_coordinates(outline)) - _ROUNDING_DEG <= (180, 90)).all():
        raise ValueError("is not in degrees of longitude and latitude (WGS 84)")
    return shapely.make_valid(outline)


def _name(feature: dict[str, Any], name_property: str) -> str:
    properties = feature.get("properties")
    properties = properties if isinstance(properties, dict) else {}
    name = properties.get(name_property)
    if not isinstance(name, str | int) or name == "":
        others = ", ".join(list(properties)[:12]) or "none"
        raise ValueError(
            f"has no {name_property!r}; set areas_name_property to one of its properties ({others})"
        )
    return str(name).encode(errors="replace").decode()
