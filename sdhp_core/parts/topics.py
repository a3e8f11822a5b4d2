"""Words that always go together: a form's categories, a bot's template, an app's tags.

Against single words, every post of such a kind would look like the next. So the background is a
mixture of topics. Each is a Dirichlet around the stream's word shares s:

    p(w | z) = (n_zw + c s_w) / (N_z + c)

A post takes the topic with the highest Π_w p(w | z), if that is twice Π_w s_w, or else starts one.
Weights have no say in that, or the heaviest topic would take in every kind of post.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from sdhp_core.case import TOPIC_MARK
from sdhp_core.parts.delay import Delay
from sdhp_core.parts.word_index import WordIndex

_TOPICS = 128
_CONCENTRATION = 200.0
_NEW_WEIGHT = 2.0
_MEMORY_POSTS = 5_000
_DELAY_POSTS = 300
_POSTS_A_NEW_TOPIC = 4
"""Once all are in use, only one in so many posts that fit none starts a topic. Routine recurs."""
_MAX_WORDS = 256
_ONES = np.ones(_TOPICS)
_TIE_BREAK = np.arange(_TOPICS) * 1e-10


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
        self._words = np.zeros(_TOPICS)
        """N_z."""
        self._dilution = np.zeros(_TOPICS)
        """log(1 + N_z/c), what a topic loses for each word of a post."""
        self._terms = [""] * _TOPICS
        self._added = 0
        self._delayed = Delay(_DELAY_POSTS)
        self._index = WordIndex(min(max_words, _MAX_WORDS))

    def likeliest(self, words: Sequence[str], shares: list[float]) -> Topic:
        """The topic of a post whose words have these `shares` of the stream."""
        postings = self._index.look_up(words)
        gains = postings.uses / np.array(shares).repeat(postings.sizes)
        gains /= _CONCENTRATION
        fit = np.bincount(postings.slot, np.log1p(gains), _TOPICS) - len(words) * self._dilution
        # A slight slope, so that a tie goes to the first topic on every processor.
        best = int((fit - _TIE_BREAK).argmax())
        best_fit, total = fit.item(best), float(self._weights.dot(_ONES)) + _NEW_WEIGHT
        if best_fit <= math.log(_NEW_WEIGHT):
            return Topic(f"{TOPIC_MARK}{self._added + 1}", _NEW_WEIGHT / total, shares)
        size, uses = self._words.item(best) + _CONCENTRATION, self._index.uses(best, words)
        own = [
            max(s, (n + s * _CONCENTRATION) / size) if n else s
            for n, s in zip(uses, shares, strict=True)
        ]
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
        self._dilution = np.array([math.log1p(n / _CONCENTRATION) for n in self._words])
        self._added = state["added"]
        self._delayed.restore(state["delayed"])
        self._index.restore(state["index"])

    def _count(self, term: str, words: Sequence[str]) -> None:
        if term in self._terms:
            slot = self._terms.index(term)
        else:
            slot = int(self._weights.argmin())
            self._index.remove(slot)
            self._terms[slot], self._weights[slot], self._words[slot] = term, 0, 0
        self._weights *= 1 - 1 / _MEMORY_POSTS
        self._weights[slot] += 1
        self._words[slot] += len(words)
        evictions = self._index.evictions
        self._index.add(slot, words)
        if self._index.evictions > evictions:
            self._words[slot] = sum(self._index.counts(slot).values())
        self._dilution[slot] = math.log1p(self._words[slot] / _CONCENTRATION)
