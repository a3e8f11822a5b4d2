import json
import random

import pytest

from sdhp_service.cli.main import main
from sdhp_service.posts.post import Post
from sdhp_service.views.examples import Examples
from sdhp_service.views.report import Report
from sdhp_service.views.settings import PageSettings
from tests.views.made_up import HOSTILE, alert, answer, at, data_of, evening, write_posts


@pytest.fixture
def report(tmp_path):
    def run(posts, *flags):
        source, page = write_posts(tmp_path / "posts.jsonl", posts), tmp_path / "page.html"
        assert main(["report", source, "--output", str(page), *flags]) == 0
        return page.read_text(encoding="utf-8")

    return run


def positions(data):
    return {
        (round(pattern["lat"] + north / 1e5, 4), round(pattern["lon"] + east / 1e5, 4))
        for pattern in data["patterns"]
        for north, east in zip(pattern["north"], pattern["east"], strict=True)
    }


def test_it_holds_the_concert_and_nothing_of_the_home(report):
    page = report(evening())
    data = data_of(page)
    concert = data["patterns"][0]
    assert "saxophone" in concert["words"]
    assert 55 <= concert["count"] == len(concert["gaps"]) <= 65
    assert concert["near"].startswith("Lyon")
    assert [text.split()[0] for _, text in concert["examples"]] == 3 * ["saxophone"]
    assert data["posts"] == len(evening())
    assert "sourdough" not in page and "hermit" not in page and "fan1" not in page
    assert (45.7123, 4.9123) not in positions(data)


def test_individual_patterns_go_in_on_request(report):
    page = report(evening(), "--all-patterns")
    assert "my secret sourdough diary" in page
    assert (45.7123, 4.9123) in positions(data_of(page))


def test_examples_can_be_left_out(report):
    assert "saxophone quartet" not in report(evening(), "--examples", "0")


def test_duplicates_do_not_shift_texts_to_other_posts(report):
    twice = [copy for post in evening() for copy in (post, post | {"text": "repeated sourdough"})]
    assert data_of(report(twice, "--id-field", "id")) == data_of(report(evening()))


def test_caps_keep_the_largest_pattern_and_its_whole_life(report):
    posts = evening()
    posts += [
        post | {"id": f"b{post['id']}", "lat": post["lat"] - 9, "text": "parade"}
        for post in posts[::2]
        if "saxophone" in post["text"]
    ]
    data = data_of(report(posts, "--map-max-patterns", "1", "--map-max-posts", "10"))
    (concert,) = data["patterns"]
    assert "saxophone" in concert["words"] and data["omitted"] >= 1
    assert len(concert["gaps"]) == 10
    assert (concert["gaps"][0], sum(concert["gaps"])) == (concert["first"], concert["last"])


def test_markup_cannot_leave_its_place(report):
    page = report(evening(HOSTILE, id_prefix=HOSTILE), "--title", HOSTILE)
    assert page.count("</script>") == 3 and "<img src=x" not in page and "<!--" not in page
    concert = data_of(page)["patterns"][0]
    assert concert["id"].startswith(HOSTILE) and concert["examples"][0][1].endswith(HOSTILE)


def test_a_file_without_positions_needs_no_map(report):
    posts = [post | {"lat": None, "lon": None} for post in evening()]
    concert = next(p for p in data_of(report(posts))["patterns"] if "saxophone" in p["words"])
    assert concert["lat"] is None and set(concert["north"]) == {None}


def test_an_alert_has_its_examples_and_the_bare_positions_of_its_own_posts():
    answers = [
        answer("1", region="south", alert_id="x", lat=45.9),
        answer("1", region="north", alert_id="x", lat=45.77),
        answer("2", region="north", alert_id="x", lat=45.75),
        answer("3", region="north", alert_id="x", lat=None, lon=None),
        answer("4", region="north", lat=45.8),
    ]
    posts = [Post(id=a.post_id, time=a.time, lat=a.lat, lon=a.lon) for a in answers]
    report = Report(posts, PageSettings(), examples=3, everything=False)
    for each in answers:
        report.add(each)
    examples = [{"post_id": "2", "time": at(0), "text": "smoke"}]
    report.add_alert(alert(region="north", examples=examples))
    (packed,) = report.data()["alerts"]
    assert (packed["north"], packed["east"]) == ([-1000, 1000], [0, 0])
    assert packed["examples"] == [(at(0).timestamp(), "smoke")]


def test_no_example_has_a_handle_or_a_link(report):
    page = report(evening("@ann_lee https://example.org/ann"))
    assert data_of(page)["patterns"][0]["examples"]
    assert "ann_lee" not in page and "example.org" not in page


def test_examples_are_telling_short_and_by_different_authors():
    examples, chance = Examples(), random.Random(0)
    texts = [("a", "flood river"), ("a", "river flood!"), ("b", "hello"), ("c", "flood " * 99)]
    for n, (author, text) in enumerate(texts):
        examples.offer(Post(id=str(n), time=at(n), text=text, author=author), chance)
    first, second = (text for _, text in examples.best(("flood", "river"), 2))
    assert first == "flood river"
    assert len(second) <= 280 and second.endswith("…")


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--output", "posts.jsonl"], "would overwrite the posts"),
        (["--output", "missing/page.html"], "cannot write missing/page.html"),
        (["--examples", "-1"], "--examples must be from 0 to 10"),
        (["--map-tiles", "http://127.0.0.1/{z}/{x}/{y}.png"], "needs map_tiles_attribution"),
        (["--map-tiles", "javascript:{z}{x}{y}"], "expected an address"),
        (["--map-tiles", "http://a; script-src */{z}/{x}/{y}"], "expected an address"),
        (["--map-tiles", "http://127.0.0.1/{z}/{x}/{y}?key={key}"], "expected an address"),
    ],
)
def test_a_mistake_gets_one_line_and_harms_no_file(tmp_path, monkeypatch, capsys, flags, cause):
    monkeypatch.chdir(tmp_path)
    write_posts(tmp_path / "posts.jsonl", evening()[:1])
    assert main(["report", "posts.jsonl", "--output", "page.html", *flags]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line
    (only,) = tmp_path.iterdir()
    assert json.loads(only.read_text()) == evening()[0]
