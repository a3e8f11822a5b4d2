"""The page in Chromium, served by `sdhp watch`."""

import threading

import pytest
from playwright.sync_api import expect

from tests.posts.server import serving
from tests.watch.town import Watch

pytestmark = pytest.mark.xdist_group("browser")


def test_it_shows_learning_then_live_and_a_feeds_trouble_as_text(page, tmp_path):
    may_answer, replies = threading.Event(), [[]]
    with (
        serving(lambda _: may_answer.wait(60) and replies[-1]) as feed,
        Watch(f"{feed.url}/<b>", "--data-dir", tmp_path) as watch,
    ):
        page.goto(watch.address)
        expect(page.get_by_role("status")).to_have_text("Learning")
        may_answer.set()
        expect(page.get_by_role("status")).to_have_text("Live")
        expect(page.get_by_role("alert")).to_be_hidden()

        replies.append((503, {}, b""))
        expect(page.get_by_role("status")).to_have_text("Needs attention")
        expect(page.get_by_role("alert")).to_contain_text("/<b>) is failing: it answered 503")
        replies.pop()
        expect(page.get_by_role("alert")).to_be_hidden()
