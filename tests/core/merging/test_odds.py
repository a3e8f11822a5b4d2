"""A merge's odds and its result, against the same posts entered one by one."""

from math import inf, log

import numpy as np
import pytest

from sdhp_core import SDHP, ModelSettings, statistics
from sdhp_core.merging import odds
from sdhp_core.particles.ledger import KEPT_CASES, Ledger
from tests.core.streams import DAY, HOUR, Run, city, crowd, merged
from tests.core.test_enumeration import place_odds, term_odds, time_marginal

SETTINGS = ModelSettings(max_pattern_words=2_000)


def two_patterns(larger, smaller):
    """A ledger with both and with their union, each one's posts and cases, and the model."""
    model = Run(merged(crowd("town", 100, start=-DAY, lasts=DAY, spread=3_000))).model
    learned, ledger = model._filter.model, Ledger(SETTINGS)
    first = crowd("a", larger, topic="jazz live band")
    second = crowd("b", smaller, start=-600, at=(30, 0), topic="jazz stage band", author="a-1")
    groups = {ledger.open(name, (0, 0)): [] for name in ("a", "b", "both")}
    for number, post in enumerate(map(model._prepare, merged(first, second))):
        case = learned.case(post, number)
        for slot in (int(post.id[0] == "b"), 2):
            ledger.add(slot, post, case, (0, 0))
            groups[slot].append((post, case))
    return ledger, groups, learned


def plain_marks(earlier, later):
    total = 0.0
    for post, case in later:
        if earlier:
            total += log(term_odds([c for _, c in earlier], case, SETTINGS))
            total += log(place_odds([p for p, _ in earlier], post, case.places, SETTINGS))
        earlier = [*earlier, (post, case)]
    return total


@pytest.mark.parametrize("smaller", [1, 2, 7])
def test_the_odds_equal_a_plain_replay(smaller):
    ledger, groups, model = two_patterns(12, smaller)
    now_s, (larger, rival, _) = groups[2][-1][0].time_s + 100, ledger.records.values()
    gain = odds.marks_gained(model, ledger, 0, 1)
    marks = plain_marks(groups[0], groups[1]) - plain_marks([], groups[1])
    assert gain.log_odds == pytest.approx(marks)

    model.time_constants._seen[:] = 0  # The plain version knows only the first guess.
    model._set_priors()
    a, b, both = (time_marginal([p.time_s for p, _ in g], now_s, SETTINGS) for g in groups.values())
    expected = marks + log(both / (a * b * rival.cases[0].base_rate_per_s))
    assert odds.union(model, larger, rival, gain, now_s).log_odds == pytest.approx(expected)


def test_a_replay_that_loses_at_every_post_is_given_up(monkeypatch):
    ledger, _, model = two_patterns(12, 7)
    ledger.records[0].stats[statistics.CENTRE] = (0.0, 0.0, 0.0)
    assert odds.marks_gained(model, ledger, 0, 1).log_odds == -inf
    monkeypatch.setattr(odds, "_LOST_CAUSE", inf)
    assert -inf < odds.marks_gained(model, ledger, 0, 1).log_odds < -50


@pytest.mark.parametrize(("larger", "smaller"), [(12, 1), (20, 9), (150, 60)])
def test_a_merged_record_equals_one_that_had_all_the_posts(larger, smaller):
    ledger, groups, model = two_patterns(larger, smaller)
    gain, now_s = odds.Gain(0, 0), groups[2][-1][0].time_s
    union = odds.union(model, ledger.records[0], ledger.records[1], gain, now_s)
    ledger.merge(0, 1, union.log_excitations, 0)
    found, whole = (np.array(ledger.records[slot].stats) for slot in (0, 2))
    if larger > KEPT_CASES:  # Evenly spaced times stand in for the older posts.
        gained = statistics.log_excitations(found - whole) / (larger + smaller)
        assert np.abs(gained).max() < 0.15
        statistics.log_excitations(found)[:] = statistics.log_excitations(whole)
    assert found == pytest.approx(whole)
    assert ledger.words.counts(0) == ledger.words.counts(2)
    assert [c.number for c in ledger.records[0].cases] == [
        c.number for c in ledger.records[2].cases
    ]


def test_a_wide_event_takes_in_the_lone_posts_that_began_it():
    flood = crowd("flood", 60, start=DAY, lasts=6 * HOUR, spread=1_500, topic="b c d f g h j k l m")
    run = Run(merged(crowd("town", 700, lasts=1.3 * DAY, spread=3_000), flood))
    pattern, share = run.main_pattern("flood")
    earlier = [a for a in run.answers.values() if a.time_s < run.answers[pattern.id].time_s]
    assert share > 0.9
    assert any(a.pattern_id == pattern.id and a.post_id in run.merged_into for a in earlier)


def test_an_absorbed_pattern_ends_into_a_live_one_and_every_particle_follows():
    model, merges = SDHP(), 0
    for post in city(1_200):
        ended = model.learn_one(post).ended
        for at, pattern in enumerate(ended):
            if pattern.merged_into:
                merges += 1
                assert (pattern.status, pattern.collective) == ("ended", False)
                assert model.pattern(pattern.id) is None
                later = [other.id for other in ended[at + 1 :]]
                assert model.pattern(pattern.merged_into) or pattern.merged_into in later
    assert merges > 10
    model.settle_all()
    pool, ledger = model._filter.pool, model._filter.ledger
    rows = pool.live_rows()
    assert pool.holders[rows].sum(axis=0).tolist() == [len(ledger.records)] * 8
    for row in rows:
        settled = ledger.records[pool.slot[row]].stats[: statistics.WORDS + 1]
        assert pool.stats[: statistics.WORDS + 1, row] == pytest.approx(settled, abs=1e-3)


def test_ids_that_repeat_never_merge_into_themselves():
    model = SDHP(retire_below=1e-2)
    posts = [post._replace(id=str(int(post.id) % 7)) for post in city(800)]
    ended = [pattern for post in posts for pattern in model.learn_one(post).ended]
    assert ended
    assert all(pattern.merged_into != pattern.id for pattern in ended)


def test_the_papers_model_never_merges():
    assert not Run(city(400), model="paper", area_m2=1e8).merged_into
