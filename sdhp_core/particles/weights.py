"""The particles' weights, and systematic resampling."""

import math
from typing import Self

import numpy as np

from sdhp_core.statistics import Floats, Integers


class Weights:
    """Normalised weights. Immutable."""

    __slots__ = ("values",)

    def __init__(self, values: Floats) -> None:
        self.values = values

    @classmethod
    def uniform(cls, particles: int) -> Self:
        return cls(np.full(particles, 1 / particles))

    def times(self, log_factors: Floats) -> "Weights":
        """These weights multiplied by exp(`log_factors`), and normalised."""
        log_weights = np.log(self.values + 1e-300) + log_factors
        weights = np.exp(log_weights - log_weights.item(log_weights.argmax()))
        return Weights(weights / math.fsum(weights.tolist()))

    @property
    def effective_sample_size(self) -> float:
        return 1 / float(self.values.dot(self.values))


def systematic_resample(weights: Floats, rng: np.random.Generator) -> Integers:
    """The parent of each new particle. One of weight w has ⌊wP⌋ or ⌈wP⌉ children.

    The weights need not be normalised.
    """
    edges = weights.cumsum()
    # Each point lies in (0, total], so that rounding can never pick a weight of zero.
    points = (np.arange(1, len(weights) + 1) - rng.random()) / len(weights) * edges[-1]
    parents: Integers = edges.searchsorted(points)
    return parents


def stratified_uniforms(particles: int, rng: np.random.Generator) -> list[float]:
    """A uniform number in (0, 1] for each particle, one in each P-th of the range.

    Each particle draws from its proposal exactly, but together they cover it more evenly than
    independent draws would.
    """
    rng.shuffle(strata := list(range(particles)))
    offset = 1 - rng.random()
    return [(stratum + offset) / particles for stratum in strata]
