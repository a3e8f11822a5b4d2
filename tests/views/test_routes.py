import asyncio
import json
from types import SimpleNamespace

import pytest
from aiohttp.test_utils import TestClient, TestServer

from sdhp_service.stream.settings import KafkaSettings
from sdhp_service.views.feed import Feed
from sdhp_service.views.guard import is_allowed_host
from sdhp_service.views.routes import build_app
from sdhp_service.views.settings import MapSettings
from sdhp_service.views.store import Store
from tests.views.made_up import HOSTILE, absorbed, alert, at, summary

DAY = 86_400
PATTERNS = [
    summary("gig", count=50, words=("#concert", "strasse", HOSTILE)),
    summary("flood", count=40, lat=-17, lon=179.9, words=("flood", "river"), status="ended"),
    summary("ferry", count=30, lat=-17, lon=-179.9, first_time=at(DAY), last_time=at(5 * DAY)),
    summary("online", count=20, lat=None, lon=None, sigma_m=None, words=("river",)),
    summary("home", count=99, collective=False),
    absorbed("piece", "gig"),
]
ALERTS = [
    alert("fire", pattern_ids=("piece",), subjects=("fire", "gas leak")),
    alert("cold", surprise=9, radius_m=30_000, words=("气温骤降",), status="ended"),
    alert("rush", surprise=5, lat=None, lon=None, radius_m=None, last_time=at(DAY), priority="low"),
    alert(
        "wave",
        surprise=4,
        lat=-17,
        lon=179.999,
        words=("wave",),
        priority="high",
        subjects=("flood",),
    ),
]


def ask(path, method="GET", headers=None, **feed_state):
    store = Store(100, 100)
    for pattern in PATTERNS:
        store.add_summary(pattern)
    for each in ALERTS:
        store.add_alert(each)
    feed = Feed(KafkaSettings(), MapSettings())
    vars(feed).update({"store": store, "caught_up": True} | feed_state)

    async def request():
        async with TestClient(TestServer(build_app(feed, MapSettings()))) as client:
            response = await client.request(method, path, headers=headers)
            text = await response.text()
            return SimpleNamespace(status=response.status, headers=response.headers, text=text)

    return asyncio.run(request())


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("", "gig flood ferry online"),
        ("collective=any&limit=2", "home gig"),
        ("collective=false", "home"),
        ("bbox=4,45,5,46", "gig"),
        ("bbox=179,-20,-179,0", "flood ferry"),
        ("bbox=-179,-20,179,0", ""),
        ("bbox=-180,-90,180,90", "gig flood ferry"),
        ("since=2024-06-02", "ferry"),
        ("until=2024-06-01", "gig flood online"),
        ("since=2024-06-03T00:00:00Z&until=2024-06-03T01:00:00Z", "ferry"),
        ("since=2024-06-01T21:30:00+02:00", "gig flood ferry online"),
        ("since=2024-06-01T21:30:01%2B02:00", "ferry"),
        ("word=CONCERT", "gig ferry"),
        ("word=Straße", "gig"),
        ("word=river&word=flood", "flood"),
        ("word=riv", ""),
        ("status=ended", "flood"),
        ("landmark=true", "ferry"),
        ("landmark=false", "gig flood online"),
        ("status=active&word=river", "online"),
    ],
)
def test_geojson_filters(query, expected):
    features = json.loads(ask(f"/patterns.geojson?{query}").text)["features"]
    assert [feature["properties"]["pattern_id"] for feature in features] == expected.split()


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("", "wave cold fire rush"),
        ("priority=normal", "wave cold fire"),
        ("priority=high", "wave"),
        ("subject=Gas+Leak", "fire"),
        ("subject=fire&subject=flood", "wave fire"),
        ("subject=fire&priority=high", ""),
        ("min_surprise=6.5", "cold fire"),
        ("status=active&limit=2", "wave fire"),
        ("since=2024-06-02", "rush"),
        ("word=FIRE", "fire rush"),
        ("word=气温", "cold"),
        ("bbox=5.2,45,6,46", "cold"),
        ("bbox=5.23,45,6,46", ""),
        ("bbox=-180,-20,-179,0", "wave"),
    ],
)
def test_alerts_are_geojson_too(query, expected):
    features = json.loads(ask(f"/alerts.geojson?{query}").text)["features"]
    assert [feature["properties"]["alert_id"] for feature in features] == expected.split()


