"""The walk-through's own commands, with a feed and a webhook on loopback in place of its URLs."""

import re
import shlex
from datetime import datetime
from zoneinfo import ZoneInfo

from sdhp_core.simulate import City
from sdhp_service.views.keys import key_of
from tests.notify.servers import webhook
from tests.posts.server import serving
from tests.support.commands import Running, run_sdhp
from tests.test_docs import ROOT, blocks

PAGE = ROOT / "docs/walkthrough.md"
FEED = "https://data.example.org"


def row(post):
    local = datetime.fromisoformat(post["time"]).astimezone(ZoneInfo("Europe/London"))
    cells = (post.get(name) or "" for name in ("lat", "lon", "text", "author"))
    return ",".join([f"{local:%Y-%m-%d %H:%M:%S}", *(f'"{cell}"' for cell in cells)])


def test_from_a_csv_to_a_report_a_live_feed_and_a_notification(tmp_path):
    script = "".join(blocks(PAGE, "sh"))
    report, demo, trial, notify = map(shlex.split, re.findall(r"(?m)^sdhp (.*)", script))
    (variable,) = re.findall(r"export (\w+)=", script)
    header = blocks(PAGE, "csv")[0].splitlines()[0]
    lines = [header, *map(row, City().posts(1_300))]

    (tmp_path / "reports.csv").write_text("\n".join(lines), encoding="utf-8")
    done = run_sdhp(*report, cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert blocks(PAGE, "text")[0] in done.stderr
    assert re.search(r"Wrote report.html: [1-9]\d* alerts?, .* from 1,300 posts", done.stderr)
    assert "match" in (tmp_path / "report.html").read_text(encoding="utf-8")

    served = lines[:100]
    with serving(lambda _: "\n".join(served).encode()) as feed, webhook() as hook:
        assert run_sdhp(*trial, env={variable: hook.url}).returncode == 0
        assert hook.taken.pop().body["title"] == "A test from sdhp"

        demo = [word.replace(FEED, feed.url) for word in demo]
        with Running(*demo, "--port", 0, "--interval", 1, env={"TMPDIR": tmp_path}) as live:
            broker = live.wait_for(r"Kafka +(\S+)")[1]
            with Running(*notify, "--broker", broker, env={variable: hook.url}) as notifier:
                live.wait_until(lambda: feed.requests, "the first poll")
                served.extend(lines[100:])
                word = live.wait_for(r"(?m)^ALERT +\S+ \S+ +([#\w]+)")[1]
                sent = notifier.wait_until(lambda: hook.taken, "a notification")[0].body
                assert word in sent["alert"]["words"]
                assert sent["link"].endswith(key_of("world", sent["alert"]["alert_id"]))
            assert live.stop() == 0
