"""The page in Chromium, as a report."""

import re
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from playwright.sync_api import expect

from sdhp_service.cli.main import main
from sdhp_service.posts.post import Post
from sdhp_service.views.assembly import build_page
from sdhp_service.views.keys import key_of
from sdhp_service.views.report import Report
from sdhp_service.views.settings import PageSettings
from tests.support.waiting import wait_until
from tests.views.made_up import (
    BLANK_TILE,
    HOSTILE,
    alert,
    at,
    evening,
    summary,
    with_posts,
    write_posts,
)

pytestmark = pytest.mark.xdist_group("browser")

DAY = 86_400
CITY = [
    summary("gig", count=40, words=("concert", "encore", "Fête")),
    summary("museum", count=30, lat=45.77, last_time=at(20 * DAY), words=("museum",), tau_s=DAY),
    summary(
        "flood",
        count=20,
        lon=4.86,
        sigma_m=1500,
        first_time=at(10 * DAY),
        last_time=at(12 * DAY),
        words=("flood",),
        surprise=80,
    ),
    summary("online", count=10, authors=0, lat=None, lon=None, sigma_m=None, words=("洪水警報",)),
    summary("home", count=50, collective=False, words=("sourdough",)),
]


@pytest.fixture
def show(page, tmp_path):
    def open_report(patterns, everything=False, alerts=(), address="", zone=None, **settings):
        events = [event for pattern in patterns for event in with_posts(pattern)]
        answers = sorted((e for e in events if e not in patterns), key=lambda answer: answer.time)
        claims = {post_id: each.alert_id for each in alerts for post_id in each.post_ids}
        answers = [a.model_copy(update={"alert_id": claims.get(a.post_id)}) for a in answers]
        posts = [Post(id=a.post_id, time=a.time, lat=a.lat, lon=a.lon) for a in answers]
        report = Report(posts, PageSettings(**settings), examples=3, everything=everything)
        for each in alerts:
            report.add_alert(each)
        for event in [*answers, *patterns]:
            report.add(event)
        path = tmp_path / "page.html"
        path.write_bytes(
            build_page("City", PageSettings(**settings), report.data(), zone).html.encode()
        )
        page.goto(path.as_uri() + address)
        expect(page.get_by_role("status")).to_have_text("Report")

    return open_report


def expect_list(page, *first_words):
    expect(page.locator("#list .words bdi:first-child")).to_have_text(list(first_words))


def test_a_report_needs_no_network_and_markup_stays_text(page, tmp_path):
    source = write_posts(tmp_path / "posts.jsonl", evening(HOSTILE, id_prefix=HOSTILE))
    output = tmp_path / "page.html"
    assert main(["report", source, "--output", str(output), "--title", HOSTILE]) == 0
    page.goto(output.as_uri())
    page.get_by_role("tab", name="Patterns").click()
    page.locator("#list button").first.click()
    expect(page.locator("h1")).to_have_text(HOSTILE)
    expect(page.locator("blockquote")).to_contain_text(3 * [HOSTILE])
    expect(page.locator("#detail")).to_contain_text(f"Pattern {HOSTILE}")
    assert page.locator("img").count() == 0 and page.evaluate("window.hacked") is None
    assert page.requested == [output.as_uri()]


def test_markup_in_words_stays_text(page, show):
    show([summary(words=(HOSTILE,), region=HOSTILE)])
    page.locator("#map").hover()
    expect(page.locator("#tip")).to_contain_text(HOSTILE)
    page.locator("#overview").get_by_role("button", name=HOSTILE).click()
    expect_list(page, HOSTILE)
    page.locator("#map").click()
    expect(page.locator(".chips button")).to_have_text([HOSTILE])
    assert page.locator("img").count() == 0 and page.evaluate("window.hacked") is None


def test_a_chosen_pattern_shows_its_figures_and_a_tick_for_each_post(page, show):
    show(CITY)
    page.get_by_role("button", name="concert · encore").click()
    expect(page.locator("dd")).to_contain_text(
        ["40", "8", "40 m", "1.5 hours", "12 posts a day", "4 hours"]
    )
    expect(page.locator("#detail")).to_contain_text("1 Jun 2024, 18:00–19:30 UTC")
    assert page.locator(".ticks path").get_attribute("d").count("M") == 40
    # α Σ exp(-(t - tᵢ)/τ) at the last of 40 posts spread evenly over 1.5 hours is 16.7 an hour.
    expect(page.locator(".intensity h3")).to_have_text("Intensity peak 17 posts an hour")

    page.get_by_role("button", name="洪水警報").click()
    expect(page.locator("#detail")).to_contain_text("None of its posts has a position")


