"""A model saved by any release opens whole. Never regenerate a released format's files.

`python -m tests.core.test_stored_formats` writes the files of a new format.
"""

import gzip
import json
from collections import Counter
from dataclasses import asdict
from pathlib import Path

import pytest

from sdhp_core import SDHP, snapshot
from tests.core.streams import YEAR, city, crowd, merged

STORED = Path(__file__).parent / "stored"
FACTS = ("id", "count", "authors", "lat", "lon", "spread_m", "first_time_s", "last_time_s")


def facts(model):
    """What a later release must still know, however it then judges it."""
    patterns = [[asdict(pattern)[name] for name in FACTS] for pattern in model.patterns()]
    state = model.diagnostics
    return {"patterns": patterns, "posts": state.posts, "unsettled": state.unsettled_posts}


@pytest.mark.parametrize("name", ["adaptive", "paper"])
@pytest.mark.parametrize("version", range(1, snapshot.FORMAT + 1))
def test_a_stored_model_opens_whole_and_goes_on(name, version):
    model = SDHP.from_bytes(gzip.decompress((STORED / f"{name}-{version}.sdhp.gz").read_bytes()))
    expected = json.loads((STORED / f"{name}-{version}.json").read_text())
    assert facts(model) == expected
    assert (model.settings.model, model.settings.seed) == (name, 7)

    largest = max(model.patterns(), key=lambda pattern: pattern.count)
    post = {"time": largest.last_time_s, "lat": largest.lat, "lon": largest.lon}
    step = model.learn_one(post | {"text": " ".join(largest.words[:3])})
    assert step.assignment.pattern_id == largest.id
    last_words = Counter(answer.post_id for answer in (*step.settled, *model.settle_all()))
    assert last_words.total() == len(last_words) == expected["unsettled"] + 1


if __name__ == "__main__":
    STORED.mkdir(exist_ok=True)
    posts = [post._replace(time_s=post.time_s - city(1)[0].time_s) for post in city(60)]
    gig = merged(crowd("gig", 20, topic="jazz live band"))
    gig = [post | {"time": posts[-1].time_s + 10 * number} for number, post in enumerate(gig)]
    unsure = [{"time": gig[-1]["time"], "text": "w1", "id": f"unsure-{n}"} for n in range(4)]
    for name in ("adaptive", "paper"):
        model = SDHP(model=name, seed=7)
        for post in (*posts, *gig, *unsure, {"time": 9 * YEAR, "id": "far ahead"}):
            model.learn_one(post)
        stem = STORED / f"{name}-{snapshot.FORMAT}"
        with stem.with_suffix(".sdhp.gz").open("xb") as file:
            file.write(gzip.compress(model.to_bytes(), mtime=0))
        stem.with_suffix(".json").write_text(json.dumps(facts(model)) + "\n")
