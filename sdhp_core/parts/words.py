"""What a pattern's next post says: a Dirichlet-multinomial."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln

from sdhp_core.statistics import WORDS, Block, Floats


class WordPrior(NamedTuple):
    """The Dirichlet prior, as far as one post needs it."""

    masses: Floats
    """For each word of the post, its prior mass plus the times it came earlier in the post."""
    total: float
    """The mass of the whole vocabulary."""


def log_new(prior: WordPrior) -> float:
    """log p(words) in a new pattern."""
    normaliser = math.lgamma(prior.total + len(prior.masses)) - math.lgamma(prior.total)
    return float(np.log(prior.masses).sum()) - normaliser


def log_ratio(block: Block, counts: Floats, prior: WordPrior) -> Floats:
    """log p(words | pattern) - log p(words | new pattern).

    `counts` has a line for each word of the post, and says how often each pattern has used it.
    """
    length, total = len(prior.masses), block[WORDS] + prior.total
    dilution = gammaln(total + length) - gammaln(total)
    dilution -= math.lgamma(prior.total + length) - math.lgamma(prior.total)
    ratio: Floats = np.log1p(counts / prior.masses[:, None]).sum(axis=0) - dilution
    return ratio


def log_ceiling(block: Block, gains: Floats, prior: WordPrior) -> Floats:
    """An upper bound on `log_ratio`, from `gains`, each pattern's Σ log(1 + count/mass)."""
    length = len(prior.masses)
    bound: Floats = gains - length * np.log1p(block[WORDS] / (prior.total + length))
    return bound
