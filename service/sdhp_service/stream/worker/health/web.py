"""/metrics, /healthz and /readyz, on threads of their own so that a stuck worker answers."""

import logging
import socket
import threading
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from socketserver import ThreadingTCPServer
from typing import Any

from prometheus_client import disable_created_metrics, generate_latest

from sdhp_service.errors import UserError
from sdhp_service.stream.worker.health.metrics import Metrics
from sdhp_service.stream.worker.health.stalls import Health

log = logging.getLogger(__name__)

_TEXT = "text/plain; charset=utf-8"
_EXPOSITION = "text/plain; version=0.0.4; charset=utf-8"


class WebServer(ThreadingTCPServer):
    """It holds its port from the moment it is made, and answers from `start` on."""

    allow_reuse_address = daemon_threads = True
    request_queue_size = 64

    def __init__(self, host: str, port: int, metrics: Metrics, health: Health) -> None:
        self.metrics, self.health = metrics, health
        self.address_family = socket.AF_INET6 if ":" in host else socket.AF_INET
        try:
            super().__init__((host, port), _Handler)
        except (OSError, TypeError, UnicodeError) as error:
            cause = (getattr(error, "strerror", None) or "not a host name").lower()
            raise UserError(
                f"cannot listen on {host} port {port}: {cause}; "
                "give another --http-port or --http-host"
            ) from None
        self.url = f"http://{f'[{host}]' if ':' in host else host}:{self.server_address[1]}"
        metrics.ready.set_function(lambda: health.ready)
        metrics.healthy.set_function(lambda: health.complaint() is None)
        metrics.seconds_without_progress.set_function(lambda: health.longest_wait()[0])
        disable_created_metrics()  # type: ignore[no-untyped-call]

    def start(self) -> None:
        threading.Thread(target=self.serve_forever, name="web", daemon=True).start()

    def answer(self, path: str) -> tuple[HTTPStatus, str, bytes]:
        if path == "/metrics":
            return HTTPStatus.OK, _EXPOSITION, generate_latest(self.metrics.registry)
        if path == "/healthz":
            complaint = self.health.complaint()
        elif path == "/readyz" and self.health.awaits_registry:
            complaint = "waiting for the schema registry"
        elif path == "/readyz":
            complaint = None if self.health.ready else "joining the group, or restoring state"
        else:
            return HTTPStatus.NOT_FOUND, _TEXT, b"only /metrics, /healthz and /readyz are here\n"
        status = HTTPStatus.SERVICE_UNAVAILABLE if complaint else HTTPStatus.OK
        return status, _TEXT, f"{complaint or 'ok'}\n".encode()

    def handle_error(self, request: Any, client_address: Any) -> None:
        log.debug("a request failed", exc_info=True)


class _Handler(BaseHTTPRequestHandler):
    server: WebServer
    timeout = 10
    server_version, sys_version = "sdhp", ""
    error_content_type, error_message_format = _TEXT, "%(explain)s\n"

    def do_GET(self) -> None:
        status, content_type, body = self.server.answer(self.path.partition("?")[0])
        self.send_response(status)
        self.send_header("Content-Type", content_type)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        if self.command == "GET":
            self.wfile.write(body)

    def do_HEAD(self) -> None:
        self.do_GET()

    def log_message(self, format: str, *args: Any) -> None:
        """Probes would fill the log."""
