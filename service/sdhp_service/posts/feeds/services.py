"""How the usual services are asked for rows, and how they show that a reply is only one page."""

import re
from collections.abc import Mapping
from datetime import UTC, datetime

from yarl import URL

from sdhp_service.errors import UserError

PAGE_ROWS = 1_000
_FEWEST_PAGE_ROWS = 100
"""A smaller limit in a URL is a portal's example, not a wish."""
_LIMITS = (
    *("$limit", "resultrecordcount", "page_size", "pagesize", "per_page", "limit", "rows"),
    "maxresults",
)
_SAYS_MORE = re.compile(rb'"exceededTransferLimit"\s*:\s*true').search
_TOTAL = re.compile(rb'"total"\s*:\s*(\d{1,15})\b').findall
_SOQL_PAGING = re.compile(r"(?:\s+(?:LIMIT|OFFSET)\s+\d+)+\s*$", re.I)
_SOQL_ORDER = re.compile(r"\s+ORDER\s+BY\s[^'\"]*$", re.I)


class Service:
    """A kind of server, known by its paths. This is any that has no kind of its own."""

    path = ""
    token_header = "Authorization"
    token_scheme = "Bearer "
    accept = "*/*"
    advice = "ask for the newest rows first, and for more of them or for a shorter period"

    def data_url(self, url: URL) -> URL:
        """Where the rows are, given the URL that a user would paste."""
        return url

    def is_full(self, url: URL, body: bytes, rows: int) -> bool:
        """Whether the service may have more rows than it sent."""
        return rows == _limit(url) or bool(_SAYS_MORE(body))


class Table(Service):
    """A service that sorts as it is told, and gives the rows from any offset."""

    number_column: str
    """It numbers the rows as they were loaded. Empty if each table has its own name for it."""
    fallback: "Table | None" = None
    """How to ask a server that refuses an offset."""

    def by_time(self, column: str, number: str) -> list[str]:
        """Ways to ask for the newest first, the best first. `number` keeps ties in one order."""
        return [f"{column} DESC,{number} DESC", f"{column} DESC"]

    def by_number(self, number: str) -> str:
        return f"{number} DESC"

    def page_url(self, url: URL, order: str, offset: int = 0, last_number: str = "") -> URL:
        """The page after `offset` rows, of which the last had that number. `order` may be empty."""
        raise NotImplementedError


class Socrata2(Table):
    path = r"/resource/\w{4}-\w{4}(\.\w+)?$"
    token_header, token_scheme = "X-App-Token", ""
    number_column = ":id"
    advice = "put the newest first with $order=COLUMN DESC, and raise $limit"

    def is_full(self, url: URL, body: bytes, rows: int) -> bool:
        return rows == (_limit(url) or PAGE_ROWS)

    def by_time(self, column: str, number: str) -> list[str]:
        tied, plain = super().by_time(column, number)
        # Rows with no time come first in a descending order, and may fill whole pages.
        return [tied, f"{column} DESC NULL LAST,{number} DESC", plain]

    def page_url(self, url: URL, order: str, offset: int = 0, last_number: str = "") -> URL:
        if query := url.query.get("$query"):
            paging = f" LIMIT {PAGE_ROWS}" + f" OFFSET {offset}" * bool(offset)
            return _with(url, {"$query": _sorted_soql(query, order) + paging})
        paged = _with(url, {"$limit": _page_rows(url), "$offset": offset or None})
        return _with(paged, {"$order": order}) if order else paged


