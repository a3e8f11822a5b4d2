"""What the engine asks of a model."""

import math
from abc import ABC, abstractmethod
from typing import Any, NamedTuple

import numpy as np

from sdhp_core.background.vocabulary import Vocabulary
from sdhp_core.case import Case
from sdhp_core.likelihood.place import ScalePrior
from sdhp_core.likelihood.time import Kernels, Timing
from sdhp_core.likelihood.words import Language
from sdhp_core.observation import Observation
from sdhp_core.settings import ModelSettings
from sdhp_core.sphere import Point
from sdhp_core.statistics import Block, Floats
from sdhp_core.text import tokenize


class Verdict(NamedTuple):
    """What the filter made of a post."""

    new_probability: float
    variance_m2: float | None = 0.0
    """σ² of the post's pattern, with the post in it. None if positions don't tell."""
    log_words: float = 0.0
    """How much likelier its words are in that pattern than in a new one."""
    surprise: float = 0.0
    """That pattern's, for each of its posts."""
    typical: float = 0.0
    """The share of the pattern's posts that have its author, or on average each of its words."""
    age_s: float = 0.0


class Model(ABC):
    """The priors on time, words and place. Every particle shares them."""

    scale_prior: ScalePrior
    sharpness = 1.0
    """The particles follow the posterior raised to this power."""
    least_surprise = 0.0
    """Of a collective pattern."""
    swept_a_post = 16
    """Sweeps are so spaced that they read about this many rows for each post."""

    def __init__(self, settings: ModelSettings) -> None:
        self.settings = settings
        self.least_odds = settings.prune_tolerance
        """Against a new pattern, for a row to be scored."""
        self.vocabulary = Vocabulary(settings.max_vocabulary)
        self._stop_words = frozenset(tokenize(" ".join(settings.stop_words)))

    def counted_words(self, words: tuple[str, ...]) -> tuple[str, ...]:
        """The words of a post that the model reads."""
        if self._stop_words:
            words = tuple(word for word in words if word not in self._stop_words)
        return words[: self.settings.max_post_words]

    @property
    @abstractmethod
    def base_rate_per_s(self) -> float:
        """λ0."""

    @abstractmethod
    def timing(self, block: Block, previous_s: float, time_s: float) -> Timing:
        """Each pattern's intensity at `time_s`, and its survival since `previous_s`."""

    def log_peak(self, stats: list[float]) -> float:
        """No less than one pattern's log intensity, from its last post on."""
        return math.inf

    @abstractmethod
    def outline(self, stats: list[float]) -> tuple[float, ...]:
        """A few numbers from which one pattern's evidence for any post can be bounded."""

    def log_intensity(self, block: Block, time_s: float) -> Floats:
        return self.timing(block, time_s, time_s).log_intensity

    def log_survival(self, block: Block, previous_s: float, time_s: float) -> Floats:
        return self.timing(block, previous_s, time_s).log_survival

    @abstractmethod
    def kernels(self, block: Block, time_s: float) -> Kernels:
        """Each pattern's α and τ, given its posts and its silence until `time_s`."""

    def draw_kernel(self, rng: np.random.Generator) -> tuple[float, float]:
        """(α, τ) for a new pattern, where the model needs them."""
        return 0.0, 0.0

    @property
    def time_unit_s(self) -> float:
        """How coarse the stream's times are, where the model allows for that."""
        return 0.0

    def case(self, post: Observation, number: int, routine: bool = True) -> Case:
        """A post beside the background that it has to beat.

        Without `routine` it has no topic, so that its words' shares are a distribution.
        """
        case = Case.bare(post, number)
        if post.point is not None and self.settings.use_place:
            case.places = (self.new_place_density(post.point),)
        return case

    @abstractmethod
    def language(self, case: Case) -> Language:
        """The prior on a post's terms."""

    @abstractmethod
    def new_place_density(self, point: Point) -> float:
        """The density of a pattern's first position, per square metre."""

    def offshoots(self, block: Block, log_rates: Floats) -> Floats:
        """The rate of new patterns that each pattern starts at its own place, over λ0.

        `log_rates` is each one's intensity over λ0, times its odds for the post's position.
        """
        return np.zeros(len(log_rates))

    def snapped_share(self, point: Point) -> float:
        """If a platform snaps posts to this point, their share of the stream. Otherwise 0."""
        return 0.0

    def learn(self, case: Case, gap_s: float, verdict: Verdict) -> None:
        """Let the background follow the stream."""
        self.vocabulary.add(case.terms[: case.words])

    def review(self, block: Block, now_s: float) -> bool:
        """Let the priors follow the patterns that have grown lately. True if outlines changed."""
        return False

    def evictions(self) -> dict[str, int]:
        return {"vocabulary": self.vocabulary.evictions, "cells": 0}

    def state(self) -> dict[str, Any]:
        return {"vocabulary": self.vocabulary.state()}

    def restore(self, state: dict[str, Any]) -> None:
        self.vocabulary.restore(state["vocabulary"])
