"""No row of a feed is lost or given twice, against an imitation of each kind of server."""

import asyncio
import json
import time
from contextlib import contextmanager

import pytest

from sdhp_service.cli.main import main
from sdhp_service.errors import UserError
from sdhp_service.posts.feeds import depth, follow, known_rows, services
from sdhp_service.posts.feeds.download import FeedFailure
from sdhp_service.posts.feeds.follow import Feed, Past
from sdhp_service.posts.post import Post
from sdhp_service.posts.settings import InputSettings
from tests.posts import portals
from tests.posts.portals import SERVICES, Table, portal
from tests.posts.server import serving

DAY_S = 86_400
NUMBERED = ["socrata3", "arcgis", "arcgis geojson", "ckan"]


class Follower:
    """Stores a feed's state as a caller would, and checks that no id is given twice."""

    def __init__(self, url, **settings):
        self.url, self.settings = url, InputSettings(**settings)
        self.state, self.said, self.posts = {}, [], []
        self.restart()

    def restart(self):
        self.feed = Feed(self.url, self.settings, self.said.append, self.state)

    def poll(self, **options):
        """The text of each new post."""
        self.last = poll = asyncio.run(self.feed.poll(**options))
        self.state = {key: text for key, text in (self.state | poll.changes).items() if text}
        self.posts += poll.posts
        assert len({post.id for post in self.posts}) == len(self.posts)
        assert [post.time for post in poll.posts] == sorted(post.time for post in poll.posts)
        return sorted(post.text.rpartition("\n")[2] for post in poll.posts)

    @property
    def warnings(self):
        return [line for line in self.said if line.startswith("Warning")]


@contextmanager
def following(kind, table, **settings):
    with portal(kind, table) as server:
        follower = Follower(server.url, **settings)
        follower.requests = server.requests
        yield follower


def texts(rows):
    return sorted(row["description"] for row in rows)


def table_of(count, has_ids=True, **options):
    table = Table(has_ids)
    table.add(count, **options)
    return table


@pytest.fixture(autouse=True)
def small_pages(monkeypatch):
    monkeypatch.setattr(services, "PAGE_ROWS", 50)
    monkeypatch.setattr(portals, "MOST_ROWS", 40)


@pytest.mark.parametrize(("kind", "scale"), [*((kind, 1) for kind in SERVICES), ("socrata", 10)])
def test_a_pasted_url_gives_the_newest_rows_and_all_of_a_nightly_batch(kind, scale, monkeypatch):
    if scale > 1:
        monkeypatch.undo()
    table = table_of(110 * scale, step_s=600)
    newest = table.rows[-1]
    table.add(at=int(time.time()) + 400 * DAY_S)
    with following(kind, table) as feed:
        assert newest["description"] in feed.poll()
        batch = table.add(250 * scale)
        assert feed.poll() == texts(batch)
        assert feed.poll() == []
    assert feed.warnings == []
    assert all(post.lat and post.lon for post in feed.posts)


@pytest.mark.parametrize("kind", SERVICES)
def test_a_feed_that_starts_empty_catches_up_after_a_restart(kind):
    with following(kind, table := Table()) as feed:
        assert (feed.poll(), feed.last.is_first) == ([], True)
        rows = table.add(3)
        assert feed.poll() == texts(rows)
        rows = table.add(147)
        feed.restart()
        assert (feed.poll(), feed.last.is_first) == (texts(rows), False)


@pytest.mark.parametrize("kind", ["socrata", "ckan", "ogc without sorting", "open311", "rss"])
def test_the_past_is_read_up_to_so_many_weeks_and_rows_and_no_more_of_it_comes_later(kind):
    table, counts = table_of(300, step_s=7_200), []
    with following(kind, table) as feed:
        assert feed.poll(past=Past(2, 9_999), on_rows=counts.append) == texts(table.rows[-169:])
        assert sum(counts) >= 169
        feed.restart()
        assert feed.poll(past=Past(9, 9_999)) == []
    with following(kind, table) as feed:
        assert feed.poll(past=Past(9, 120)) == texts(table.rows[-120:])


def test_an_idle_poll_is_one_request():
    with following("socrata", table_of(150)) as feed:
        feed.poll()
        before = len(feed.requests)
        assert feed.poll() == []
        assert (len(feed.requests) - before, feed.last.changes) == (1, {})


