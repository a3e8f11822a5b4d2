"""The isotropic Gaussian mixture of the paper's Table 2, which sees positions alone."""

import math
import warnings
from collections.abc import Sequence

import numpy as np
from scipy.special import logsumexp
from sklearn.exceptions import ConvergenceWarning
from sklearn.mixture import GaussianMixture

from sdhp_core.statistics import Floats


def gmm_log_densities(
    plane: Floats,
    components: Sequence[int],
    least_variance: float,
    *,
    score_from: int,
    refit_every: int,
    seed: int,
) -> list[float]:
    """log p(position n | those before it), under a mixture of `components[n]` normals.

    The paper fits afresh for every post, which `refit_every=1` does. Between fits, each post
    either takes one step of online EM or, if the mixture is due to grow and explains it worse
    than a component of its own would, becomes that component.
    """
    log_densities = []
    for at in range(score_from, len(plane)):
        if (at - score_from) % refit_every == 0:
            mixture = _Mixture(plane[:at], components[at], least_variance, seed)
        log_densities.append(float(logsumexp(mixture.log_terms(plane[at]))))
        mixture.learn(plane[at], components[min(at + 1, len(plane) - 1)])
    return log_densities


class _Mixture:
    def __init__(self, plane: Floats, components: int, least_variance: float, seed: int) -> None:
        fit = GaussianMixture(
            max(1, min(components, len(np.unique(plane, axis=0)))),
            covariance_type="spherical",
            reg_covar=least_variance,
            random_state=seed % 2**32,
        )
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ConvergenceWarning)
            fit.fit(plane)
        self._least_variance = least_variance
        self._counts: Floats = fit.weights_ * len(plane)
        self._means: Floats = fit.means_
        # scikit-learn adds the least variance to each, where the paper has it as a floor.
        self._variances: Floats = np.maximum(fit.covariances_ - least_variance, 0)

    def log_terms(self, point: Floats) -> Floats:
        variances = np.maximum(self._variances, self._least_variance)
        squared = ((self._means - point) ** 2).sum(axis=1)
        peaks = self._counts / (self._counts.sum() * math.tau * variances)
        terms: Floats = np.log(peaks) - squared / (2 * variances)
        return terms

    def learn(self, point: Floats, components: int) -> None:
        terms = self.log_terms(point)
        log_density = logsumexp(terms)
        log_own = -math.log((self._counts.sum() + 1) * math.tau * self._least_variance)
        if len(self._counts) < components and log_density < log_own:
            self._counts = np.append(self._counts, 1)
            self._means = np.vstack((self._means, point))
            self._variances = np.append(self._variances, 0)
            return
        shares = np.exp(terms - log_density)
        self._counts += shares
        step, offsets = shares / self._counts, point - self._means
        self._means += step[:, None] * offsets
        self._variances = (1 - step) * (self._variances + step * (offsets**2).sum(axis=1) / 2)
