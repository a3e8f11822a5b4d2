"""Live feeds, against servers on loopback."""

import asyncio
import gzip
import json
import time
from contextlib import aclosing, suppress
from email.utils import formatdate
from types import SimpleNamespace

import pytest

from sdhp_service.cli.main import main
from sdhp_service.errors import UserError
from sdhp_service.posts.feeds.download import Download, FeedFailure
from sdhp_service.posts.feeds.follow import Feed
from sdhp_service.posts.settings import InputSettings
from tests.posts.server import serving

SOCRATA, ARCGIS = "/resource/abcd-1234.json", "/arcgis/rest/services/A/FeatureServer/0/query"


def request(n, **changes):
    """An Open311 service request."""
    row = {"service_request_id": f"r{n}", "status": "open", "service_name": "Pothole"}
    row |= {"requested_datetime": f"2024-05-04T10:{n:02}:00Z", "lat": 40.7, "long": -73.9}
    return row | changes


def page(*numbers):
    return [request(n) for n in numbers]


def follow(*replies, path="/requests.json", **settings):
    """Poll until the replies have run out."""
    batches, said, left = [], [], list(replies)

    async def poll(server):
        async def take():
            feed = Feed(server.url + path, InputSettings(**settings), said.append)
            async with aclosing(feed.polls(0.01)) as polls:
                async for poll in polls:
                    batches.extend([poll.posts] if poll.posts else [])

        task = asyncio.create_task(take())
        while len(server.requests) <= len(replies) and not task.done():
            await asyncio.sleep(0.01)
        task.cancel()
        with suppress(asyncio.CancelledError):
            await task

    with serving(lambda _: left.pop(0) if left else (304, {}, b"")) as server:
        asyncio.run(poll(server))
    ids = [[post.id for post in posts] for posts in batches]
    return SimpleNamespace(ids=ids, batches=batches, said="\n".join(said), asked=server.requests)


def test_each_new_row_is_given_once_in_time_order_however_it_is_edited():
    edited = request(2, status="closed", service_name="Sinkhole", lat=40.8)
    found = follow([], page(2, 1), page(2, 1), [*page(4, 3), edited], [], page(4, 3, 1, 0))
    assert found.ids == [["r1", "r2"], ["r3", "r4"], ["r0"]]
    assert found.said.count("Fields:") == 1


def test_rows_with_no_id_keep_theirs_as_they_move_down_the_page_and_alike_ones_count():
    def csv(*days):
        return "\n".join(["OBJECTID,date", *(f"{n},2024-05-{d}" for n, d in enumerate(days))])

    found = follow(csv(21, 20).encode(), csv(22, 21, 21, 20).encode())
    assert [[post.time.day for post in posts] for posts in found.batches] == [[20, 21], [21, 22]]
    assert len({*found.ids[0], *found.ids[1]}) == 4


def test_an_id_that_comes_again_at_another_time_is_a_new_post():
    buses = [[{"id": "bus", "timestamp": 1_700_000_000 + 60 * n}] for n in range(3)]
    found = follow(*buses, buses[2])
    assert len({post_id for (post_id,) in found.ids}) == len(found.ids) == 3


def test_the_first_reply_settles_how_later_ones_are_read():
    found = follow([{"date": "13/05/2024"}], [{"date": "01/06/2024"}])
    assert found.batches[1][0].time.month == 6


def test_a_description_that_the_first_reply_left_empty_is_still_text():
    found = follow([request(1, description=None)], [request(2, description="Deep")])
    assert found.batches[1][0].text == "Pothole\nDeep"


def test_an_unchanged_feed_is_not_sent_again():
    tags = {"ETag": '"a"', "Last-Modified": "Sat, 04 May 2024 10:00:00 GMT"}
    found = follow((200, tags, page(1)), (304, {}, b""), (200, {"ETag": '"b"'}, b"<html>"))
    assert [r.headers["If-None-Match"] for r in found.asked[:4]] == [None, '"a"', '"a"', '"a"']
    assert found.asked[1].headers["If-Modified-Since"] == tags["Last-Modified"]


def test_failures_are_told_and_waited_out():
    busy, down = (429, {"Retry-After": "1"}, b""), (503, {}, b"")
    found = follow(busy, page(1), *[down] * 5, (404, {}, b""), page(2, 1))
    times = [each.time for each in found.asked]
    assert found.ids == [["r1"], ["r2"]]
    assert times[1] - times[0] >= 1
    assert times[8] - times[7] >= 0.75 * 0.01 * 2**6
    assert "answered 503. Trying again" in found.said
    assert "answers again" in found.said


