"""For the paper's model: an upper bound on the place evidence, so far patterns need no scoring.

The table has a line for each kind of pattern and a column for each octave of squared distance.
"""

import math
from bisect import bisect

import numpy as np

from sdhp_core.likelihood.place import ScalePrior
from sdhp_core.statistics import LOCATED, SCATTER, Floats, Integers

_OCTAVES = 48
"""Of the squared distance in square metres. The Earth's diameter is in the last."""
_SCATTERS = (30.0**2, 300.0**2, 3_000.0**2)
"""The kinds are: no position, one position, more with a scatter below each of these, the rest."""

_NEAREST = np.append(0, 2.0 ** np.arange(1, _OCTAVES))
_VARIANCES = 2.0 ** np.arange(-2, _OCTAVES + 4)[:, None, None]
# p(r) averages normals of variance σ² to 2σ². Each entry stands for an octave of σ².
_NORMALS = np.exp(-_NEAREST / (4 * _VARIANCES)) / (math.pi * _VARIANCES)
_NORMALS[..., 0] = 1e30


def line_of(stats: list[float]) -> int:
    """Where a pattern's line starts in the table."""
    located = int(stats[LOCATED])
    return _OCTAVES * (located if located < 2 else 2 + bisect(_SCATTERS, stats[SCATTER]))


class PlaceCeiling:
    """For one prior, the most that each scale adds to p(r)."""

    def __init__(self, prior: ScalePrior) -> None:
        beta = prior.variances
        lone = prior.weights / (4 * math.pi * (beta + _NEAREST / 4) ** 2)
        # Given σ², the posterior of the scale does not depend on the posts.
        log_joint = np.log(prior.weights) - beta / _VARIANCES
        peak = log_joint.max(axis=1, keepdims=True)
        shares = np.exp(log_joint - peak)
        total = shares.sum(axis=1, keepdims=True)
        rising = np.maximum.accumulate(shares / total * _NORMALS)
        # More posts or less scatter make σ² smaller. So for a function that rises with σ², two
        # posts with the most scatter of their kind have the highest expectation.
        lines = [lone]
        for scatter in _SCATTERS:
            log_mass = peak + np.log(total / _VARIANCES**2) - scatter / _VARIANCES
            mass = np.exp(log_mass - log_mass.max())
            lines.append((rising * (mass / mass.sum())).sum(axis=0))
        self._by_scale = np.concatenate((*lines, rising[-1]), axis=1) + 1e-200

    def log_bound(self, lines: Integers, squared_distances: Floats, background: Floats) -> Floats:
        """No less than `place.log_ratio`, for patterns with these lines and distances."""
        table = np.zeros(_OCTAVES + self._by_scale.shape[1])
        np.log(np.reciprocal(background).dot(self._by_scale), out=table[_OCTAVES:])
        # A float's exponent is its octave.
        entries = np.maximum(squared_distances, 1.0).view(np.int64) >> 52
        entries += lines
        entries -= 1023
        bound: Floats = table.take(entries, mode="clip")
        return bound
