"""`sdhp watch` as a user runs it."""

import csv
import sqlite3
from contextlib import closing

import pytest

from sdhp_core import AlertSettings, ModelSettings
from sdhp_service.cli.main import main
from sdhp_service.events import AssignmentEvent
from sdhp_service.pipeline.settings import RegionSettings
from sdhp_service.posts.settings import InputSettings
from sdhp_service.stream.worker.health.metrics import Metrics
from sdhp_service.watch.binding import Binding
from sdhp_service.watch.database import FILE_NAME, open_database
from sdhp_service.watch.models import Models
from tests.notify.servers import webhook
from tests.posts.portals import portal
from tests.watch.town import Town, Watch, alert_ids, titles, town_with_a_past


@pytest.fixture
def town():
    return town_with_a_past()


def refusal(capsys, *args):
    assert main(["watch", *map(str, args), "--map-port", "0"]) == 1
    line = capsys.readouterr().err.splitlines()[-1]
    assert line.startswith("sdhp: ")
    return line


def test_the_past_wakes_nobody_news_is_sent_and_a_restart_goes_on(town, tmp_path, capsys):
    with portal("socrata", town) as server, webhook() as hook:
        command = server.url, "--data-dir", tmp_path / "data"
        with Watch(*command, hook=hook) as watch:
            watch.wait_ready()
            past = {alert["alert_id"] for alert in watch.alerts()}
            assert past and "sdhp_posts_assigned_total 420.0" in watch.get("metrics")[1]
            assert "another sdhp watch is using" in refusal(capsys, *command)

            hazard = town.emergency()
            sent = watch.wait_until(lambda: hook.taken, "a notification")[0].body
            assert hazard in sent["title"].lower() and sent["link"].startswith(watch.address)
            watch.wait_for("raised")
            town.routine(100)
            watch.wait_posts(540)
            shown = watch.alerts(), watch.json("patterns.geojson?collective=any")
            assert watch.stop() == 0
        assert (tmp_path / "data" / FILE_NAME).stat().st_mode & 0o077 == 0
        line = refusal(capsys, *command, "--particles", 2, "--timezone", "Asia/Tokyo")
        assert "particles was 8 and is now 2, timezone was unset and is now Asia/Tokyo" in line

        with Watch(*command, hook=hook) as watch:
            watch.wait_ready()
            assert (watch.alerts(), watch.json("patterns.geojson?collective=any")) == shown
            assert "sdhp_posts_in_total 0.0" in watch.get("metrics")[1]
    assert past.isdisjoint(alert_ids(hook))
    told = [(r.body["alert"]["alert_id"], r.body["alert"]["priority"]) for r in hook.taken]
    assert len(set(told)) == len(told)


def test_a_history_that_overlaps_its_feed_and_a_second_feed_with_the_same_ids(town, tmp_path):
    with (tmp_path / "history.csv").open("w", newline="") as file:
        rows = [(post.time, post.lat, post.lon, post.text) for post in town.posts()[:350]]
        csv.writer(file).writerows([("time", "lat", "lon", "text"), *rows])
    town.rows = town.rows[200:]
    other = Town(seed=1)
    other.routine(400)
    with portal("socrata", town) as first, portal("ckan", other) as second:
        flags = "--data-dir", tmp_path, "--history", tmp_path / "history.csv"
        with Watch(first.url, second.url, *flags) as watch:
            watch.wait_ready()
            assert watch.json("page/changes")["posts"] == 420 + 400


def test_a_failing_feed_and_a_quiet_one_are_told_everywhere(town, tmp_path):
    def warnings():
        return " ".join(watch.json("page/changes")["warnings"])

    with portal("socrata", town) as server, webhook() as hook:
        flags = "--data-dir", tmp_path, "--notify-subjects", "fire", "--feed-quiet-s", 1
        with Watch(server.url, *flags, hook=hook) as watch:
            watch.wait_until(lambda: titles(hook) == ["Feed 1 is quiet"])
            assert "has had no new row since" in warnings()
            watch.wait_for("Warning: Feed 1 .* has had no new row since")
            assert 'sdhp_feed_quiet{feed="1"} 1.0' in watch.get("metrics")[1]

            town.failure = (503, {}, b"")
            watch.wait_until(lambda: titles(hook)[1:] == ["Feed 1 is failing"])
            assert "is failing: it answered 503" in warnings()
            assert "answered 503" in hook.taken[-1].body["message"]
            watch.wait_for("Warning: .* answered 503")
            assert 'sdhp_feed_failing{feed="1"} 1.0' in watch.get("metrics")[1]

            town.routine(1)
            town.failure = None
            watch.wait_until(lambda: titles(hook)[2:3] == ["Feed 1 is back"])


def test_what_is_older_than_the_retention_leaves_the_map_and_the_disk(town, tmp_path):
    flags = "--data-dir", tmp_path, "--retention-days", 2
    with portal("socrata", town) as server, Watch(server.url, *flags) as watch:
        watch.wait_ready()
        assert watch.alerts()
        town.now_s += 5 * 86_400
        town.routine(30)
        watch.wait_until(lambda: 0 < watch.json("page/changes")["posts"] < 100)
        watch.wait_until(lambda: "total 450.0" in watch.get("metrics")[1])
        assert watch.stop() == 0
    with closing(sqlite3.connect(tmp_path / FILE_NAME)) as sql:
        assert sql.execute("SELECT count(*) FROM events WHERE kind = 'answer'").fetchone()[0] <= 30
        assert not sql.execute("SELECT * FROM news WHERE revision = 0").fetchall()
        assert not sql.execute("SELECT * FROM posts").fetchall()


def test_regions_that_leave_memory_come_back_as_they_were(town, tmp_path, monkeypatch):
    def answers(folder):
        settings = ModelSettings(), RegionSettings(h3_resolution=6)
        with open_database(folder, Binding.of(*settings, InputSettings())) as database:
            models, events = Models(database, *settings, AlertSettings(), Metrics()), []
            for number, post in enumerate(town.posts()[:90], 1):
                events += [e for e in models.learn(post) if isinstance(e, AssignmentEvent)]
                if number % 30 == 0:
                    assert database.try_commit(models.save)
                    models.note_saved()
            assert database.value("SELECT count(*) FROM regions") > 2
        return events

    expected = answers(tmp_path / "all")
    monkeypatch.setattr("sdhp_service.watch.models.MAX_LOADED_REGIONS", 1)
    assert answers(tmp_path / "one") == expected


def test_a_mistake_is_one_line(town, tmp_path, capsys):
    data = "--data-dir", tmp_path
    assert "give a file as --history" in refusal(capsys, "posts.csv", *data)
    with portal("socrata", town) as server:
        assert "missing.csv" in refusal(capsys, server.url, *data, "--history", "missing.csv")
        town.failure = (404, {}, b"")
        assert "answered 404" in refusal(capsys, server.url, *data)
        with closing(sqlite3.connect(tmp_path / FILE_NAME)) as sql:
            sql.execute("PRAGMA user_version = 99")
        assert "upgrade sdhp" in refusal(capsys, server.url, *data)
        (tmp_path / FILE_NAME).write_text("Some notes\n" * 20)
        assert "is not a database" in refusal(capsys, server.url, *data)
        line = refusal(capsys, server.url, "--data-dir", tmp_path / FILE_NAME)
        assert "cannot use the data directory" in line