@pytest.mark.parametrize("kind", ["socrata", "socrata3", "ckan", "arcgis"])
def test_rows_with_no_time_do_not_hide_the_newest(kind):
    table = table_of(100)
    table.add(120, created=None)
    table.add(45)
    with following(kind, table) as feed:
        feed.poll()
        rows = table.add(70)
        assert feed.poll() == texts(rows)
    assert feed.posts[-1].time.timestamp() == rows[-1]["created"]


@pytest.mark.parametrize("kind", ["socrata", "ckan", "open311"])
def test_more_rows_at_one_time_than_fit_a_page_all_come(kind):
    with following(kind, table := table_of(60)) as feed:
        feed.poll()
        for _ in range(2):
            rows = table.add(110, at=table.rows[59]["created"] + 60, step_s=0)
            assert feed.poll() == texts(rows)
    assert feed.warnings == []


def test_a_row_that_is_entered_late_is_found_when_a_poll_looks_back(monkeypatch):
    with following("socrata", table := table_of(300, step_s=600)) as feed:
        feed.poll(past=Past(1, 1_000))
        late = table.add(at=table.rows[100]["created"] + 1)
        assert feed.poll() == []
        monkeypatch.setattr(follow, "_LOOK_BACK_EVERY_S", 0)
        assert feed.poll() == texts(late)


@pytest.mark.parametrize("kind", ["socrata", "ckan"])
def test_rows_that_arrive_between_two_pages_come_once(kind, monkeypatch):
    table, (path, reply), arrivals = table_of(60, has_ids=False), SERVICES[kind], [3]

    def busy(_, url, query):
        if "offset" in url.query and arrivals:
            table.add(3)
        return reply(table, url, query)

    monkeypatch.setitem(SERVICES, kind, (path, busy))
    with following(kind, table) as feed:
        feed.poll()
        table.add(170)
        given = feed.poll()
        arrivals.clear()
        assert sorted(given + feed.poll()) == texts(table.rows[60:])


def test_only_rows_beyond_the_bound_of_a_poll_are_a_warning(monkeypatch):
    monkeypatch.setattr(depth, "MOST_ROWS", 200)
    table = table_of(60)
    table.add(at=int(time.time()) + 400 * DAY_S)
    with following("socrata", table) as feed:
        feed.poll()
        table.add(190)
        assert (len(feed.poll()), feed.last.missed) == (190, None)
        rows = table.add(300)
        assert feed.poll() == texts(rows[-199:])
        assert "were missed, as a poll reads at most 200 rows" in feed.last.missed
        assert feed.poll() == []
    assert len(feed.warnings) == 1


def test_a_long_feed_that_only_gives_its_oldest_rows_first_is_a_warning_once(monkeypatch):
    monkeypatch.setattr(depth, "MOST_ROWS", 80)
    with following("ogc with only links", table_of(100)) as feed:
        feed.poll()
        feed.poll()
    (warning,) = feed.warnings
    assert "gives its oldest rows first" in warning


def test_a_poll_that_fails_half_way_loses_nothing(monkeypatch):
    table, (path, reply), down = table_of(60), SERVICES["socrata"], []

    def flaky(_, url, query):
        return (503, {}, b"") if down and "$offset" in query else reply(table, url, query)

    monkeypatch.setitem(SERVICES, "socrata", (path, flaky))
    monkeypatch.setattr(follow, "_PAGE_RETRIES_S", (0,))
    with following("socrata", table) as feed:
        feed.poll()
        down += (rows := table.add(120))
        with pytest.raises(FeedFailure, match="503"):
            feed.poll()
        down.clear()
        assert feed.poll() == texts(rows)


@pytest.mark.parametrize("has_ids", [True, False])
@pytest.mark.parametrize("kind", [*NUMBERED, "ogc"])
def test_a_table_that_is_loaded_again_gives_only_its_new_rows(kind, has_ids):
    table = table_of(70, has_ids)
    table.add(2, step_s=0, description="Twice", lat=40.1, lon=-74.1)
    with following(kind, table) as feed:
        assert feed.poll().count("Twice") == 2
        for options in ({}, {"newest_first": True, "start": 1}, {"start": 1}):
            rows = table.add(5)
            table.reload(**options)
            feed.restart()
            assert feed.poll() == texts(rows)


