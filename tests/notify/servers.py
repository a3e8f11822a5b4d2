"""Stand-ins for a webhook and a mail server, on loopback."""

import email
import email.policy
import json
import threading
import time
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

from aiosmtpd.controller import Controller

from tests.support.waiting import free_port


@contextmanager
def webhook(tls=None):
    """`taken` lists the requests that it answered with 200. Set `status` to refuse them.

    It first gives the `replies`, each a status and headers. A GET is answered 200, and not taken.
    `status_of` may give a status for one body, or None.
    Clear `may_answer` to hold a request, which `arrived` counts.
    """
    hook = SimpleNamespace(taken=[], status=200, arrived=0, may_answer=threading.Event())
    hook.may_answer.set()
    hook.replies, hook.times, hook.status_of = [], [], lambda body: None

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
            hook.arrived += 1
            hook.may_answer.wait(60)
            hook.times.append(time.monotonic())
            usual = hook.status_of(body) or hook.status
            status, headers = hook.replies.pop(0) if hook.replies else (usual, {})
            if status == 200:
                hook.taken.append(SimpleNamespace(path=self.path, body=body))
            self.answer(status, headers)

        def do_GET(self):
            self.answer(200, {})

        def answer(self, status, headers):
            self.send_response(status)
            for name, value in headers.items():
                self.send_header(name, value)
            self.send_header("Content-Length", "2")
            self.end_headers()
            self.wfile.write(b"ok")

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        if tls:
            server.socket = tls.wrap_socket(server.socket, server_side=True)
        hook.address = f"127.0.0.1:{server.server_port}"
        hook.url = f"http://{hook.address}/hook/s3cret"
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield hook
        finally:
            server.shutdown()


@contextmanager
def mail_server():
    """`taken` lists the messages that it accepted. Set `reply` to refuse them.

    `refused` gives the reply to each address that it does not take.
    """
    box = SimpleNamespace(taken=[], reply="250 OK", refused={})

    class Handler:
        async def handle_RCPT(self, server, session, envelope, address, options):
            if address not in box.refused:
                envelope.rcpt_tos.append(address)
            return box.refused.get(address, "250 OK")

        async def handle_DATA(self, server, session, envelope):
            if box.reply.startswith("250"):
                box.taken.append(
                    email.message_from_bytes(envelope.content, policy=email.policy.default)
                )
            return box.reply

    server = Controller(
        Handler(), "127.0.0.1", free_port(), server_hostname="localhost", ready_timeout=60
    )
    server.start()
    box.url = f"mailto://127.0.0.1:{server.port}?from=sdhp@example.org&to=desk@example.org"
    try:
        yield box
    finally:
        server.stop()