def count_blots(page):
    """Made-up posts lie on a diagonal, at five spots. Count the red blots across it."""
    script = """(canvas) => {
      const { width, height } = canvas;
      const pixels = canvas.getContext("2d").getImageData(0, 0, width, height).data;
      const isRed = (at) => pixels[at] > 190 && pixels[at + 1] < 110 && pixels[at + 3] > 200;
      const reds = (y) => Array.from({ length: width }, (_, x) => isRed(4 * (y * width + x)));
      const rows = Array.from({ length: height }, (_, y) => reds(y).filter(Boolean).length > 2);
      return rows.filter((red, y) => red && !rows[y - 1]).length;
    }"""
    return page.locator("#map canvas").evaluate(script)


def test_a_chosen_patterns_posts_are_drawn_on_the_map(page, show):
    show([summary(sigma_m=15)])
    assert count_blots(page) == 1
    page.locator("#list button").click()
    for scale in ("50 m", "30 m", "20 m"):
        page.get_by_role("button", name="Zoom in").click()
        expect(page.locator(".leaflet-control-scale-line")).to_have_text(scale)
    wait_until(lambda: count_blots(page) >= 4, "the posts")


def test_play_moves_through_time_until_it_is_stopped(page, show):
    page.clock.install()
    show(CITY)
    play = page.get_by_role("button", name="Play")
    play.click()
    page.clock.run_for(1000)
    expect_list(page, "museum")
    page.clock.run_for(30_000)
    expect(play).to_have_attribute("aria-pressed", "false")
    expect(page.locator("#moment")).to_contain_text("All time")


def test_search_slider_and_overview(page, show):
    show(CITY)
    expect_list(page, "concert", "museum", "flood", "洪水警報")
    expect(page.locator(".classes .cloud")).to_have_text(
        [re.compile("^concert"), "flood", "museum", ""]
    )
    expect(page.locator("#overview h3")).to_contain_text(
        ["median 20 posts", "median 40 m", "median 4 hours"]
    )
    search = page.get_by_role("searchbox")
    for text, found in (("FETE", ["concert"]), ("警報", ["洪水警報"]), ("#mus lyon", ["museum"])):
        search.fill(text)
        expect_list(page, *found)
    search.fill("sourdough")
    expect(page.locator("#empty")).to_contain_text(re.compile("No match.*not in this report"))
    search.fill("")

    page.get_by_role("slider").fill("66")
    expect_list(page, "flood", "museum")
    expect(page.locator("#list .when")).to_have_text(
        ["2 posts at this time", "1 post at this time"]
    )
    expect(page.locator("#moment")).to_have_text("12 Jun 2024, 18:00–22:00 UTC")
    page.get_by_role("slider").fill("67")
    expect(page.locator("#list .when").last).to_have_text("Quiet at this time")
    page.get_by_role("button", name="Show all time").click()
    expect(page.get_by_role("tab", selected=True)).to_have_text("Patterns 4")


def test_patterns_rank_by_surprise_and_landmarks_stand_apart(page, show):
    show(CITY)
    expect(page.locator("#calm")).to_contain_text("Nothing unusual")
    page.get_by_label("Order", exact=True).select_option("Most surprising")
    expect_list(page, "flood", "concert", "museum", "洪水警報")
    page.get_by_label("Events or landmarks").select_option("Landmarks")
    expect(page.locator("#list .about")).to_have_text([re.compile("^30 posts · landmark")])
    page.get_by_label("Events or landmarks").select_option("Events")
    expect_list(page, "flood", "concert", "洪水警報")


ALERTS = [
    alert("weak", surprise=5, words=(HOSTILE,), region=HOSTILE, lat=45.75, radius_m=30),
    alert("strong", words=("encore", "crowd"), pattern_ids=("gig", "home", "expired")),
    alert("rush", surprise=4, kind="stream", words=(), lat=None, lon=None, history_seen=()),
]


