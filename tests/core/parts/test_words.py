from math import exp

import numpy as np
import pytest
from scipy import integrate, stats

from sdhp_core import SDHP, observe, statistics
from sdhp_core.parts.words import Dirichlet, Discounted


def block_of(uses, signed=0, authors=0):
    block = np.array(statistics.empty([1]))[:, None]
    block[statistics.WORDS], block[statistics.DISTINCT_WORDS] = sum(uses), np.count_nonzero(uses)
    block[statistics.SIGNED], block[statistics.DISTINCT_AUTHORS] = signed, authors
    return block


def test_the_dirichlet_predictive_against_quadrature():
    model = SDHP(model="paper", word_prior=0.7, vocabulary_size=2)._filter.model
    language = model.language(observe(0, text="a b a"))
    log_ratio = language.log_ratio(block_of([4, 1]), np.array([[4.0], [1.0], [4.0]]))
    expected = integrate.quad(lambda p: p * p * (1 - p) * stats.beta.pdf(p, 4.7, 1.7), 0, 1)[0]
    assert exp(log_ratio[0] + language.log_new()) == pytest.approx(expected)


def test_the_discounted_predictive_adds_up_to_one():
    shares, uses, total = [0.5, 0.3, 0.15, 0.05], [0, 7, 1, 2], 0
    for share, used in zip(shares, uses, strict=True):
        language = Discounted(np.array([share]), 1, concentration=5, discount=0.7)
        total += exp(language.log_ratio(block_of(uses), np.array([[used]]))[0] + language.log_new())
    assert total == pytest.approx(1)


def test_a_common_word_is_weaker_evidence_than_a_rare_one():
    def evidence(share):
        language = Discounted(np.array([share]), 1, concentration=45, discount=0.7)
        return language.log_evidence(block_of([10, *[1] * 90]), np.array([[10.0]]))[0]

    assert abs(evidence(0.1)) < 0.5
    assert evidence(1e-4) > 5


def test_the_gains_bound_the_evidence():
    rng = np.random.default_rng(0)
    for _ in range(500):
        words, signed = rng.integers(0, 6), rng.integers(2)
        uses = rng.integers(0, 4, words + signed) ** 3
        others = rng.integers(0, 3, rng.integers(20))
        by_author = int(uses[words:].sum())
        block = block_of([*uses[:words], *others], by_author + 2, 2 + bool(by_author))
        shares, [terms] = 10 ** rng.uniform(-6, -1, len(uses)), uses.nonzero()
        for language in (
            Discounted(shares, words, rng.uniform(0.1, 100), rng.uniform(0, 0.99)),
            Dirichlet(np.full(words, 0.1), 30),
        ):
            evidence = language.log_evidence(block, uses[:, None].astype(float))[0]
            evidence += language.dilution(block)
            assert evidence <= language.gains(terms, uses[terms]).sum() + 1e-9
