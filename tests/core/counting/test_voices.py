import pytest

from sdhp_core import observe
from sdhp_core.counting.voices import EXACT_UP_TO, Voices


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


@pytest.mark.parametrize(("first", "second"), [(5, 9), (100, 100), (300, 40)])
def test_absorbing_equals_counting_all_the_posts(first, second):
    posts = [{"author": number % 170} for number in range(first + second)]
    posts += [{"text": f"t{number % 7}", "lat": number / 1e3, "lon": 1} for number in range(20)]
    posts += [{"lat": number / 1e3, "lon": 1} for number in range(20)]
    part, other, whole = map(voices_of, (posts[:first], posts[first:], posts))
    part.absorb(other)
    for name in ("authors", "texts", "positions", "signed"):
        assert getattr(part, name) == getattr(whole, name)
