"""Events and posts for the views' tests."""

import base64
import json
import random
import re
from datetime import UTC, datetime, timedelta

from sdhp_service.events import AlertEvent, AssignmentEvent, PatternEvent

START = datetime(2024, 6, 1, 18, tzinfo=UTC)
BLANK_TILE = base64.b64decode("R0lGODlhAQABAIAAAP///wAAACwAAAAAAQABAAACAkQBADs=")
HOSTILE = "</script><img src=x onerror=window.hacked=1><!--<script>\"'&amp;$title"


def at(seconds):
    return START + timedelta(seconds=seconds)


def summary(pattern_id="a", **changes):
    fields = {
        "region": "world",
        "count": 10,
        "authors": 8,
        "lat": 45.76,
        "lon": 4.83,
        "sigma_m": 40.0,
        "first_time": at(0),
        "last_time": at(5400),
        "alpha_per_s": 0.5 / 3600,
        "tau_s": 14400.0,
        "intensity_per_s": 0.002,
        "words": ("concert", "encore"),
        "collective": True,
        "status": "active",
    }
    return PatternEvent(pattern_id=pattern_id, **fields | changes)


def absorbed(pattern_id, into, **changes):
    return summary(pattern_id, merged_into=into, status="ended", collective=False, **changes)


def alert(alert_id="x", **changes):
    fields = {
        "region": "world",
        "revision": 0,
        "status": "active",
        "raised_time": at(600),
        "first_time": at(0),
        "last_time": at(1200),
        "lat": 45.76,
        "lon": 4.83,
        "radius_m": 200.0,
        "words": ("fire", "smoke"),
        "posts": 16,
        "authors": 14,
        "expected": 0.3,
        "surprise": 6.5,
        "pattern_ids": (),
        "post_ids": (),
        "history_start": at(-900),
        "history_step_s": 300.0,
        "history_seen": (0, 1, 0, 2, 3, 8, 1),
        "history_usual": (0.1, 0.1, 0.1, 0.1, 0.1, 0.05, 0.05),
    }
    return AlertEvent(alert_id=alert_id, **fields | changes)


def answer(post_id, pattern_id="a", seconds=0, **changes):
    fields = {
        "time": at(seconds),
        "lat": 45.76,
        "lon": 4.83,
        "region": "world",
        "probability": 0.9,
        "new_pattern": False,
        "revision": 0,
        "late": False,
        "estimated_location": None,
    }
    return AssignmentEvent(post_id=post_id, pattern_id=pattern_id, **fields | changes)


def with_posts(pattern):
    """A summary, then its posts' answers, evenly over its life and round its centre."""
    life_s = (pattern.last_time - pattern.first_time).total_seconds()
    yield pattern
    for n in range(pattern.count):
        step = 1e-4 * (n % 5 - 2)
        yield answer(
            f"{pattern.pattern_id}-{n}",
            pattern.pattern_id,
            time=pattern.first_time + timedelta(seconds=life_s * n / max(1, pattern.count - 1)),
            lat=pattern.lat and pattern.lat + step,
            lon=pattern.lon and (pattern.lon + step + 180) % 360 - 180,
        )


def evening(extra_text="", id_prefix="p"):
    """Posts of a concert, of one person at home, and of chatter that goes on after both."""
    chance = random.Random(0)
    posts = []

    def post(seconds, lat, lon, text, author):
        time = at(seconds).isoformat()
        posts.append({"time": time, "lat": lat, "lon": lon, "text": text, "author": author})

    for n in range(60):
        lat, lon = chance.gauss(45.76, 2e-4), chance.gauss(4.83, 2e-4)
        post(3600 + 30 * n, lat, lon, f"saxophone quartet tonight w{n} {extra_text}", f"fan{n}")
    for n in range(25):
        post(3000 + 100 * n, 45.71234, 4.91234, "my secret sourdough diary", "hermit")
    for n in range(240):
        lat, lon = chance.uniform(45, 46.5), chance.uniform(4, 6)
        post(60 * n, lat, lon, " ".join(f"x{chance.randrange(3000)}" for _ in range(5)), f"u{n}")
    posts.sort(key=lambda post: post["time"])
    return [{"id": f"{id_prefix}{n}", **post} for n, post in enumerate(posts)]


def write_posts(path, posts):
    path.write_text("".join(json.dumps(post) + "\n" for post in posts))
    return str(path)


def data_of(page):
    """The data inside a report's HTML."""
    block = re.search(r'<script id="data" type="application/json">(.*?)</script>', page)
    return json.loads(block[1])["report"]