class Socrata3(Socrata2):
    path = r"/api/v3/views/\w{4}-\w{4}/query(\.\w+)?$"
    advice = "put the newest first with query=SELECT * ORDER BY COLUMN DESC, and raise pageSize"

    def is_full(self, url: URL, body: bytes, rows: int) -> bool:
        return rows == _limit(url)

    def page_url(self, url: URL, order: str, offset: int = 0, last_number: str = "") -> URL:
        size, query = _page_rows(url), _sorted_soql(url.query.get("query") or "SELECT *", order)
        return _with(url, {"query": query, "pageNumber": offset // size + 1, "pageSize": size})


class _ArcGisWithoutOffsets(Table):
    """A layer on an old database can only be gone through by its rows' numbers."""

    number_column = ""
    advice = "narrow the layer's rows with where="

    def by_time(self, column: str, number: str) -> list[str]:
        return []

    def page_url(self, url: URL, order: str, offset: int = 0, last_number: str = "") -> URL:
        url = _with(url, {"resultOffset": None, "resultRecordCount": None})
        if order and last_number.isdecimal():
            where = f"({url.query['where']}) AND {order.split()[0]} < {last_number}"
            url = _with(url, {"where": where})
        return _with(url, {"orderByFields": order}) if order else url


class ArcGis(Table):
    path = r"/(Feature|Map)Server(/\d+(/query)?)?/?$"
    token_header = "X-Esri-Authorization"
    number_column = ""
    fallback = _ArcGisWithoutOffsets()
    advice = "put the newest first with orderByFields=COLUMN DESC"

    def data_url(self, url: URL) -> URL:
        """A layer's own URL gives its description, and its `query` the rows."""
        path, given = url.path.rstrip("/"), {k.lower(): v for k, v in url.query.items() if v}
        if path.lower().endswith("server"):
            raise UserError("the URL is that of an ArcGIS service: add a layer's number, as in /0")
        if not path.lower().endswith("/query"):
            url = url.with_path(f"{path}/query").with_query(url.query)
            url = _with(url, {"outSR": given.get("outsr", 4326)})
        wanted = {"where": given.get("where", "1=1"), "outFields": given.get("outfields", "*")}
        return _with(url, wanted | {"f": "geojson" if given.get("f") == "geojson" else "json"})

    def page_url(self, url: URL, order: str, offset: int = 0, last_number: str = "") -> URL:
        size = _page_rows(url) if offset or _limit(url) else None
        paged = _with(url, {"resultOffset": offset or None, "resultRecordCount": size})
        return _with(paged, {"orderByFields": order}) if order else paged


class Ckan(Table):
    path = r"/action/datastore_search/?$"
    token_scheme = ""
    number_column = "_id"
    advice = "put the newest first with sort=COLUMN desc, and raise limit"

    def is_full(self, url: URL, body: bytes, rows: int) -> bool:
        """A site may cap the limit, and may leave out the total or only estimate it."""
        offset, totals = url.query.get("offset", ""), _TOTAL(body)
        read = rows + (int(offset) if offset.isdecimal() else 0)
        return rows == (_limit(url) or 100) or bool(rows and totals and read < int(totals[-1]))

    def by_time(self, column: str, number: str) -> list[str]:
        tie = f",{number} desc"
        return [f"{column} desc{tie}", f"{column} desc nulls last{tie}", f"{column} desc"]

    def by_number(self, number: str) -> str:
        return f"{number} desc"

    def page_url(self, url: URL, order: str, offset: int = 0, last_number: str = "") -> URL:
        paged = _with(url, {"limit": _page_rows(url), "offset": offset or None})
        return _with(paged, {"sort": order}) if order else paged


class OgcFeatures(Service):
    """Its standard has `next` links and periods. Sorting is an extension."""

    path = r"/collections/[^/]+/items(\.(geo)?json)?/?$"
    accept = "application/geo+json, application/json;q=0.9, */*;q=0.1"
    advice = "ask for a shorter period with datetime="

    def data_url(self, url: URL) -> URL:
        return _with(url, {"f": "json"}) if url.query.get("f") == "html" else url

    def is_full(self, url: URL, body: bytes, rows: int) -> bool:
        return False

    def with_large_pages(self, url: URL) -> URL:
        return _with(url, {"limit": _page_rows(url), "offset": None, "startindex": None})

    def sorted_url(self, url: URL, column: str) -> URL:
        return _with(url, {"sortby": f"-{column}"})

    def period_url(self, url: URL, start_s: float, end_s: float) -> URL:
        return _with(url, {"datetime": f"{_iso(start_s)}/{_iso(end_s)}"})


class Open311(Service):
    """Its standard has periods of up to 90 days, in no stated order. Pages are an extension."""

    path = r"/requests\.json$"
    advice = "raise page_size, if the server has it"

    def is_full(self, url: URL, body: bytes, rows: int) -> bool:
        """No reply says so. The standard allows 1,000, and servers stop at any round number."""
        return rows > 0 and (rows == _limit(url) or rows % 10 == 0 or rows % 25 == 0)

    def period_url(self, url: URL, start_s: float, end_s: float) -> URL:
        return _with(url, {"start_date": _iso(start_s), "end_date": _iso(end_s), "page": None})

    def numbered_url(self, url: URL, page: int) -> URL:
        return _with(url, {"page": page})


_SERVICES = (Socrata2(), Socrata3(), ArcGis(), Ckan(), OgcFeatures(), Open311(), Service())


def service_of(url: URL) -> Service:
    return next(each for each in _SERVICES if re.search(each.path, url.path, re.IGNORECASE))


def _limit(url: URL) -> int | None:
    query = {key.lower(): value for key, value in url.query.items()}
    return next((int(query[key][:9]) for key in _LIMITS if query.get(key, "").isdecimal()), None)


def _page_rows(url: URL) -> int:
    asked = _limit(url) or 0
    return asked if asked >= _FEWEST_PAGE_ROWS else PAGE_ROWS


def _with(url: URL, changes: Mapping[str, object]) -> URL:
    """With these parameters in place of any of the same name. None leaves one out."""
    replaced = {name.lower() for name in changes}
    kept = [(name, value) for name, value in url.query.items() if name.lower() not in replaced]
    return url.with_query(kept + [(k, str(v)) for k, v in changes.items() if v is not None])


def _sorted_soql(query: str, order: str) -> str:
    query = _SOQL_PAGING.sub("", query)
    return f"{_SOQL_ORDER.sub('', query)} ORDER BY {order}" if order else query


def _iso(time_s: float) -> str:
    return f"{datetime.fromtimestamp(time_s, UTC):%Y-%m-%dT%H:%M:%SZ}"
