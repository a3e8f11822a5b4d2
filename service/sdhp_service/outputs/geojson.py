"""Events as GeoJSON (RFC 7946)."""

from typing import Any

from sdhp_service.events import AlertEvent, PatternEvent


def pattern_feature(pattern: PatternEvent) -> dict[str, Any]:
    """A point at the pattern's centre, with the event's fields as its properties.

    A pattern whose posts have no position has a null geometry. The feature has no `id` member: a
    pattern's id is unique only within its region, and GDAL would take digits for a row number.
    """
    return _feature(pattern)


def alert_feature(alert: AlertEvent) -> dict[str, Any]:
    """The same for an alert. `radius_m` gives its area."""
    return _feature(alert)


def _feature(event: PatternEvent | AlertEvent) -> dict[str, Any]:
    point = {"type": "Point", "coordinates": [event.lon, event.lat]}
    return {
        "type": "Feature",
        "geometry": None if event.lat is None else point,
        "properties": event.model_dump(mode="json"),
    }
