"""A town's reports on an imitation of its portal, and a watch on them."""

import json
import re
from copy import copy
from datetime import UTC, datetime
from itertools import cycle
from random import Random

from sdhp_service.posts.post import Post
from tests.posts.portals import Table
from tests.support.commands import Running
from tests.support.waiting import http_get

_ROUTINE = ("Pothole", "Loud party", "Graffiti", "Missed bin", "Parked car", "Stray dog", "Litter")
_HAZARDS = ("Flood", "Fire", "Shooting", "Explosion", "Crash", "Earthquake", "Tornado")


class Town(Table):
    def __init__(self, seed=0):
        super().__init__()
        self._chance, self._hazards = Random(seed), cycle(_HAZARDS)
        self.now_s = int(datetime(2024, 5, 6, tzinfo=UTC).timestamp())

    def routine(self, reports):
        """About 50 a day."""
        self._publish(reports, 3_400, _ROUTINE, 40.7, -74.0, 0.05)

    def emergency(self):
        """Twenty reports in half an hour, from a few streets. Gives the hazard: first a flood."""
        lat, lon = self._chance.uniform(40.66, 40.74), self._chance.uniform(-74.04, -73.96)
        hazard = next(self._hazards)
        texts = [f"{hazard} at {self._name()} {self._name()}" for _ in range(100)]
        self._publish(20, 180, texts, lat, lon, 0.004)
        return hazard.lower()

    def posts(self):
        return [
            Post(
                id=row["case_id"],
                time=datetime.fromtimestamp(row["created"], UTC),
                lat=row["lat"],
                lon=row["lon"],
                text=row["description"],
                author=row["author"],
            )
            for row in self.rows
        ]

    def _name(self):
        return "".join(self._chance.choices("bdklmnpraeiou", k=7)).title()

    def _publish(self, reports, longest_gap_s, texts, lat, lon, spread):
        """All at once, so that a poll never finds a part."""
        batch = copy(self)
        for _ in range(reports):
            self.now_s += self._chance.randint(1, longest_gap_s)
            batch.add(
                at=self.now_s,
                description=self._chance.choice(texts),
                author=self._name(),
                lat=round(lat + self._chance.uniform(-spread, spread), 5),
                lon=round(lon + self._chance.uniform(-spread, spread), 5),
            )
        self.rows = batch.rows


def town_with_a_past():
    """420 reports in eight days, with a flood among them."""
    town = Town()
    town.routine(300)
    town.emergency()
    town.routine(100)
    return town


class Watch(Running):
    def __init__(self, *args, hook=None, env=(), **options):
        variables = {"no_proxy": "*"} | ({"SDHP_NOTIFY_URLS": hook.url} if hook else {}) | dict(env)
        flags = ("--map-port", 0, "--interval", 0.1)
        super().__init__("watch", *args, *flags, env=variables, **options)

    @property
    def address(self):
        self.wait_for("Map at")
        return re.findall(r"Map at (\S+)", self.stdout)[-1]

    def get(self, route):
        return http_get(self.address + route)

    def json(self, route):
        status, text = self.get(route)
        return json.loads(text) if status == 200 else {}

    def alerts(self):
        return [feature["properties"] for feature in self.json("alerts.geojson")["features"]]

    def wait_ready(self):
        self.wait_until(lambda: self.get("readyz")[0] == 200, "readiness")

    def wait_posts(self, count):
        self.wait_until(lambda: self.json("page/changes").get("posts") == count, f"{count} posts")


def titles(hook):
    return [request.body["title"] for request in hook.taken]


def alert_ids(hook):
    return [request.body["alert"]["alert_id"] for request in hook.taken if request.body["alert"]]
