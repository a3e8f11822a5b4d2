"""The clever parts against plain ones."""

import math
from itertools import product
from random import Random

import numpy as np
import pytest
from scipy import stats

from sdhp_core import Detector
from sdhp_core.alerts import chance
from sdhp_core.alerts.hurdles import Hurdles
from sdhp_core.alerts.pace import Pace
from sdhp_core.alerts.places import snapped_spots, squared_distances, squared_distances_among
from sdhp_core.alerts.postings import Postings, union
from sdhp_core.sphere import to_point
from tests.core.alerts.town import DAY, HOUR, quiet, revisions


@pytest.mark.parametrize(("k", "c", "n"), [(3, 0, 20), (5, 6, 80), (12, 200, 100)])
def test_the_tail_is_that_of_dealing_the_posts_out_again(k, c, n, m=20_000):
    dealt = stats.hypergeom.logsf(k - 2, n + m, c + k - 1, n)
    found = chance.evidence(k - 1, (c + 1) * n / m, c + 1)
    assert found == pytest.approx(-dealt, rel=0.06)
    assert found <= -dealt


def test_a_tail_too_small_for_a_float_goes_on_growing():
    found = [chance.evidence(people, 0.01, 2) for people in (100, 200, 400)]
    assert found == pytest.approx([k * math.log(201) for k in (100, 200, 400)], rel=0.01)


def test_a_clump_never_adds_evidence_so_need_not_be_learned_for_a_weak_burst():
    for people, shape, clump in product((2, 3, 5, 20, 300), (1, 2, 30, 5_000), (1.01, 1.5, 3)):
        for mean in people * np.geomspace(1e-6, 1, 20):
            clumped = chance.evidence(people / clump, mean / clump, shape)
            assert clumped <= max(chance.evidence(people, mean, shape), 2)


def test_postings_are_the_rows_that_used_a_word():
    rng, postings, plain = Random(0), Postings(), []
    for _ in range(5):
        posts = [rng.sample("abcdefg", rng.randrange(4)) for _ in range(30)]
        kept = np.array([rng.random() < 0.8 for _ in range(len(plain) + 30)])
        postings = postings.joined(posts, len(plain)).keeping(kept)
        plain = [words for words, keep in zip(plain + posts, kept, strict=True) if keep]
    for word in "abcdefgh":
        assert postings.rows(word).tolist() == [at for at, w in enumerate(plain) if word in w]
        assert postings.counts[word] == sum(word in words for words in plain)
        for row in range(len(plain) + 1):
            assert postings.count_before(word, row) == sum(word in w for w in plain[:row])
    either = union([postings.rows(word) for word in "abh"]).tolist()
    assert either == [at for at, words in enumerate(plain) if {"a", "b"} & set(words)]


def test_distances_are_chords_with_the_blurs_added():
    here, there = to_point(-33.9, 179.9995), to_point(-33.9, -179.9995)
    (found,) = squared_distances(np.array([[*here, 9.0]]), (*there, 16.0))
    assert found == pytest.approx(math.dist(here, there) ** 2 + 25, abs=0.1)


def test_distances_among_posts_are_those_from_each():
    positions = np.array([[*to_point(48, 11 + n * n / 100), 9.0 * n] for n in range(4)])
    each = np.array([squared_distances(positions, tuple(row)) for row in positions])
    assert squared_distances_among(positions) == pytest.approx(each, abs=0.1)


def test_a_spot_is_snapped_if_it_has_a_hundredth_of_most_stretches():
    stretches = 100 + np.arange(5_000).reshape(5, 1_000)
    stretches[:3, :10], stretches[:, 10:19], stretches[:2, 20:500] = 1, 2, 3
    stretches[:, 500:600] = 0  # No position.
    assert snapped_spots(stretches.ravel()) == [1]
    assert snapped_spots(np.array([1, 1])) == []


@pytest.mark.parametrize("hours", [0.1, 5, 40])
def test_the_usual_is_the_greatest_share_overall_at_these_hours_and_on_this_weekday(hours):
    detector, town = Detector(), quiet(days=16, an_hour=3)
    revisions(town, detector)
    memory, times_s = detector._watch.memory, np.array([post.time_s for post in town])
    to_s = times_s[-1]
    for period_s in 5_000, DAY, 7 * DAY:
        (hits,) = np.nonzero((to_s - times_s) % period_s < 3_000)
        shares = [(len(hits) + 0.5) / memory.exposure[-1]]
        for every_s in DAY, 7 * DAY:
            ago_s = to_s + HOUR - times_s
            same = (ago_s > every_s) & (ago_s % every_s <= (hours + 2) * HOUR)
            shares.append((same[hits].sum() + 3) / (same.sum() + 3 / shares[-1]))
        usual = chance.usual(memory, hits, len(town), to_s - hours * HOUR, to_s)
        assert usual == pytest.approx((max(shares), 1), rel=0.01)


def test_the_paces_running_sums_are_those_of_its_hours():
    rng, pace, time_s = Random(0), Pace(), 0.0
    for _ in range(1_500):
        time_s += rng.expovariate(1 / rng.choice([10, 10_000]))
        pace.add(time_s + (rng.random() < 0.01) * rng.choice([HOUR, 10 * DAY]))
        now, hours = pace._hour, pace._hours
        assert pace._mean_rate(now)[1] == 1 + sum(hours[h][0] for h in hours if h < now)
        for hour in pace._same_hours(now, now):
            near = [hours.get(h, [0] * 6) for h in (hour - 1, hour, hour + 1)]
            assert list(pace._peaks.get(hour, [0] * 6)) == [*map(max, *near)]
    assert time_s > 60 * DAY
    assert len(pace._peaks) <= 3 * len(hours) + 2


def test_alerts_that_fizzle_raise_the_hurdle_of_their_kind_for_a_while():
    hurdles, fresh = Hurdles(), Hurdles()
    for _ in range(12):
        hurdles.count_fizzle("place")
    assert hurdles.cost("place") == pytest.approx(fresh.cost("place") + math.log(4))
    assert hurdles.cost("word") == fresh.cost("word")
    for _ in range(150_000):
        hurdles.count_post(math.log(50_000))
    assert hurdles.cost("place") == fresh.cost("place")
