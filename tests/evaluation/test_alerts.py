import math
from collections import Counter

import pytest

from sdhp_core import AlertSettings, ModelSettings
from sdhp_service.evaluation import planting
from sdhp_service.evaluation.baselines.permutation_scan import best_cylinders, peaks
from sdhp_service.evaluation.dataset import Dataset
from sdhp_service.evaluation.experiments.alerts import false_alerts, planted_events
from sdhp_service.evaluation.planting import Raised
from sdhp_service.evaluation.runner import Runner
from sdhp_service.evaluation.study import Study, Trials
from tests.core.alerts.town import EAST, HOUR, START, event, quiet, together

TOWN = quiet(days=3.5, an_hour=20)


def test_retiming_keeps_the_times_and_the_posts_but_not_their_pairing():
    dealt = planting.retimed(TOWN, 0)
    assert [post.time_s for post in dealt] == [post.time_s for post in TOWN]
    assert Counter(post[2:] for post in dealt) == Counter(post[2:] for post in TOWN)
    assert sum(a == b for a, b in zip(dealt, TOWN, strict=True)) < 10


def test_planted_events_are_late_rare_and_by_new_people():
    posts, events = planting.plant(TOWN, 0)
    uses = Counter(word for post in TOWN for word in set(post.words))
    added = [post for planted in events for post in planted.posts]

    assert len(posts) - len(TOWN) == len({post.author for post in added}) > 30
    assert min(post.time_s for post in added) > START + 36 * HOUR
    assert all(3 <= uses[word] <= 10 for planted in events for word in planted.words)
    assert planting.plant(TOWN[:500], 0)[1] == []


def test_an_event_is_raised_by_the_first_alert_with_its_word_while_it_lasts():
    planted = planting.Planted(50, ("fire", "地震"), tuple(event("", EAST)))
    early, third, fifth = START, planted.posts[2].time_s, planted.posts[4].time_s
    misses = [Raised(early, ("fire",)), Raised(third, ("fireworks",))]
    assert planting.posts_until_raised(planted, misses) is None
    assert planting.posts_until_raised(planted, [*misses, Raised(fifth, ("大地震",))]) == 5


def test_the_scan_scores_a_cylinder_by_its_formula_and_gives_one_alert_an_event():
    posts = together(TOWN, event("", EAST))
    (best,) = peaks(best_cylinders(posts), 20)
    past = [post for post in posts if post.time_s <= best.time_s]
    seen, total = sum(map(best.holds, past)), len(past)
    in_disc = sum(map(best._replace(span_s=math.inf).holds, past))
    mean = in_disc * sum(map(best._replace(radius_m=math.inf).holds, past)) / total

    assert best.posts == seen >= 14
    rest = (total - seen) * math.log((total - seen) / (total - mean))
    assert best.score == pytest.approx(seen * math.log(seen / mean) + rest)


def test_the_experiments_set_the_detector_beside_the_scan(tmp_path):
    data = Dataset.of("town", ((post, None) for post in together(TOWN, event("fire", EAST))))
    trials = Trials(*[1] * len(Trials._fields))
    study = Study(Runner(tmp_path), (data,), settings=ModelSettings(particles=1), trials=trials)

    ours, scan = false_alerts(study, AlertSettings()).tables[0].lines
    assert ours == ["town", "sdhp", "0.00", "0.00", "1", "0.3"]
    assert scan[1:3] == ["permutation scan", "0.00"]
    ours, scan = planted_events(study, AlertSettings()).tables[0].lines
    assert (ours[1], ours[2], ours[4]) == ("sdhp", scan[2], "100%")
