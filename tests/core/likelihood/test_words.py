from functools import partial
from math import exp, log

import numpy as np
import pytest
from scipy import integrate, stats

from sdhp_core import SDHP, observe, statistics
from sdhp_core.bounds import adaptive_terms
from sdhp_core.case import Case
from sdhp_core.counting.word_index import Postings
from sdhp_core.likelihood.landmarks import is_landmark
from sdhp_core.likelihood.words import Dirichlet, Discounted


def block_of(uses, signed=0, authors=0):
    block = np.array(statistics.empty([1]))[:, None]
    block[statistics.WORDS], block[statistics.DISTINCT_WORDS] = sum(uses), np.count_nonzero(uses)
    block[statistics.SIGNED], block[statistics.DISTINCT_AUTHORS] = signed, authors
    return block


def discounted(shares, words, concentration, discount, signed=False):
    case = Case(0, 0.0, None, ("w",) * len(shares), words, bool(signed), tuple(shares))
    return Discounted(case, concentration, discount)


def evidence_of(language, block, counts):
    return language.log_evidence(block, counts, language.log_ratio(block, counts))[0]


def test_the_dirichlet_predictive_against_quadrature():
    model = SDHP(model="paper", word_prior=0.7, vocabulary_size=2)._filter.model
    language = model.language(model.case(observe(0, text="a b a"), 0))
    log_ratio = language.log_ratio(block_of([4, 1]), np.array([[4.0], [1.0], [4.0]]))
    expected = integrate.quad(lambda p: p * p * (1 - p) * stats.beta.pdf(p, 4.7, 1.7), 0, 1)[0]
    assert exp(log_ratio[0] + language.log_new()) == pytest.approx(expected)


def test_the_discounted_predictive_adds_up_to_one():
    shares, uses, total = [0.5, 0.3, 0.15, 0.05], [0, 7, 1, 2], 0
    for share, used in zip(shares, uses, strict=True):
        language = discounted([share], 1, concentration=5, discount=0.7)
        total += exp(language.log_ratio(block_of(uses), np.array([[used]]))[0] + language.log_new())
    assert total == pytest.approx(1)


def test_a_common_word_is_weaker_evidence_than_a_rare_one():
    def evidence(share):
        language = discounted([share], 1, concentration=45, discount=0.7)
        return evidence_of(language, block_of([10, *[1] * 90]), np.array([[10.0]]))

    assert abs(evidence(0.1)) < 0.5
    assert evidence(1e-4) > 5


def test_the_gains_bound_the_evidence():
    rng = np.random.default_rng(0)
    for _ in range(500):
        words, topical, signed = rng.integers(0, 6), rng.integers(2), rng.integers(2)
        uses = rng.integers(0, 4, words + topical + signed) ** 3
        others = rng.integers(0, 3, rng.integers(20))
        by_author = int(uses[words + topical :].sum())
        block = block_of([*uses[:words], *others], by_author + 2, 2 + bool(by_author))
        block[statistics.TOPICAL] = uses[words : words + topical].sum() + 1
        block[statistics.DISTINCT_TOPICS] = 1 + (block[statistics.TOPICAL] > 1)
        shares, [terms] = 10 ** rng.uniform(-6, -1, len(uses)), uses.nonzero()
        postings = Postings(
            (uses > 0).astype(int).tolist(), np.zeros_like(terms), 1.0 * uses[terms]
        )
        adaptive = discounted(shares, words, rng.uniform(0.1, 100), rng.uniform(0, 0.99), signed)
        paper, counts = Dirichlet(np.full(words, 0.1), 30), uses[:, None].astype(float)
        most = paper.gains(postings).sum() - paper.least_lost(block[statistics.WORDS])[0]
        assert evidence_of(paper, block, counts) <= most + 1e-9

        stats, evidence = block[:, 0].tolist(), evidence_of(adaptive, block, counts)
        outline = adaptive_terms.outline_of(stats, adaptive.concentration, adaptive.discount)
        bound = partial(adaptive_terms.log_bounds, adaptive, np.c_[[*outline]], np.zeros(1, int), 1)
        assert evidence <= bound(postings, [])[0] + 1e-9
        none = Postings([0] * len(uses), terms[:0], np.zeros(0))
        assert evidence <= bound(none, [(at, {0}) for at in terms.repeat(uses[terms])])[0] + 1e-9
        assert adaptive.evidence_in(stats, uses.tolist(), False)[1] == pytest.approx(evidence)


def test_only_a_landmarks_own_words_speak_for_it():
    block = block_of([50, 5, *[1] * 45])
    block[statistics.COUNT] = block[statistics.LOCATED] = 100
    language, stats = discounted([1e-4, 0.5], 1, 45, 0.7), block[:, 0].tolist()  # a word, a topic
    own, seldom = (log(((n - 0.7) / 1e-4 + 45 + 0.7 * 47) / 145) for n in (50, 5))
    for lasts_s, expected in ((3_600, [own, seldom]), (7 * 3_600, [own, 0])):
        block[statistics.LAST_S] = stats[statistics.LAST_S] = lasts_s
        together = language.log_ratio(block.repeat(2, axis=1), np.array([[50.0, 5.0], [0, 0]]))
        alone = [language.evidence_in(stats, [n, 0], is_landmark(stats))[0] for n in (50, 5)]
        assert together == pytest.approx(expected)
        assert alone == pytest.approx(expected)
