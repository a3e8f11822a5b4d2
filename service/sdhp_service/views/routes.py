"""The map's HTTP routes. All of them only read."""

import asyncio
from collections.abc import Iterable
from typing import Protocol

from aiohttp import web
from aiohttp.typedefs import Handler

from sdhp_service.outputs.geojson import alert_feature, pattern_feature
from sdhp_service.views.assembly import build_page
from sdhp_service.views.basemap import sheet
from sdhp_service.views.box import Box
from sdhp_service.views.filters import BadQuery, select_alerts, select_patterns
from sdhp_service.views.guard import is_allowed_host
from sdhp_service.views.payload import to_json
from sdhp_service.views.settings import MapSettings
from sdhp_service.views.store import Store


class Source(Protocol):
    """What keeps a store filled."""

    @property
    def store(self) -> Store: ...

    @property
    def why_unready(self) -> str | None: ...

    @property
    def status(self) -> dict[str, object]:
        """What the page is told of it (see `page/source.js`)."""


def build_app(feed: Source, settings: MapSettings, zone: str | None = None) -> web.Application:
    """The page shows its times in `zone`."""
    page = build_page("Live map", settings, report=None, zone=zone)
    routes = web.RouteTableDef()

    @routes.get("/")
    async def index(request: web.Request) -> web.Response:
        return web.Response(text=page.html, content_type="text/html")

    @routes.get("/patterns.geojson")
    async def patterns(request: web.Request) -> web.Response:
        chosen = select_patterns(feed.store.summaries(), request.query.items())
        return _collection(map(pattern_feature, chosen))

    @routes.get("/alerts.geojson")
    async def alerts(request: web.Request) -> web.Response:
        chosen = select_alerts(feed.store.alerts(), request.query.items())
        return _collection(map(alert_feature, chosen))

    @routes.get("/healthz")
    async def health(request: web.Request) -> web.Response:
        return web.Response(text="ok\n")

    @routes.get("/readyz")
    async def readiness(request: web.Request) -> web.Response:
        if cause := feed.why_unready:
            return web.Response(status=503, text=f"{cause}\n")
        return web.Response(text="ok\n")

    @routes.get("/page/changes")
    async def changes(request: web.Request) -> web.Response:
        everything = request.query.get("collective") == "any"
        news = feed.store.changes(request.query.get("cursor", ""), everything=everything)
        return web.json_response(news | feed.status, dumps=to_json)

    @routes.get("/page/basemap")
    async def basemap(request: web.Request) -> web.Response:
        try:
            box = Box.parse(request.query.get("bbox", ""))
        except ValueError as error:
            return _refusal(400, f"bbox: {error}")
        return web.json_response(await asyncio.to_thread(sheet, box), dumps=to_json)

    @web.middleware
    async def check_request(request: web.Request, handler: Handler) -> web.StreamResponse:
        if not is_allowed_host(request.headers.get("Host", "localhost"), settings):
            return _refusal(403, "unknown host name; to allow it, add it to map_allowed_hosts")
        try:
            return await handler(request)
        except BadQuery as error:
            return _refusal(400, str(error))

    async def add_headers(request: web.Request, response: web.StreamResponse) -> None:
        response.headers.update(
            {
                "Content-Security-Policy": f"{page.policy}; frame-ancestors 'none'",
                "X-Content-Type-Options": "nosniff",
                "Cross-Origin-Resource-Policy": "same-origin",
                "Referrer-Policy": "strict-origin",
                "Cache-Control": "no-store",
                "Server": "sdhp",
            }
        )

    app = web.Application(middlewares=[check_request])
    app.add_routes(routes)
    app.on_response_prepare.append(add_headers)
    return app


def _collection(features: Iterable[object]) -> web.Response:
    collection = {"type": "FeatureCollection", "features": list(features)}
    return web.Response(body=to_json(collection).encode(), content_type="application/geo+json")


def _refusal(status: int, cause: str) -> web.Response:
    return web.json_response({"error": cause}, status=status, dumps=to_json)
