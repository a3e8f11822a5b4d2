"""How well patterns agree with labels, and probabilities with outcomes."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from sklearn.metrics import adjusted_rand_score, normalized_mutual_info_score

SCORE_NAMES = {"ari": "ARI", "bcubed_f1": "B-cubed F1", "nmi": "NMI"}
PROBABILITY_EDGES = (0.0, 0.5, 0.6, 0.7, 0.8, 0.9, 0.99, 1.0)


class Agreement(NamedTuple):
    """Each is 1 at best. NMI flatters an answer with many small patterns."""

    ari: float
    bcubed_f1: float
    nmi: float


class Band(NamedTuple):
    """The answers whose probability lies between two edges."""

    low: float
    high: float
    answers: int
    claimed: float
    right: float


def agreement(labels: Sequence[Hashable | None], patterns: Sequence[Hashable]) -> Agreement:
    """Score the posts that have a label. None means that it is unknown."""
    known = [pair for pair in zip(labels, patterns, strict=True) if pair[0] is not None]
    if not known:
        raise ValueError("no post has a label")
    true, found = (_numbered(column) for column in zip(*known, strict=True))
    both = np.unique(true * len(known) + found, return_inverse=True)[1]
    shared = np.bincount(both)[both]
    precision = (shared / np.bincount(found)[found]).mean()
    recall = (shared / np.bincount(true)[true]).mean()
    return Agreement(
        float(adjusted_rand_score(true, found)),
        float(2 * precision * recall / (precision + recall)),
        float(normalized_mutual_info_score(true, found)),
    )


def calibration(probabilities: ArrayLike, right: ArrayLike) -> list[Band]:
    """In each band of probability that has answers, how often they were right."""
    claimed, outcomes = np.asarray(probabilities, float), np.asarray(right, float)
    band = np.searchsorted(PROBABILITY_EDGES[1:-1], claimed, "right")
    return [
        Band(
            PROBABILITY_EDGES[at],
            PROBABILITY_EDGES[at + 1],
            int((band == at).sum()),
            float(claimed[band == at].mean()),
            float(outcomes[band == at].mean()),
        )
        for at in np.unique(band).tolist()
    ]


def _numbered(names: Sequence[Hashable]) -> np.ndarray:
    numbers: dict[Hashable, int] = {}
    return np.array([numbers.setdefault(name, len(numbers)) for name in names])
