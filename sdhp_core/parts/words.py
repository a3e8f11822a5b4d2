"""What a pattern's next post says, and who says it.

Each class is a language model as far as one post needs it. `counts` has a line for each of the
post's terms, and says how often each pattern has used it.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np
from scipy.special import gammaln

from sdhp_core.case import Case
from sdhp_core.parts import landmarks
from sdhp_core.statistics import (
    DISTINCT_AUTHORS,
    DISTINCT_TOPICS,
    DISTINCT_WORDS,
    SIGNED,
    TOPICAL,
    WORDS,
    Block,
    Floats,
    Integers,
)

_FULL_TRUST = 6.0
"""Log odds from words count in full up to about this, and only logarithmically beyond."""
_OFF_TOPIC = 0.07
"""The share of a pattern's posts whose words are the background's."""
_AUTHOR_CONCENTRATION, _AUTHOR_DISCOUNT = 2.0, 0.6
_TOPIC_CONCENTRATION, _TOPIC_DISCOUNT = 2.0, 0.6


class Language(Protocol):
    """What the engine asks about a post's terms."""

    def log_new(self) -> float:
        """log p(words) in a new pattern."""

    def log_ratio(self, block: Block, counts: Floats) -> Floats:
        """log p(words | pattern) - log p(words | new pattern)."""

    def log_evidence(self, block: Block, counts: Floats, log_ratio: Floats) -> Floats:
        """The log odds by which all the terms favour each pattern over a new one."""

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

    def log_evidence(self, block: Block, counts: Floats, log_ratio: Floats) -> Floats:
        return log_ratio

    def gains(self, terms: Integers, counts: Integers) -> Floats:
        gains: Floats = np.log1p(counts / np.append(self.masses, (np.inf, np.inf))[terms])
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
    would grow sure of itself. Topics and authors follow the same rule.
    """

    case: Case
    concentration: float
    discount: float

    def log_new(self) -> float:
        return float(np.log(self.case.shares[: self.case.words]).sum())

    def log_ratio(self, block: Block, counts: Floats) -> Floats:
        length, shares = self.case.words, self.case.shares
        c, d = self.concentration, self.discount
        odds = _odds(counts[:length], shares[:length, None], block, DISTINCT_WORDS, WORDS, c, d)
        if self.case.topical:
            topic_odds = _topic_odds(counts[length], shares[length], block)
            odds = _own(np.vstack((odds, topic_odds)), counts[: length + 1], block)
        ratio: Floats = np.log(odds).sum(axis=0)
        return ratio

    def log_evidence(self, block: Block, counts: Floats, log_ratio: Floats) -> Floats:
        odds = _robust_odds(log_ratio)
        if self.case.signed:
            odds *= _author_odds(counts[-1], self.case.shares[-1], block)
        log_odds: Floats = np.log(odds)
        return log_odds

    def gains(self, terms: Integers, counts: Integers) -> Floats:
        shares, length = self.case.shares, self.case.words
        masses = shares * self.concentration
        masses[length:] = shares[length:] * min(_AUTHOR_CONCENTRATION, _TOPIC_CONCENTRATION)
        discount = min(self.discount, _AUTHOR_DISCOUNT, _TOPIC_DISCOUNT)
        gains: Floats = np.log((counts - discount) / masses[terms] + 1)
        return gains

    def dilution(self, block: Block) -> float:
        return 0.0


def log_evidence_of_each(
    cases: Sequence[Case], block: Block, counts: Floats, concentration: float, discount: float
) -> Floats:
    """`Discounted.log_evidence` for many posts, each in its own column of `block`.

    `counts` has the uses of every post's terms, end to end.
    """
    shares = np.concatenate([case.shares for case in cases])
    sizes = np.array([(case.words, case.topical, case.signed) for case in cases]).ravel()
    post, kind = np.divmod(np.arange(len(sizes)).repeat(sizes), 3)
    block = block[:, post]
    odds = (
        _odds(counts, shares, block, DISTINCT_WORDS, WORDS, concentration, discount),
        _topic_odds(counts, shares, block),
        _author_odds(counts, shares, block),
    )
    chosen = np.choose(kind, odds)
    chosen = np.where(kind < 2, _own(chosen, counts, block), chosen)
    sums = np.bincount(3 * post + kind, np.log(chosen), len(sizes)).astype(float)
    log_odds: Floats = np.log(_robust_odds(sums[::3] + sums[1::3])) + sums[2::3]
    return log_odds


def _odds(
    counts: Floats, shares: Floats, block: Block, distinct: int, total: int, c: float, d: float
) -> Floats:
    """p(term | pattern) / share. `distinct` and `total` name the statistics T and N."""
    own = np.maximum(counts - d, 0) / shares
    own += block[distinct] * d + c
    own /= block[total] + c
    return own


def _own(odds: Floats, counts: Floats, block: Block) -> Floats:
    """A term that a landmark has seldom used is no evidence for it."""
    return np.where(counts < landmarks.least_uses(block), np.minimum(odds, 1), odds)


def _topic_odds(counts: Floats, shares: Floats, block: Block) -> Floats:
    c, d = _TOPIC_CONCENTRATION, _TOPIC_DISCOUNT
    return _odds(counts, shares, block, DISTINCT_TOPICS, TOPICAL, c, d)


def _author_odds(counts: Floats, shares: Floats, block: Block) -> Floats:
    c, d = _AUTHOR_CONCENTRATION, _AUTHOR_DISCOUNT
    return _odds(counts, shares, block, DISTINCT_AUTHORS, SIGNED, c, d)


def _robust_odds(log_ratio: Floats) -> Floats:
    """Words are not independent, and some posts are off topic."""
    tempered = np.arcsinh(log_ratio / _FULL_TRUST) * _FULL_TRUST
    odds: Floats = np.exp(tempered) * (1 - _OFF_TOPIC) + _OFF_TOPIC
    return odds
