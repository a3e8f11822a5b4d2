"""Imitations of open-data services on loopback, written from their documentation.

Each serves one `Table`, gives its oldest rows first unless it is asked otherwise, and refuses what
the real service refuses.
"""

import csv
import io
import re
import time
from contextlib import contextmanager
from datetime import UTC, datetime
from email.utils import formatdate
from itertools import count
from urllib.parse import parse_qsl, urlencode, urlsplit

from tests.posts.server import serving

_WORDS = ["Pothole in the road", "Loud party next door", "Fallen tree", "Street light is out"]
_DAY_S = 86_400
MOST_ROWS = 800
"""In a reply, for the services whose operators set such a limit."""


class Table:
    """Reports. Each has `number`, `case_id`, `created` (seconds), `description`, `lat` and `lon`.

    Without `has_ids`, a service shows no `case_id`, only its own number for the row.
    """

    def __init__(self, has_ids=True):
        self.rows, self.has_ids = [], has_ids
        self.failure = None
        """While this is (status, headers, body), it answers every request."""
        self._clock_s = int(time.time()) - 30 * _DAY_S
        self.loaded_s = self._clock_s
        self._cases, self._numbers = count(1), count(1)

    def add(self, how_many=1, at=None, step_s=7, **columns):
        """Reports `step_s` apart, from `at`, or else after the last that was added without it."""
        added = []
        for index in range(how_many):
            case = next(self._cases)
            self._clock_s += step_s * (at is None)
            row = {"number": next(self._numbers), "case_id": f"c{case}"}
            row["created"] = self._clock_s if at is None else at + index * step_s
            row["description"] = f"{_WORDS[case % 4]} at number {case}"
            row |= {"lat": round(40.7 + case % 97 / 1e3, 3), "lon": round(-74 + case % 89 / 1e3, 3)}
            added.append(row | columns)
        self.rows = self.rows + added
        return added

    def reload(self, newest_first=False, start=None):
        """Number the rows afresh, from `start` or from the next unused number."""
        self._numbers = self._numbers if start is None else count(start)
        rows = self.rows[::-1] if newest_first else self.rows
        self.rows = [row | {"number": next(self._numbers)} for row in rows]

    def shown(self, row, write_time):
        created = row["created"] and write_time(row["created"])
        hidden = ("number", "created", *(() if self.has_ids else ("case_id",)))
        return {"created_date": created} | {k: v for k, v in row.items() if k not in hidden}


class _Refusal(Exception):
    pass


def _floating(seconds):
    return f"{datetime.fromtimestamp(seconds, UTC):%Y-%m-%dT%H:%M:%S}.000"


def _zulu(seconds):
    return f"{datetime.fromtimestamp(seconds, UTC):%Y-%m-%dT%H:%M:%SZ}"


def _american(seconds):
    return f"{datetime.fromtimestamp(seconds, UTC):%m/%d/%Y %I:%M:%S %p}"


def _seconds(text):
    return datetime.fromisoformat(text).timestamp()


def _sorted(rows, order, number, write_time=float):
    """As PostgreSQL sorts: nulls are the largest."""
    for clause in reversed(order.split(",") if order else []):
        found = re.fullmatch(r"\s*(\S+)(?: (asc|desc))?( nulls? last)?", clause, re.I)
        column = {number: "number", "created_date": "created"}.get(found and found[1])
        if column is None:
            raise _Refusal(f"cannot sort by {clause}")
        write = write_time if column == "created" else float
        is_down = (found[2] or "").lower() == "desc"
        nulls = [row for row in rows if row[column] is None]
        rows = [row for row in rows if row[column] is not None]
        rows.sort(key=lambda row, column=column, write=write: write(row[column]), reverse=is_down)
        rows = nulls + rows if is_down and not found[3] else rows + nulls
    return rows


def _page(rows, offset, size):
    return rows[int(offset or 0) :][: int(size)]


def _socrata_rows(table, rows):
    """Every value is a string, and a null is left out."""
    shown = (table.shown(row, _floating) for row in rows)
    return [{key: str(value) for key, value in row.items() if value is not None} for row in shown]


def _soql(query):
    pattern = r"SELECT \*(?: ORDER BY (.+?))?(?: LIMIT (\d+))?(?: OFFSET (\d+))?"
    if not (found := re.fullmatch(pattern, query, re.I)):
        raise _Refusal("could not parse the query")
    return found.groups()