@pytest.mark.parametrize(
    ("reply", "cause"),
    [
        ((404, {}, b""), "answered 404"),
        ((403, {}, b""), "--feed-token"),
        ({"error": {"code": 498, "message": "Invalid token."}}, "498 .see --feed-token"),
        (b"<html>", "a web page"),
        ([{"text": "no time"}], "--time-field"),
        (b" " * 2_000, "over 1,000 bytes"),
        ((200, {"Content-Encoding": "gzip"}, gzip.compress(b" " * 99_000)), "over 1,000 bytes"),
        (gzip.compress(b" " * 99_000), "over 1,000 bytes"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_first_reply_that_will_never_do_stops_and_hides_the_query(reply, cause):
    with pytest.raises(UserError, match=cause) as caught:
        follow(reply, path="/a?key=secret", feed_max_bytes=1_000)
    assert "secret" not in str(caught.value)


def get(url, **settings):
    return asyncio.run(Download(url, InputSettings(**settings)).get())


def test_a_slow_reply_is_given_up_and_a_date_to_retry_is_read():
    with serving(lambda _: time.sleep(1)) as server, pytest.raises(FeedFailure, match="no whole"):
        get(server.url, feed_timeout_s=0.1)
    later = {"Retry-After": formatdate(time.time() + 600, usegmt=True)}
    with serving(lambda _: (503, later, b"")) as server, pytest.raises(FeedFailure) as caught:
        get(server.url)
    assert 500 < caught.value.wait_s <= 600


@pytest.mark.parametrize(
    ("path", "given", "header", "value"),
    [
        (SOCRATA, None, "X-App-Token", "secret"),
        ("/api/v3/views/abcd-1234/query.json", None, "X-App-Token", "secret"),
        ("/api/3/action/datastore_search", None, "Authorization", "secret"),
        (ARCGIS, None, "X-Esri-Authorization", "Bearer secret"),
        ("/a", None, "Authorization", "Bearer secret"),
        ("/a", "X-Api-Key", "X-Api-Key", "secret"),
    ],
)
def test_the_token_goes_to_the_feed_and_to_no_other_server(path, given, header, value):
    with (
        serving(lambda _: page(1)) as other,
        serving(lambda _: (302, {"Location": other.url}, b"")) as feed,
    ):
        reply = get(feed.url + path, feed_token="secret", feed_token_header=given)
    assert json.loads(reply.body) == page(1)
    assert (feed.requests[0].headers[header], other.requests[0].headers[header]) == (value, None)


def test_a_full_page_with_no_next_is_a_warning_only_if_it_reaches_no_known_row():
    future = request(0, requested_datetime="2090-01-01T00:00:00Z")
    first, path = [future, *page(2, 1)], "/a?limit=3"
    assert "Warning: rows" not in follow(first, [future, *page(3, 2)], path=path).said
    assert "Warning: rows" not in follow(first, page(6, 5), path=path).said
    assert "10:05 UTC were missed" in follow(first, [future, *page(6, 5)], path=path).said


@pytest.mark.parametrize(
    "linked",
    [
        lambda rows: (200, {"Link": '</a?page=2>; rel="next"'}, rows),
        lambda rows: {"results": rows, "next": "/a?page=2"},
        lambda rows: {"data": rows, "links": [{"rel": "next", "href": "?page=2"}]},
    ],
)
def test_next_links_are_followed_with_the_key_that_they_leave_out(linked):
    found = follow(page(1), linked(page(4, 3)), page(2, 1), path="/a?api_key=secret")
    assert found.ids == [["r1"], ["r2", "r3", "r4"]]
    assert found.asked[2].path == "/a?page=2&api_key=secret"


def test_a_next_link_to_another_server_is_not_followed():
    with serving(lambda _: page(2)) as other:
        found = follow(page(1), {"results": page(4, 3), "next": other.url}, feed_token="secret")
    assert other.requests == []
    assert "its next page is on another server" in found.said


def test_an_error_that_quotes_the_request_shows_no_token():
    def answer(request):
        said = f"Bad token {request.headers['Authorization']} or hush in {request.path}"
        return 403, {}, {"message": said}

    with serving(answer) as server, pytest.raises(FeedFailure) as caught:
        get(f"{server.url}/a?key=hush&where=private", feed_token="secret")
    assert str(caught.value).endswith("(see --feed-token): Bad token Bearer *** or *** in /a?***")


def test_a_feeds_key_follows_its_filters_and_not_its_token():
    queries = ("keywords=a&api_key=1", "api_key=2&keywords=a", "keywords=b", "author=a", "author=b")
    keys = [Download(f"http://127.0.0.1/a?{query}", InputSettings()).key for query in queries]
    assert keys[0] == keys[1]
    assert len({*keys}) == 4


def test_a_bad_row_is_told_and_kept_once(tmp_path):
    bad, path = request(9, lat=400), tmp_path / "rejects"
    found = follow(page(1), [bad, *page(1)], [*page(2), bad, *page(1)], rejects=str(path))
    assert found.said.count("Skipped 1 row") == len(path.read_text().splitlines()) == 1


def test_any_command_reads_a_url_once(capsys):
    with serving(lambda _: page(2, 1)) as server:
        assert main(["convert", f"{server.url}{SOCRATA}?$limit=2&$$app_token=secret"]) == 0
    out, err = capsys.readouterr()
    assert [json.loads(line)["id"] for line in out.splitlines()] == ["r1", "r2"]
    assert "full page" in err
    assert "secret" not in err
