"""Hyperparameters without labels: those under which each post is best foreseen by earlier ones."""

import math
from collections.abc import Callable, Collection, Iterator
from dataclasses import asdict, replace
from typing import Any, NamedTuple

import numpy as np

from sdhp_core import ModelSettings
from sdhp_core.settings import DAY_S, HOUR_S
from sdhp_core.statistics import Floats
from sdhp_service.evaluation.dataset import Dataset
from sdhp_service.evaluation.geometry import area_m2
from sdhp_service.evaluation.replay import replay
from sdhp_service.evaluation.search import Choice, Ladders, climb

LEAST_POSTS, USUAL_POSTS = 20, 2_000
WARM_UP, HELD_OUT = 0.2, 0.3
"""The shares of a stretch that are only learned from, and that only check the choice."""

_LEAST_GAIN = 0.003
"""In nats a post. Less is the filter's own noise."""
_TIME_CONSTANT_COST = 0.02
"""What one more time constant must gain, in nats a post."""
_WORST_LOG_TIME = -50.0
"""One outage or wrong date must not decide the rate."""
_PAPER_TIME_CONSTANTS_S = (HOUR_S, DAY_S, 7 * DAY_S, 30 * DAY_S, 91 * DAY_S, 365 * DAY_S)


class Tuning(NamedTuple):
    """The settings to write, and what the search gained on posts that it never saw."""

    values: Choice
    gain: float
    """In nats a post, over the starting point."""
    gain_error: float
    held_out_posts: int

    @property
    def helped(self) -> bool:
        return self.gain > 0


def tune(
    data: Dataset,
    settings: ModelSettings,
    fixed: Collection[str] = (),
    on_run: Callable[[], object] = lambda: None,
) -> Tuning:
    """Search on the first part of `data`, and keep the result if it also wins on the rest."""
    split = len(data) - int(HELD_OUT * len(data))
    start = {k: v for k, v in starting_point(data, settings).items() if k not in fixed}
    settings = replace(settings, **start)
    best = search(data.take(range(split)), settings, fixed, on_run)
    gains = _log_densities(data, replace(settings, **best), split)
    gains -= _log_densities(data, settings, split)
    if gains.mean() <= 0:
        best = {name: getattr(settings, name) for name in best}
    error = float(gains.std(ddof=1)) / math.sqrt(len(gains))
    return Tuning(start | best, float(gains.mean()), error, len(gains))


def changed_settings(settings: ModelSettings) -> Choice:
    """The settings that differ from their defaults."""
    defaults = asdict(ModelSettings())
    return {name: value for name, value in asdict(settings).items() if value != defaults[name]}


def starting_point(data: Dataset, settings: ModelSettings) -> Choice:
    """What `paper` must be told about the data, and first guesses at the rest.

    Area and vocabulary are measured, not searched: understating either only inflates densities.
    """
    if settings.model != "paper":
        return {}
    stop_words = settings.stop_words or data.commonest_words
    vocabulary_size = max(1, len(data.without_words(stop_words).word_counts))
    start: Choice = {
        "stop_words": stop_words,
        "vocabulary_size": vocabulary_size,
        "word_prior": _rounded(min(30 / vocabulary_size, 1)),
        "base_rate_per_s": _rounded(posting_rate_per_s(data) / 2),
        "time_constants_s": _PAPER_TIME_CONSTANTS_S[:1],
    }
    if data.located:
        area = area_m2(data.points[data.located])
        start |= {"area_m2": _rounded(area), "spatial_scale_m": _rounded(math.sqrt(area) / 100)}
    return start


def search(
    data: Dataset,
    settings: ModelSettings,
    fixed: Collection[str] = (),
    on_run: Callable[[], object] = lambda: None,
) -> Choice:
    """Climb from `settings` on the mean log predictive density of the posts after a warm-up."""
    if not (settings.use_place and data.located):
        fixed = (*fixed, "spatial_scale_m")

    def merit(choice: Choice) -> float:
        on_run()
        candidate = replace(settings, **choice)
        return float(_log_densities(data, candidate, int(WARM_UP * len(data))).mean())

    kernels: Choice = {}
    if settings.model == "paper" and "time_constants_s" not in fixed:
        kernels = max(
            _kernel_priors(data, fixed),
            key=lambda choice: (
                merit(choice) - _TIME_CONSTANT_COST * len(choice["time_constants_s"])
            ),
        )
        settings = replace(settings, **kernels)
    ladders = {name: values for name, values in ladders_for(settings).items() if name not in fixed}
    start = {name: getattr(settings, name) for name in ladders}
    return kernels | climb(merit, ladders, start, strides=(3, 1), least_gain=_LEAST_GAIN)


def posting_rate_per_s(data: Dataset) -> float:
    """Posts a second, leaving out the longest 1% of the gaps."""
    gaps_s = np.sort(np.diff(data.times_s))
    gaps_s = gaps_s[: len(gaps_s) - math.ceil(len(gaps_s) / 100)]
    return max(len(gaps_s), 1) / max(float(gaps_s.sum()), 1.0)


def _kernel_priors(data: Dataset, fixed: Collection[str]) -> Iterator[Choice]:
    """Ever more of the paper's time constants, while the data are long enough to show them."""
    for count, longest_s in enumerate(_PAPER_TIME_CONSTANTS_S, 1):
        if count == 1 or longest_s < np.ptp(data.times_s):
            # One prior on α serves every τ, so it must shrink as the longest τ grows.
            rate = {} if "excitation_rate_s" in fixed else {"excitation_rate_s": longest_s}
            yield {"time_constants_s": _PAPER_TIME_CONSTANTS_S[:count], **rate}


def ladders_for(settings: ModelSettings) -> Ladders:
    """Scales stop at 10 m: repeated coordinates would draw the likelihood on to 0."""
    ranges: dict[str, Any] = {
        "word_concentration": (3, 1e4),
        "branching_ratio": (0.01, 1),
        "excitation_shape": (0.02, 10),
        "base_rate_memory": (5, 2_000),
    }
    if settings.model == "paper":
        ranges = {
            "word_prior": (1e-4, 30),
            "spatial_scale_m": (10, 1e6),
            "base_rate_per_s": (1e-9, 1e4),
            "excitation_rate_s": (1, 1e8),
            "excitation_shape": (0.02, 10),
        }
    ladders: dict[str, list[Any]] = {}
    for name, (low, high) in ranges.items():
        start = getattr(settings, name)
        rungs = (start * 2 ** (rung / 2) for rung in range(-60, 61) if rung)
        ladders[name] = sorted({start, *(_rounded(x) for x in rungs if low <= x <= high)})
    if settings.model == "adaptive":
        ladders["word_discount"] = sorted({settings.word_discount, *(n / 10 for n in range(10))})
    return ladders


def _log_densities(data: Dataset, settings: ModelSettings, score_from: int) -> Floats:
    scores = replay(data.posts, settings, score_from=score_from).scores
    return np.array([max(score.time, _WORST_LOG_TIME) + score.words_and_place for score in scores])


def _rounded(value: float) -> float:
    return float(f"{value:.3g}")
