from collections import Counter, defaultdict

import numpy as np
import pytest

from sdhp_core import tokenize
from sdhp_core.observation import as_observation
from sdhp_core.simulate import City


@pytest.fixture(scope="module")
def posts():
    return list(City(seed=0).posts(30_000))


def kind(post):
    return post["label"].split("-")[0]


def days(posts):
    return (as_observation(posts[-1]).time_s - as_observation(posts[0]).time_s) / 86_400


def test_a_seed_gives_one_stream_in_time_order(posts):
    assert list(City(seed=0).posts(500)) == posts[:500] != list(City(seed=1).posts(500))
    times = [post["time"] for post in posts]
    assert times == sorted(times)
    assert len({post["id"] for post in posts}) == len(posts)


def test_chatter_is_most_posts_each_alone_with_a_daily_rhythm(posts):
    chatter = [post for post in posts if kind(post) == "chatter"]
    assert len({post["label"] for post in chatter}) == len(chatter) > len(posts) / 2
    hours = Counter(post["time"][11:13] for post in chatter)
    assert hours["20"] > 5 * hours["04"] > 0


def test_the_vocabulary_has_a_long_tail_and_no_topic_word_is_a_sure_sign(posts):
    counts = Counter(word for post in posts for word in tokenize(post["text"]))
    assert sum(count == 1 for count in counts.values()) > len(counts) / 2 > 5_000
    assert {"concert", "chatter"} <= {kind(p) for p in posts if "concert" in p["text"].split()}


def test_events_span_the_scales_and_share_venues(posts):
    events = defaultdict(list)
    for post in posts:
        if kind(post) not in ("chatter", "home", "landmark"):
            events[post["label"]].append(post)
    sizeable = [event for event in events.values() if len(event) >= 10]
    spreads_m = []
    for event in sizeable:
        points = np.array([as_observation(post).point for post in event])
        spreads_m.append(np.median(np.linalg.norm(points - np.median(points, axis=0), axis=1)))
    assert min(spreads_m) < 15 and max(spreads_m) > 1_000
    assert min(map(days, sizeable)) < 1.5 / 24 and max(map(days, sizeable)) > 4
    check_ins = Counter(at for e in sizeable for at in {(p["lat"], p["lon"]) for p in e})
    assert max(check_ins.values()) > 5


def test_a_home_has_one_author_and_a_landmark_many_for_the_whole_time(posts):
    home, landmark = ([p for p in posts if p["label"] == name] for name in ("home-0", "landmark-0"))
    assert len({post["author"] for post in home}) == 1
    assert len({post["author"] for post in landmark}) > 50
    assert days(landmark) > 0.9 * days(posts)


def test_the_rate_is_steady_and_grows_with_size(posts):
    for part in (posts[:10_000], posts[20_000:]):
        assert len(part) / days(part) == pytest.approx(1_000, rel=0.2)
    large = list(City(size=10).posts(10_000))
    assert days(large) == pytest.approx(1, rel=0.25)


@pytest.mark.parametrize("bad", [{"size": 0}, {"size": 1e9}, {"size": float("nan")}, {"seed": -1}])
def test_impossible_parameters_are_refused(bad):
    with pytest.raises(ValueError, match="must"):
        City(**bad)
