"""Events as GeoJSON (RFC 7946)."""

from typing import Any

from sdhp_service.events import PatternEvent


def pattern_feature(pattern: PatternEvent) -> dict[str, Any]:
    """A point at the pattern's centre, with the event's fields as its properties.

    A pattern whose posts have no position has a null geometry. The feature has no `id` member: a
    pattern's id is unique only within its region, and GDAL would take digits for a row number.
    """
    properties = pattern.model_dump(mode="json")
    point = {"type": "Point", "coordinates": [pattern.lon, pattern.lat]}
    return {
        "type": "Feature",
        "geometry": None if pattern.lat is None else point,
        "properties": properties,
    }
