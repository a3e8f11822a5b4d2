"""Record a group's own topics as this release writes them: `python -m tests.worker.record_state`.

Run it once for each new format of a region. A file in released/ is never changed.
"""

import base64
import gzip
import json
import tempfile
from pathlib import Path

from sdhp_service.pipeline import region
from sdhp_service.posts.records import encode_post
from sdhp_service.stream.embedded import embedded_broker
from tests.support.topics import Topics
from tests.support.workers import Group, Worker
from tests.worker.parts import city_posts

RELEASED = Path(__file__).with_name("released")
SAVED_POSTS, UNSAVED_POSTS = 150, 10


def _encoded(records):
    return [
        [part and base64.b64encode(part).decode() for part in (r.key, r.value)] for r in records
    ]


def load(path):
    """A recording, with each topic's records as (key, value)."""
    recording = json.loads(gzip.decompress(path.read_bytes()))
    for records in recording["topics"].values():
        records[:] = [tuple(part and base64.b64decode(part) for part in pair) for pair in records]
    return recording


def is_live(summary):
    return summary["status"] == "active" and not summary["provisional"]


def record(topics, folder):
    posts = [
        encode_post(post.model_copy(update={"region": name}))
        for name, post in city_posts(SAVED_POSTS + UNSAVED_POSTS)
    ]
    group = Group(topics)

    def work(part):
        with Worker(topics, folder, partitions=1, instance_id="recorder") as worker:
            topics.write(topics.posts, part)
            worker.wait_metric("sdhp_posts_assigned_total", len(part))
            assert worker.stop() == 0

    work(posts[:SAVED_POSTS])
    changelog, patterns = topics.read(group.changelog), topics.read_json(topics.patterns)
    work(posts[SAVED_POSTS:])
    latest = {summary["pattern_id"]: summary for summary in patterns}
    return {
        "topics": {
            "settings": _encoded(topics.read(group.settings)),
            "routed": _encoded(topics.read(group.routed)),
            "changelog": _encoded(changelog),
        },
        "saved_posts": SAVED_POSTS,
        "post_ids": [json.loads(post)["id"] for post in posts],
        "live_patterns": [each for each in latest.values() if is_live(each)],
    }


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name, embedded_broker(0, Path(name)) as (address, _):
        text = json.dumps(record(Topics(address), Path(name, "worker")))
    with (RELEASED / f"format-{region.FORMAT}.json.gz").open("xb") as file:
        file.write(gzip.compress(text.encode(), mtime=0))