def test_it_opens_on_what_is_happening(page, show):
    show(CITY, alerts=ALERTS)
    expect(page.get_by_role("tab", selected=True)).to_have_text("What is happening 3")
    expect(page.locator("#alerts .words")).to_have_text(
        ["encore, crowd", HOSTILE, "Unusual activity"]
    )
    detail = page.locator("#detail")
    expect(detail.locator(".lead")).to_have_text(
        re.compile(r"^14 people in 20 minutes.* Lyon.*, where 0\.3 is usual\.$")
    )
    expect(detail).to_contain_text("once in 3.2 million posts")
    plot = detail.get_by_role("img", name="up to 8 people in each 5 minutes, and usually up to 0.1")
    bars = [plot.locator(f".{name}").get_attribute("d").count("M") for name in ("before", "seen")]
    assert bars == [1, 4]

    expect(detail.locator(".patterns .words")).to_have_text(["concert · encore · Fête"])
    detail.locator(".patterns button").click()
    expect(detail).to_contain_text("Pattern gig")
    page.keyboard.press("Escape")
    expect(detail).to_contain_text("Alert strong")

    page.locator("#alerts button").nth(1).click()
    expect(detail).to_contain_text(f"Alert weak in region {HOSTILE}")
    page.locator("#map").hover()
    expect(page.locator("#tip")).to_contain_text(f"{HOSTILE}14 people")
    assert page.locator("img").count() == 0 and page.evaluate("window.hacked") is None

    page.get_by_role("searchbox").fill("crowd")
    expect(page.locator("#alerts button")).to_have_count(1)
    page.get_by_role("slider").fill("66")
    expect(page.locator("#no-alert")).to_be_visible()


RANKED = [
    alert("talk", title="Quiz night", priority="low", surprise=40, scope="wide"),
    alert("gig", title="Concert", surprise=20),
    alert("fire", title="Fire: smoke", priority="high", subjects=("fire",), surprise=7),
    alert("flood", title="Flood: cellars", priority="high", subjects=("flood", HOSTILE)),
]


def test_the_most_important_alert_leads_and_talk_is_folded_away(page, show):
    show(CITY, alerts=RANKED)
    titles = page.locator("#alerts .words")
    expect(titles).to_have_text(["Fire: smoke", "Flood: cellars", "Concert"])
    expect(page.locator("#detail h2")).to_have_text("Fire: smoke")
    page.get_by_role("button", name="Show 1 alert that is only talk").click()
    expect(page.locator("#alerts .badge")).to_have_text(["High", "High", "Normal", "Talk"])
    expect(page.locator("#alerts .sentence").last).to_contain_text("across the area")

    page.get_by_label("Priority").select_option("High priority")
    expect(titles).to_have_text(["Fire: smoke", "Flood: cellars"])
    page.get_by_label("Subject").select_option(HOSTILE)
    expect(titles).to_have_text(["Flood: cellars"])
    expect(page.locator("#unfold")).to_be_hidden()
    assert page.locator("img").count() == 0

    show(CITY, alerts=RANKED[:1], address="?again")
    expect(page.get_by_role("tab", selected=True)).to_contain_text("Patterns")
    expect(page.locator("#calm")).to_contain_text("Only talk")
    page.evaluate(f"location.hash = 'alert={key_of('world', 'talk')}'")
    expect(titles).to_have_text(["Quiz night"])


def test_a_chosen_alert_shows_its_examples_and_posts_even_of_no_collective_pattern(page, show):
    examples = [{"post_id": "home-0", "time": at(60), "text": HOSTILE}]
    post_ids = [f"home-{n}" for n in range(10)]
    # Its circle is elsewhere, or that too would count as a blot.
    nowhere = {"lat": None, "lon": None, "radius_m": None}
    own = alert(priority="high", examples=examples, post_ids=post_ids, **nowhere)
    show([summary(sigma_m=15, last_time=at(20 * DAY)), CITY[-1]], alerts=[own])
    expect(page.locator("blockquote")).to_have_text([f"{HOSTILE}1 Jun 2024, 18:01"])
    expect(page.locator("#detail")).to_contain_text("The map shows 10 of its 16 posts.")
    page.locator("#alerts button").click()
    for scale in ("100 m", "50 m", "30 m", "20 m"):
        page.get_by_role("button", name="Zoom in").click()
        expect(page.locator(".leaflet-control-scale-line")).to_have_text(scale)
    wait_until(lambda: count_blots(page) >= 4, "the posts")
    assert page.locator("img").count() == 0


