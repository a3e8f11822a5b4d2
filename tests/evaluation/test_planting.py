from collections import Counter
from types import SimpleNamespace

from sdhp_service.evaluation.alerts import planting
from sdhp_service.evaluation.alerts.detection import Revision
from tests.evaluation.village import HOUR, START, crowd, observations, quiet

VILLAGE = quiet()


def test_planted_events_are_late_rare_and_by_new_people():
    stream, events = planting.plant(VILLAGE, 0)
    uses = Counter(word for post in VILLAGE for word in set(post.seen.words))
    added = [post for planted in events for post in planted.posts]

    assert len(stream) - len(VILLAGE) == len({post.author for post in added}) > 30
    assert min(post.time_s for post in added) > START + 36 * HOUR
    assert all(3 <= uses[word] <= 10 for planted in events for word in planted.words)
    assert all(post.text.split() == list(post.seen.words) for post in stream)
    assert stream == sorted(stream, key=lambda post: post.seen.time_s)
    assert planting.plant(VILLAGE[:500], 0)[1] == []


def test_an_event_is_raised_by_the_first_alert_with_its_word_while_it_lasts():
    def showing(word, time_s):
        return Revision(time_s, SimpleNamespace(words=(word,)))

    planted = planting.Planted(50, ("fire", "地震"), tuple(observations(crowd("", START + HOUR))))
    third, fifth = planted.posts[2].time_s, planted.posts[4].time_s
    misses = [showing("fire", START), showing("fireworks", third)]
    assert planting.posts_until_raised(planted, misses) is None
    assert planting.posts_until_raised(planted, [*misses, showing("大地震", fifth)]) == 5
