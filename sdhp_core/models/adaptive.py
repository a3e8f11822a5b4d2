"""The default model: the paper's process, with priors that need no setting up."""

import math
from typing import Any

import numpy as np

from sdhp_core.models.base import Model, Verdict
from sdhp_core.observation import Observation
from sdhp_core.parts import place, time
from sdhp_core.parts.base_rate import BaseRate
from sdhp_core.parts.mixture import LearnedMixture
from sdhp_core.parts.place_ceiling import PlaceCeiling
from sdhp_core.parts.place_density import PlaceDensity, level_for
from sdhp_core.parts.vocabulary import Vocabulary
from sdhp_core.parts.words import Discounted
from sdhp_core.settings import ModelSettings
from sdhp_core.sphere import Point
from sdhp_core.statistics import COUNT, LOCATED, Block, Floats

_LEARNED = ("base_rate", "places", "authors", "scales", "time_constants")
_HASTE = 0.25
"""Before the stream has taught otherwise, P(τ) falls as τ to this power."""
_BROAD_M = 300.0
"""A pattern of this spread is half-way between a place and a district."""
_CHATTER_MARGIN = 1.5
"""λ0 counts chatter this many times, so that a pattern made of it can't outbid the background."""
_LEAST_WORD_WEIGHT = 0.1
"""Of a post in the background of words, so that what every pattern says is learned to be common."""
_UNSEEN_POSTS, _DISTRICT_M = 0.25, 1_000.0
"""Any cell of a district's size or more counts as having had this much of a post. Otherwise the
first posts of a stream would be bound together just for being in the same part of the world."""
_TELLING_POSTS = 3
"""The posts that a pattern needs to say anything about sizes and time constants."""


class Adaptive(Model):
    """Kernels and sizes integrated out, against a background that is learned from the stream."""

    def __init__(self, settings: ModelSettings) -> None:
        super().__init__(settings)
        self.sharpness = settings.sharpness
        self.base_rate = BaseRate(settings.base_rate_memory)
        self.places = PlaceDensity(settings.max_cells)
        self.authors = Vocabulary(settings.max_vocabulary)
        self.scales = LearnedMixture(np.ones(len(settings.spatial_scales_m)))
        self.time_constants = LearnedMixture(np.array(settings.time_constants_s) ** -_HASTE)
        self._cells = [
            (level_for(2 * scale_m), _UNSEEN_POSTS / (4 * (scale_m**2 + _DISTRICT_M**2)))
            for scale_m in settings.spatial_scales_m
        ]
        """For each scale, its level of the quadtree, and the density there of the unseen posts."""
        self._set_priors()

    def counted_words(self, words: tuple[str, ...]) -> tuple[str, ...]:
        return super().counted_words(tuple(dict.fromkeys(words)))

    @property
    def base_rate_per_s(self) -> float:
        return self.base_rate.per_s

    def timing(self, block: Block, previous_s: float, time_s: float) -> time.Timing:
        return time.integrated(block, previous_s, time_s, self.kernel_prior)

    def kernels(self, block: Block, time_s: float) -> time.Kernels:
        return time.integrated_kernels(block, time_s, self.kernel_prior)

    def language(self, post: Observation) -> Discounted:
        shares = self.vocabulary.shares(post.words)
        if post.author is not None:
            shares += self.authors.shares((post.author,))
        settings = self.settings
        return Discounted(
            np.array(shares), len(post.words), settings.word_concentration, settings.word_discount
        )

    def new_place_density(self, point: Point) -> float:
        return self.places.densities(point)[-1]

    def place_background(self, point: Point) -> Floats:
        # A broad pattern's posts still come from where people are. So each scale is set against
        # the density at its own resolution, and the finer detail counts for neither side.
        densities, posts = self.places.densities(point), self.places.posts + 1
        return np.array([max(densities[at], least / posts) for at, least in self._cells])[:, None]

    def learn(self, post: Observation, gap_s: float, verdict: Verdict) -> None:
        # A post of a narrow pattern stays out of the background, or a landmark would explain
        # itself away. If the pattern is broad or the words don't fit it, the post may be chatter.
        variance_m2 = verdict.variance_m2
        narrowness = 0.0 if variance_m2 is None else 1 / (1 + variance_m2 / _BROAD_M**2)
        chatter = 1 - narrowness * math.exp(min(verdict.log_words, 0))
        weight = max(verdict.new_probability, chatter)
        self.base_rate.add(gap_s, max(weight, _CHATTER_MARGIN * chatter))
        self.vocabulary.add(post.words, max(weight, _LEAST_WORD_WEIGHT))
        if post.point is not None:
            self.places.add(post.point, weight)
        if post.author is not None:
            self.authors.add((post.author,))

    def review(self, block: Block, now_s: float) -> None:
        block = block[:, block[COUNT] >= _TELLING_POSTS]
        if not block.size:
            return
        # A large pattern comes up for review many times, so each time counts for less.
        votes = _TELLING_POSTS / block[COUNT]
        self.time_constants.add(time.posterior(block, now_s, self.kernel_prior), votes)
        located = block[LOCATED] >= _TELLING_POSTS
        self.scales.add(place.scale_posterior(block, self.scale_prior), votes * located)
        self._set_priors()

    def evictions(self) -> dict[str, int]:
        vocabulary = self.vocabulary.evictions + self.authors.evictions
        return {"vocabulary": vocabulary, "cells": self.places.evictions}

    def state(self) -> dict[str, Any]:
        return super().state() | {name: getattr(self, name).state() for name in _LEARNED}

    def restore(self, state: dict[str, Any]) -> None:
        super().restore(state)
        for name in _LEARNED:
            getattr(self, name).restore(state[name])
        self._set_priors()

    def _set_priors(self) -> None:
        settings = self.settings
        shape, tau_s = settings.excitation_shape, np.array(settings.time_constants_s)[:, None]
        # The prior is on α·τ, which has no unit: b_j = a τ_j/η.
        rates_s = shape * tau_s / settings.branching_ratio
        log_weights = shape * np.log(rates_s) + np.log(self.time_constants.weights)[:, None]
        self.kernel_prior = time.KernelPrior(shape, rates_s, tau_s, log_weights)
        self.scale_prior = place.ScalePrior(settings.spatial_scales_m, self.scales.weights)
        self.place_ceiling = PlaceCeiling(self.scale_prior)
