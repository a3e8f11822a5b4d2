"""Which of the older posts used each word: an inverted index in one sorted array."""

from bisect import bisect_left
from collections.abc import Sequence
from itertools import chain, repeat
from zlib import crc32

import numpy as np
from numpy.typing import NDArray

Rows = NDArray[np.int64]

_ROW_BITS = 20
_ROW_MASK = 2**_ROW_BITS - 1
_ANY_TEXT = "surrogatepass"
_SHELF_SHIFT = _ROW_BITS + 20
_SHELVES = np.arange(2**12 + 1) << _SHELF_SHIFT
"""The entries are parted by their first 12 bits, so that a search touches few."""


class Postings:
    """Each entry is a word's 32-bit hash and then a row. The words themselves are not kept."""

    def __init__(self, entries: Rows | None = None) -> None:
        self.entries = np.empty(0, np.int64) if entries is None else entries
        self.counts = _Counts(self.entries)

    def rows(self, word: str) -> Rows:
        """In ascending order."""
        count = self.counts[word]
        start = self.counts.starts[word]
        rows: Rows = self.entries[start : start + count] & _ROW_MASK
        return rows

    def count_before(self, word: str, row: int) -> int:
        count = self.counts[word]
        start = self.counts.starts[word]
        return bisect_left(self.entries.data, _mark(word) + row, start, start + count) - start

    def uses_by_row(self, rows: int) -> Rows:
        return np.bincount(self.entries & _ROW_MASK, minlength=rows)

    def joined(self, posts: Sequence[Sequence[str]], first_row: int) -> "Postings":
        """With the words of some more posts."""
        rows = np.repeat(first_row + np.arange(len(posts)), [len(words) for words in posts])
        hashes = map(crc32, map(str.encode, chain(*posts), repeat("utf-8"), repeat(_ANY_TEXT)))
        marks = np.fromiter(hashes, np.int64, len(rows)) << _ROW_BITS
        entries = np.concatenate((self.entries, np.sort(marks | rows)))
        entries.sort(kind="stable")  # Merges the two sorted runs.
        return Postings(entries)

    def keeping(self, kept: NDArray[np.bool_]) -> "Postings":
        """With only the rows that are `kept`, numbered afresh."""
        if kept.all():
            return self
        rows = self.entries & _ROW_MASK
        return Postings((self.entries - np.cumsum(~kept)[rows])[kept[rows]])


class _Counts(dict[str, int]):
    """How many entries each word has, and where they start. Each is sought when first needed."""

    def __init__(self, entries: Rows) -> None:
        self._entries, self._shelves = entries.data, entries.searchsorted(_SHELVES).data
        self.starts: dict[str, int] = {}

    def __missing__(self, word: str) -> int:
        mark = _mark(word)
        low, high = self._shelves[(shelf := mark >> _SHELF_SHIFT) : shelf + 2]
        start = self.starts[word] = bisect_left(self._entries, mark, low, high)
        count = self[word] = bisect_left(self._entries, mark + _ROW_MASK, start, high) - start
        return count


def union(each: Sequence[Rows]) -> Rows:
    """The rows of any of these, in order. For few rows it is much quicker than `np.unique`."""
    if len(each) == 1:
        return each[0]
    rows = np.concatenate(each)
    rows.sort()
    return np.concatenate((rows[:1], rows[1:][rows[1:] != rows[:-1]]))


def _mark(word: str) -> int:
    return crc32(word.encode("utf-8", _ANY_TEXT)) << _ROW_BITS
