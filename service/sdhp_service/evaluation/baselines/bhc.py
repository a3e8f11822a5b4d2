"""Bayesian Hierarchical Clustering (Heller and Ghahramani, 2005), with the paper's likelihood.

A cluster is an isotropic normal in place and a normal in time, each under a normal-gamma prior,
and a Dirichlet-multinomial in words. With a Dirichlet process of concentration α, a subtree k has

    u_k = d_k p(D_k | T_k) = α Γ(n_k) p(D_k | one cluster) + u_left u_right,

and the odds that it is one cluster are the first term over the second.
"""

import math
from dataclasses import asdict, dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln

from sdhp_core.statistics import Floats, Integers
from sdhp_service.evaluation.dataset import Dataset
from sdhp_service.evaluation.geometry import flattened
from sdhp_service.evaluation.search import climb, ladder

_LADDERS = {
    "scale_m": ladder(10, 1e6, 2),
    "scale_s": ladder(60, 1e8, 2),
    "word_prior": ladder(1e-4, 10, 2),
    "concentration": ladder(0.1, 1e5, 2),
}


@dataclass(frozen=True)
class BhcSettings:
    """The scales are the square roots of the normal-gamma priors' β0. Their α0 is 1."""

    vocabulary_size: int
    scale_m: float = 320.0
    scale_s: float = 3_840.0
    word_prior: float = 0.0128
    concentration: float = 102.0


class Tree(NamedTuple):
    """Each post's cluster, and the tree's lower bound on the log evidence."""

    clusters: list[int]
    log_evidence: float


def bhc(data: Dataset, settings: BhcSettings) -> Tree:
    """Merge the likeliest pair until one tree is left, and cut it where the odds fall below 1.

    Time and memory grow with the square of the number of posts.
    """
    size, forest = len(data), _Forest(data, settings)
    odds = np.array([forest.log_odds(at) for at in range(size)])
    ceilings = odds.max(axis=1)
    tree_of, clusters = np.arange(size), np.arange(size)
    kept = 0
    for _ in range(size - 1):
        # A ceiling is stale if the partner has since merged. Lower it when it comes to the top.
        while (best := odds[kept := int(ceilings.argmax())].max()) < ceilings[kept]:
            ceilings[kept] = best
        gone = int(odds[kept].argmax())
        forest.merge(kept, gone, best)
        tree_of[tree_of == gone] = kept
        if best > 0:
            clusters[tree_of == kept] = kept
        odds[:, gone] = ceilings[gone] = -np.inf
        odds[kept] = odds[:, kept] = forest.log_odds(kept)
        ceilings[kept] = odds[kept].max()
    alpha = settings.concentration
    log_evidence = forest.log_u[kept] + math.lgamma(alpha) - math.lgamma(size + alpha)
    return Tree(clusters.tolist(), float(log_evidence))


def tuned_bhc(data: Dataset, vocabulary_size: int) -> BhcSettings:
    """The hyperparameters under which `data` has the most evidence."""
    best = climb(
        lambda choice: bhc(data, BhcSettings(vocabulary_size, **choice)).log_evidence,
        _LADDERS,
        asdict(BhcSettings(vocabulary_size)),
        strides=(2, 1),
    )
    return BhcSettings(vocabulary_size, **best)


class _Normal:
    """Each cluster's count, sum and sum of squares, about the mean of all values."""

    def __init__(self, values: Floats, scale: float) -> None:
        known = ~np.isnan(values[:, 0])
        self._dimensions = values.shape[1]
        values = np.nan_to_num(values - (values[known].mean(axis=0) if known.any() else 0)) / scale
        self.sums = np.vstack((known, (values**2).sum(axis=1), values.T))
        # κ0 spreads the clusters' centres as widely as the data.
        self._kappa = 1 / max(1.0, self.sums[1].sum() / max(known.sum(), 1) / self._dimensions)
        self._log_scale = math.log(scale * math.sqrt(math.tau))

    def log_marginal(self, sums: Floats) -> Floats:
        n, kappa = sums[0], self._kappa + sums[0]
        shape = 1 + n * self._dimensions / 2
        rate = 1 + np.maximum(sums[1] - (sums[2:] ** 2).sum(axis=0) / kappa, 0) / 2
        each_axis = np.log(self._kappa / kappa) / 2 - n * self._log_scale
        log_marginal: Floats = gammaln(shape) - shape * np.log(rate) + self._dimensions * each_axis
        return log_marginal


