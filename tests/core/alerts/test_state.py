"""The detector replays exactly, in bounded space, whatever it is given."""

import pickle
from random import Random

import pytest

from sdhp_core import SDHP, Detector, NewerStateError, StateError, observe, snapshot
from sdhp_core.alerts.usual import archive, memory
from sdhp_core.observation import as_observation
from sdhp_core.simulate import City
from tests.core.alerts.town import DAY, EAST, START, event, quiet, revisions, together, word


@pytest.fixture
def small_memory(monkeypatch):
    monkeypatch.setattr(archive, "MOST_POSTS", 300)
    monkeypatch.setattr(archive, "MOST_TERMS", 3_000)
    monkeypatch.setattr(memory, "RECENT_POSTS", 120)
    monkeypatch.setattr(memory, "_LEAST_FOLD", 20)


def awkward(seed, count):
    """Stretches of posts, each with its own pace, places, words and authors."""
    rng, time, posts = Random(seed), 0.0, []
    while len(posts) < count:
        time += rng.choice([0, 0, 0, 0, 600, -600, 9 * DAY, -2 * DAY])
        gap_s, spread = rng.choice([0, 1e-3, 1, 100, 5_000]), rng.choice([0, 1e-4, 0.1, 200])
        lat, lon = rng.choice([(0, 0), (90, 0), (-33.9, 180), (0, 180), (None, None)])
        words = rng.choice(
            [[""], ["the"], ["東京駅", "\ud800x", "🎷"], [word(n) for n in range(30)]]
        )
        authors = rng.choice([0, 1, 3, 10**6])
        for _ in range(rng.choice([1, 3, 20, 120])):
            time += gap_s * rng.random()
            place = (None, None)
            if lat is not None:
                north, east = (rng.uniform(-spread, spread) for _ in range(2))
                place = max(-90, min(lat + north, 90)), (lon + east + 180) % 360 - 180
            text = " ".join(rng.choices(words, k=rng.choice([1, 12])))
            author = rng.randrange(authors) if authors else None
            posts.append(observe(time, *place, text, author=author, id=len(posts)))
    return posts


def goes_on_alike(posts, steps, every, rate):
    whole, broken = (Detector(false_alerts_per_100k_posts=rate) for _ in range(2))
    found = []
    for number, (post, step) in enumerate(zip(posts, steps, strict=True)):
        if number % every == 0:
            broken = Detector.from_bytes(broken.to_bytes())
            broken.alerts()
        found += (news := whole.learn_one(post, step))
        assert broken.learn_one(post, step) == news
    assert broken.to_bytes() == whole.to_bytes()
    return found


def test_a_saved_detector_goes_on_alike():
    posts, model = [*map(as_observation, City(0).posts(2_000))], SDHP(particles=2)
    found = goes_on_alike(posts, map(model.learn_one, posts), 97, 20)
    assert {alert.status for alert in found} == {"active", "ended"}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(4))
def test_any_stream_gives_sound_alerts_that_replay(seed, small_memory):
    posts = awkward(seed, 1_000)
    found = goes_on_alike(posts, [None] * len(posts), 31, 500)
    assert len({(alert.id, alert.revision) for alert in found}) == len(found) > 0
    for alert in found:
        assert alert.first_time_s <= alert.last_time_s
        assert alert.posts >= max(3, alert.authors)
        assert 0 <= alert.expected < 1e9
        assert 0 < alert.surprise < 1e9
        assert len(alert.history.seen) == len(alert.history.usual) <= 40


def test_memory_is_bounded_and_a_full_archive_still_knows_the_usual(small_memory):
    detector, sizes = Detector(), []
    town = quiet(days=9, an_hour=20)
    town = [post._replace(words=(*post.words, f"new{word(at)}")) for at, post in enumerate(town)]
    posts = together(town, event("fire", EAST, hour=24 * 8))
    found = []
    for day in range(9):
        found += revisions([p for p in posts if (p.time_s - START) // DAY == day], detector)
        sizes.append(len(detector.to_bytes()))

    assert {alert.words for alert in found} == {("fire",)}
    assert len(detector._stepper.past.memory) <= 300 + 2 * 120
    assert sizes[-1] < 1.4 * sizes[4]


def test_a_detector_can_be_pickled():
    detector = Detector(false_alerts_per_100k_posts=7)
    revisions(quiet(days=0.1), detector)
    assert pickle.loads(pickle.dumps(detector)).to_bytes() == detector.to_bytes()


def test_bytes_that_are_not_a_detector_of_this_release():
    for data in b"", Detector().to_bytes()[:-1], SDHP().to_bytes():
        with pytest.raises(StateError):
            Detector.from_bytes(data)
    with pytest.raises(NewerStateError, match="upgrade sdhp"):
        Detector.from_bytes(snapshot.encode({"detector": 99}))
