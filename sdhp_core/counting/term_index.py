"""Which of the older posts counted for each term: an inverted index in one sorted array."""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from itertools import chain, repeat
from zlib import crc32

import numpy as np
from numpy.typing import NDArray

Rows = NDArray[np.int64]

ROW_BITS = 20
ROW_MASK = 2**ROW_BITS - 1
_ANY_TEXT = "surrogatepass"


class TermIndex:
    """Each entry is a term's 32-bit hash and then a row. The terms themselves are not kept."""

    def __init__(self, entries: Rows | None = None) -> None:
        self.entries = np.empty(0, np.int64) if entries is None else entries

    def rows(self, term: str) -> Rows:
        """In ascending order."""
        mark, entries = crc32(term.encode("utf-8", _ANY_TEXT)) << ROW_BITS, self.entries.data
        start = bisect_left(entries, mark)
        rows: Rows = self.entries[start : bisect_left(entries, mark + ROW_MASK, start)] & ROW_MASK
        return rows

    def terms_by_row(self, rows: int) -> Rows:
        return np.bincount(self.entries & ROW_MASK, minlength=rows)

    def joined(self, posts: Sequence[Sequence[str]], first_row: int) -> "TermIndex":
        """With the terms of some more posts."""
        rows = np.repeat(first_row + np.arange(len(posts)), [len(terms) for terms in posts])
        entries = np.concatenate((self.entries, np.sort(marks(chain(*posts)) | rows)))
        entries.sort(kind="stable")  # Merges the two sorted runs.
        return TermIndex(entries)

    def keeping(self, kept: NDArray[np.bool_]) -> "TermIndex":
        """With only the rows that are `kept`, numbered afresh."""
        rows = self.entries & ROW_MASK
        return TermIndex((self.entries - np.cumsum(~kept)[rows])[kept[rows]])


def marks(terms: Iterable[str]) -> Rows:
    """Each term's entry for row 0."""
    hashes = map(crc32, map(str.encode, terms, repeat("utf-8"), repeat(_ANY_TEXT)))
    return np.fromiter(hashes, np.int64) << ROW_BITS
