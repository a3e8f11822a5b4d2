"""The default model: the paper's process, with priors that need no setting up."""

from typing import Any

import numpy as np

from sdhp_core.models.base import Model
from sdhp_core.observation import Observation
from sdhp_core.parts import time
from sdhp_core.parts.base_rate import BaseRate
from sdhp_core.parts.place import ScalePrior
from sdhp_core.parts.place_density import PlaceDensity
from sdhp_core.parts.words import WordPrior
from sdhp_core.settings import ModelSettings
from sdhp_core.sphere import Point
from sdhp_core.statistics import Block


class Adaptive(Model):
    """Kernels and sizes integrated out, against a background that is learned from the stream."""

    def __init__(self, settings: ModelSettings) -> None:
        super().__init__(settings)
        shape, tau_s = settings.excitation_shape, np.array(settings.time_constants_s)[:, None]
        # The prior is on α·τ, which has no unit: b_j = a τ_j/η.
        rates_s = shape * tau_s / settings.branching_ratio
        self._kernel_prior = time.KernelPrior(shape, rates_s, tau_s, shape * np.log(rates_s))
        variances = np.array(settings.spatial_scales_m)[:, None] ** 2
        self.scale_prior = ScalePrior(variances, np.log(variances))
        self._base_rate = BaseRate(settings.base_rate_memory)
        self._places = PlaceDensity(settings.max_cells)

    def counted_words(self, words: tuple[str, ...]) -> tuple[str, ...]:
        return super().counted_words(tuple(dict.fromkeys(words)))

    @property
    def base_rate_per_s(self) -> float:
        return self._base_rate.per_s

    def timing(self, block: Block, previous_s: float, time_s: float) -> time.Timing:
        return time.integrated(block, previous_s, time_s, self._kernel_prior)

    def kernels(self, block: Block, time_s: float) -> time.Kernels:
        return time.integrated_kernels(block, time_s, self._kernel_prior)

    def word_prior(self, words: tuple[str, ...]) -> WordPrior:
        concentration = self.settings.word_concentration
        return WordPrior(np.array(self.vocabulary.shares(words)) * concentration, concentration)

    def log_new_place(self, point: Point) -> float:
        return self._places.log_density(point)

    def learn(self, post: Observation, gap_s: float, new_probability: float) -> None:
        super().learn(post, gap_s, new_probability)
        self._base_rate.add(gap_s, new_probability)
        if post.point is not None:
            self._places.add(post.point)

    def evictions(self) -> dict[str, int]:
        return super().evictions() | {"cells": self._places.evictions}

    def state(self) -> dict[str, Any]:
        own = {"base_rate": self._base_rate.state(), "places": self._places.state()}
        return super().state() | own

    def restore(self, state: dict[str, Any]) -> None:
        super().restore(state)
        self._base_rate.restore(state["base_rate"])
        self._places.restore(state["places"])
