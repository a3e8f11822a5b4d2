"""The default model: the paper's process, with priors that need no setting up."""

import math
from itertools import filterfalse
from typing import Any

import numpy as np

from sdhp_core import statistics
from sdhp_core.background.base_rate import BaseRate
from sdhp_core.background.delay import Delay
from sdhp_core.background.learned_prior import LearnedMixture
from sdhp_core.background.place_density import PlaceDensity, level_for
from sdhp_core.background.spots import Spots
from sdhp_core.background.time_resolution import Resolution
from sdhp_core.background.topics import Topics
from sdhp_core.background.vocabulary import Vocabulary
from sdhp_core.bounds import adaptive_terms
from sdhp_core.bounds.adaptive_place import PlaceOutlines
from sdhp_core.case import Case
from sdhp_core.likelihood import landmarks, place, surprise, time
from sdhp_core.likelihood.words import Discounted
from sdhp_core.models.base import Model, Verdict
from sdhp_core.observation import Observation
from sdhp_core.settings import ModelSettings
from sdhp_core.sphere import Point
from sdhp_core.statistics import COUNT, LAST_S, LOCATED, Block, Floats
from sdhp_core.text.function_words import SHORT_WORDS

_LEARNED = ("base_rate", "places", "authors", "scales", "time_constants")
_ROUTINE = ("spots", "topics", "resolution", "fresh_words")
"""A model of format 1 has none of these, and starts to learn them."""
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
_RELATED_SURPRISE, _RELATED_SHARE = 0.25, 0.5
"""A post is related to its pattern if that has this surprise a post, or it is this typical."""
_CROWD_AGE_S = landmarks.LEAST_AGE_S
"""In a younger narrow pattern, a related post is no chatter, whatever its words."""
_TOPIC_WEIGHT = 0.5
"""A post counts in its topic if it is more chatter than not."""
_NEWS_WEIGHT = 0.3
"""Of the words of a pattern that is a surprise, however broad, or a flood would be routine."""
_FEW_PATTERNS, _MOST_PRUNED_ODDS = 100, 0.1
_FRESH_POSTS = 100
_TELLING_POSTS = 3
"""The posts that a pattern needs to say anything about sizes and time constants."""


