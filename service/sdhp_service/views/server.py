"""Serve the map on its port."""

import socket
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager

from aiohttp import web

from sdhp_service.errors import UserError
from sdhp_service.stream.connection import check_broker
from sdhp_service.stream.settings import KafkaSettings
from sdhp_service.towns import load_towns
from sdhp_service.views.feed import Feed
from sdhp_service.views.routes import build_app
from sdhp_service.views.settings import MapSettings

_SHUTDOWN_S = 1.0


async def serve(
    kafka: KafkaSettings,
    settings: MapSettings,
    announce: Callable[[str], None],
    zone: str | None = None,
) -> None:
    """Serve the output topics. `announce` is given the page's address once it answers."""
    with listen(settings.map_host, settings.map_port) as listener:
        await check_broker(kafka)
        feed = Feed(kafka, settings)
        async with serving(build_app(feed, settings, zone), listener) as address:
            announce(address)
            await feed.follow()


@asynccontextmanager
async def serving(app: web.Application, listener: socket.socket) -> AsyncIterator[str]:
    """Answer requests during the block, which is given the page's address."""
    load_towns()
    runner = web.AppRunner(app, access_log=None, shutdown_timeout=_SHUTDOWN_S)
    await runner.setup()
    try:
        await web.SockSite(runner, listener).start()
        yield address_of(listener)
    finally:
        await runner.cleanup()


def listen(host: str, port: int) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        return socket.create_server((host, port), family=family)
    except (OSError, TypeError, UnicodeError) as error:
        cause = (getattr(error, "strerror", None) or "not an address").partition(" (")[0].lower()
        raise UserError(
            f"the map cannot listen on {host} port {port}: {cause}; "
            "give another --map-port or --map-host"
        ) from None


def address_of(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"http://[{host}]:{port}/" if ":" in host else f"http://{host}:{port}/"
