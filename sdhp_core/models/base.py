"""What the engine asks of a model."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from sdhp_core.observation import Observation
from sdhp_core.parts.place import ScalePrior
from sdhp_core.parts.time import Kernels, Timing
from sdhp_core.parts.vocabulary import Vocabulary
from sdhp_core.parts.words import WordPrior
from sdhp_core.settings import ModelSettings
from sdhp_core.sphere import Point
from sdhp_core.statistics import Block
from sdhp_core.text import tokenize


class Model(ABC):
    """The priors on time, words and place. Every particle shares them."""

    scale_prior: ScalePrior

    def __init__(self, settings: ModelSettings) -> None:
        self.settings = settings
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

    @abstractmethod
    def kernels(self, block: Block, time_s: float) -> Kernels:
        """Each pattern's α and τ, given its posts and its silence until `time_s`."""

    def draw_kernel(self, rng: np.random.Generator) -> tuple[float, float]:
        """(α, τ) for a new pattern, where the model needs them."""
        return 0.0, 0.0

    @abstractmethod
    def word_prior(self, words: tuple[str, ...]) -> WordPrior:
        """The prior mass of a post's words."""

    @abstractmethod
    def log_new_place(self, point: Point) -> float:
        """The log density of a pattern's first position."""

    def learn(self, post: Observation, gap_s: float, new_probability: float) -> None:
        """Let the priors follow the stream."""
        self.vocabulary.add(post.words)

    def evictions(self) -> dict[str, int]:
        return {"vocabulary": self.vocabulary.evictions, "cells": 0}

    def state(self) -> dict[str, Any]:
        return {"vocabulary": self.vocabulary.state()}

    def restore(self, state: dict[str, Any]) -> None:
        self.vocabulary.restore(state["vocabulary"])