class Adaptive(Model):
    """Kernels and sizes integrated out, against a background that is learned from the stream."""

    swept_a_post = 8

    def __init__(self, settings: ModelSettings) -> None:
        super().__init__(settings)
        self.sharpness = settings.sharpness
        self.least_odds = math.sqrt(settings.prune_tolerance)
        self.least_surprise = surprise.MORE_THAN_CHANCE
        self.base_rate = BaseRate(settings.base_rate_memory)
        self.places = PlaceDensity(settings.max_cells)
        self.authors = Vocabulary(settings.max_vocabulary)
        self.spots, self.topics = Spots(settings.max_cells), Topics(settings.max_pattern_words)
        self.resolution = Resolution()
        self.fresh_words = Delay(_FRESH_POSTS)
        self._scales_m = _scales_m(settings)
        self.scales = LearnedMixture(np.ones(len(self._scales_m)))
        self.time_constants = LearnedMixture(np.array(settings.time_constants_s) ** -_HASTE)
        self._cells = [
            (level_for(2 * m), _UNSEEN_POSTS / (4 * (m**2 + _DISTRICT_M**2)), 1 / (math.pi * m**2))
            for m in self._scales_m
        ]
        """For each scale: its level of the quadtree, the density there of the unseen posts, and
        that of a point that has every post."""
        self._set_priors()
        self.place_outlines = PlaceOutlines(self.scale_prior)

    def counted_words(self, words: tuple[str, ...]) -> tuple[str, ...]:
        words = tuple(dict.fromkeys(filterfalse(SHORT_WORDS.__contains__, words)))
        return super().counted_words(words)

    @property
    def base_rate_per_s(self) -> float:
        return self.base_rate.per_s

    def least_odds_among(self, patterns: int) -> float:
        """The more patterns are live, the more of them reach weak odds by chance."""
        raised = min(self.least_odds * patterns / _FEW_PATTERNS, _MOST_PRUNED_ODDS)
        return max(self.least_odds, raised)

    def timing(self, block: Block, previous_s: float, time_s: float) -> time.Timing:
        return time.integrated(block, previous_s, time_s, self.kernel_prior)

    def log_peak(self, stats: list[float]) -> float:
        if stats[COUNT] == 1:
            return self._log_lone_peak
        return time.log_intensity_of(stats, stats[LAST_S], self.kernel_prior)

    def outline(self, stats: list[float]) -> tuple[float, ...]:
        settings = self.settings
        terms = adaptive_terms.outline_of(
            stats, settings.word_concentration, settings.word_discount
        )
        return self.place_outlines.of(stats) + terms

    def log_survival(self, block: Block, previous_s: float, time_s: float) -> Floats:
        return time.log_survival(block, previous_s, time_s, self.kernel_prior)

    def log_intensity(self, block: Block, time_s: float) -> Floats:
        return time.log_intensity(block, time_s, self.kernel_prior)

    def kernels(self, block: Block, time_s: float) -> time.Kernels:
        return time.integrated_kernels(block, time_s, self.kernel_prior)

    @property
    def time_unit_s(self) -> float:
        return self.resolution.unit_s

    def case(self, post: Observation, number: int, routine: bool = True) -> Case:
        _, time_s, point, words, author, _, _ = post
        terms, shares = words, self.vocabulary.shares(words)
        if routine and words:
            topic, share, shares = self.topics.likeliest(words, shares)
            terms, shares = (*terms, topic), [*shares, share]
        if author is not None:
            terms, shares = (*terms, author), shares + self.authors.shares((author,))
        return Case(
            number,
            time_s,
            point,
            terms,
            len(words),
            author is not None,
            tuple(shares),
            self.place_background(point) if point and self.settings.use_place else (),
            self.base_rate.per_s,
            self.resolution.tied_posts(time_s),
        )

    def language(self, case: Case) -> Discounted:
        return Discounted(case, self.settings.word_concentration, self.settings.word_discount)

    def new_place_density(self, point: Point) -> float:
        return self.places.densities(point)[-1]

    def place_background(self, point: Point) -> tuple[float, ...]:
        """The density that a pattern of each scale has to beat."""
        # A broad pattern's posts still come from where people are. So each scale is set against
        # the density at its own resolution, and the finer detail counts for neither side.
        densities, posts = self.places.densities(point), self.places.posts + 1.0
        share, background = self.spots.strangers_at(point), []
        for level, unseen, peak in self._cells:
            density = densities[level]
            if density * posts <= unseen:
                density = unseen / posts
            background.append(density if density > share * peak else share * peak)
        return tuple(background)

    def offshoots(self, block: Block, log_rates: Floats) -> Floats:
        return landmarks.offshoot_rates(block, log_rates)

    def snapped_share(self, point: Point) -> float:
        spot = self.spots.at(point)
        return spot.share if spot.is_snapped else 0.0

    def learn(self, case: Case, gap_s: float, verdict: Verdict) -> None:
        # A post of a narrow pattern stays out of the background, or a landmark would explain
        # itself away. If the pattern is broad or the words don't fit it, the post may be chatter.
        variance_m2 = verdict.variance_m2
        narrowness = 0.0 if variance_m2 is None else 1 / (1 + variance_m2 / _BROAD_M**2)
        related = verdict.surprise > _RELATED_SURPRISE or verdict.typical > _RELATED_SHARE
        if case.point is not None:
            self.spots.add(case.point, stranger=not (related or case.is_offshoot))
        in_a_crowd = related and verdict.age_s < _CROWD_AGE_S
        chatter = 1 - narrowness * (1 if in_a_crowd else math.exp(min(verdict.log_words, 0)))
        weight = max(verdict.new_probability, chatter)
        words = case.terms[: case.words]
        self._learn_time(case.time_s, gap_s, max(weight, _CHATTER_MARGIN * chatter))
        is_news = verdict.surprise > _RELATED_SURPRISE and verdict.log_words > 0
        said = weight * (_NEWS_WEIGHT if is_news else 1)
        fresh = words, max(said, _LEAST_WORD_WEIGHT)
        for earlier in self.fresh_words.pass_on(fresh, case.number):
            self.vocabulary.add(*earlier)
        if case.topical and said > _TOPIC_WEIGHT:
            self.topics.add(case.terms[case.words], words)
        if case.point is not None:
            self.places.add(case.point, weight)
        if case.signed:
            self.authors.add(case.terms[-1:])

    def review(self, block: Block, now_s: float) -> bool:
        if not block.size:
            return False
        # A large pattern comes up for review many times, so each time counts for less.
        votes = _TELLING_POSTS / block[COUNT]
        self.time_constants.add(time.posterior(block, now_s, self.kernel_prior), votes)
        located = block[LOCATED] >= _TELLING_POSTS
        self.scales.add(place.scale_posterior(block, self.scale_prior), votes * located)
        self._set_priors()
        if self.place_outlines.follow(self.scale_prior):
            return False
        self.place_outlines = PlaceOutlines(self.scale_prior)
        return True

    def evictions(self) -> dict[str, int]:
        vocabulary = self.vocabulary.evictions + self.authors.evictions
        return {"vocabulary": vocabulary, "cells": self.places.evictions}

    def state(self) -> dict[str, Any]:
        return super().state() | {name: getattr(self, name).state() for name in _LEARNED + _ROUTINE}

    def restore(self, state: dict[str, Any]) -> None:
        super().restore(state)
        for name in _LEARNED + tuple(name for name in _ROUTINE if name in state):
            getattr(self, name).restore(state[name])
        self._set_priors()
        self.place_outlines = PlaceOutlines(self.scale_prior)

    def _learn_time(self, time_s: float, gap_s: float, founded: float) -> None:
        resolution, before_s = self.resolution, self.resolution.unit_s
        resolution.add(time_s)
        self.base_rate.add(resolution.spread_gap_s(time_s) if resolution.unit_s else gap_s, founded)
        if resolution.unit_s != before_s:
            self._set_priors()

    def _set_priors(self) -> None:
        settings = self.settings
        shape, tau_s = settings.excitation_shape, np.array(settings.time_constants_s)[:, None]
        # The prior is on α·τ, which has no unit: b_j = a τ_j/η.
        rates_s = shape * tau_s / settings.branching_ratio
        # Times that are only dates can't show a burst of an hour.
        unit_s = min(self.resolution.unit_s, float(tau_s.max()))
        weights = self.time_constants.weights[:, None] * np.where(tau_s < unit_s, 1e-100, 1)
        log_weights = shape * np.log(rates_s) + np.log(weights / weights.sum())
        self.kernel_prior = time.KernelPrior.of(shape, rates_s, tau_s, log_weights, unit_s / 2)
        lone = statistics.empty(settings.time_constants_s)
        statistics.add_time(lone, 0.0, settings.time_constants_s)
        self._log_lone_peak = time.log_intensity_of(lone, 0.0, self.kernel_prior)
        self.scale_prior = place.ScalePrior(self._scales_m, self.scales.weights, noisy=True)


def _scales_m(settings: ModelSettings) -> tuple[float, ...]:
    """The sizes that a pattern may have. Under a limit, one of them is well within it."""
    scales_m, limit_m = settings.spatial_scales_m, settings.max_spread_m
    if limit_m is None:
        return scales_m
    least_m = () if min(scales_m) <= limit_m / 3 else (limit_m / 3,)
    return (*least_m, *(scale_m for scale_m in scales_m if scale_m <= limit_m))
