"""The older posts, as rows of numbers in order of time. They have no id, author or text."""

import math
from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from sdhp_core.circles import Floats
from sdhp_core.counting.term_index import TermIndex
from sdhp_core.settings import DAY_S

TIME, X, Y, Z, WEIGHT, VOICE, ARRIVED, CALM = range(8)
"""The columns. A row stands for WEIGHT posts, of which each is VOICE of a person. ARRIVED is 1 if
its source was new to its place, and CALM is 1 if it is in no alert."""
DAYS = 56
"""How far back the usual is learned from."""
MOST_POSTS, MOST_TERMS = 80_000, 1_000_000

_LEAST_DAYS = 10
"""A fast stream is thinned so that this many days fit, and each weekday is seen."""
_ROOMY, _OLD = 0.8, 0.1
"""The part of the room that is used after making some, and that posts beyond `DAYS` may use."""
_GOLDEN = (math.sqrt(5) - 1) / 2


class Totals(NamedTuple):
    """The people of some rows, summed through time: all, and those outside alerts."""

    times_s: Floats
    people: Floats

    @classmethod
    def of(cls, table: Floats, voices: Floats | float) -> Self:
        times_s, people = table[TIME], np.zeros((2, table.shape[1] + 1))
        people[0, 1:] = table[WEIGHT] * voices
        people[1, 1:] = people[0, 1:] * table[CALM]
        if np.count_nonzero(times_s[1:] < times_s[:-1]):
            order = times_s.argsort(kind="stable")
            times_s, people[:, 1:] = times_s[order], people[:, 1:].take(order, 1)
        return cls(times_s, people.cumsum(axis=1))

    def before(self, times_s: Floats) -> Floats:
        return self.people.take(self.times_s.searchsorted(times_s), 1)


class CalmUses(dict[str, int]):
    """How many archived posts outside alerts count for each term, found when it is needed."""

    def __init__(self, table: Floats, index: TermIndex) -> None:
        self._index, self._is_calm = index, table[CALM] > 0

    def __missing__(self, term: str) -> int:
        rows = self._index.rows(term)
        count = self[term] = len(rows) and int(np.count_nonzero(self._is_calm[rows]))
        return count


class Archive(NamedTuple):
    table: Floats
    terms: TermIndex

    def joined(self, table: Floats, terms: Sequence[Sequence[str]]) -> "Archive":
        """With later posts. The oldest go, or if only a few days fit, a sample of those is kept."""
        new = Archive(np.hstack((self.table, table)), self.terms.joined(terms, self.table.shape[1]))
        days = (new.table[TIME, -1:] - new.table[TIME]) / DAY_S
        if new._fullness() < 1 and days.max(initial=0) < 1.25 * DAYS:
            return new
        terms_since = np.cumsum(new.terms.terms_by_row(len(days))[::-1])[::-1]
        fullness = np.maximum(terms_since / MOST_TERMS, np.arange(len(days), 0, -1) / MOST_POSTS)
        new = new.keeping((days <= _LEAST_DAYS) | (fullness < np.where(days > DAYS, _OLD, _ROOMY)))
        while (full := new._fullness()) > 0.9:
            # Those that stay all stand for equally many, unless they already stand for more.
            weights = new.table[WEIGHT]
            each = weights.mean() * full / _ROOMY
            is_kept = np.arange(len(weights)) * _GOLDEN % 1 < weights / each
            np.maximum(weights, each, out=weights)
            new = new.keeping(is_kept)
        return new

    def keeping(self, kept: NDArray[np.bool_]) -> "Archive":
        return Archive(self.table.compress(kept, axis=1), self.terms.keeping(kept))

    def _fullness(self) -> float:
        return float(max(self.table.shape[1] / MOST_POSTS, len(self.terms.entries) / MOST_TERMS))
