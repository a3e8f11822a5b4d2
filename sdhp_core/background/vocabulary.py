"""How often the stream has used each word."""

from collections.abc import Iterable, Sequence
from itertools import repeat
from typing import Any

import numpy as np

from sdhp_core.counting.capping import keep_largest

_START_WORDS = 60
"""Few, or at the start common words would pass for rare ones, and bind chatter together."""


class Vocabulary:
    """Running counts of words. At the cap, the rarest are forgotten."""

    def __init__(self, cap: int) -> None:
        self._cap = cap
        self.counts: dict[str, float] = {}
        self._total = 0.0
        self.evictions = 0

    def shares(self, words: Iterable[str]) -> list[float]:
        """Each word's share of the stream so far. One never seen counts as seen once."""
        counts, total = map(self.counts.get, words, repeat(1.0)), self._total + _START_WORDS
        return [(count if count > 1.0 else 1.0) / total for count in counts]

    def add(self, words: Sequence[str], weight: float = 1.0) -> None:
        counts = self.counts
        for word in words:
            counts[word] = counts.get(word, 0.0) + weight
        self._total += weight * len(words)
        if len(counts) > self._cap:
            self.counts = keep_largest(counts, self._cap)
            self.evictions += len(counts) - len(self.counts)

    def state(self) -> dict[str, Any]:
        return {
            "words": list(self.counts),
            "counts": np.fromiter(self.counts.values(), np.float64),
            "total": self._total,
            "evictions": self.evictions,
        }

    def restore(self, state: dict[str, Any]) -> None:
        self.counts = dict(zip(state["words"], state["counts"].tolist(), strict=True))
        self._total, self.evictions = state["total"], state["evictions"]