class _Words:
    """Each cluster's word counts, as one list of (cluster, word, count)."""

    def __init__(self, data: Dataset, settings: BhcSettings) -> None:
        numbers = {word: number for number, word in enumerate(data.word_counts)}
        uses = [(at, numbers[word]) for at, post in enumerate(data.posts) for word in post.words]
        pairs, self._count = np.unique(
            np.array(uses, int).reshape(-1, 2), axis=0, return_counts=True
        )
        self._owner, self._word = pairs.T.copy()
        self._size, self._vocabulary = len(data), len(numbers)
        theta, steps = settings.word_prior, np.arange(2 * len(uses) + 1)
        total = theta * max(settings.vocabulary_size, 1)
        self._rising = gammaln(theta + steps) - gammaln(theta)
        self._rising_total = gammaln(total + steps) - gammaln(total)
        self._lengths = np.array([len(post.words) for post in data.posts])
        self._own = np.bincount(self._owner, self._rising[self._count], self._size)

    def log_alone(self) -> Floats:
        log_marginal: Floats = self._own - self._rising_total[self._lengths]
        return log_marginal

    def log_joined(self, cluster: int) -> Floats:
        """Of `cluster` joined with each other. Only the words that they share need a look."""
        counts = self._counts_in(self._owner == cluster)[self._word]
        shared = counts.nonzero()[0]
        mine, theirs = counts[shared], self._count[shared]
        gain = self._rising[mine + theirs] - self._rising[mine] - self._rising[theirs]
        joined = np.bincount(self._owner[shared], gain, self._size) + self._own + self._own[cluster]
        log_marginal: Floats = joined - self._rising_total[self._lengths + self._lengths[cluster]]
        return log_marginal

    def merge(self, kept: int, gone: int) -> None:
        theirs = (self._owner == kept) | (self._owner == gone)
        counts = self._counts_in(theirs)
        words = counts.nonzero()[0]
        self._owner = np.concatenate((self._owner[~theirs], np.full(len(words), kept)))
        self._word = np.concatenate((self._word[~theirs], words))
        self._count = np.concatenate((self._count[~theirs], counts[words]))
        self._lengths[kept] += self._lengths[gone]
        self._own[kept] = self._rising[counts[words]].sum()

    def _counts_in(self, entries: np.ndarray) -> Integers:
        return np.bincount(self._word[entries], self._count[entries], self._vocabulary).astype(int)


class _Forest:
    """The subtrees so far. Each goes by the index of one of its posts."""

    def __init__(self, data: Dataset, settings: BhcSettings) -> None:
        plane = np.full((len(data), 2), np.nan)
        if data.located:
            plane[data.located] = flattened(data.points[data.located])
        self._normals = (
            _Normal(plane, settings.scale_m),
            _Normal(data.times_s[:, None], settings.scale_s),
        )
        self._words = _Words(data, settings)
        self._log_alpha = math.log(settings.concentration)
        self._sizes = np.ones(len(data))
        self._alive = np.ones(len(data), bool)
        self.log_u = self._log_alpha + self._words.log_alone()
        for normal in self._normals:
            self.log_u += normal.log_marginal(normal.sums)

    def log_odds(self, tree: int) -> Floats:
        """That `tree` and each other are one cluster."""
        others = self._alive.nonzero()[0]
        log_one = self._words.log_joined(tree)[others] + self._log_alpha
        log_one += gammaln(self._sizes[others] + self._sizes[tree])
        for normal in self._normals:
            log_one += normal.log_marginal(
                normal.sums.take(others, axis=1) + normal.sums[:, [tree]]
            )
        odds = np.full(len(self._alive), -np.inf)
        odds[others] = log_one - self.log_u[others] - self.log_u[tree]
        odds[tree] = -np.inf
        return odds

    def merge(self, kept: int, gone: int, log_odds: float) -> None:
        self.log_u[kept] += self.log_u[gone] + np.logaddexp(0, log_odds)
        self._sizes[kept] += self._sizes[gone]
        self._alive[gone] = False
        self._words.merge(kept, gone)
        for normal in self._normals:
            normal.sums[:, kept] += normal.sums[:, gone]