@pytest.mark.parametrize("kind", NUMBERED)
def test_a_row_with_only_a_number_is_one_post_however_it_is_edited(kind):
    with following(kind, table := table_of(6, has_ids=False)) as feed:
        feed.poll()
        table.rows[0] |= {"description": "Mended", "lat": 41.0}
        table.rows[1]["created"] -= 3_600
        assert feed.poll() == []
        table.rows[2]["description"] = "Mended as the table was loaded again"
        table.reload()
        assert feed.poll() == []
        twin = table.add(**{key: value for key, value in table.rows[3].items() if key != "number"})
        assert feed.poll() == texts(twin)


def test_a_portals_own_columns_are_used_if_they_are_named_or_are_the_only_time():
    with following("arcgis", table_of(2), id_field="objectid") as feed:
        feed.poll()
    assert [post.id for post in feed.posts] == ["1", "2"]
    with following("socrata3", table := table_of(2, created=None)) as feed:
        assert feed.poll() == texts(table.rows)
        feed.restart()
        assert texts(table.add(created=None)) == feed.poll()


def quake(ids, seconds, magnitude=1.0):
    properties = {"mag": magnitude, "time": 1_700_000_000_000 + 1_000 * seconds}
    properties |= {"ids": f",{','.join(ids)},", "title": f"M {magnitude} - near Anza"}
    point = {"type": "Point", "coordinates": [-116.6 + magnitude / 10, 33.5, 9.0]}
    return {"type": "Feature", "properties": properties, "geometry": point, "id": ids[0]}


def test_a_quake_that_is_given_a_new_id_is_one_post():
    quakes = [quake(["ci1"], 0)]
    with serving(lambda _: {"type": "FeatureCollection", "features": quakes}) as server:
        feed = Follower(server.url)
        feed.poll()
        quakes = [quake(["us7", "ci1"], 45, 1.4), quake(["ci2"], 46)]
        feed.poll()
        feed.restart()
        quakes = [quake(["ci1", "us7"], 2, 1.2), quake(["us8", "ci2"], 46, 2.0)]
        feed.poll()
    assert [post.id for post in feed.posts] == ["ci1", "ci2"]


def test_an_rss_item_that_is_published_again_is_one_post():
    with following("rss", table := table_of(2)) as feed:
        feed.poll()
        table.rows[0] |= {"created": table.rows[0]["created"] + 3_600, "description": "Contained"}
        assert feed.poll() == []


@pytest.mark.parametrize("kind", ["ckan", "socrata3", "arcgis"])
def test_posts_that_were_sent_under_other_ids_are_not_given_again(kind):
    table = table_of(150)
    sent = [
        Post(id=str(row["number"]), time=row["created"], lat=row["lat"], lon=row["lon"])
        for row in table.rows[100:]
    ]
    rows = table.add(120)
    with following(kind, table) as feed:
        feed.feed.remember(sent)
        assert feed.poll() == texts(rows)
        feed.restart()
        assert feed.poll() == []


def test_another_feeds_posts_hide_no_row_and_keep_their_ids():
    with following("socrata", table := table_of(3)) as feed:
        feed.feed.remember([Post(id="c1", time=time.time(), text="Another")])
        assert feed.poll() == texts(table.rows)
    assert "c1" not in [post.id for post in feed.posts]


def test_the_state_levels_off_and_a_forgotten_row_does_not_come_again(monkeypatch):
    monkeypatch.setattr(known_rows, "REMEMBERED", 20)
    with following("socrata", table := table_of(1)) as feed:
        for _ in range(10):
            feed.poll()
            table.add(40)
        assert len(feed.state) <= 20 + 100 + 1
        feed.restart()
        feed.poll()
    assert sorted(post.text for post in feed.posts) == texts(table.rows)
    assert not any(word in json.dumps(feed.state) for word in ("Pothole", "40.7", "127.0.0.1"))


def test_a_restart_reads_the_columns_and_dates_as_before():
    rows = [{"date": f"{13 + n}/05/2024 10:0{n}", "notes": f"By gate {n}"} for n in range(5)]
    with serving(lambda _: rows) as server:
        feed = Follower(server.url)
        feed.poll()
        rows = [
            {"timestamp": 1_600_000_000 + n, "date": f"01/06/2024 10:0{n}", "case_id": f"c{n}"}
            | {"notes": "Seen again", "text": "Other words"}
            for n in range(5)
        ]
        feed.restart()
        feed.poll()
    read = [(post.time.month, post.id[:4], post.text) for post in feed.last.posts]
    assert read == [(6, "row-", "Seen again")] * 5


