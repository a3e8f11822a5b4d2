"""Tokens for SASL OAUTHBEARER: one that the user holds, or OAuth 2's client credentials grant."""

import asyncio
import base64
import http.client
import json
import re
import ssl
import time
import urllib.error
import urllib.request
from collections.abc import Callable
from typing import Any, NamedTuple
from urllib.parse import quote_plus, urlencode

from aiokafka.abc import AbstractTokenProvider

from sdhp_service.errors import UserError
from sdhp_service.logs import keep_secret
from sdhp_service.stream.settings import KafkaSettings

_TIMEOUT_S = 8.0
_MAX_REPLY_BYTES = 2**20
_USUAL_LIFE_S = 60.0
_RETRY_S = 30.0
_TOKEN = re.compile(r"[\w.~+/-]+=*", re.ASCII)


class _Grant(NamedTuple):
    token: str
    renew_at: float
    expires_at: float


_granted: dict[tuple[str | None, ...], _Grant] = {}
"""Each client's token. A worker makes many connections."""


class NoToken(OSError):
    """To aiokafka it is a failed connection, which it tries again."""


class Tokens(AbstractTokenProvider):  # type: ignore[misc]
    """Asked at every new connection. `password` reads its file afresh, so that may be rotated."""

    def __init__(self, settings: KafkaSettings, password: Callable[[], str]) -> None:
        self._settings, self._password = settings, password

    async def token(self) -> str:
        try:
            secret = self._password()
        except UserError as error:
            raise NoToken(str(error)) from None
        if url := self._settings.sasl_oauth_token_url:
            secret = (await self._grant(url, secret)).token
        if not _TOKEN.fullmatch(secret):
            raise NoToken("the token has characters that no bearer token has")
        return secret

    def extensions(self) -> dict[str, str]:
        return self._settings.sasl_oauth_extensions

    async def _grant(self, url: str, secret: str) -> _Grant:
        """A token is renewed half way through its life. If that fails, it serves out the rest."""
        client = url, self._settings.sasl_username, secret, self._settings.sasl_oauth_scope
        if (old := _granted.get(client)) is None or old.renew_at <= time.time():
            try:
                _granted[client] = await asyncio.to_thread(self._ask, url, secret)
            except NoToken:
                if (old := _granted.get(client)) is None or old.expires_at <= time.time():
                    raise
                # A service that does not answer must not hold up every connection.
                _granted[client] = old._replace(
                    renew_at=min(time.time() + _RETRY_S, old.expires_at)
                )
        return _granted[client]

    def _ask(self, url: str, secret: str) -> _Grant:
        settings, form = self._settings, {"grant_type": "client_credentials"}
        if settings.sasl_oauth_scope:
            form["scope"] = settings.sasl_oauth_scope
        client = f"{quote_plus(settings.sasl_username or '')}:{quote_plus(secret)}"
        headers = {"Authorization": f"Basic {base64.b64encode(client.encode()).decode()}"}
        request = urllib.request.Request(url, urlencode(form).encode(), headers)
        try:
            with self._opener(url).open(request, timeout=_TIMEOUT_S) as reply:
                grant = json.loads(reply.read(_MAX_REPLY_BYTES))
            token, life_s = grant["access_token"], float(grant.get("expires_in", _USUAL_LIFE_S))
            if not token or not isinstance(token, str):
                raise TypeError
        except urllib.error.HTTPError as error:
            error.close()
            raise NoToken(f"sasl_oauth_token_url answered with status {error.code}") from None
        except (OSError, http.client.HTTPException) as error:
            cause = getattr(error, "reason", type(error).__name__)
            raise NoToken(f"cannot reach sasl_oauth_token_url: {cause}") from None
        except (LookupError, TypeError, ValueError):
            raise NoToken("sasl_oauth_token_url answered with no access_token") from None
        keep_secret(token)
        return _Grant(token, time.time() + life_s / 2, time.time() + life_s)

    def _opener(self, url: str) -> urllib.request.OpenerDirector:
        context = ssl.create_default_context()
        if self._settings.ssl_ca_file:
            context.load_verify_locations(self._settings.ssl_ca_file)
        # Plain HTTP is for this machine alone, so it goes through no proxy.
        proxies = urllib.request.ProxyHandler(None if url.startswith("https:") else {})
        secure = urllib.request.HTTPSHandler(context=context)
        return urllib.request.build_opener(proxies, secure, _NoRedirects())


class _NoRedirects(urllib.request.HTTPRedirectHandler):
    """The secret would follow one to any host."""

    def redirect_request(self, *_: Any, **__: Any) -> None:
        return None
