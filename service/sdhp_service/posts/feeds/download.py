"""One bounded request to a feed."""

import asyncio
import io
import json
import re
from contextlib import suppress
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from importlib.metadata import version
from typing import NamedTuple
from urllib.request import getproxies, proxy_bypass

import aiohttp
from yarl import URL

from sdhp_service.errors import UserError
from sdhp_service.posts.feeds.services import is_full_page, service_of
from sdhp_service.posts.formats.source import Source
from sdhp_service.posts.settings import InputSettings
from sdhp_service.progress import counted

_MOST_REDIRECTS = 5
_LONGEST_WAIT_S = 86_400
_REDIRECTS = (301, 302, 303, 307, 308)
_VALIDATORS = {"ETag": "If-None-Match", "Last-Modified": "If-Modified-Since"}
_ERROR_IN_A_REPLY = re.compile(rb'\s*\{\s*"error"\s*:\s*\{').match


class FeedFailure(UserError):
    """The feed gave no rows. The message never has the URL's query, where a key may be."""

    def __init__(self, message: str, *, may_pass: bool = False, wait_s: float = 0) -> None:
        super().__init__(message)
        self.may_pass, self.wait_s = may_pass, wait_s


class Reply(NamedTuple):
    """What a feed answered."""

    url: URL
    body: bytes
    source: Source
    validators: dict[str, str]
    """The headers with which to ask for it again only if it has changed."""
    has_next_page: bool

    def warning(self, rows: int) -> str | None:
        """If the service may have more rows than these."""
        if not (self.has_next_page or is_full_page(self.url, self.body, rows)):
            return None
        advice = service_of(self.url).advice
        return f"Warning: a full page of {counted(rows, 'row')} suggests missed rows: {advice}."


class Download:
    """Asks one URL, with the user's token."""

    def __init__(self, url: str, settings: InputSettings) -> None:
        try:
            self.url = URL(url)
            self.name = str(self.url.origin()) + self.url.path
        except ValueError:
            raise UserError("the feed's URL is not a valid one") from None
        self._settings = settings

    async def get(self, validators: dict[str, str] | None = None) -> Reply | None:
        """None if nothing has changed since the reply with these `validators`."""
        limit_s = self._settings.feed_timeout_s
        headers = {"User-Agent": f"sdhp/{version('sdhp')}"} | (validators or {})
        try:
            async with (
                asyncio.timeout(limit_s),
                aiohttp.ClientSession(headers=headers, timeout=aiohttp.ClientTimeout()) as http,
            ):
                return await self._follow_redirects(http)
        except TimeoutError:
            cause = f"gave no whole reply in {limit_s:g} s (see --feed-timeout-s)"
        except (aiohttp.ClientError, ValueError) as error:
            # The text of aiohttp's errors may have the whole URL.
            reason = getattr(error, "strerror", None) or type(error).__name__
            cause = f"cannot be read: {reason}"
        raise FeedFailure(f"{self.name} {cause}", may_pass=True)

    async def _follow_redirects(self, http: aiohttp.ClientSession) -> Reply | None:
        url = self.url
        for _ in range(_MOST_REDIRECTS + 1):
            # aiohttp would send a token under a header of the service's own on to any host.
            is_upgrade = url.origin() == self.url.origin().with_scheme("https")
            token = self._token() if is_upgrade or url.origin() == self.url.origin() else {}
            request = http.get(url, headers=token, allow_redirects=False, proxy=_proxy(url))
            async with request as response:
                if response.status not in _REDIRECTS or "Location" not in response.headers:
                    return await self._reply(response)
                url = url.join(URL(response.headers["Location"]))
        raise FeedFailure(f"{self.name} redirects more than {_MOST_REDIRECTS} times")

    def _token(self) -> dict[str, str]:
        if self._settings.feed_token is None:
            return {}
        token = self._settings.feed_token.get_secret_value().strip()
        header = self._settings.feed_token_header or service_of(self.url).token_header
        is_bare = header.lower().endswith("authorization") and " " not in token
        return {header: f"Bearer {token}" if is_bare else token}

    async def _reply(self, response: aiohttp.ClientResponse) -> Reply | None:
        if response.status == 304:
            return None
        if response.status >= 300:
            raise self._refusal(response.status, _seconds(response.headers.get("Retry-After", "")))
        most, parts = self._settings.feed_max_bytes, io.BytesIO()
        async for part in response.content.iter_chunked(1 << 16):
            if parts.tell() + len(part) > most:
                raise FeedFailure(f"{self.name} sent over {most:,} bytes (see --feed-max-bytes)")
            parts.write(part)
        body = parts.getvalue()
        if _ERROR_IN_A_REPLY(body):
            # ArcGIS reports a failure with status 200.
            with suppress(ValueError, LookupError, TypeError, RecursionError):
                raise self._refusal(int(json.loads(body)["error"]["code"]), 0)
        headers = response.headers
        validators = {ask: headers[name] for name, ask in _VALIDATORS.items() if name in headers}
        source = Source(self.name, parts, most)
        return Reply(self.url, body, source, validators, "next" in response.links)

    def _refusal(self, status: int, wait_s: float) -> FeedFailure:
        hint = " (see --feed-token)" if status in (401, 403, 498, 499) else ""
        may_pass = status in (408, 429) or status >= 500 or wait_s > 0
        return FeedFailure(f"{self.name} answered {status}{hint}", may_pass=may_pass, wait_s=wait_s)


def _proxy(url: URL) -> str | None:
    is_local = url.host in ("localhost", "::1") or (url.host or "").startswith("127.")
    return None if is_local or proxy_bypass(url.host or "") else getproxies().get(url.scheme)


def _seconds(retry_after: str) -> float:
    """The header gives either seconds or a date."""
    with suppress(ValueError, TypeError):
        if retry_after.isdecimal():
            return min(int(retry_after), _LONGEST_WAIT_S)
        wait_s = (parsedate_to_datetime(retry_after) - datetime.now(UTC)).total_seconds()
        return min(max(wait_s, 0), _LONGEST_WAIT_S)
    return 0
