"""A place to send messages to, through Apprise. Its URL is a secret, and is never shown."""

import hashlib
import re
from collections.abc import Iterable
from pathlib import Path
from urllib.parse import parse_qsl, quote, urlencode, urlsplit

from apprise import Apprise, AppriseAsset, NotifyBase, NotifyFormat, NotifyType
from apprise.plugins.custom_json import NotifyJSON

from sdhp_service.errors import UserError
from sdhp_service.notify.message import Message
from sdhp_service.notify.settings import NotifySettings

_MAX_FILE_BYTES = 1_000_000
_BEFORE_URL = re.compile(r",(?=\s*\w+://)")
"""Other lists are separated by commas, but a URL may hold one."""
_STATUS = re.compile(r"error=([1-5]\d\d)\b")
"""An HTTP status, as Apprise logs it."""


class NotSent(Exception):
    """Its message is safe to show."""


class Destination:
    """`name` is for people. `digest` stands for the URL from one start to the next."""

    def __init__(self, url: str, number: int) -> None:
        service = _service_at(url) or _service_at(_as_json_webhook(url))
        if service is None:
            raise UserError(
                f"URL {number} is not one that Apprise can use; expected the likes of "
                "https://HOST/PATH, slack://A/B/C or mailtos://USER:PASSWORD@HOST?to=ADDRESS"
            )
        self._service, self._apprise = service, Apprise(service)
        self.name = f"URL {number} ({self._service.service_name})"
        # Others can list the broker's groups, and must not be able to guess a password from one.
        secret = url.encode(errors="surrogateescape")
        self.digest = hashlib.scrypt(secret, salt=b"sdhp", n=2**14, r=8, p=1, dklen=6).hex()

    def send(self, message: Message) -> None:
        """Blocks. Raises `NotSent`."""
        if isinstance(self._service, NotifyJSON):
            self._service.payload_extras |= {"alert": message.alert, "link": message.link}
        body, form = message.text, NotifyFormat.TEXT
        if self._service.resolve_format(form) == NotifyFormat.MARKDOWN:
            body, form = message.markdown, NotifyFormat.MARKDOWN
        result = self._apprise.notify(body, message.title, NotifyType.WARNING, form)
        if not result:
            # Apprise's own account may quote the URL or the server's answer.
            status = _STATUS.search(" ".join(entry.message for entry in result.logs()))
            raise NotSent(f"it answered {status[1]}" if status else "no connection, or a refusal")


def destinations(settings: NotifySettings, more_urls: Iterable[str]) -> list[Destination]:
    urls = list(more_urls)
    if settings.notify_urls:
        urls += _BEFORE_URL.sub(" ", settings.notify_urls.get_secret_value()).split()
    if settings.notify_urls_file:
        urls += _lines_of(settings.notify_urls_file)
    if not urls:
        raise UserError("nowhere to send: set SDHP_NOTIFY_URLS, or give --notify-urls-file")
    return [Destination(url, number) for number, url in enumerate(dict.fromkeys(urls), 1)]


def _lines_of(path: Path) -> list[str]:
    # The path is not shown: it may be a URL that was given to the wrong flag.
    try:
        with path.open("rb") as file:
            data = file.read(_MAX_FILE_BYTES + 1)
        if len(data) > _MAX_FILE_BYTES:
            raise UserError(f"notify_urls_file is over {_MAX_FILE_BYTES:,} bytes")
        is_wide = data.startswith((b"\xff\xfe", b"\xfe\xff"))
        lines = map(str.strip, data.decode("utf-16" if is_wide else "utf-8-sig").splitlines())
    except OSError as error:
        raise UserError(f"cannot read notify_urls_file: {error.strerror}") from None
    except UnicodeDecodeError:
        raise UserError("notify_urls_file is not UTF-8 text") from None
    return [line for line in lines if line and not line.startswith("#")]


def _service_at(url: str) -> NotifyBase | None:
    # Without these, each message would show Apprise's name and load its logo from the web.
    asset = AppriseAsset(app_id="sdhp", app_desc="sdhp", image_url_mask="", image_url_logo="")
    try:
        return Apprise.instantiate(url, asset=asset)
    except ValueError:
        return None


def _as_json_webhook(url: str) -> str:
    """Apprise's spelling of a plain web address, in which a leading `-` marks its own query."""
    try:
        parts = urlsplit(url)
    except ValueError:
        return ""
    scheme = {"http": "json", "https": "jsons"}.get(parts.scheme)
    query = [(f"-{name}", value) for name, value in parse_qsl(parts.query, keep_blank_values=True)]
    address = f"{scheme}://{parts.netloc}{parts.path}?{urlencode(query, quote_via=quote)}"
    return address.removesuffix("?") if scheme else ""
