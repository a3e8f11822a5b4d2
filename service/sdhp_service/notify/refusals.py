"""Why a server did not take a message, and whether it may yet.

Apprise tells only whether it sent, and it follows a redirect with a GET, whose answer it takes for
a receipt. So the standard library's HTTP and SMTP clients, on which it rests, are overheard.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from http.client import HTTPConnection, HTTPResponse
from smtplib import SMTP
from typing import Literal

from sdhp_service.retry_after import retry_after_s

Fault = Literal["message", "setup", "error", "absent", "busy"]
"""It will never take this message; it takes none until an operator mends something; it broke, on
this message or on all; it did not answer; or it asks for patience."""

_HTTP_FAULTS: dict[int, Fault] = {
    **dict.fromkeys((401, 402, 403, 404, 405, 407, 410), "setup"),
    **dict.fromkeys((408, 425, 429, 503), "busy"),
    **dict.fromkeys((502, 504), "absent"),
}
_SMTP_LOGIN_FAULTS = (530, 534, 535, 538)
_BODY_DROPPING_REDIRECTS = (301, 302, 303)


class NotSent(Exception):
    """Its message is safe to show: it holds neither the URL nor the server's own words."""

    def __init__(self, cause: str, fault: Fault, wait_s: float = 0) -> None:
        super().__init__(cause)
        self.fault, self.wait_s = fault, wait_s


class Redirected(NotSent):
    def __init__(self, status: int) -> None:
        cause = f"it answered {status}, a redirect that drops the message: give the final address"
        super().__init__(cause, "setup")


_heard: ContextVar[list[NotSent]] = ContextVar("refusals")


@contextmanager
def overhearing() -> Iterator[list[NotSent]]:
    """The refusals that the block meets, in order. Other threads' are not among them."""
    token = _heard.set([])
    try:
        yield _heard.get()
    finally:
        _heard.reset(token)


def _get_response(connection: HTTPConnection) -> HTTPResponse:
    response = _plain_get_response(connection)
    heard, status = _heard.get([]), response.status
    if status in _BODY_DROPPING_REDIRECTS and vars(connection)["_method"] != "GET":
        heard.append(Redirected(status))
    elif status >= 400:
        wait_s = retry_after_s(response.getheader("Retry-After", "").strip())
        fault = _HTTP_FAULTS.get(status, "error" if status >= 500 else "message")
        if wait_s and fault == "message":
            fault = "busy"
        heard.append(NotSent(f"it answered {status}", fault, wait_s))
    return response


def _get_reply(connection: SMTP) -> tuple[int, bytes]:
    code, text = _plain_get_reply(connection)
    if code >= 400:
        fault: Fault = "setup" if code in _SMTP_LOGIN_FAULTS else "message"
        _heard.get([]).append(NotSent(f"it answered {code}", "busy" if code < 500 else fault))
    return code, text


_plain_get_response, _plain_get_reply = HTTPConnection.getresponse, SMTP.getreply
HTTPConnection.getresponse = _get_response  # type: ignore[method-assign, assignment]
SMTP.getreply = _get_reply  # type: ignore[method-assign, assignment]
