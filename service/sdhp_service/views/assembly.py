"""Assemble the page: one file, with its styles, scripts and data inside it."""

import base64
import hashlib
import html
import re
from collections.abc import Mapping
from datetime import UTC, timedelta
from importlib.metadata import distribution
from importlib.resources import files
from pathlib import Path
from string import Template
from typing import NamedTuple
from zoneinfo import ZoneInfo

from sdhp_reader.values.zones import find_zone
from sdhp_service.views.payload import to_json
from sdhp_service.views.settings import PageSettings

_STYLES = ("theme", "layout", "list", "inspector", "map", "alerts")
# Joined in this order into one scope. Only the last one runs anything.
_SCRIPTS = (
    "dom",
    "zone",
    "format",
    "geometry",
    "patterns",
    "state",
    "ranking",
    "alerts",
    "source",
    "labels",
    "basemap",
    "specks",
    "marks",
    "areas",
    "streets",
    "map",
    "rows",
    "list",
    "happening",
    "timeline",
    "intensity",
    "excess",
    "detail",
    "overview",
    "status",
    "main",
)
_OPEN_STREET_MAP = PageSettings(
    map_tiles="https://tile.openstreetmap.org/{z}/{x}/{y}.png",
    map_tiles_attribution="© OpenStreetMap contributors",
)


class Page(NamedTuple):
    html: str
    policy: str
    """The Content-Security-Policy, which is also in the page itself."""


def build_page(
    title: str, settings: PageSettings, report: Mapping[str, object] | None, zone: str | None = None
) -> Page:
    """A report's page if `report` is its data, else the live page, which asks its server."""
    style = _leaflet("leaflet.css") + "".join(_own(f"{name}.css") for name in _STYLES)
    leaflet = re.sub(r"//# sourceMappingURL=\S+", "", _leaflet("leaflet.js"))
    script = '(() => {\n"use strict";\n' + "\n".join(_own(f"{n}.js") for n in _SCRIPTS) + "})();"
    on_request = report is None and not settings.map_tiles
    tiled = _OPEN_STREET_MAP if on_request else settings
    policy = "; ".join(
        [
            "default-src 'none'",
            f"script-src {_hash(leaflet)} {_hash(script)}",
            f"style-src {_hash(style)}",
            f"img-src data: {tiled.tile_origin or ''}".strip(),
            "connect-src " + ("'self'" if report is None else "'none'"),
            "base-uri 'none'",
            "form-action 'none'",
        ]
    )
    tiles = {
        "address": tiled.map_tiles,
        "credit": tiled.map_tiles_attribution,
        "onRequest": on_request,
    }
    text = Template(_own("index.html")).substitute(
        title=html.escape(title),
        policy=policy,
        style=style,
        data=to_json(
            {
                "tiles": tiles if tiled.map_tiles else None,
                "zone": _page_zone(zone),
                "report": report,
            }
        ),
        leaflet=leaflet,
        script=script,
    )
    return Page(text, policy)


def _page_zone(name: str | None) -> dict[str, object]:
    """A zone with rules goes by its name, which browsers know too. Any other is an offset."""
    zone = (name and find_zone(name)) or UTC
    if isinstance(zone, ZoneInfo):
        return {"name": zone.key}
    return {
        "offset": (zone.utcoffset(None) or timedelta()).total_seconds(),
        "label": zone.tzname(None),
    }


def _own(name: str) -> str:
    return (files("sdhp_service.views") / "page" / name).read_text(encoding="utf-8")


def _leaflet(name: str) -> str:
    path = distribution("XStatic-Leaflet").locate_file(f"xstatic/pkg/leaflet/data/{name}")
    return Path(str(path)).read_text(encoding="utf-8")


def _hash(source: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(source.encode()).digest()).decode()}'"
