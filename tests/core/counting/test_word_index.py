"""The inverted index, against a counter for each pattern."""

from collections import Counter, defaultdict
from random import Random

import numpy as np

from sdhp_core.counting.word_index import WordIndex

WORDS = [f"w{number}" for number in range(12)]


def table_of(index, slots):
    return index.look_up(WORDS).table(np.array(slots), max(slots) + 1).T.tolist()


def test_adding_moving_removing_and_restoring():
    rng, index, plain = Random(0), WordIndex(100), defaultdict(Counter)
    for _ in range(600):
        (slot, other), action = rng.sample(range(6), 2), rng.random()
        if action < 0.8:
            words, before = rng.choices(WORDS, k=rng.randrange(5)), []
            for word in words:
                before.append(plain[slot][word])
                plain[slot][word] += 1
            assert index.add(slot, words) == before
        elif action < 0.9:
            assert set(index.move(other, slot)) == plain[slot].keys() & plain[other].keys()
            plain[slot] += plain.pop(other)
        elif action < 0.95:
            index.remove(slot)
            plain.pop(slot, None)
        else:
            state, index = index.state(), WordIndex(100)
            index.restore(state)
        expected = [[plain[slot][word] for word in WORDS] for slot in range(6)]
        assert table_of(index, range(6)) == expected
        assert [index.uses(slot, WORDS) for slot in range(6)] == expected


def test_a_pattern_at_its_cap_forgets_its_rarest_words():
    index = WordIndex(4)
    index.add(0, ["w0", "w0", "w1", "w2", "w2", "w3", "w3", "w4"])
    assert (index.counts(0), index.evictions) == ({"w0": 2, "w2": 2, "w3": 2}, 2)
    assert table_of(index, [0])[0][:5] == [2, 0, 2, 2, 0]


def test_bytes_that_straddle_two_entries_are_not_taken_for_a_third():
    index = WordIndex(100)
    for slot, uses in ((5, 2), (1, 32), (320, 2)):
        index.add(slot, ["w0"] * uses)
    index.remove(320)
    assert [line[0] for line in table_of(index, [5, 1, 320])] == [2, 32, 0]
