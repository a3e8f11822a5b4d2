"""Which patterns, or which topics, have used which words."""

from array import array
from collections.abc import Iterable, Sequence
from itertools import repeat
from typing import Any, NamedTuple

import numpy as np

from sdhp_core.parts.capping import keep_largest
from sdhp_core.statistics import Floats, Integers

_NO_POSTINGS = array("q")


class Postings(NamedTuple):
    """An entry for each word of a post and each pattern that has used it."""

    sizes: list[int]
    """How many entries each word has. They follow the order of the post."""
    slot: Integers
    uses: Integers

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
    """An inverted index. A word's postings lie side by side, so a look-up copies bytes."""

    def __init__(self, cap: int) -> None:
        self._cap = cap
        self._postings: dict[str, array[int]] = {}
        """For each word: slot, count, slot, count..."""
        self._places: dict[int, dict[str, int]] = {}
        """For each slot, where its count stands in each of its words' postings."""
        self.evictions = 0

    def look_up(self, words: Sequence[str]) -> Postings:
        found = [*map(self._postings.get, words, repeat(_NO_POSTINGS))]
        pairs = np.frombuffer(b"".join(found), np.int64)
        return Postings([len(postings) >> 1 for postings in found], pairs[::2], pairs[1::2])

    def counts(self, slot: int) -> dict[str, float]:
        """One pattern's words."""
        postings = self._postings
        return {word: postings[word][at] for word, at in self._places.get(slot, {}).items()}

    def uses(self, slot: int, words: Iterable[str]) -> list[int]:
        """How often one pattern has used each of `words`."""
        places, index = self._places.get(slot, {}), self._postings
        return [index[word][places[word]] if word in places else 0 for word in words]

    def add(self, slot: int, words: Iterable[str]) -> list[int]:
        """Count a post's words, and return how often the pattern had used each before."""
        places, index, before = self._places.setdefault(slot, {}), self._postings, []
        first = array("q", (slot, 1))
        for word in words:
            if (postings := index.get(word)) is None:
                index[word], places[word] = first[:], 1
                before.append(0)
            elif at := places.get(word):
                before.append(postings[at])
                postings[at] += 1
            else:
                postings += first
                places[word] = len(postings) - 1
                before.append(0)
        if len(places) > self._cap:
            self._forget_rarest(slot)
        return before

    def move(self, source: int, slot: int) -> list[str]:
        """Give one pattern's words to another, and return those that both had used."""
        counts, places = self.counts(source), self._places.setdefault(slot, {})
        shared = [word for word in counts if word in places]
        self.remove(source)
        for word, count in counts.items():
            if word in places:
                self._postings[word][places[word]] += int(count)
            else:
                postings = self._postings.setdefault(word, array("q"))
                postings.extend((slot, int(count)))
                places[word] = len(postings) - 1
        if len(places) > self._cap:
            self._forget_rarest(slot)
        return shared

    def remove(self, slot: int) -> None:
        self._unlink(self._places.pop(slot, {}))

    def state(self) -> dict[str, Any]:
        index, patterns = self._postings, self._places.values()
        counts = [index[word][at] for places in patterns for word, at in places.items()]
        return {
            "slots": list(self._places),
            "words": [list(places) for places in patterns],
            "counts": np.array(counts, np.int64),
            "evictions": self.evictions,
        }

    def restore(self, state: dict[str, Any]) -> None:
        counts = iter(state["counts"].tolist())
        for slot, words in zip(state["slots"], state["words"], strict=True):
            self.add(slot, words)
            for word, at in self._places[slot].items():
                self._postings[word][at] = next(counts)
        self.evictions = state["evictions"]

    def _forget_rarest(self, slot: int) -> None:
        places, kept = self._places[slot], keep_largest(self.counts(slot), self._cap)
        self.evictions += len(places) - len(kept)
        self._unlink({word: places.pop(word) for word in [*places] if word not in kept})

    def _unlink(self, places: dict[str, int]) -> None:
        """Fill each gap with the word's last posting."""
        index = self._postings
        for word, at in places.items():
            if len(postings := index[word]) == 2:
                del index[word]
                continue
            count, slot = postings.pop(), postings.pop()
            if at < len(postings):
                postings[at - 1], postings[at] = slot, count
                self._places[slot][word] = at
