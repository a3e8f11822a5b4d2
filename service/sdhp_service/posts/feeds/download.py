"""One bounded request to a feed."""

import asyncio
import html
import io
import json
import re
from contextlib import suppress
from hashlib import blake2b
from importlib.metadata import version
from typing import Any, NamedTuple
from urllib.parse import quote, quote_plus
from urllib.request import getproxies, proxy_bypass

import aiohttp
from yarl import URL

from sdhp_reader.shapes.platforms import dig
from sdhp_service.errors import UserError
from sdhp_service.posts.feeds.services import service_of
from sdhp_service.posts.formats.source import Source
from sdhp_service.posts.settings import InputSettings
from sdhp_service.progress import counted
from sdhp_service.retry_after import retry_after_s

_MOST_REDIRECTS = 5
_REDIRECTS = (301, 302, 303, 307, 308)
_VALIDATORS = {"ETag": "If-None-Match", "Last-Modified": "If-Modified-Since"}
_ERROR_IN_A_REPLY = re.compile(rb'\s*\{\s*"error"\s*:\s*\{').match
_MOST_ERROR_BYTES = 1 << 16
_MOST_DETAIL_CHARACTERS = 300
_NAMES_A_SECRET = re.compile(
    r"(^|api|app|access|auth|subscription)[-_]?key$|token|secret|passw|signature|^(auth|sig)$", re.I
).search
_LOOKS_SECRET = re.compile(r"(?=.*\d)[\w.~+/=-]{16,}").fullmatch
_NEXT_IN_JSON = (
    *(("next",), ("@odata.nextLink",), ("paging", "next"), ("links", "next")),
    *(("links", "next", "href"), ("_links", "next", "href")),
)
_NEXT_IN_XML = re.compile(rb"""<(?:\w+:)?link\s(?=[^<>]*rel=["']next["'])[^<>]*href=["']([^"']+)""")


class FeedFailure(UserError):
    """The feed gave no rows. The message never has the URL's query, where a key may be."""

    def __init__(
        self, message: str, *, may_pass: bool = False, wait_s: float = 0, status: int = 0
    ) -> None:
        super().__init__(message)
        self.may_pass, self.wait_s, self.status = may_pass, wait_s, status


class Reply(NamedTuple):
    """What a feed answered."""

    url: URL
    body: bytes
    source: Source
    validators: dict[str, str]
    """The headers with which to ask for it again only if it has changed."""
    has_next_link: bool
    next_url: URL | None
    """Where that link leads, unless it is to another server."""

    def has_more(self, rows: int) -> bool:
        """Whether the service may have more rows than these."""
        is_full = service_of(self.url).is_full(self.url, self.body, rows)
        return rows > 0 and (self.has_next_link or is_full)

    def warning(self, rows: int) -> str | None:
        """For a command that reads only this reply."""
        if not self.has_more(rows):
            return None
        advice = service_of(self.url).advice
        return f"Warning: a full page of {counted(rows, 'row')} suggests missed rows: {advice}."


