"""More than one source, with and without authors."""

from dataclasses import replace
from random import Random

import pytest

from sdhp_core import ModelSettings, observe
from sdhp_core.case import Case
from sdhp_core.particles.ledger import Ledger
from sdhp_core.summaries.collective import is_several_sources
from tests.core.streams import DAY, HOUR

TAGS, SPOT = "concert metal live hall", {"lat": 1, "lon": 1}


def several(posts, lasts=2 * HOUR, regular=False):
    rng, ledger = Random(0), Ledger(ModelSettings())
    slot = ledger.open("id", (0, 0))
    shares = [n / len(posts) if regular else rng.random() for n in range(len(posts))]
    for number, (share, fields) in enumerate(zip(sorted(shares), posts, strict=True)):
        post = observe(share * lasts, **fields)
        ledger.add(slot, post, replace(Case.bare(post, number), base_rate_per_s=1), (0, 0))
    return is_several_sources(ledger.records[slot], ledger.words.counts(slot))


def about(text, count=20):
    return [{"text": text.format(n=n), "lat": n / 100, "lon": 1} for n in range(count)]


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
    assert several([p | {"author": n % authors} for n, p in enumerate(posts)]) is collective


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
