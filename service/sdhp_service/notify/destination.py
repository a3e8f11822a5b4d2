"""A place to send messages to, through Apprise. Its URL is a secret, and is never shown."""

import copy
import hashlib
import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import parse_qsl, quote, urlencode, urlsplit

from apprise import Apprise, AppriseAsset, NotifyBase, NotifyFormat, NotifyType
from apprise.plugins.custom_json import NotifyJSON
from apprise.plugins.email import NotifyEmail

from sdhp_service.errors import UserError
from sdhp_service.notify.message import Message
from sdhp_service.notify.refusals import NotSent, Redirected, overhearing
from sdhp_service.notify.settings import NotifySettings

_MAX_FILE_BYTES = 1_000_000
_BEFORE_URL = re.compile(r",(?=\s*\w+://)")
"""Other lists are separated by commas, but a URL may hold one."""
_OLD_TEAMS = re.compile(r"msteams://|https://([\w.-]+\.webhook|outlook)\.office(365)?\.com/", re.I)


@dataclass(frozen=True)
class Destination:
    """A URL, or one recipient of an e-mail URL, so that one who is refused holds up no other."""

    service: NotifyBase
    number: str
    """`2` for the second URL, and `2.3` for its third recipient."""
    digest: str
    """Stands for it from one start to the next."""
    url_digest: str

    @property
    def name(self) -> str:
        return f"URL {self.number} ({self.service.service_name})"

    def send(self, message: Message) -> None:
        """Blocks. Raises `NotSent`."""
        if isinstance(self.service, NotifyJSON):
            self.service.payload_extras |= {"alert": message.alert, "link": message.link}
        body, form = message.text, NotifyFormat.TEXT
        if self.service.resolve_format(form) == NotifyFormat.MARKDOWN:
            body, form = message.markdown, NotifyFormat.MARKDOWN
        with overhearing() as refusals:
            is_sent = Apprise(self.service).notify(body, message.title, NotifyType.WARNING, form)
        for refusal in refusals:
            if isinstance(refusal, Redirected):
                raise refusal
        if not is_sent:
            raise refusals[-1] if refusals else NotSent("no connection, or a refusal", "absent")


def destinations(settings: NotifySettings, more_urls: Iterable[str]) -> list[Destination]:
    urls = list(more_urls)
    if settings.notify_urls:
        urls += _BEFORE_URL.sub(" ", settings.notify_urls.get_secret_value()).split()
    if settings.notify_urls_file:
        urls += _lines_of(settings.notify_urls_file)
    return [
        each for n, url in enumerate(dict.fromkeys(urls), 1) for each in destinations_at(url, n)
    ]


def destinations_at(url: str, number: int) -> list[Destination]:
    if _OLD_TEAMS.match(url):
        raise UserError(
            f"URL {number} is an incoming webhook of Teams, to which sdhp cannot send; "
            "give the address of a Teams workflow that starts on a webhook request"
        )
    service = _service_at(url) or _service_at(_as_json_webhook(url))
    if service is None:
        raise UserError(
            f"URL {number} is not one that Apprise can use; expected the likes of "
            "https://HOST/PATH, slack://A/B/C or mailtos://USER:PASSWORD@HOST?to=ADDRESS"
        )
    # Others can list the broker's groups, and must not be able to guess a password from one.
    secret = url.encode(errors="surrogateescape")
    digest = hashlib.scrypt(secret, salt=b"sdhp", n=2**14, r=8, p=1, dklen=6).hex()
    parts = _for_each_recipient(service) if isinstance(service, NotifyEmail) else [service]
    if not parts:
        raise UserError(f"URL {number} names no valid e-mail address to send to")
    if len(parts) == 1:
        return [Destination(service, str(number), digest, digest)]
    return [
        Destination(part, f"{number}.{n}", f"{digest}-{n}", digest)
        for n, part in enumerate(parts, 1)
    ]


def _for_each_recipient(service: NotifyEmail) -> list[NotifyEmail]:
    addresses = [address for _, address in service.targets]
    parts = []
    for address in dict.fromkeys([*addresses, *sorted(service.cc), *sorted(service.bcc)]):
        parts.append(part := copy.copy(service))
        names = service.names | {address: name for name, address in service.targets}
        part.targets, part.cc, part.bcc = [(names.get(address, False), address)], set(), set()
    return parts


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
