import random
import tempfile
import tracemalloc
from contextlib import closing

import pytest

from sdhp_reader import sorting
from tests.posts.reading import lines, read


def item(time, number):
    return (float(time), str(number), None, None, f"text {number}", None, None)


@pytest.fixture
def little_memory(monkeypatch):
    monkeypatch.setattr(sorting, "_MEMORY_BYTES", 20_000)
    monkeypatch.setattr(sorting, "_BLOCK_BYTES", 3_000)
    monkeypatch.setattr(sorting, "_MOST_RUNS", 4)


@pytest.mark.parametrize("count", [1, 56, 57, 2_000])
@pytest.mark.parametrize("order", ["oldest first", "newest first", "shuffled"])
def test_the_sort_is_stable_however_much_spills(little_memory, order, count):
    times = [number // 7 for number in range(count)]
    if order == "shuffled":
        random.Random(0).shuffle(times)
    items = [item(t, n) for n, t in enumerate(times[:: -1 if order == "newest first" else 1])]
    with closing(sorting.Sorter(tempfile.TemporaryFile)) as sorter:
        for each in items:
            sorter.add(each)
        sorter.finish()
        oldest_first = items[::-1] if order == "newest first" else items
        expected = sorted(oldest_first, key=lambda each: each[0])
        # Two passes at once, as each keeps its own place in the file.
        assert list(zip(sorter, sorter, strict=True)) == [(each, each) for each in expected]
        assert (len(sorter), sorter.span()) == (count, (0, (count - 1) // 7))


@pytest.mark.parametrize("count", [3, 2_000])
def test_posts_of_one_instant_keep_their_order(little_memory, count):
    found = read(lines(*({"id": n, "time": 1_700_000_000} for n in range(count))))
    assert found.each("id") == [str(n) for n in range(count)]


def test_what_has_spilled_is_not_held(little_memory):
    with closing(sorting.Sorter(tempfile.TemporaryFile)) as sorter:
        tracemalloc.start()
        for number in range(2_000):
            sorter.add((float(-number), "", None, None, f"{number:1000}", None, None))
        sorter.finish()
        characters = sum(len(each[4]) for each in sorter)
        _, peak = tracemalloc.get_traced_memory()
        tracemalloc.stop()
    assert peak < characters / 10


def test_a_file_is_sorted_by_instant_and_keeps_the_order_of_ties(little_memory):
    times = ["2023-07-14T12:00:00Z", "2023-07-14T13:00:00+02:00"] * 100
    found = read(lines(*({"id": n, "time": time} for n, time in enumerate(times))))
    assert found.each("id") == [str(n) for n in (*range(1, 200, 2), *range(0, 200, 2))]
