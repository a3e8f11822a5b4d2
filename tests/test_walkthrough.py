"""The commands of the README and the walk-through, with loopback servers in place of their URLs."""

import csv
import json
import re
import shlex

import pytest

from tests.notify.servers import webhook
from tests.posts.portals import portal
from tests.support.commands import run_sdhp
from tests.test_docs import ROOT, blocks
from tests.watch.town import Watch, titles, town_with_a_past

README, WALKTHROUGH = ROOT / "README.md", ROOT / "docs/walkthrough.md"
FEED = "https://data.example.org/resource/abcd-1234.json"


def command(page, name):
    return shlex.split(re.search(rf"(?m)^sdhp ({name} [^#\n]*)", "".join(blocks(page, "sh")))[1])


def variables(page, hook):
    (name,) = re.findall(r"export (\w+)=", "".join(blocks(page, "sh")))
    return {name: hook.url, "no_proxy": "*"}


@pytest.mark.parametrize("page", [README, WALKTHROUGH], ids=lambda page: page.name)
def test_from_a_url_to_a_notification(page, tmp_path):
    town = town_with_a_past()
    with portal("socrata", town) as feed, webhook() as hook:
        _, *args = (word.replace(FEED, feed.url) for word in command(page, "watch"))
        with Watch(*args, env=variables(page, hook), cwd=tmp_path) as watch:
            watch.wait_for("Caught up")
            assert all(shown in watch.stderr for shown in blocks(page, "text"))
            assert watch.alerts() and not hook.taken

            hazard = town.emergency()
            sent = watch.wait_until(lambda: hook.taken, "a notification")[0].body
            assert hazard in sent["title"].lower()
            assert re.search(r"Raised: .* E[SD]T", sent["message"])
            shown = watch.json("page/changes")["alerts"]
            assert sent["link"] in [f"{watch.address}#alert={alert['key']}" for alert in shown]
            assert watch.stop() == 0


def test_the_test_message():
    with webhook() as hook:
        done = run_sdhp(*command(WALKTHROUGH, "notify"), env=variables(WALKTHROUGH, hook))
    assert (done.returncode, titles(hook)) == (0, ["A test from sdhp"])


def test_from_a_file_to_a_report(tmp_path):
    town = town_with_a_past()
    header = json.loads(blocks(WALKTHROUGH, "json")[0])
    rows = [
        (post.id, post.time, post.text, post.author, post.lat, post.lon) for post in town.posts()
    ]
    with (tmp_path / "reports.csv").open("w", newline="") as file:
        csv.writer(file).writerows([header, *rows])
    done = run_sdhp(*command(WALKTHROUGH, "report"), cwd=tmp_path)
    assert re.search(r"Wrote report.html: [1-9]\d* alerts?\b.* from 420 posts", done.stderr)
