"""The paper's generative process, with the settings of its appendix."""

import heapq
import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count, islice
from typing import Any, NamedTuple

import numpy as np

from sdhp_core.settings import HOUR_S, ModelSettings
from sdhp_core.simulate.post import SimulatedPost, degrees, timestamp
from sdhp_core.text.tokens import MAX_WORDS

SIDE_M = 10_000.0
"""The side of the paper's unit square."""
TIME_UNIT_S = HOUR_S
STABLE_BRANCHING = 0.9


class TruePattern(NamedTuple):
    """The parameters that a pattern was drawn with."""

    label: str
    excitation_per_s: float
    time_constant_s: float
    centre: tuple[float, float]
    """In the unit square."""
    word_shares: tuple[float, ...]


@dataclass(frozen=True)
class PaperProcess:
    """The process in the paper's own units: a unit square (10 km) and a unit of time (1 hour).

    A seed gives the same times and patterns for any `spread` and `words_per_post`, so that an
    experiment varies one thing.
    """

    seed: int = 0
    spread: float = 0.1
    """σ0."""
    words_per_post: int = 7
    stable: bool = False
    """Redraw α until α·τ < 0.9. Otherwise some patterns grow without bound, as does memory."""
    base_rate: float = 10.0
    """λ0."""
    excitation_shape: float = 0.1
    excitation_rate: float = 0.2
    time_constants: tuple[float, ...] = (1.0,)
    vocabulary_size: int = 15
    word_prior: float = 1.0
    """θ0."""

    def __post_init__(self) -> None:
        if self.seed < 0:
            raise ValueError("seed must not be negative")
        if not 0 <= self.words_per_post <= MAX_WORDS:
            raise ValueError(f"words_per_post must be from 0 to {MAX_WORDS}")
        if not 0 < self.spread <= 1:
            raise ValueError(f"spread must be above 0 and at most 1, not {self.spread}")
        rates = (self.base_rate, self.excitation_shape, self.excitation_rate, *self.time_constants)
        if not all(0 < x < math.inf for x in (*rates, self.vocabulary_size, self.word_prior)):
            raise ValueError("rates, priors, time constants and the vocabulary must be above 0")

    def model_settings(self, beta_space: float = 0.01, **overrides: Any) -> ModelSettings:
        """The `paper` model with the true hyperparameters, and the appendix's 4 particles."""
        true: dict[str, Any] = {
            "model": "paper",
            "particles": 4,
            "seed": self.seed,
            "base_rate_per_s": self.base_rate / TIME_UNIT_S,
            "excitation_shape": self.excitation_shape,
            "excitation_rate_s": self.excitation_rate * TIME_UNIT_S,
            "time_constants_s": tuple(tau * TIME_UNIT_S for tau in self.time_constants),
            "spatial_scale_m": math.sqrt(beta_space) * SIDE_M,
            "area_m2": SIDE_M**2,
            "word_prior": self.word_prior,
            "vocabulary_size": self.vocabulary_size,
        }
        return ModelSettings(**true | overrides)

    def posts(self, limit: int | None = None) -> Iterator[SimulatedPost]:
        """The first `limit` posts, or posts without end."""
        return (post for post, _ in self.posts_with_truth(limit))

    def posts_with_truth(
        self, limit: int | None = None
    ) -> Iterator[tuple[SimulatedPost, TruePattern]]:
        """The same posts, each with its pattern's parameters."""
        return islice(self._generate(), limit)

    def _generate(self) -> Iterator[tuple[SimulatedPost, TruePattern]]:
        # A Hawkes process is a branching process: each post has Poisson(α·τ) children, each
        # Exponential(τ) later. This equals the paper's sampling from the total intensity.
        rng, place_rng, words_rng = np.random.default_rng(self.seed).spawn(3)
        founders = count(1)
        next_founder_s = rng.exponential(TIME_UNIT_S / self.base_rate)
        children: list[tuple[float, TruePattern]] = []
        for number in count(1):
            if children and children[0][0] < next_founder_s:
                time_s, pattern = heapq.heappop(children)
            else:
                time_s, pattern = next_founder_s, self._pattern(rng, next(founders))
                next_founder_s += rng.exponential(TIME_UNIT_S / self.base_rate)
            tau_s = pattern.time_constant_s
            for _ in range(rng.poisson(pattern.excitation_per_s * tau_s)):
                heapq.heappush(children, (time_s + rng.exponential(tau_s), pattern))
            lat, lon = self._position(place_rng, pattern)
            words = words_rng.choice(
                self.vocabulary_size, self.words_per_post, p=pattern.word_shares
            )
            post = SimulatedPost(
                id=str(number),
                time=timestamp(time_s),
                lat=lat,
                lon=lon,
                text=" ".join(f"word{word}" for word in words),
                author=None,
                label=pattern.label,
            )
            yield post, pattern

    def _pattern(self, rng: np.random.Generator, number: int) -> TruePattern:
        tau = self.time_constants[rng.integers(len(self.time_constants))]
        alpha = rng.gamma(self.excitation_shape) / self.excitation_rate
        while self.stable and alpha * tau >= STABLE_BRANCHING:
            alpha = rng.gamma(self.excitation_shape) / self.excitation_rate
        shares = rng.dirichlet(np.full(self.vocabulary_size, self.word_prior))
        centre = rng.random(), rng.random()
        return TruePattern(
            f"pattern-{number}", alpha / TIME_UNIT_S, tau * TIME_UNIT_S, centre, tuple(shares)
        )

    def _position(self, rng: np.random.Generator, pattern: TruePattern) -> tuple[float, float]:
        x = y = -1.0
        while not (0 <= x <= 1 and 0 <= y <= 1):
            x, y = (rng.normal(mean, self.spread) for mean in pattern.centre)
        return degrees((x - 0.5) * SIDE_M, (y - 0.5) * SIDE_M, digits=7)
