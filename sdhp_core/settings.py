"""The model's settings."""

import math
from dataclasses import dataclass, field, fields
from typing import Any, Literal

HOUR_S = 3_600.0
DAY_S = 24 * HOUR_S
MAX_SETTLE_LAG = 63
"""Each unsettled post takes one bit of a 64-bit word."""

_TINY, _HUGE = 1e-30, 1e30


def _setting(default: Any, description: str, low: float = _TINY, high: float = _HUGE) -> Any:
    return field(default=default, metadata={"description": description, "range": (low, high)})


@dataclass(frozen=True)
class ModelSettings:
    """Everything that the answers depend on, besides the posts. The defaults need no tuning."""

    model: Literal["adaptive", "paper"] = _setting(
        "adaptive", "adaptive learns its priors from the stream; paper is the SDHP as published."
    )
    particles: int = _setting(8, "How many histories the filter keeps.", 1, 10_000)
    seed: int = _setting(0, "The same seed and posts give the same answers.", 0)
    use_place: bool = _setting(True, "Whether positions count. Without them, paper is the DHP.")

    time_constants_s: tuple[float, ...] = _setting(
        (HOUR_S / 4, HOUR_S, 4 * HOUR_S, DAY_S, 7 * DAY_S, 30 * DAY_S, 91 * DAY_S),
        "The values that a pattern's time constant τ may take, in seconds.",
    )
    excitation_shape: float = _setting(0.1, "The shape of the Gamma prior on the excitation α.")
    stop_words: tuple[str, ...] = _setting((), "Words to ignore.")
    max_spread_m: float | None = _setting(
        None, "The largest σ that a pattern may have, in metres. Unset: any size.", 0.01, 1e8
    )

    branching_ratio: float = _setting(
        0.6, "adaptive: the prior mean of α·τ, the posts that one post prompts."
    )
    spatial_scales_m: tuple[float, ...] = _setting(
        (10.0, 30.0, 100.0, 300.0, 1e3, 3e3, 1e4, 3e4, 1e5, 3e5),
        "adaptive: the sizes that a pattern may have, in metres.",
    )
    word_concentration: float = _setting(
        45.0, "adaptive: how many words of the stream's background a pattern starts with."
    )
    word_discount: float = _setting(
        0.7, "adaptive: the part of a word's first use that goes to words not yet used.", 0, 0.99
    )
    sharpness: float = _setting(
        1.5, "adaptive: the particles follow the posterior raised to this power.", 1, 10
    )
    base_rate_memory: float = _setting(
        60.0, "adaptive: the posts over which the rate of new patterns is averaged.", 2
    )

    base_rate_per_s: float = _setting(1e-3, "paper: λ0, new patterns a second.")
    excitation_rate_s: float = _setting(
        HOUR_S, "paper: the rate of the Gamma prior on α, in seconds."
    )
    fixed_excitation_per_s: float | None = _setting(
        None, "paper: give every pattern this α and the first time constant, and fit neither."
    )
    spatial_scale_m: float = _setting(300.0, "paper: the square root of β_space, in metres.")
    area_m2: float = _setting(1e9, "paper: the area over which new patterns are spread.")
    word_prior: float = _setting(0.01, "paper: θ0, the Dirichlet prior of each word.")
    vocabulary_size: int | None = _setting(
        None, "paper: V. If not given, the number of distinct words so far.", 1
    )

    resample_below: float = _setting(
        0.9, "Resample when the effective sample size is below this share of the particles.", 0, 1
    )
    settle_lag: int = _setting(
        32, "A post settles after at most this many later posts.", 0, MAX_SETTLE_LAG
    )
    prune_tolerance: float = _setting(
        1e-3, "Skip patterns with lower odds than this; adaptive skips more. 0 is exact.", 0, 1
    )
    retire_below: float = _setting(
        1e-5, "A pattern ends when its intensity is below this share of λ0. 0 is never.", 0, 1
    )
    max_patterns: int = _setting(20_000, "The cap on live patterns.", 1)
    max_vocabulary: int = _setting(60_000, "The cap on words in the stream's background.", 4)
    max_pattern_words: int = _setting(512, "The cap on distinct words in a pattern.", 4)
    max_post_words: int = _setting(128, "Only this many words of a post count.", 1, 255)
    max_cells: int = _setting(100_000, "The cap on cells in the learned density of places.", 64)

    def __post_init__(self) -> None:
        if self.model not in ("adaptive", "paper"):
            raise ValueError(f"model must be 'adaptive' or 'paper', not {self.model!r}")
        if isinstance(self.stop_words, str):
            raise ValueError("stop_words must be a list of words, not one string")
        object.__setattr__(self, "stop_words", tuple(self.stop_words))
        for setting in fields(self):
            name, value, limits = setting.name, getattr(self, setting.name), setting.metadata
            if setting.type == tuple[float, ...]:
                if not 1 <= len(value) <= 32:
                    raise ValueError(f"{name} must have from 1 to 32 values")
                checked = tuple(_number(name, item, False, *limits["range"]) for item in value)
                object.__setattr__(self, name, checked)
            elif setting.type in (int, float) or (
                value is not None and setting.type in (int | None, float | None)
            ):
                whole = setting.type in (int, int | None)
                object.__setattr__(self, name, _number(name, value, whole, *limits["range"]))


def _number(name: str, value: Any, whole: bool, low: float, high: float) -> float:
    """`value` as a plain int or float, so that equal settings are stored alike."""
    try:
        good = math.isfinite(value) and low <= value <= high and (not whole or value == int(value))
    except (TypeError, OverflowError):
        good = False
    if not good:
        kind = "a whole number" if whole else "a number"
        lower = "above 0" if low == _TINY else f"of at least {low:g}"
        upper = f" and at most {high:g}" if high < _HUGE else ""
        raise ValueError(f"{name} must be {kind} {lower}{upper}, not {value!r}")
    return int(value) if whole else float(value)
