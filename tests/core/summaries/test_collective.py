"""More than one source, with and without authors."""

from dataclasses import replace
from random import Random

import pytest

from sdhp_core import ModelSettings, observe
from sdhp_core.case import Case
from sdhp_core.particles.ledger import Ledger
from sdhp_core.summaries.collective import is_collective
from tests.core.streams import DAY, HOUR

TAGS, SPOT = "concert metal live hall", {"lat": 1, "lon": 1}


def several(posts, lasts=2 * HOUR, regular=False):
    rng, ledger = Random(0), Ledger(ModelSettings())
    slot = ledger.open("id", (0, 0))
    shares = [n / len(posts) if regular else rng.random() for n in range(len(posts))]
    for number, (share, fields) in enumerate(zip(sorted(shares), posts, strict=True)):
        post = observe(share * lasts, **fields)
        ledger.add(slot, post, replace(Case.bare(post, number), base_rate_per_s=1), (0, 0))
    counts = ledger.words.counts(slot)
    return is_collective(ledger.records[slot], counts, keywords=list(counts))


def about(text, count=20):
    return [{"text": text.format(n=n), "lat": n / 100, "lon": 1} for n in range(count)]


def signed(posts, authors=20):
    return [post | {"author": f"user{n % authors}"} for n, post in enumerate(posts)]


def at_one_spot(text):
    return [post | SPOT for post in about(text)]


@pytest.mark.parametrize(
    ("authors", "collective"), [("abc", True), ("ababab", False), ("aaaaaaaabc", False)]
)
def test_authors_must_be_several_and_none_dominant(authors, collective):
    assert several([{"author": author} for author in authors]) is collective


@pytest.mark.parametrize(("authors", "collective"), [(5, False), (20, True)])
def test_accounts_that_repeat_one_template_are_one_source(authors, collective):
    posts = about("we are hiring a job{n} in town click to apply")
    assert several(signed(posts, authors)) is collective


@pytest.mark.parametrize(
    ("posts", "timing", "collective"),
    [
        pytest.param(about("t{n}", 5), {}, True, id="different texts"),
        pytest.param(about("", 5), {}, True, id="different positions"),
        pytest.param([{}] * 5, {}, False, id="times alone"),
        pytest.param(about("buy now", 5), {}, False, id="one text"),
        pytest.param(about("we are hiring a job{n} apply now"), {}, False, id="a template"),
        pytest.param(at_one_spot("river level {n}.5 m"), {}, False, id="a gauge in a flood"),
        pytest.param(at_one_spot("now playing track{n} here"), {"lasts": DAY}, False, id="a radio"),
        pytest.param(at_one_spot(TAGS), {"regular": True}, False, id="a webcam"),
        pytest.param(at_one_spot(TAGS), {}, True, id="a concert's tags"),
        pytest.param(at_one_spot(TAGS + " img_{n}"), {}, True, id="and names of files"),
        pytest.param(at_one_spot("gig a{n} b{n}"), {"regular": True}, True, id="and captions"),
    ],
)
def test_without_authors(posts, timing, collective):
    assert several(posts, **timing) is collective


def test_accounts_that_each_put_numbers_into_one_template_are_one_source():
    assert not several(signed(about("forecast for today sunny high {n} wind 3.{n}")))
    assert several(signed(about("no to the new motorway a{n} b{n}")))


def taking_turns(spot):
    templates = ("we are hiring click to apply {}", "do see our latest opening {} and apply today")
    return [{"text": templates[n % 2].format(f"job{n} firm{n}"), **spot(n)} for n in range(20)]


def test_several_templates_at_one_point_are_a_bots_but_reports_over_an_area_are_not():
    assert not several(taking_turns(lambda _: SPOT))
    assert not several(signed(taking_turns(lambda _: SPOT), 5))
    assert several(taking_turns(lambda n: {"lat": n / 100, "lon": 1}))


@pytest.mark.parametrize("with_authors", [False, True])
@pytest.mark.parametrize(
    ("theme", "collective"), [("", False), ("lanterns", True)], ids=["a tag alone", "and a theme"]
)
def test_an_apps_tag_on_one_point_needs_a_theme(with_authors, theme, collective):
    posts = at_one_spot(f"a{{n}} {theme} b{{n}} c{{n}} old town")
    assert several(signed(posts) if with_authors else posts, lasts=DAY) is collective


def test_many_people_at_one_point_for_an_evening_need_no_theme():
    assert several(signed(at_one_spot("a{n} b{n} c{n} town hall")))
