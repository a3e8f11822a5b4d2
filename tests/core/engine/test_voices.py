import pytest

from sdhp_core import observe
from sdhp_core.engine.voices import EXACT_UP_TO, Voices


def voices_of(posts):
    voices = Voices()
    for fields in posts:
        voices.add(observe(0, **fields))
    return voices


@pytest.mark.parametrize("authors", [0, 1, EXACT_UP_TO, 1_000, 10_000])
def test_authors_are_counted_in_bounded_space(authors):
    voices = voices_of({"author": number % authors} for number in range(2 * authors))
    error = 0 if authors <= EXACT_UP_TO else 0.25
    assert voices.distinct_authors() == pytest.approx(authors, rel=error)
    assert len(voices.authors) <= EXACT_UP_TO + 1


@pytest.mark.parametrize(
    ("posts", "collective"),
    [
        ([{"author": a} for a in "abc"], True),
        ([{"author": a} for a in "ababab"], False),
        ([{"author": a} for a in "aaaaaaaabc"], False),
        ([{"text": f"t{i}", "lat": i / 1e3, "lon": 1} for i in range(5)], True),
        ([{"text": "buy now", "lat": i / 1e3, "lon": 1} for i in range(5)], False),
        ([{"text": f"t{i}", "lat": 1, "lon": 1} for i in range(5)], False),
        ([{"lat": i / 1e3, "lon": 1} for i in range(5)], True),
        ([{}] * 5, False),
    ],
)
def test_collective_means_several_voices_and_none_dominant(posts, collective):
    assert voices_of(posts).is_collective(len(posts)) is collective
