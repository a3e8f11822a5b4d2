"""Words that always go together: a form's categories, a bot's template, an app's tags.

Against single words, every post of such a kind would look like the next. So the background is a
mixture of topics. Each is a Dirichlet around the stream's word shares s:

    p(w | z) = (n_zw + c s_w) / (N_z + c)

A post takes the topic with the highest weight_z Π_w p(w | z), or a new one, whose p(w) is s_w.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from sdhp_core.case import TOPIC_MARK
from sdhp_core.parts.word_index import WordIndex
from sdhp_core.statistics import Floats

TOPICS = 128
CONCENTRATION = 300.0
NEW_WEIGHT = 2.0
MEMORY_POSTS = 5_000
_MAX_WORDS = 256


class Topic(NamedTuple):
    """The routine that a post's words are most like."""

    term: str
    share: float
    """Of the stream's routine posts, over P(z | words): a topic picked in doubt says less."""
    word_shares: Floats
    """p(w | z), but never below s_w: a topic may explain a word away, and not make it rarer."""


class Topics:
    """A fixed number of topics, whose weights fade. A new one takes the place of the lightest."""

    def __init__(self) -> None:
        self._weights = np.full(TOPICS, 1e-9)
        self._words = np.zeros(TOPICS)
        """N_z."""
        self._terms = [""] * TOPICS
        self._founded = 0
        self._index = WordIndex(_MAX_WORDS)

    def likeliest(self, words: Sequence[str], shares: Floats) -> Topic:
        """The topic of a post whose words have these `shares` of the stream."""
        postings = self._index.look_up(words)
        masses = shares * CONCENTRATION
        gains = np.log1p(postings.uses / masses[postings.word])
        merit = np.log(self._weights) - len(words) * np.log1p(self._words / CONCENTRATION)
        merit += np.bincount(postings.slot, gains, TOPICS)
        # Rounded, so that a tie goes to the first topic on every processor.
        best, total = int(merit.round(9).argmax()), float(self._weights.sum()) + NEW_WEIGHT
        if merit[best] <= math.log(NEW_WEIGHT):
            return Topic(f"{TOPIC_MARK}{self._founded + 1}", NEW_WEIGHT / total, shares)
        own = (masses + self._index.uses(best, words)) / (self._words[best] + CONCENTRATION)
        rest = np.exp(merit - merit[best]).sum() + NEW_WEIGHT * math.exp(-merit[best])
        share = min(float(max(self._weights[best], 1.0) * rest) / total, 1.0)
        return Topic(self._terms[best], share, np.maximum(own, shares))

    def add(self, term: str, words: Sequence[str]) -> None:
        """Count a routine post in its topic."""
        if term in self._terms:
            slot = self._terms.index(term)
        else:
            slot = int(self._weights.argmin())
            self._founded += 1
            self._index.remove(slot)
            self._terms[slot], self._weights[slot], self._words[slot] = term, 0, 0
        self._weights *= 1 - 1 / MEMORY_POSTS
        self._weights += 1e-15
        self._weights[slot] += 1
        self._words[slot] += len(words)
        evictions = self._index.evictions
        self._index.add(slot, words)
        if self._index.evictions > evictions:
            self._words[slot] = sum(self._index.counts(slot).values())

    def state(self) -> dict[str, Any]:
        return {
            "weights": self._weights,
            "words": self._words,
            "terms": self._terms,
            "founded": self._founded,
            "index": self._index.state(),
        }

    def restore(self, state: dict[str, Any]) -> None:
        self._weights, self._words, self._terms = state["weights"], state["words"], state["terms"]
        self._founded = state["founded"]
        self._index.restore(state["index"])
