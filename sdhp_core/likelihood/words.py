"""What a pattern's next post says, and who says it.

Each class is a language model as far as one post needs it. `counts` has a line for each of the
post's terms, and says how often each pattern has used it.
"""

import math
from collections.abc import Sequence
from itertools import compress
from typing import NamedTuple, Protocol

import numpy as np
from scipy.special import gammaln

from sdhp_core.case import Case
from sdhp_core.counting.word_index import Postings
from sdhp_core.likelihood import landmarks
from sdhp_core.statistics import (
    COUNT,
    DISTINCT_AUTHORS,
    DISTINCT_TOPICS,
    DISTINCT_WORDS,
    SIGNED,
    TOPICAL,
    WORDS,
    Block,
    Floats,
)

_FULL_TRUST = 6.0
"""Log odds from words count in full up to about this, and only logarithmically beyond."""
_OFF_TOPIC = 0.07
"""The share of a pattern's posts whose words are the background's."""
MARK_CONCENTRATION, MARK_DISCOUNT = 2.0, 0.6
"""c and d, for topics and for authors."""


class Language(Protocol):
    """What the engine asks about a post's terms."""

    def log_new(self) -> float:
        """log p(words) in a new pattern."""

    def log_ratio(self, block: Block, counts: Floats) -> Floats:
        """log p(words | pattern) - log p(words | new pattern)."""

    def log_evidence(self, block: Block, counts: Floats, log_ratio: Floats) -> Floats:
        """The log odds by which all the terms favour each pattern over a new one."""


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

    def gains(self, postings: Postings) -> Floats:
        """For each posting, the most that it adds to its pattern's `log_ratio`."""
        masses = np.full(len(postings.sizes), np.inf)
        masses[: len(self.masses)] = self.masses
        gains: Floats = np.log1p(postings.uses / masses.repeat(postings.sizes))
        return gains

    def least_lost(self, words: Floats) -> Floats:
        """The least that each pattern's `words` take away from its gains."""
        length = len(self.masses)
        lost: Floats = length * np.log(words / (self.total + length) + 1)
        return lost

    def _log_normaliser(self) -> float:
        return math.lgamma(self.total + len(self.masses)) - math.lgamma(self.total)


class Discounted:
    """A Pitman-Yor process over the stream's background, with one table for each term.

    p(w) = (max(n_w - d, 0) + (c + d T) share_w) / (N + c), for a pattern with N words, T of them
    distinct. A pattern that keeps meeting new words goes on expecting them, where a Dirichlet
    would grow sure of itself. Topics and authors follow the same rule.
    """

    __slots__ = ("case", "concentration", "discount")

    def __init__(self, case: Case, concentration: float, discount: float) -> None:
        self.case, self.concentration, self.discount = case, concentration, discount

    def log_new(self) -> float:
        return float(np.log(self.case.shares[: self.case.words]).sum())

    def log_ratio(self, block: Block, counts: Floats) -> Floats:
        length, shares = self.case.words, np.array(self.case.shares)
        c, d = self.concentration, self.discount
        odds = _odds(counts[:length], shares[:length, None], block, DISTINCT_WORDS, WORDS, c, d)
        if self.case.topical:
            topic_odds = _mark_odds(counts[length], shares[length], block, DISTINCT_TOPICS, TOPICAL)
            odds = _own(np.vstack((odds, topic_odds)), counts[: length + 1], block)
        ratio: Floats = np.log(odds).sum(axis=0)
        return ratio

    def log_evidence(self, block: Block, counts: Floats, log_ratio: Floats) -> Floats:
        odds = robust_odds(log_ratio)
        if self.case.signed:
            odds *= _mark_odds(counts[-1], self.case.shares[-1], block, DISTINCT_AUTHORS, SIGNED)
        log_odds: Floats = np.log(odds)
        return log_odds

    def evidence_in(
        self, stats: list[float], uses: Sequence[int], is_landmark: bool
    ) -> tuple[float, float]:
        """`log_ratio` and `log_evidence` for one pattern, which has used the terms so often."""
        case, d = self.case, self.discount
        length, shares = case.words, case.shares
        least = stats[COUNT] * landmarks.OWN_WORDS if is_landmark else 0.0
        mass = self.concentration + d * stats[DISTINCT_WORDS]
        total = self.concentration + stats[WORDS]
        log_ratio, most = length * math.log(mass / total), total / mass - 1.0
        for at in compress(range(length), uses):
            gain = (uses[at] - d) / (shares[at] * mass)
            log_ratio += math.log1p(most if gain > most and uses[at] < least else gain)
        c, d = MARK_CONCENTRATION, MARK_DISCOUNT
        if len(shares) > length + case.signed:
            n = uses[length]
            own = (n and (n - d) / shares[length]) + c + d * stats[DISTINCT_TOPICS]
            odds = own / (c + stats[TOPICAL])
            log_ratio += 0.0 if odds > 1.0 and n < least else math.log(odds)
        odds = math.exp(math.asinh(log_ratio / _FULL_TRUST) * _FULL_TRUST)
        odds = odds * (1 - _OFF_TOPIC) + _OFF_TOPIC
        if case.signed:
            n = uses[-1]
            own = (n and (n - d) / shares[-1]) + c + d * stats[DISTINCT_AUTHORS]
            odds *= own / (c + stats[SIGNED])
        return log_ratio, math.log(odds)


def _odds(
    counts: Floats,
    shares: Floats | float,
    block: Block,
    distinct: int,
    total: int,
    c: float,
    d: float,
) -> Floats:
    """p(term | pattern) / share. `distinct` and `total` name the statistics T and N."""
    own = np.maximum(counts - d, 0) / shares
    own += block[distinct] * d + c
    own /= block[total] + c
    return own


def _own(odds: Floats, counts: Floats, block: Block) -> Floats:
    """A term that a landmark has seldom used is no evidence for it."""
    return np.where(counts < landmarks.least_uses(block), np.minimum(odds, 1), odds)


def _mark_odds(counts: Floats, share: float, block: Block, distinct: int, total: int) -> Floats:
    return _odds(counts, share, block, distinct, total, MARK_CONCENTRATION, MARK_DISCOUNT)


def robust_odds(log_ratio: Floats) -> Floats:
    """Words are not independent, and some posts are off topic."""
    tempered = np.arcsinh(log_ratio / _FULL_TRUST) * _FULL_TRUST
    odds: Floats = np.exp(tempered) * (1 - _OFF_TOPIC) + _OFF_TOPIC
    return odds
