"""The live map's store and the report agree with `sdhp run`, on a stream that has merges."""

import random
from collections import Counter

from sdhp_core import ModelSettings
from sdhp_core.simulate import City
from sdhp_service.cli.main import main
from sdhp_service.events import AssignmentEvent, PatternEvent
from sdhp_service.pipeline.pipeline import Pipeline
from sdhp_service.pipeline.settings import RegionSettings
from sdhp_service.posts.post import Post
from tests.support.one_by_one import OneByOne
from tests.views.made_up import data_of, write_posts
from tests.views.test_store import filled, sizes


def test_each_post_shows_in_its_final_pattern(tmp_path):
    posts = [Post.model_validate(post) for post in City(0).posts(2000)]
    whole, live = Pipeline(ModelSettings(), RegionSettings()), OneByOne()
    final = Counter(e.pattern_id for e in whole.last_words(posts) if isinstance(e, AssignmentEvent))

    events = list(live.events(posts))
    events += [PatternEvent.of(each, "world") for each in live.regions["world"].model.patterns()]
    assert sum(bool(getattr(event, "merged_into", None)) for event in events) > 5
    random.Random(0).shuffle(events)
    store = filled(events, max_patterns=2000, max_posts=2000)
    shown = sizes(store, everything=True)
    assert shown == {name: final[name] for name in shown}
    assert sum(shown.values()) > 0.95 * len(posts)

    source = write_posts(tmp_path / "posts.jsonl", [p.model_dump(mode="json") for p in posts])
    assert main(["report", source, "--output", str(tmp_path / "page.html")]) == 0
    report = data_of((tmp_path / "page.html").read_text(encoding="utf-8"))
    assert {each["id"]: len(each["gaps"]) for each in report["patterns"]} == sizes(store)
    live_alerts = store.changes("", everything=False)["alerts"]
    assert live_alerts and {a["key"]: a["patterns"] for a in live_alerts} == {
        each["key"]: each["patterns"] for each in report["alerts"]
    }
    assert all(each["examples"] for each in report["alerts"])