def _socrata(table, url, query):
    order, limit, offset = (query.get(key) for key in ("$order", "$limit", "$offset"))
    if "$query" in query:
        if order or limit or offset:
            raise _Refusal("if $query is used, all options should be in it")
        order, limit, offset = _soql(query["$query"])
    rows = _socrata_rows(table, _page(_sorted(table.rows, order, ":id"), offset, limit or 1_000))
    if not url.path.endswith(".csv"):
        return rows
    writer = csv.DictWriter(text := io.StringIO(), [*table.shown(Table().add()[0], _floating)])
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue().encode()


def _socrata3(table, url, query):
    rows = _sorted(table.rows, _soql(query.get("query", "SELECT *"))[0], ":id")
    size = int(query.get("pageSize", len(rows)))
    rows = _page(rows, (int(query.get("pageNumber", 1)) - 1) * size, size)
    system = (
        {":id": f"row-{row['number']:x}~a", ":version": "rv-a1b2"}
        | dict.fromkeys((":created_at", ":updated_at"), _zulu(table.loaded_s + row["number"]))
        for row in rows
    )
    return [own | row for own, row in zip(system, _socrata_rows(table, rows), strict=True)]


def _arcgis(table, url, query, has_offsets=True):
    if not url.path.endswith("/query"):
        return {"id": 0, "name": "Reports", "type": "Feature Layer", "serviceItemId": "ab12",
                "editingInfo": {"lastEditDate": 1_700_000_000_000}}  # fmt: skip
    if not has_offsets and query.keys() & {"resultOffset", "resultRecordCount"}:
        raise _Refusal("Pagination is not supported.")
    if not (where := re.fullmatch(r"\(?1=1\)?(?: AND OBJECTID < (\d+))?", query.get("where", ""))):
        raise _Refusal("'where' parameter is invalid")
    rows = [row for row in table.rows if not where[1] or row["number"] < int(where[1])]
    rows = _sorted(rows, query.get("orderByFields"), "OBJECTID")[
        int(query.get("resultOffset", 0)) :
    ]
    size = min(int(query.get("resultRecordCount", MOST_ROWS)), MOST_ROWS)
    more = {"exceededTransferLimit": True} if len(rows) > size else {}
    features = []
    for row in rows[:size]:
        fields = {"OBJECTID": row["number"]} | table.shown(row, lambda seconds: seconds * 1_000)
        x, y = fields.pop("lon"), fields.pop("lat")
        if query["f"] == "geojson":
            features.append(_feature(row["number"], x, y, fields))
        else:
            features.append({"attributes": fields, "geometry": {"x": x, "y": y}})
    if query["f"] == "geojson":
        return {"type": "FeatureCollection", "properties": more, "features": features}
    about = {"objectIdFieldName": "OBJECTID", "spatialReference": {"wkid": 4326}}
    return about | {"features": features} | more


def _feature(number, x, y, fields):
    point = {"type": "Point", "coordinates": [x, y]}
    return {"type": "Feature", "id": number, "geometry": point, "properties": fields}


def _ckan(table, url, query, write_time=_floating):
    offset, limit = int(query.get("offset", 0)), min(int(query.get("limit", 100)), MOST_ROWS)
    rows = _page(_sorted(table.rows, query.get("sort"), "_id", write_time), offset, limit)
    result = {
        "resource_id": query["resource_id"],
        "fields": [{"id": "_id", "type": "int"}, {"id": "created_date", "type": "timestamp"}],
        "records": [{"_id": row["number"]} | table.shown(row, write_time) for row in rows],
        "_links": {"next": f"{url.path}?{urlencode(query | {'offset': offset + limit})}"},
        "limit": limit,
        "total": len(table.rows),
    }
    return {"help": "/api/3/action/help_show", "success": True, "result": result}


def _ogc(table, url, query, known=("sortby", "datetime")):
    if unknown := query.keys() - {"f", "limit", "cursor", *known}:
        raise _Refusal(f"unknown parameter {unknown.pop()}")
    rows, order = table.rows, query.get("sortby", "")
    if "datetime" in query:
        start, end = map(_seconds, query["datetime"].split("/"))
        rows = [row for row in rows if start <= row["created"] <= end]
    rows = _sorted(rows, f"{order[1:]} desc" if order.startswith("-") else order, "fid")
    offset, limit = int(query.get("cursor", 0)), min(int(query.get("limit", 10)), MOST_ROWS)
    features = []
    for row in _page(rows, offset, limit):
        fields = table.shown(row, _zulu)
        features.append(_feature(row["number"], fields.pop("lon"), fields.pop("lat"), fields))
    links = [{"rel": "self", "href": url.geturl()}]
    if offset + limit < len(rows):
        following = url._replace(query=urlencode(query | {"cursor": offset + limit}))
        links.append({"rel": "next", "href": following.geturl()})
    about = {"timeStamp": _zulu(time.time()), "numberMatched": len(rows), "links": links}
    return {"type": "FeatureCollection", "features": features} | about


