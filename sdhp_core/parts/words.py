"""What a pattern's next post says, and who says it.

Each class is a language model as far as one post needs it. `counts` has a line for each of the
post's terms, and says how often each pattern has used it.
"""

import math
from typing import NamedTuple, Protocol

import numpy as np
from scipy.special import gammaln

from sdhp_core.statistics import (
    DISTINCT_AUTHORS,
    DISTINCT_WORDS,
    SIGNED,
    WORDS,
    Block,
    Floats,
    Integers,
)

_FULL_TRUST = 6.0
"""Log odds from words count in full up to about this, and only logarithmically beyond."""
_OFF_TOPIC = 0.03
"""The share of a pattern's posts whose words are the background's."""
_AUTHOR_CONCENTRATION, _AUTHOR_DISCOUNT = 2.0, 0.6


class Language(Protocol):
    """What the engine asks about a post's terms."""

    def log_new(self) -> float:
        """log p(words) in a new pattern."""

    def log_ratio(self, block: Block, counts: Floats) -> Floats:
        """log p(words | pattern) - log p(words | new pattern)."""

    def log_evidence(self, block: Block, counts: Floats) -> Floats:
        """The log odds by which the terms favour each pattern over a new one."""

    def gains(self, terms: Integers, counts: Integers) -> Floats:
        """For each term and count, the most that it adds to a pattern's `log_evidence`."""

    def dilution(self, block: Block) -> Floats | float:
        """The least that each pattern's other words take away from its gains."""


class Dirichlet(NamedTuple):
    """The paper's Dirichlet-multinomial. It ignores the author."""

    masses: Floats
    """For each word of the post, θ0 plus the times it came earlier in the post."""
    total: float
    """V θ0."""

    def log_new(self) -> float:
        return float(np.log(self.masses).sum()) - self._log_normaliser()

    def log_ratio(self, block: Block, counts: Floats) -> Floats:
        length, total = len(self.masses), block[WORDS] + self.total
        dilution = gammaln(total + length) - gammaln(total) - self._log_normaliser()
        ratio: Floats = np.log1p(counts[:length] / self.masses[:, None]).sum(axis=0) - dilution
        return ratio

    def log_evidence(self, block: Block, counts: Floats) -> Floats:
        return self.log_ratio(block, counts)

    def gains(self, terms: Integers, counts: Integers) -> Floats:
        gains: Floats = np.log1p(counts / np.append(self.masses, np.inf)[terms])
        return gains

    def dilution(self, block: Block) -> Floats:
        length = len(self.masses)
        loss: Floats = length * np.log(block[WORDS] / (self.total + length) + 1)
        return loss

    def _log_normaliser(self) -> float:
        return math.lgamma(self.total + len(self.masses)) - math.lgamma(self.total)


class Discounted(NamedTuple):
    """A Pitman-Yor process over the stream's background, with one table for each term.

    p(w) = (max(n_w - d, 0) + (c + d T) share_w) / (N + c), for a pattern with N words, T of them
    distinct. A pattern that keeps meeting new words goes on expecting them, where a Dirichlet
    would grow sure of itself. Authors follow the same rule.
    """

    shares: Floats
    """Of each word in the background. Last, if the post names one, the author's."""
    words: int
    concentration: float
    discount: float

    def log_new(self) -> float:
        return float(np.log(self.shares[: self.words]).sum())

    def log_ratio(self, block: Block, counts: Floats) -> Floats:
        c, d, length = self.concentration, self.discount, self.words
        own = np.maximum(counts[:length] - d, 0) / self.shares[:length, None]
        own += block[DISTINCT_WORDS] * d + c
        ratio: Floats = np.log(own / (block[WORDS] + c)).sum(axis=0)
        return ratio

    def log_evidence(self, block: Block, counts: Floats) -> Floats:
        """`log_ratio`, made robust: words are not independent, and some posts are off topic."""
        tempered = np.arcsinh(self.log_ratio(block, counts) / _FULL_TRUST) * _FULL_TRUST
        odds = np.exp(tempered) * (1 - _OFF_TOPIC) + _OFF_TOPIC
        if len(counts) > self.words:
            c, d = _AUTHOR_CONCENTRATION, _AUTHOR_DISCOUNT
            own = np.maximum(counts[-1] - d, 0) / self.shares[-1]
            odds *= (own + block[DISTINCT_AUTHORS] * d + c) / (block[SIGNED] + c)
        log_odds: Floats = np.log(odds)
        return log_odds

    def gains(self, terms: Integers, counts: Integers) -> Floats:
        masses = self.shares * self.concentration
        masses[self.words :] = self.shares[self.words :] * _AUTHOR_CONCENTRATION
        discount = min(self.discount, _AUTHOR_DISCOUNT)
        gains: Floats = np.log((counts - discount) / masses[terms] + 1)
        return gains

    def dilution(self, block: Block) -> float:
        return 0.0