def test_an_alert_names_final_patterns():
    (fire,) = json.loads(ask("/alerts.geojson?word=fire&limit=1").text)["features"]
    assert fire["geometry"] == {"type": "Point", "coordinates": [4.83, 45.76]}
    assert fire["properties"]["pattern_ids"] == ["gig"]
    assert ask("/alerts.geojson?collective=any").status == 400


def test_geojson_is_geojson():
    response = ask("/patterns.geojson")
    assert response.headers["Content-Type"] == "application/geo+json"
    assert "<" not in response.text
    gig, *_, online = json.loads(response.text)["features"]
    assert gig["geometry"] == {"type": "Point", "coordinates": [4.83, 45.76]}
    assert gig["properties"]["words"][-1] == HOSTILE
    assert online["geometry"] is None


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ("bbox=1,2,3", "bbox: expected four numbers"),
        ("bbox=nan,0,1,1", "bbox: west and east"),
        ("bbox=0,50,1,40", "bbox: south and north"),
        ("since=yesterday", "since: expected an ISO 8601 time"),
        ("until=", "until: expected an ISO 8601 time"),
        ("since=2024-06-02&until=2024-06-01", "since: later than until"),
        ("word=%23", "word: empty"),
        ("status=over", "status: expected one of active, ended, any"),
        ("status=any&status=ended", "status: given twice"),
        ("collective=1", "collective: expected one of"),
        ("min_surprise=nan", "min_surprise: expected a number"),
        ("limit=0", "limit: expected a whole number"),
        ("box=1,2,3,4", "unknown parameter 'box'; there are bbox"),
    ],
)
def test_a_bad_query_is_told_why(query, cause):
    response = ask(f"/patterns.geojson?{query}")
    assert response.status == 400
    assert json.loads(response.text)["error"].startswith(cause)


def test_the_base_map_is_cut_to_a_box():
    assert json.loads(ask("/page/basemap?bbox=4,45,5,46").text)["towns"][0][0] == "Lyon"
    assert ask("/page/basemap?bbox=4,45").status == 400


@pytest.mark.parametrize("method", ["POST", "PUT", "DELETE"])
def test_it_is_read_only(method):
    assert ask("/patterns.geojson", method).status == 405


@pytest.mark.parametrize("path", ["/", "/patterns.geojson", "/missing"])
def test_every_answer_has_a_strict_policy(path):
    policy = ask(path).headers["Content-Security-Policy"]
    assert policy.startswith("default-src 'none'")
    assert "frame-ancestors 'none'" in policy
    assert "unsafe" not in policy
    elsewhere = [rule for rule in policy.split("; ") if "http" in rule]
    assert elsewhere == ["img-src data: https://tile.openstreetmap.org"]


def test_readiness_follows_the_feed_and_health_does_not():
    assert ask("/readyz").status == 200
    assert ask("/readyz", caught_up=False).status == 503
    assert ask("/readyz", connected=False).status == 503
    assert ask("/healthz", connected=False).status == 200


@pytest.mark.parametrize("path", ["/", "/patterns.geojson", "/alerts.geojson", "/page/changes"])
def test_a_foreign_host_header_is_refused(path):
    response = ask(path, headers={"Host": "rebound.example:8050"})
    assert response.status == 403
    assert "map_allowed_hosts" in response.text


@pytest.mark.parametrize(
    ("header", "on_loopback", "on_every_address"),
    [
        ("localhost:8050", True, True),
        ("LOCALHOST.", True, True),
        ("127.0.0.1:9", True, True),
        ("[::1]:8050", True, True),
        ("maps.example:443", True, True),
        ("192.0.2.7:8050", False, True),
        ("localhost.rebound.example", False, False),
        ("127.0.0.1.rebound.example", False, False),
        ("localhost:80@rebound.example", False, False),
        ("", False, False),
    ],
)
def test_allowed_hosts(header, on_loopback, on_every_address):
    for host, expected in (("127.0.0.1", on_loopback), ("0.0.0.0", on_every_address)):
        settings = MapSettings(map_host=host, map_allowed_hosts=("Maps.example",))
        assert is_allowed_host(header, settings) == expected
