"""From the probability of each row to the most probable pattern."""

from typing import NamedTuple

import numpy as np

from sdhp_core.engine.evidence import Evidence
from sdhp_core.models.base import Verdict
from sdhp_core.statistics import LOCATED, SCATTER, Floats, Integers


class Choice(NamedTuple):
    """The most probable pattern."""

    column: int | None
    """Its likeliest row, as a column of the evidence. None for a new pattern."""
    probability: float


def choose(by_row: Floats, founders: Integers, sharpness: float) -> Choice:
    """Add up the versions of each pattern. `founders` is sorted; last in `by_row` is a new one."""
    new = len(founders)
    first_version = np.concatenate((founders.searchsorted(founders), (new,)))
    # Sharpening steadies the particles. It is no reason to be surer, so it is taken out again.
    shares = np.bincount(first_version, by_row) ** (1 / sharpness)
    best = int(shares.argmax())
    probability = float(shares[best] / shares.sum())
    if best == new:
        return Choice(None, probability)
    return Choice(int((by_row * (first_version == best)).argmax()), probability)


def verdict(by_row: Floats, evidence: Evidence, choice: Choice) -> Verdict:
    """What the model needs to know of an answer, to learn its background."""
    new_probability, distances = float(by_row[-1]), evidence.squared_distances
    if choice.column is None:
        return Verdict(new_probability, 0.0, 0.0)
    column = slice(choice.column, choice.column + 1)
    block, counts = evidence.block[:, column], evidence.term_counts[:, column]
    log_words = float(evidence.language.log_ratio(block, counts)[0])
    n, scatter = block[LOCATED, 0], block[SCATTER, 0]
    if distances is None or not n:
        return Verdict(new_probability, None, log_words)
    variance_m2 = float(scatter / n + distances[choice.column] / (2 * n + 2))
    return Verdict(new_probability, variance_m2, log_words)