def _open311(table, url, query, is_newest_first=True):
    end = _seconds(query["end_date"]) if "end_date" in query else None
    start = _seconds(query["start_date"]) if "start_date" in query else time.time() - 90 * _DAY_S
    if end and end - start > 90 * _DAY_S:
        raise _Refusal("a period may not span more than 90 days")
    rows = [row for row in table.rows if start <= row["created"] <= (end or row["created"])]
    rows.sort(key=lambda row: row["created"], reverse=is_newest_first)
    size = min(MOST_ROWS, 200)
    return [
        {"service_request_id": row["case_id"], "status": "open", "service_name": "Street"}
        | {"description": row["description"], "requested_datetime": _zulu(row["created"])}
        | {"lat": row["lat"], "long": row["lon"]}
        for row in _page(rows, (int(query.get("page", 1)) - 1) * size, size)
    ]


def _rss(table, url, query):
    items = "".join(
        f"<item><guid>{row['case_id']}</guid><title>{row['description']}</title>"
        f"<pubDate>{formatdate(row['created'], usegmt=True)}</pubDate>"
        f"<georss:point>{row['lat']} {row['lon']}</georss:point></item>"
        for row in table.rows[::-1]
    )
    root = '<rss version="2.0" xmlns:georss="http://www.georss.org/georss">'
    return f"{root}<channel><title>Reports</title>{items}</channel></rss>".encode()


_LAYER = "/arcgis/rest/services/Reports/FeatureServer/0"
_CKAN = "/api/3/action/datastore_search?resource_id=4f1c&limit=5"
_ITEMS = "/collections/reports/items"
SERVICES = {
    "socrata": ("/resource/abcd-1234.json", _socrata),
    "socrata csv": ("/resource/abcd-1234.csv", _socrata),
    "socrata query": ("/resource/abcd-1234.json?$query=SELECT * LIMIT 5", _socrata),
    "socrata3": ("/api/v3/views/abcd-1234/query.json", _socrata3),
    "arcgis": (_LAYER, _arcgis),
    "arcgis geojson": (f"{_LAYER}/query?where=1%3D1&outFields=*&f=geojson", _arcgis),
    "arcgis without offsets": (_LAYER, lambda *request: _arcgis(*request, has_offsets=False)),
    "ckan": (_CKAN, _ckan),
    "ckan with dates as text": (_CKAN, lambda *request: _ckan(*request, _american)),
    "ogc": (_ITEMS, _ogc),
    "ogc without sorting": (_ITEMS, lambda *request: _ogc(*request, known=["datetime"])),
    "ogc with only links": (_ITEMS, lambda *request: _ogc(*request, known=[])),
    "open311": ("/open311/v2/requests.json", _open311),
    "open311 oldest first": ("/v2/requests.json", lambda *request: _open311(*request, False)),
    "rss": ("/incidents.xml", _rss),
}
"""For each kind of server, the path that a user would paste, and what answers it."""


@contextmanager
def portal(kind, table):
    """Gives the server, with the `url` that a user would paste and the `requests` so far."""
    path, reply = SERVICES[kind]

    def answer(request):
        url = urlsplit(f"http://{request.headers['Host']}{request.path}")
        try:
            return table.failure or reply(table, url, dict(parse_qsl(url.query)))
        except _Refusal as refusal:
            return _error(kind.split()[0], str(refusal))

    with serving(answer) as server:
        server.url += path
        yield server


def _error(service, cause):
    if service == "arcgis":
        return {"error": {"code": 400, "message": "Cannot perform query.", "details": [cause]}}
    if service == "ckan":
        return 409, {}, {"success": False, "error": {"__type": "Validation Error", "sort": [cause]}}
    if service == "open311":
        return 400, {}, [{"code": 400, "description": cause}]
    if service == "ogc":
        return 400, {}, {"code": "InvalidParameterValue", "description": cause}
    return 400, {}, {"error": True, "message": cause}
