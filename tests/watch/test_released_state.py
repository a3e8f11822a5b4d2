"""A data directory that a release stored opens whole, and goes on.

`python -m tests.watch.test_released_state` records the present format. Never record one again.
Each was left by `kill -9`, with a checkpoint, later posts in the inbox, and a message unsent.
The portal must go on serving the rows that they were made from, so do not change those of `Town`.
"""

import gzip
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

import pytest

from sdhp_service.notify.destination import destinations_at
from sdhp_service.posts.feeds.follow import Feed
from sdhp_service.posts.settings import InputSettings
from sdhp_service.watch.database import FILE_NAME, FORMAT
from tests.notify.servers import webhook
from tests.posts.portals import portal
from tests.watch.town import Town, Watch

RELEASED = Path(__file__).with_name("released")
CHAPTERS = (200, 10, 10)


def live_through(town, chapters):
    for routine_reports in chapters:
        town.routine(routine_reports)
        town.emergency()


def test_the_present_format_is_recorded():
    assert (RELEASED / f"format-{FORMAT}.sqlite.gz").exists()


@pytest.mark.parametrize("recording", sorted(RELEASED.iterdir()), ids=lambda path: path.name)
def test_it_keeps_its_map_sends_what_it_owed_and_takes_only_new_rows(recording, tmp_path):
    (tmp_path / FILE_NAME).write_bytes(gzip.decompress(recording.read_bytes()))
    live_through(town := Town(), CHAPTERS)
    with portal("socrata", town) as server, webhook() as hook:
        # The servers' ports, and so the keys of their URLs, are not those of the recording.
        with closing(sqlite3.connect(tmp_path / FILE_NAME)) as sql, sql:
            for table in "pulses", "feed_state":
                key = Feed(server.url, InputSettings(), print).key
                sql.execute(f"UPDATE {table} SET feed = ?", [key])
            sql.execute(
                "UPDATE places SET destination = ?", [destinations_at(hook.url, 1)[0].digest]
            )
        live_through(town, [30])
        with Watch(server.url, "--data-dir", tmp_path, hook=hook) as watch:
            watch.wait_posts(len(town.rows))
            assert "sdhp_posts_duplicate_total 0.0" in watch.get("metrics")[1]
            assert {"flood", "fire", "shooting", "explosion"} <= hazards(watch.alerts())

            def sent():
                return hazards(request.body["alert"] for request in hook.taken)

            watch.wait_until(lambda: "explosion" in sent())
            assert sent().isdisjoint({"flood", "fire"}) and "shooting" in sent()


def hazards(alerts):
    return {word for alert in alerts for word in alert["words"]}


def record(path):
    town = Town()
    with (
        tempfile.TemporaryDirectory() as folder,
        portal("socrata", town) as server,
        webhook() as hook,
    ):
        live_through(town, CHAPTERS[:1])
        with Watch(server.url, "--data-dir", folder, hook=hook) as watch:
            watch.wait_ready()
            live_through(town, CHAPTERS[1:2])
            watch.wait_posts(len(town.rows))
            watch.wait_for("sent alert")
            watch.stop()
        hook.status = 503
        live_through(town, CHAPTERS[2:])
        with Watch(server.url, "--data-dir", folder, hook=hook) as watch:
            watch.wait_for("trying again")
        with closing(sqlite3.connect(Path(folder, FILE_NAME))) as sql:
            assert sql.execute("SELECT * FROM posts").fetchall()
        with path.open("xb") as file:
            file.write(gzip.compress(Path(folder, FILE_NAME).read_bytes(), mtime=0))


if __name__ == "__main__":
    record(RELEASED / f"format-{FORMAT}.sqlite.gz")
