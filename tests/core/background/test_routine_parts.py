"""Topics, spots, coarse times and surprise, each against a plain version or a worked value."""

from collections import Counter
from math import log, prod
from random import Random

import numpy as np
import pytest

from sdhp_core.background import spots
from sdhp_core.background.time_resolution import Resolution
from sdhp_core.background.topics import Topics
from sdhp_core.case import Case
from sdhp_core.likelihood import surprise
from sdhp_core.sphere import to_point
from tests.core.streams import DAY, HOUR


def test_topics_equal_a_plain_mixture(monkeypatch):
    monkeypatch.setattr("sdhp_core.background.topics._DELAY_POSTS", 10)
    rng, topics, counts, weights, delayed = Random(0), Topics(512), {}, {}, []
    for _ in range(200):
        kind = rng.randrange(4)
        words = [f"{kind}-{n}" for n in rng.sample(range(6), 4)] + [f"w{rng.randrange(40)}"]
        shares = [1e-2 if word[0] == "w" else 1e-3 for word in words]
        own = {
            term: [
                (used[w] + 200 * s) / (used.total() + 200)
                for w, s in zip(words, shares, strict=True)
            ]
            for term, used in counts.items()
        }
        best = max(map(prod, own.values()), default=0)
        found = topics.likeliest(words, shares)
        if best > 2 * prod(shares):
            assert prod(own[found.term]) == pytest.approx(best, abs=0, rel=1e-6)
            mixture = sum(weights[term] * prod(own[term]) for term in own) + 2 * prod(shares)
            assert found.share == pytest.approx(mixture / best / (sum(weights.values()) + 2))
            assert found.word_shares == pytest.approx(np.maximum(own[found.term], shares))
        else:
            assert found.term not in counts
        topics.add(found.term, words)
        delayed.append((found.term, words))
        if len(delayed) > 10:
            term, words = delayed.pop(0)
            weights = {name: weight * (1 - 1 / 5_000) for name, weight in weights.items()}
            weights[term] = weights.get(term, 0) + 1
            counts.setdefault(term, Counter()).update(words)
    heaviest = sorted(weights, key=weights.get)[-4:]
    assert {counts[term].most_common(1)[0][0][0] for term in heaviest} == set("0123")


def test_a_routine_gets_a_topic_even_when_all_are_in_use(monkeypatch):
    monkeypatch.setattr("sdhp_core.background.topics._DELAY_POSTS", 0)
    rng, topics, shares, template = Random(0), Topics(512), [1e-4] * 3, ["now", "hiring", "apply"]

    def learn(words):
        topics.add(term := topics.likeliest(words, shares).term, words)
        return term

    for number in range(400):
        learn([f"{number}-{n}" for n in range(3)])
    terms = []
    for number in range(200):
        if rng.random() < 0.3:
            terms.append(learn(template))
        else:
            learn([f"later-{number}-{n}" for n in range(3)])
    assert len(set(terms[20:])) == 1


def test_a_spots_share_and_its_bounded_table():
    table, point = spots.Spots(100_000), to_point(40, -3)
    for number in range(800):
        table.add(point if number % 2 else to_point(41, number / 1e3), stranger=number % 8 != 1)
    assert table.at(point) == pytest.approx((390 / 1_000, 290 / 1_000))
    assert table.at(point).is_snapped
    assert table.at(to_point(40.001, -3)) == (0, 0)
    for number in range(60_000):
        table.add(to_point(42, number / 1e3), stranger=True)
    assert len(table.state()["cells"]) <= 20_000
    assert not table.at(point).is_snapped


@pytest.mark.parametrize(
    ("gaps_s", "unit_s"),
    [
        ([60, 120, 3_600, 17], 0),
        ([HOUR, 5 * HOUR], HOUR),
        ([DAY, 23 * HOUR, 3 * DAY], DAY),
        ([DAY] * 9 + [500], DAY),
        ([31 * DAY, 28 * DAY - HOUR], 28 * DAY),
        ([365 * DAY, 366 * DAY], 365 * DAY),
    ],
)
def test_the_unit_of_times(gaps_s, unit_s):
    resolution = Resolution()
    for time_s in np.cumsum(gaps_s * 5).repeat(3).tolist():
        resolution.add(time_s)
    assert resolution.unit_s == unit_s
    assert resolution.tied_posts(time_s + DAY) == (3 if unit_s else 1)


@pytest.mark.parametrize("share", [0.002, 0.05, 0.3])
def test_posts_picked_by_one_mark_alone_gain_nothing(share):
    """However wrong the background, a steady kind of post is not a surprise."""
    numbers = (np.random.default_rng(0).random(int(2_000 / share)) < share).nonzero()[0].tolist()
    cases = [Case(number, number, None, (), 0, False) for number in numbers]
    gained = sum(surprise.credit(99, 0, number, n) for n, number in enumerate(numbers) if n)
    assert -0.7 < (gained - surprise.total_picking_cost(cases)) / len(cases) < 0


def test_tied_posts_count_as_spread_over_their_tick():
    cases = [Case(number, 0, None, (), 0, False, tied_posts=90) for number in range(3)]
    assert surprise.picking_cost(cases[:2], cases[2]) == pytest.approx(log(30) + 29 / 30)
