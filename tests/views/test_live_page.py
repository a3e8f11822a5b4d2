"""The page in Chromium, served by `sdhp map`."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from playwright.sync_api import expect

from sdhp_service.stream.embedded import embedded_broker
from tests.support.commands import Running
from tests.support.topics import Topics
from tests.support.waiting import free_port, wait_until
from tests.views.made_up import (
    BLANK_TILE,
    HOSTILE,
    absorbed,
    alert,
    answer,
    at,
    evening,
    summary,
    with_posts,
)

pytestmark = pytest.mark.xdist_group("browser")


def write(topics, topic, records):
    with ThreadPoolExecutor(1) as thread:
        thread.submit(topics.write, topic, records).result()


def publish_events(topics, *patterns):
    answers = [event for pattern in patterns for event in list(with_posts(pattern))[1:]]
    answers.sort(key=lambda event: event.time)
    write(topics, topics.assignments, [event.to_json() for event in answers])
    write(topics, topics.patterns, [(p.pattern_id.encode(), p.to_json()) for p in patterns])


def test_published_posts_become_a_pattern_that_can_be_read(page, topics, tmp_path):
    worker = ("worker", "--http-port", 0, "--partitions", 1, "--data-dir", tmp_path)
    with (
        Running(*worker, env=topics.env),
        Running("map", "--map-port", 0, env=topics.env) as server,
    ):
        address = server.wait_for(r"Map at (\S+)")[1]
        held = []
        page.route("**/page/changes?*", lambda route: held.append(route), times=1)
        page.goto(address)
        expect(page.locator("#empty")).to_contain_text("Loading")
        wait_until(lambda: page.title() and held, "the page's first question")[0].continue_()
        expect(page.get_by_role("status")).to_have_text("Live")
        expect(page.locator("#empty")).to_contain_text("Waiting for posts")

        write(topics, topics.posts, evening(id_prefix=HOSTILE))
        expect(page.locator("#totals")).to_contain_text(f"{len(evening())} posts")
        page.get_by_role("tab", name="Patterns").click()
        page.get_by_role("searchbox").fill("saxophone")
        expect(page.locator("#list button")).to_have_count(1)
        page.locator("#list button").click()
        expect(page.locator(".chips")).to_contain_text("saxophone")
        expect(page.locator(".chips")).to_contain_text("quartet")
        expect(page.locator("#detail")).to_contain_text(f"Pattern {HOSTILE}")
        assert page.locator("img").count() == 0
        (feature,) = page.request.get(f"{address}patterns.geojson?word=quartet").json()["features"]
        assert feature["geometry"]["coordinates"] == pytest.approx([4.83, 45.76], abs=1e-3)

        page.get_by_role("searchbox").fill("sourdough")
        expect(page.locator("#empty")).to_contain_text("No match")
        page.get_by_role("checkbox").check()
        expect(page.locator("#list button").first).to_contain_text("individual")
        assert all(url.startswith(address) for url in page.requested)


def test_an_alert_arrives_follows_a_merge_and_ends(page, topics):
    publish_events(topics, summary("piece", words=("smoke",)), summary("whole", words=("fire",)))
    with Running("map", "--map-port", 0, env=topics.env) as server:
        page.goto(server.wait_for(r"Map at (\S+)")[1])
        expect(page.locator("#calm")).to_contain_text("no alerts topic")

        write(topics, topics.alerts, [alert(pattern_ids=("piece",)).to_json()])
        expect(page.locator("#alerts .when")).to_have_text(["Going on, raised 1.3 hours ago"])
        its_patterns = page.locator("#detail .patterns .words")
        expect(its_patterns).to_have_text(["smoke"])
        write(topics, topics.patterns, [(b"piece", absorbed("piece", "whole").to_json())])
        expect(its_patterns).to_have_text(["fire"])
        expect(page.get_by_role("tab", name="Patterns")).to_have_text("Patterns 1")

        write(topics, topics.alerts, [alert(revision=1, status="ended").to_json()])
        expect(page.locator("#alerts .when")).to_contain_text("Over")


def test_streets_are_fetched_only_after_a_warning_and_a_click(page, topics):
    """The browser's requests are answered here: none leaves the machine."""
    tiles = []

    def answer_tile(route):
        tiles.append(route.request.url)
        route.fulfill(body=BLANK_TILE, content_type="image/gif")

    page.route(lambda url: not url.startswith("http://127.0.0.1:"), answer_tile)
    publish_events(topics, summary())
    with Running("map", "--map-port", 0, "--timezone", "+09:00", env=topics.env) as server:
        page.goto(server.wait_for(r"Map at (\S+)")[1])
        expect(page.locator("#moment")).to_have_text("Now 2 Jun 2024, 04:30 UTC+09:00")
        button = page.get_by_role("button", name="Show streets")
        expect(button).to_contain_text("tile.openstreetmap.org then learns your IP address")
        assert tiles == []
        button.click()
        expect(page.locator(".leaflet-tile-loaded").first).to_be_visible()
        assert all(url.startswith("https://tile.openstreetmap.org/") for url in tiles)
        expect(page.locator(".leaflet-control-attribution")).to_contain_text("© OpenStreetMap")
        page.get_by_role("button", name="Hide streets").click()
        expect(page.locator(".leaflet-tile")).to_have_count(0)


def test_it_ranks_by_now_and_outlives_its_broker_and_its_server(page, tmp_path):
    port = free_port()
    topics = Topics(f"127.0.0.1:{port}")
    command = ("map", "--map-port", free_port())
    status, words = page.get_by_role("status"), page.locator("#list .words")
    big = summary("big", count=50, words=("yesterday",), intensity_per_s=0.01)
    small = summary("small", first_time=at(90_000), last_time=at(91_000), words=("today",))

    with embedded_broker(port, tmp_path / "first") as (_, broker):
        publish_events(topics, big, small)
        with Running(*command, env=topics.env) as server:
            page.goto(server.wait_for(r"Map at (\S+)")[1])
            expect(words).to_have_text(["today", "yesterday"])
            expect(page.locator("#list .when")).to_have_text(
                ["Now 7.2 posts an hour", "Last post 24 hours ago"]
            )
            page.locator("#list button").first.press("Enter")
            correction = answer("small-0", "big", 90_000, revision=1)
            write(topics, topics.assignments, [correction.to_json()])
            expect(page.locator("#detail")).to_contain_text("holds 9 of its 10 posts")
            expect(page.locator("#list button").first).to_be_focused()

            broker.kill()
            expect(page.get_by_role("alert")).to_contain_text("broker does not answer")
            expect(words).to_have_text(["today", "yesterday"])
            with embedded_broker(port, tmp_path / "second"):
                publish_events(topics, summary("big", count=3, words=("afresh",)))
                expect(words).to_have_text(["afresh"])
                expect(status).to_have_text("Live")

                server.kill()
                expect(page.get_by_role("alert")).to_contain_text("server does not answer")
                publish_events(topics, small)
                with Running(*command, env=topics.env):
                    expect(words).to_have_text(["today", "afresh"])
                    expect(page.get_by_role("alert")).to_be_hidden()
