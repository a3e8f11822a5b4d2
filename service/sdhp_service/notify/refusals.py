"""Why a server did not take a message, and whether it may yet.

Apprise tells only whether it sent, and it follows a redirect with a GET, whose answer it takes for
a receipt. So the standard library's HTTP and SMTP clients, on which it rests, are overheard.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from http.client import HTTPConnection, HTTPResponse
from smtplib import SMTP

from sdhp_service.retry_after import retry_after_s

_PASSING_STATUSES = (408, 425, 429)
"""Besides those from 500 up."""
_BODY_DROPPING_REDIRECTS = (301, 302, 303)


class NotSent(Exception):
    """Its message is safe to show: it holds neither the URL nor the server's own words."""

    def __init__(self, cause: str, *, may_pass: bool, wait_s: float = 0) -> None:
        super().__init__(cause)
        self.may_pass, self.wait_s = may_pass, wait_s


class Redirected(NotSent):
    def __init__(self, status: int) -> None:
        cause = f"it answered {status}, a redirect that drops the message: give the final address"
        super().__init__(cause, may_pass=False)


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
        may_pass = status >= 500 or status in _PASSING_STATUSES or wait_s > 0
        heard.append(NotSent(f"it answered {status}", may_pass=may_pass, wait_s=wait_s))
    return response


def _get_reply(connection: SMTP) -> tuple[int, bytes]:
    code, text = _plain_get_reply(connection)
    if code >= 400:
        _heard.get([]).append(NotSent(f"it answered {code}", may_pass=code < 500))
    return code, text


_plain_get_response, _plain_get_reply = HTTPConnection.getresponse, SMTP.getreply
HTTPConnection.getresponse = _get_response  # type: ignore[method-assign, assignment]
SMTP.getreply = _get_reply  # type: ignore[method-assign, assignment]
