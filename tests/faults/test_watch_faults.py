"""A watch that is killed, or whose disk fills, ends as an undisturbed pipeline does."""

import os
import re
import resource
import signal
import sqlite3
import sys
import time
from collections import Counter
from contextlib import closing
from pathlib import Path
from random import Random

import pytest

from sdhp_core import AlertSettings, ModelSettings
from sdhp_service.events import AlertEvent, AssignmentEvent
from sdhp_service.notify.ledger import Ledger
from sdhp_service.notify.settings import NotifySettings
from sdhp_service.pipeline.region import Region, observation_of
from sdhp_service.watch.database import FILE_NAME
from tests.notify.servers import webhook
from tests.posts.portals import portal
from tests.watch.town import Town, Watch, titles

RIGGED = (sys.executable, Path(__file__).with_name("rigged_watch.py"))
PAST_POSTS = 320
STEPS = [
    *(f"{when} {change}" for change in ("add_poll", "add_round") for when in ("amid", "after")),
    *("amid _checkpoint", "after _checkpoint", "after _clear"),
    *("before send", "after send", "amid _save_places", "after _save_places"),
]


class Trial(Watch):
    def __init__(self, town, url, hook, folder):
        self.town, self.hook, self.folder, self.fault = town, hook, folder, folder / "fault"
        flags = "--data-dir", folder, "--notify-updates", "--feed-quiet-s", 0
        super().__init__(url, *flags, hook=hook, env={"FAULT_FILE": self.fault}, program=RIGGED)

    @property
    def lives(self):
        self.wait_for("Life")
        return [int(pid) for pid in re.findall(r"Life (\d+)", self.stdout)]

    def publish(self):
        self.town.emergency()
        self.town.routine(40)

    def settle(self):
        self.wait_posts(len(self.town.rows))
        self.wait_ready()

    def kill_at(self, step):
        self.fault.write_text(step)
        self.town.now_s += 3 * 86_400 * step.endswith("_clear")
        self.publish()
        self.wait_until(lambda: not self.fault.exists(), step)

    def audit(self, most_repeats):
        """Every answer, alert and message, and the model's last state."""
        answers, alerts, messages, region = undisturbed(self.town.posts())
        assert len(messages) > 1

        def sent():
            told = (request.body["alert"] for request in self.hook.taken)
            return Counter((each["alert_id"], each["revision"]) for each in told if each)

        self.settle()
        self.wait_until(lambda: sent().keys() >= set(messages), "every message")
        os.kill(self.lives[-1], signal.SIGTERM)
        assert self.process.wait(60) == 0
        assert list(sent()) == messages and sent().total() - len(messages) <= most_repeats
        with closing(sqlite3.connect(self.folder / FILE_NAME)) as sql:

            def column(query):
                return [cell for (cell,) in sql.execute(query)]

            stored = column("SELECT json FROM events WHERE kind IN ('answer', 'correction')")
            assert Counter(map(AssignmentEvent.model_validate_json, stored)) == Counter(answers)
            stored = column("SELECT json FROM news WHERE alert NOT NULL ORDER BY number")
            assert list(map(AlertEvent.model_validate_json, stored)) == alerts
            (state,) = column("SELECT state FROM regions")
            saved = Region.from_bytes("world", state, 100_000).model
            assert saved.patterns() == region.model.patterns()
            assert column("PRAGMA integrity_check") == ["ok"]


def undisturbed(posts):
    region = Region.new("world", ModelSettings(), 100_000, AlertSettings())
    ledger = Ledger(NotifySettings(notify_updates=True, notify_priority="normal"))
    answers, alerts, messages, live = [], [], [], set()
    for number, post in enumerate(posts):
        step = region.assign(post, seen := observation_of(post))
        detection = region.detect(post, seen, step)
        answers += region.answers(step, detection)
        for alert in (AlertEvent.of(each, "world") for each in detection.alerts):
            alerts.append(alert)
            if number >= PAST_POSTS and alert.status == "active":
                live.add(alert.alert_id)
            if alert.alert_id in live and ledger.news_in(alert):
                messages.append((alert.alert_id, alert.revision))
            ledger.note(alert, 0)
    return answers, alerts, messages, region


@pytest.fixture
def trial(tmp_path, request):
    town = Town()
    town.routine(PAST_POSTS - 70)
    town.emergency()
    town.routine(50)
    if step := getattr(request, "param", None):
        (tmp_path / "fault").write_text(step)
    with (
        portal("socrata", town) as server,
        webhook() as hook,
        Trial(town, server.url, hook, tmp_path) as trial,
    ):
        yield trial


@pytest.mark.parametrize("trial", ["amid add_past"], indirect=True)
def test_kill_at_each_step_and_at_random(trial):
    trial.settle()
    for step in STEPS:
        trial.kill_at(step)
        trial.settle()
    assert len(trial.lives) == len(STEPS) + 2
    chance = Random(0)
    for _ in range(random_kills := 5):
        lives = trial.lives
        trial.publish()
        time.sleep(chance.uniform(0, 0.4))
        os.kill(lives[-1], signal.SIGKILL)
        trial.wait_until(lambda lives=lives: trial.lives != lives, "another life")
    trial.audit(most_repeats=2 + random_kills)


@pytest.mark.parametrize("trial", ["after add_past"], indirect=True)
def test_a_full_disk_is_told_and_waited_out_or_restarted_from(trial):
    def limit_files(size):
        resource.prlimit(trial.lives[-1], resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))

    def fill_disk():
        trial.settle()
        limit_files(0)  # For the log, too.
        trial.publish()
        trial.wait_until(lambda: trial.get("readyz") == (503, "cannot write to the disk\n"))

    fill_disk()
    assert "cannot write to its data directory" in trial.json("page/changes")["warnings"][0]
    trial.wait_until(lambda: "sdhp cannot write to its disk" in titles(trial.hook))
    limit_files(resource.RLIM_INFINITY)
    trial.wait_for("can be written to again")

    fill_disk()
    os.kill(trial.lives[-1], signal.SIGKILL)
    trial.publish()
    trial.audit(most_repeats=1)
