"""Which of the older posts used each word: an inverted index in one sorted array."""

from collections.abc import Iterable, Sequence
from itertools import chain
from zlib import crc32

import numpy as np
from numpy.typing import NDArray

Rows = NDArray[np.int64]

_ROW_BITS = 20
_ROW_MASK = 2**_ROW_BITS - 1


class Postings:
    """Each entry is a word's 32-bit hash and then a row. The words themselves are not kept."""

    def __init__(self, entries: Rows | None = None) -> None:
        self.entries = np.empty(0, np.int64) if entries is None else entries
        self._spans: dict[str, tuple[int, int]] = {}

    def count(self, word: str) -> int:
        start, end = self._spans.get(word) or self._find(word)
        return end - start

    def rows(self, word: str) -> Rows:
        """In ascending order."""
        start, end = self._spans.get(word) or self._find(word)
        rows: Rows = self.entries[start:end] & _ROW_MASK
        return rows

    def uses_by_row(self, rows: int) -> Rows:
        return np.bincount(self.entries & _ROW_MASK, minlength=rows)

    def joined(self, posts: Sequence[Sequence[str]], first_row: int) -> "Postings":
        """With the words of some more posts."""
        rows = np.repeat(first_row + np.arange(len(posts)), [len(words) for words in posts])
        marks = np.array(_marks(chain.from_iterable(posts)), np.int64)
        entries = np.concatenate((self.entries, np.sort(marks | rows)))
        entries.sort(kind="stable")  # Merges the two sorted runs.
        return Postings(entries)

    def keeping(self, kept: NDArray[np.bool_]) -> "Postings":
        """With only the rows that are `kept`, numbered afresh."""
        if kept.all():
            return self
        rows = self.entries & _ROW_MASK
        return Postings((self.entries - np.cumsum(~kept)[rows])[kept[rows]])

    def _find(self, word: str) -> tuple[int, int]:
        (mark,) = _marks((word,))
        start, end = self.entries.searchsorted((mark, mark + _ROW_MASK)).tolist()
        self._spans[word] = start, end
        return start, end


def _marks(words: Iterable[str]) -> list[int]:
    return [crc32(word.encode("utf-8", "surrogatepass")) << _ROW_BITS for word in words]
