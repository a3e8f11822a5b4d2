"""The Spatial Dirichlet Hawkes Process as Jankowiak and Gomez-Rodriguez published it."""

import numpy as np

from sdhp_core import statistics
from sdhp_core.bounds.paper_place import PlaceCeiling, line_of
from sdhp_core.case import Case
from sdhp_core.likelihood import time
from sdhp_core.likelihood.place import ScalePrior
from sdhp_core.likelihood.words import Dirichlet
from sdhp_core.models.base import Model
from sdhp_core.settings import ModelSettings
from sdhp_core.sphere import Point
from sdhp_core.statistics import CENTRE, WORDS, Block


class Paper(Model):
    """Fixed priors, and a point estimate of each pattern's kernel."""

    def __init__(self, settings: ModelSettings) -> None:
        super().__init__(settings)
        tau_s = np.array(settings.time_constants_s)[:, None]
        self._kernel_prior = time.KernelPrior.of(
            settings.excitation_shape,
            np.full_like(tau_s, settings.excitation_rate_s),
            tau_s,
            np.zeros_like(tau_s),
        )
        self.scale_prior = ScalePrior((settings.spatial_scale_m,), np.ones(1))
        self.place_ceiling = PlaceCeiling(self.scale_prior)

    @property
    def base_rate_per_s(self) -> float:
        return self.settings.base_rate_per_s

    def outline(self, stats: list[float]) -> tuple[float, ...]:
        return *stats[CENTRE], stats[WORDS], line_of(stats)

    def timing(self, block: Block, previous_s: float, time_s: float) -> time.Timing:
        # Algorithm 1 refits every pattern after every post. Fitting on demand gives the same.
        return time.plugged_in(block, previous_s, time_s, self.kernels(block, previous_s))

    def kernels(self, block: Block, time_s: float) -> time.Kernels:
        alpha = self.settings.fixed_excitation_per_s
        if alpha is None:
            return time.fitted_kernels(block, time_s, self._kernel_prior)
        decayed = statistics.decayed_counts(block)[0]
        tau_s = self.settings.time_constants_s[0]
        return time.Kernels(np.full_like(decayed, alpha), np.full_like(decayed, tau_s), decayed)

    def draw_kernel(self, rng: np.random.Generator) -> tuple[float, float]:
        settings = self.settings
        alpha = rng.gamma(settings.excitation_shape) / settings.excitation_rate_s
        return alpha, settings.time_constants_s[rng.integers(len(settings.time_constants_s))]

    def language(self, case: Case) -> Dirichlet:
        theta, seen = self.settings.word_prior, self.vocabulary.counts
        words = case.terms[: case.words]
        size = self.settings.vocabulary_size or len(seen) + sum(w not in seen for w in set(words))
        masses = [theta + words[:i].count(word) for i, word in enumerate(words)]
        return Dirichlet(np.array(masses), theta * max(size, 1))

    def new_place_density(self, point: Point) -> float:
        # The paper has 1, for its unit square. 1/area gives the same answers in any unit.
        return 1 / self.settings.area_m2
