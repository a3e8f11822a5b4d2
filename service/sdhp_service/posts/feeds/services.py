"""How the usual services take a token, and how they show that a reply is only one page."""

import re
from typing import NamedTuple

from yarl import URL

_LIMITS = ("$limit", "resultrecordcount", "page_size", "per_page", "limit", "rows", "maxresults")
_SAYS_MORE = re.compile(rb'"exceededTransferLimit"\s*:\s*true|"rel"\s*:\s*"next"').search


class Service(NamedTuple):
    """A kind of server, known by its paths."""

    path: str
    token_header: str = "Authorization"
    page_sizes: tuple[int, ...] = ()
    """How many rows a full page has if the URL does not say."""
    advice: str = "ask for more rows, or for a shorter period"


_SERVICES = (
    Service(
        r"/resource/\w{4}-\w{4}(\.\w+)?$",
        "X-App-Token",
        (1_000,),
        "put the newest first with $order=COLUMN DESC, and raise $limit",
    ),
    Service(
        r"/(Feature|Map)Server/\d+/query/?$",
        "X-Esri-Authorization",
        (),
        "put the newest first with orderByFields=COLUMN DESC",
    ),
    # Open311 allows 1,000, and its servers often stop far sooner.
    Service(
        r"/requests\.json$",
        page_sizes=(50, 100, 200, 500, 1_000),
        advice="raise page_size, if the server has it",
    ),
    Service(""),
)


def service_of(url: URL) -> Service:
    return next(each for each in _SERVICES if re.search(each.path, url.path, re.IGNORECASE))


def is_full_page(url: URL, body: bytes, rows: int) -> bool:
    """Whether the service may have more rows than it sent."""
    query = {key.lower(): value for key, value in url.query.items()}
    asked = [query[key] for key in _LIMITS if key in query]
    sizes = asked or [str(size) for size in service_of(url).page_sizes]
    return str(rows) in sizes or bool(_SAYS_MORE(body))