class Download:
    """Asks one feed's server, with the user's token."""

    def __init__(self, url: str, settings: InputSettings) -> None:
        try:
            given = URL(url)
            self.name = str(given.origin()) + given.path
        except ValueError:
            raise UserError("the feed's URL is not a valid one") from None
        self.service = service_of(given)
        self.url = self.service.data_url(given)
        self._settings = settings
        self._keys = {name: value for name, value in given.query.items() if _NAMES_A_SECRET(name)}
        public = sorted(item for item in given.query.items() if item[0] not in self._keys)
        self.key = blake2b(ascii((self.name, public)).encode(), digest_size=8).hexdigest()
        """Tells feeds apart, and stays the same when a token is changed."""

    async def get(
        self, validators: dict[str, str] | None = None, url: URL | None = None
    ) -> Reply | None:
        """The feed's URL, or another of its pages. None if it is as the `validators` have it."""
        limit_s = self._settings.feed_timeout_s
        headers = {"User-Agent": f"sdhp/{version('sdhp')}", "Accept": self.service.accept}
        headers |= validators or {}
        try:
            async with (
                asyncio.timeout(limit_s),
                aiohttp.ClientSession(headers=headers, timeout=aiohttp.ClientTimeout()) as http,
            ):
                return await self._follow_redirects(http, url or self.url)
        except TimeoutError:
            cause = f"gave no whole reply in {limit_s:g} s (see --feed-timeout-s)"
        except (aiohttp.ClientError, ValueError) as error:
            # The text of aiohttp's errors may have the whole URL.
            reason = getattr(error, "strerror", None) or type(error).__name__
            cause = f"cannot be read: {reason}"
        raise FeedFailure(f"{self.name} {cause}", may_pass=True)

    async def _follow_redirects(self, http: aiohttp.ClientSession, asked: URL) -> Reply | None:
        url = asked
        for _ in range(_MOST_REDIRECTS + 1):
            # aiohttp would send a token under a header of the service's own on to any host.
            token = self._token() if self._is_own(url) else {}
            request = http.get(url, headers=token, allow_redirects=False, proxy=_proxy(url))
            async with request as response:
                if response.status not in _REDIRECTS or "Location" not in response.headers:
                    return await self._reply(asked, response)
                url = url.join(URL(response.headers["Location"]))
        raise FeedFailure(f"{self.name} redirects more than {_MOST_REDIRECTS} times")

    def _is_own(self, url: URL) -> bool:
        return url.origin() in (self.url.origin(), self.url.origin().with_scheme("https"))

    def _token(self) -> dict[str, str]:
        if self._settings.feed_token is None:
            return {}
        token = self._settings.feed_token.get_secret_value().strip()
        header, scheme = self.service.token_header, self.service.token_scheme
        if given := self._settings.feed_token_header:
            header, scheme = given, "Bearer " * given.lower().endswith("authorization")
        return {header: token if " " in token else scheme + token}

    async def _reply(self, asked: URL, response: aiohttp.ClientResponse) -> Reply | None:
        headers = response.headers
        if response.status == 304:
            return None
        if response.status >= 300:
            error = _json(await response.content.read(_MOST_ERROR_BYTES))
            wait_s = retry_after_s(headers.get("Retry-After", ""))
            raise self._refusal(response.status, error, wait_s)
        most, parts = self._settings.feed_max_bytes, io.BytesIO()
        async for part in response.content.iter_chunked(1 << 16):
            if parts.tell() + len(part) > most:
                raise FeedFailure(f"{self.name} sent over {most:,} bytes (see --feed-max-bytes)")
            parts.write(part)
        body = parts.getvalue()
        # ArcGIS reports a failure with status 200.
        if _ERROR_IN_A_REPLY(body) and type(code := dig(_json(body), "error", "code")) is int:
            raise self._refusal(code, _json(body), 0)
        validators = {ask: headers[name] for name, ask in _VALIDATORS.items() if name in headers}
        link = str(response.links.get("next", {"url": ""})["url"]) or _next_link(body)
        next_url = self._own_page(asked, link) if link else None
        return Reply(asked, body, Source(self.name, parts, most), validators, bool(link), next_url)

    def _own_page(self, asked: URL, link: str) -> URL | None:
        """A link on the feed's own server, with the login and keys that it may have left out."""
        with suppress(ValueError):
            url = asked.join(URL(link))
            # A server behind a proxy may not know that it is reached by HTTPS.
            url = url.with_scheme("https") if asked.scheme == "https" else url
            if self._is_own(url):
                keys = {name: value for name, value in self._keys.items() if name not in url.query}
                return url.extend_query(keys).with_user(asked.user).with_password(asked.password)
        return None

    def _refusal(self, status: int, error: Any, wait_s: float) -> FeedFailure:
        details = f": {said}" if (said := self._without_secrets(_details(error))) else ""
        hint = " (see --feed-token)" if status in (401, 403, 498, 499) else ""
        may_pass = status in (408, 429) or status >= 500 or wait_s > 0
        message = f"{self.name} answered {status}{hint}{details}"
        return FeedFailure(message, may_pass=may_pass, wait_s=wait_s, status=status)

    def _without_secrets(self, text: str) -> str:
        """A server may quote the request that it refuses."""
        token = self._settings.feed_token
        secrets = [*self._keys.values(), *filter(_LOOKS_SECRET, self.url.query.values())]
        secrets += [self.url.password or "", *(token.get_secret_value().split() if token else ())]
        for secret in sorted(filter(None, secrets), key=len, reverse=True):
            for form in (secret, quote(secret, safe=""), quote_plus(secret)):
                text = text.replace(form, "***")
        text = re.sub(r"\?\S*=\S*", "?***", text)
        printable = "".join(filter(str.isprintable, " ".join(text.split())))
        return printable[:_MOST_DETAIL_CHARACTERS].rstrip(".")


def _json(body: bytes) -> Any:
    with suppress(ValueError, RecursionError):
        return json.loads(body)
    return None


def _details(error: Any) -> str:
    """The sentences of an error, wherever ArcGIS, CKAN, Socrata, OGC or Open311 has them."""
    if isinstance(inner := dig(error, "error"), dict):
        parts = [value for key, value in inner.items() if key not in ("__type", "messageCode")]
    else:
        parts = [dig(error, key) for key in ("message", "description", "detail")]
        parts.append(dig(error, 0, "description"))
    flat = (item for part in parts for item in (part if isinstance(part, list) else [part]))
    return " ".join(dict.fromkeys(item for item in flat if isinstance(item, str)))


def _next_link(body: bytes) -> str:
    if body[:100].lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<"):
        found = _NEXT_IN_XML.search(body)
        return html.unescape(found[1].decode(errors="replace")) if found else ""
    document = _json(body) if b'"next"' in body or b'.nextLink"' in body else None
    links = [dig(document, *path) for path in _NEXT_IN_JSON]
    if isinstance(listed := dig(document, "links"), list):
        links += [dig(link, "href") for link in listed if dig(link, "rel") == "next"]
    # `next` may also be a page's number or a cursor.
    return next((link for link in links if isinstance(link, str) and re.search("[/?]", link)), "")


def _proxy(url: URL) -> str | None:
    is_local = url.host in ("localhost", "::1") or (url.host or "").startswith("127.")
    return None if is_local or proxy_bypass(url.host or "") else getproxies().get(url.scheme)
