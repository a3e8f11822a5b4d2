"""Which patterns, or which topics, have used which words."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain, islice, repeat
from struct import Struct
from typing import Any, NamedTuple

import numpy as np

from sdhp_core.counting.capping import keep_largest
from sdhp_core.statistics import Floats, Integers

_entry = Struct("qd").pack
"""A slot, and how often it has used the word."""
_ENTRY = np.dtype([("slot", np.int64), ("uses", np.float64)])
_SIZE = _ENTRY.itemsize
_NO_POSTINGS, _NO_USES = repeat(b""), repeat(0)


class Postings(NamedTuple):
    """An entry for each word of a post and each pattern that has used it."""

    sizes: list[int]
    """How many entries each word has. They follow the order of the post."""
    slot: Integers
    uses: Floats

    def table(self, slots: Integers, slot_count: int) -> Floats:
        """The counts, with a line for each word and a column for each of `slots`."""
        words = len(self.sizes)
        width = len(slots) + 1  # column 0 takes the patterns that were not asked for
        column = np.zeros(slot_count, np.intp)
        column[slots] = np.arange(1, width)
        table = np.zeros(words * width)
        table[np.arange(0, words * width, width).repeat(self.sizes) + column[self.slot]] = self.uses
        return table.reshape(words, width).take(column[slots], axis=1)


class WordIndex:
    """An inverted index. A word's postings are one string of bytes, which a look-up joins."""

    def __init__(self, cap: int) -> None:
        self._cap = cap
        self._postings: dict[str, bytes] = {}
        self._counts: dict[int, dict[str, int]] = {}
        """By slot."""
        self.evictions = 0

    def look_up(self, words: Sequence[str]) -> Postings:
        found = [*map(self._postings.get, words, _NO_POSTINGS)]
        entries = np.frombuffer(b"".join(found), _ENTRY)
        return Postings([len(each) // _SIZE for each in found], entries["slot"], entries["uses"])

    def counts(self, slot: int) -> Mapping[str, int]:
        """One pattern's words."""
        return self._counts.get(slot, {})

    def uses(self, slot: int, words: Iterable[str]) -> list[int]:
        """How often one pattern has used each of `words`."""
        return [*map(self._counts.get(slot, {}).get, words, _NO_USES)]

    def add(self, slot: int, words: Sequence[str]) -> list[int]:
        """Count a post's words, and return how often the pattern had used each before."""
        index, first = self._postings, _entry(slot, 1)
        if slot not in self._counts and len(counts := dict.fromkeys(words, 1)) == len(words):
            self._counts[slot], before = counts, [0] * len(words)
            for word in words:
                index[word] = index.get(word, b"") + first
        else:
            counts, before = self._counts.setdefault(slot, {}), []
            for word in words:
                before.append(count := counts.get(word, 0))
                counts[word] = count + 1
                if count:
                    index[word] = _replaced(
                        index[word], _entry(slot, count), _entry(slot, count + 1)
                    )
                else:
                    index[word] = index.get(word, b"") + first
        if len(counts) > self._cap:
            self._forget_rarest(slot)
        return before

    def move(self, source: int, slot: int) -> list[str]:
        """Give one pattern's words to another, and return those that both had used."""
        moved, counts = self._counts.pop(source, {}), self._counts.setdefault(slot, {})
        shared, index = [*filter(counts.__contains__, moved)], self._postings
        for word, count in moved.items():
            postings = index[word]
            if word in counts:
                postings = _replaced(postings, _entry(slot, counts[word]), b"")
            counts[word] = counts.get(word, 0) + count
            index[word] = _replaced(postings, _entry(source, count), _entry(slot, counts[word]))
        if len(counts) > self._cap:
            self._forget_rarest(slot)
        return shared

    def remove(self, slot: int) -> None:
        self._unlink(slot, self._counts.pop(slot, {}))

    def state(self) -> dict[str, Any]:
        patterns = self._counts.values()
        return {
            "slots": list(self._counts),
            "words": [list(counts) for counts in patterns],
            "counts": np.fromiter(chain.from_iterable(map(dict.values, patterns)), np.int64),
            "evictions": self.evictions,
        }

    def restore(self, state: dict[str, Any]) -> None:
        stored, entries = iter(state["counts"].tolist()), defaultdict(list)
        for slot, words in zip(state["slots"], state["words"], strict=True):
            self._counts[slot] = dict(zip(words, islice(stored, len(words)), strict=True))
            for word, count in self._counts[slot].items():
                entries[word].append(_entry(slot, count))
        self._postings = {word: b"".join(its) for word, its in entries.items()}
        self.evictions = state["evictions"]

    def _forget_rarest(self, slot: int) -> None:
        counts = self._counts[slot]
        kept = self._counts[slot] = keep_largest(counts, self._cap)
        self.evictions += len(counts) - len(kept)
        self._unlink(slot, {word: n for word, n in counts.items() if word not in kept})

    def _unlink(self, slot: int, counts: dict[str, int]) -> None:
        index = self._postings
        for word, count in counts.items():
            if len(postings := index[word]) == _SIZE:
                del index[word]
            else:
                index[word] = _replaced(postings, _entry(slot, count), b"")


def _replaced(postings: bytes, old: bytes, new: bytes) -> bytes:
    at = postings.index(old)
    while at % _SIZE:  # The end of one entry and the start of the next looked like it.
        at = postings.index(old, at + 1)
    return postings[:at] + new + postings[at + _SIZE :]