@pytest.mark.parametrize(
    ("zone", "raised", "first_mark"),
    [
        ("America/Chicago", "1 Jun 2024, 13:10 CDT", "13:00"),
        ("Asia/Kathmandu", "1 Jun 2024, 23:55 GMT+5:45", "23:45"),
        ("GMT-5", "1 Jun 2024, 13:10 UTC-05:00", "13:00"),
    ],
)
def test_times_are_in_the_streams_zone(page, show, zone, raised, first_mark):
    show(CITY, alerts=[alert()], zone=zone)
    expect(page.locator("#detail")).to_contain_text(f"Raised {raised}")
    expect(page.locator(".excess .axis span").first).to_have_text(first_mark)
    expect(page.locator("#dates span").first).to_have_text(re.compile(r"^\d+ Jun$"))


def test_a_link_opens_its_alert_even_with_no_patterns(page, show):
    show(CITY[-1:], alerts=ALERTS, address=f"#alert={key_of('world', 'rush')}")
    expect(page.locator(".lead")).to_contain_text("across the area")
    expect(page.locator("#detail")).to_contain_text("no usable position")
    expect(page.get_by_role("alert")).to_be_hidden()
    page.evaluate("location.hash = 'alert=gone'")
    expect(page.get_by_role("alert")).to_contain_text("does not hold the alert")


def test_individual_patterns_can_be_switched_off_again(page, show):
    show(CITY, everything=True)
    expect(page.locator("#list button").first).to_contain_text("50 posts · individual")
    page.get_by_role("checkbox").uncheck()
    expect_list(page, "concert", "museum", "flood", "洪水警報")


def test_it_works_by_keyboard(page, show):
    show(CITY)
    for key in ("/", "ArrowDown", "ArrowDown", "Enter"):
        page.keyboard.press(key)
    expect(page.locator("#detail h2")).to_have_text("museum")
    page.keyboard.press("Escape")
    expect(page.locator("#detail")).to_be_hidden()
    expect(page.locator("#list button").nth(1)).to_be_focused()

    page.keyboard.press("Tab")
    expect(page.locator("#map")).to_be_focused()
    scale = page.locator(".leaflet-control-scale-line").inner_text()
    page.keyboard.press("-")
    expect(page.locator(".leaflet-control-scale-line")).not_to_have_text(scale)
    page.get_by_role("slider").press("Home")
    expect_list(page, "concert", "洪水警報", "museum")


def test_it_fits_a_phone(page, show):
    page.set_viewport_size({"width": 360, "height": 740})
    show([summary(words=("x" * 90, "y" * 90)), *CITY])
    page.get_by_role("button", name="xxx").first.click()
    expect(page.locator("#detail h2")).to_be_in_viewport()
    expect(page.locator("#map")).to_be_in_viewport(ratio=0.5)
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    show(CITY, alerts=[alert(words=("x" * 90, "y" * 90))])
    expect(page.locator(".lead")).to_be_visible()
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_patterns_either_side_of_the_antimeridian_are_neighbours(page, show):
    show(
        [
            summary("west", lat=-16.8, lon=179.99995, words=("west",)),
            summary("east", lat=-16.8, lon=-179.98, words=("east",)),
        ]
    )
    expect(page.locator(".leaflet-control-scale-line")).to_have_text(re.compile(r"^\d+ m$"))
    frame = page.locator("#map").bounding_box()
    seen = []
    for x in range(5, int(frame["width"]), 10):
        page.mouse.move(frame["x"] + x, frame["y"] + frame["height"] / 2)
        seen += page.locator("#tip:visible bdi").all_inner_texts()
    assert list(dict.fromkeys(seen)) == ["west", "east"]


def test_a_report_of_nothing_says_so(page, show):
    show(CITY[-1:])
    expect(page.locator("#empty")).to_contain_text("Nothing in these 50 posts")
    expect(page.locator("#slider")).to_be_disabled()


def test_tiles_come_from_the_given_server_with_their_credit(page, show):
    class Tiles(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200)
            self.end_headers()
            self.wfile.write(BLANK_TILE)

    with ThreadingHTTPServer(("127.0.0.1", 0), Tiles) as server:
        threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
        origin = f"http://127.0.0.1:{server.server_port}"
        try:
            show(CITY, map_tiles=origin + "/{z}/{x}/{y}.gif", map_tiles_attribution=HOSTILE)
            expect(page.locator(".leaflet-tile-loaded").first).to_be_visible()
        finally:
            server.shutdown()
    expect(page.locator(".leaflet-control-attribution")).to_contain_text(HOSTILE)
    assert all(re.fullmatch(rf"{origin}/\d+/\d+/\d+\.gif", url) for url in page.requested[1:])