def test_state_from_a_later_release_is_refused():
    with pytest.raises(UserError, match="later release"):
        Feed("http://127.0.0.1/a", InputSettings(), print, {"feed": '{"format": 99}'})


def test_an_arcgis_layer_gives_its_rows_to_any_command_and_its_errors_to_the_user(capsys):
    with portal("arcgis", table_of(3)) as server:
        assert main(["convert", f"{server.url}?f=pjson"]) == 0
        assert len(capsys.readouterr().out.splitlines()) == 3
        assert main(["convert", f"{server.url}/query?where=oops"]) == 1
        assert "400: Cannot perform query. 'where' parameter is invalid" in capsys.readouterr().err
        assert main(["convert", server.url.removesuffix("/0")]) == 1
        assert "add a layer's number" in capsys.readouterr().err


TWIN = {"description": "Twin", "lat": 40.1, "lon": -74.1}


@pytest.mark.parametrize("kind", ["socrata", "socrata csv"])
@pytest.mark.parametrize(("twins", "between", "later"), [(2, 0, 49), (5, 0, 47), (3, 60, 0)])
def test_rows_that_are_alike_on_different_pages_all_come(kind, twins, between, later):
    with following(kind, table := table_of(60, has_ids=False)) as feed:
        feed.poll()
        at = table.add()[0]["created"]
        for _ in range(twins):
            table.add(at=at, **TWIN)
            table.add(between, at=at, step_s=0)
        table.add(later)
        assert feed.poll() == texts(table.rows[60:])
        table.add(at=at, **TWIN)
        feed.restart()
        assert (feed.poll(), feed.poll()) == (["Twin"], [])


@pytest.mark.parametrize("kind", ["socrata", "ckan"])
def test_a_row_is_no_edit_of_one_on_a_page_that_was_not_read(kind):
    with following(kind, table := table_of(60, has_ids=False)) as feed:
        feed.poll()
        (first,) = table.add(**TWIN)
        table.add(services.PAGE_ROWS - 1 if kind == "socrata" else portals.MOST_ROWS - 1)
        feed.poll()
        table.add(at=first["created"], **TWIN | {"description": "Another"})
        assert (feed.poll(), feed.poll()) == (["Another"], [])


@pytest.mark.parametrize(
    ("kind", "text"), [("socrata", "Another"), ("arcgis", "Another"), ("arcgis", "Twin")]
)
def test_a_row_is_not_one_that_dropped_off_the_end_with_all_the_others(kind, text):
    with following(kind, table := table_of(9, has_ids=False)) as feed:
        (last,) = table.add(**TWIN)
        feed.poll()
        table.rows = table.add(at=last["created"], **TWIN | {"description": text})
        table.add(9)
        assert feed.poll() == texts(table.rows)


@pytest.mark.parametrize("kind", NUMBERED)
def test_a_new_number_is_a_new_row_while_the_others_keep_theirs(kind):
    with following(kind, table := table_of(9, has_ids=False)) as feed:
        feed.poll()
        gone = table.rows.pop(4)
        table.add(at=gone["created"], lat=gone["lat"], lon=gone["lon"], description="Another")
        assert feed.poll() == ["Another"]


@pytest.mark.parametrize("kept", [0, 5])
@pytest.mark.parametrize("step_s", [0, 1])
def test_a_row_that_inherits_a_number_in_a_reload_is_no_edit(step_s, kept):
    table, midnight_s = Table(has_ids=False), int(time.time()) // DAY_S * DAY_S - DAY_S
    table.add(10, at=midnight_s, step_s=step_s)
    with following("arcgis", table) as feed:
        feed.poll()
        table.rows = table.rows[10 - kept :]
        rows = table.add(10, at=midnight_s + 10 * step_s, step_s=step_s)
        table.reload(start=1)
        assert feed.poll() == texts(rows)
        table.rows = table.rows[-1:]
        table.reload(start=1)
        assert feed.poll() == []
