"""What a pattern's next post says, and who says it.

Each class is a language model as far as one post needs it. `counts` has a line for each of the
post's terms, and says how often each pattern has used it.
"""

import math
from collections.abc import Iterable, Sequence
from itertools import compress
from typing import NamedTuple, Protocol

import numpy as np
from scipy.special import gammaln

from sdhp_core.case import Case
from sdhp_core.parts import landmarks
from sdhp_core.parts.word_index import Postings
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
_SURE_DILUTION, _SURE_SHARE = 2.5, 0.75
"""Log odds against, up to this much, keep at least this share when they are made robust."""
_AUTHOR_CONCENTRATION, _AUTHOR_DISCOUNT = 2.0, 0.6
_TOPIC_CONCENTRATION, _TOPIC_DISCOUNT = 2.0, 0.6
_LEAST_CONCENTRATION = min(_AUTHOR_CONCENTRATION, _TOPIC_CONCENTRATION)


class Language(Protocol):
    """What the engine asks about a post's terms."""

    def log_new(self) -> float:
        """log p(words) in a new pattern."""

    def log_ratio(self, block: Block, counts: Floats) -> Floats:
        """log p(words | pattern) - log p(words | new pattern)."""

    def log_evidence(self, block: Block, counts: Floats, log_ratio: Floats) -> Floats:
        """The log odds by which all the terms favour each pattern over a new one."""

    def gains(self, postings: Postings) -> Floats:
        """For each posting, the most that it adds to its pattern's `log_evidence`."""

    def diluted(self, gains: Floats, block: Block) -> Floats:
        """Each pattern's gains, less the least that its other words take away."""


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
        masses = np.full(len(postings.sizes), np.inf)
        masses[: len(self.masses)] = self.masses
        gains: Floats = np.log1p(postings.uses / masses.repeat(postings.sizes))
        return gains

    def diluted(self, gains: Floats, block: Block) -> Floats:
        length = len(self.masses)
        rest: Floats = gains - length * np.log(block[WORDS] / (self.total + length) + 1)
        return rest

    def _log_normaliser(self) -> float:
        return math.lgamma(self.total + len(self.masses)) - math.lgamma(self.total)


class Discounted:
    """A Pitman-Yor process over the stream's background, with one table for each term.

    p(w) = (max(n_w - d, 0) + (c + d T) share_w) / (N + c), for a pattern with N words, T of them
    distinct. A pattern that keeps meeting new words goes on expecting them, where a Dirichlet
    would grow sure of itself. Topics and authors follow the same rule.
    """

    __slots__ = ("_shares", "case", "concentration", "discount")

    def __init__(self, case: Case, concentration: float, discount: float) -> None:
        self.case, self.concentration, self.discount = case, concentration, discount
        self._shares: list[float] = case.shares.tolist()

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

    def evidence_in(
        self, stats: list[float], uses: Sequence[int], is_landmark: bool
    ) -> tuple[float, float]:
        """`log_ratio` and `log_evidence` for one pattern, which has used the terms so often."""
        length, shares, d = self.case.words, self._shares, self.discount
        least = stats[COUNT] * landmarks.OWN_WORDS if is_landmark else 0.0
        mass = self.concentration + d * stats[DISTINCT_WORDS]
        total = self.concentration + stats[WORDS]
        log_ratio = length * math.log(mass / total)
        for at in compress(range(length), uses):
            own = (uses[at] - d) / shares[at] + mass
            log_ratio += math.log((total if own > total and uses[at] < least else own) / mass)
        if self.case.topical:
            n, c, d = uses[length], _TOPIC_CONCENTRATION, _TOPIC_DISCOUNT
            own = (n and (n - d) / shares[length]) + c + d * stats[DISTINCT_TOPICS]
            odds = own / (c + stats[TOPICAL])
            log_ratio += math.log(min(odds, 1) if n < least else odds)
        odds = math.exp(math.asinh(log_ratio / _FULL_TRUST) * _FULL_TRUST)
        odds = odds * (1 - _OFF_TOPIC) + _OFF_TOPIC
        if self.case.signed:
            n, c, d = uses[-1], _AUTHOR_CONCENTRATION, _AUTHOR_DISCOUNT
            own = (n and (n - d) / shares[-1]) + c + d * stats[DISTINCT_AUTHORS]
            odds *= own / (c + stats[SIGNED])
        return log_ratio, math.log(odds)

    def gains(self, postings: Postings) -> Floats:
        discount = min(self.discount, _AUTHOR_DISCOUNT, _TOPIC_DISCOUNT)
        gains: Floats = np.subtract(postings.uses, discount)
        masses = self.case.shares * self.concentration
        for at in range(self.case.words, len(masses)):
            masses[at] = self._shares[at] * _LEAST_CONCENTRATION
        gains /= masses.repeat(postings.sizes)
        gains += 1
        return np.log(gains, out=gains)

    def diluted(self, gains: Floats, block: Block) -> Floats:
        return gains

    def least_lost(self, stats: list[float]) -> float:
        """The least that one pattern's other words take away from its gains."""
        mass = self.concentration + self.discount * stats[DISTINCT_WORDS]
        dilution = self.case.words * math.log((self.concentration + stats[WORDS]) / mass)
        return min(dilution, _SURE_DILUTION) * _SURE_SHARE

    def most_gained(self, waiting: Iterable[tuple[int, int]]) -> float:
        """The most that a pattern gains from further uses, given with each term's place."""
        gained = 0.0
        for at, uses in waiting:
            c = self.concentration if at < self.case.words else _LEAST_CONCENTRATION
            gained += math.log1p(uses / (self._shares[at] * c))
        return gained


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
