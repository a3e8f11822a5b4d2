"""Words that always go together: a form's categories, a bot's template, an app's tags.

Against single words, every post of such a kind would look like the next. So the background is a
mixture of topics. Each is a Dirichlet around the stream's word shares s:

    p(w | z) = (n_zw + c s_w) / (N_z + c)

A post takes the topic with the highest Π_w p(w | z), if that is twice Π_w s_w, or else starts one.
Weights have no say in that, or the heaviest topic would take in every kind of post.
"""

import math
from collections.abc import Sequence
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from sdhp_core.background.delay import Delay
from sdhp_core.case import TOPIC_MARK
from sdhp_core.counting.word_index import WordIndex

_TOPICS = 128
_CONCENTRATION = 200.0
_NEW_WEIGHT = 2.0
_LEAST_FIT = math.log(_NEW_WEIGHT)
_MEMORY_POSTS = 5_000
_DELAY_POSTS = 300
_POSTS_A_NEW_TOPIC = 4
"""Once all are in use, only one in so many posts that fit none starts a topic. Routine recurs."""
_MAX_WORDS = 256
_ONES = np.ones(_TOPICS)
_TIE_BREAK = np.arange(_TOPICS) * 1e-11
"""A slight slope, so that a tie goes to the first topic on every processor."""


class Topic(NamedTuple):
    """The routine that a post's words are most like."""

    term: str
    share: float
    """Of the stream's routine posts, over P(z | words): a topic picked in doubt says less."""
    word_shares: list[float]
    """p(w | z), but never below s_w: a topic may explain a word away, and not make it rarer."""


class Topics:
    """A fixed number of topics, whose weights fade. A new one takes the place of the lightest."""

    def __init__(self, max_words: int) -> None:
        self._weights = np.zeros(_TOPICS)
        self._total = 0.0
        """Of the weights."""
        self._words = np.zeros(_TOPICS)
        """N_z."""
        self._dilution = _TIE_BREAK.copy()
        """log(1 + N_z/c), what a topic loses for each word of a post, and the tie-break."""
        self._terms = [""] * _TOPICS
        self._slots: dict[str, int] = {}
        self._added = 0
        self._delayed = Delay(_DELAY_POSTS)
        self._index = WordIndex(min(max_words, _MAX_WORDS))

    def likeliest(self, words: Sequence[str], shares: list[float]) -> Topic:
        """The topic of a post whose words have these `shares` of the stream."""
        postings = self._index.look_up(words)
        gains = np.array(shares).repeat(postings.sizes)
        gains *= _CONCENTRATION
        np.log1p(postings.uses / gains, gains)
        fit = np.bincount(postings.slot, gains, _TOPICS) - float(len(words)) * self._dilution
        best_fit, total = fit.item(best := int(fit.argmax())), self._total + _NEW_WEIGHT
        if best_fit <= _LEAST_FIT:
            return Topic(f"{TOPIC_MARK}{self._added + 1}", _NEW_WEIGHT / total, shares)
        size, uses = self._words.item(best) + _CONCENTRATION, self._index.uses(best, words)
        own = shares.copy()
        for at in compress(range(len(uses)), uses):
            if (share := (uses[at] + own[at] * _CONCENTRATION) / size) > own[at]:
                own[at] = share
        # weight_z / P(z | words) = Σ_y weight_y p(words | y) / p(words | z)
        rivals = float(self._weights.dot(np.exp(fit - best_fit)))
        share = min((rivals + _NEW_WEIGHT * math.exp(-best_fit)) / total, 1.0)
        return Topic(self._terms[best], share, own)

    def add(self, term: str, words: Sequence[str]) -> None:
        """Count a routine post in its topic, some posts from now."""
        self._added += 1
        is_new = term == f"{TOPIC_MARK}{self._added}"
        if is_new and self._added % _POSTS_A_NEW_TOPIC and self._terms[-1]:
            return
        for earlier in self._delayed.pass_on((term, words)):
            self._count(*earlier)

    def state(self) -> dict[str, Any]:
        return {
            "weights": self._weights,
            "words": self._words,
            "terms": self._terms,
            "added": self._added,
            "delayed": self._delayed.state(),
            "index": self._index.state(),
        }

    def restore(self, state: dict[str, Any]) -> None:
        self._weights, self._words, self._terms = state["weights"], state["words"], state["terms"]
        self._dilution = (
            np.array([math.log1p(n / _CONCENTRATION) for n in self._words]) + _TIE_BREAK
        )
        self._total = float(self._weights.dot(_ONES))
        self._slots = {term: slot for slot, term in enumerate(self._terms) if term}
        self._added = state["added"]
        self._delayed.restore(state["delayed"])
        self._index.restore(state["index"])

    def _count(self, term: str, words: Sequence[str]) -> None:
        if (slot := self._slots.get(term)) is None:
            slot = self._slots[term] = int(self._weights.argmin())
            self._slots.pop(self._terms[slot], None)
            self._index.remove(slot)
            self._terms[slot], self._weights[slot], self._words[slot] = term, 0, 0
        self._weights *= 1 - 1 / _MEMORY_POSTS
        self._weights[slot] += 1
        self._total = float(self._weights.dot(_ONES))
        evictions, size = self._index.evictions, self._words.item(slot) + len(words)
        self._index.add(slot, words)
        if self._index.evictions > evictions:
            size = sum(self._index.counts(slot).values())
        self._words[slot] = size
        self._dilution[slot] = math.log1p(size / _CONCENTRATION) + _TIE_BREAK.item(slot)
