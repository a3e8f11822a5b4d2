"""When a pattern's next post comes: a Hawkes process with an exponential kernel.

With α ~ Gamma(a, rate b_j) and time constant τ_j, the times of a pattern's n posts up to t have
likelihood α^(n-1) exp(L_j) exp(-α τ_j (n - A_j(t))). Everything follows from
D_j(t) = b_j + τ_j (n - A_j(t)).
"""

import math
from collections.abc import Sequence
from math import exp, log
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln

from sdhp_core import statistics
from sdhp_core.statistics import (
    COUNT,
    DRAWN_EXCITATION,
    DRAWN_TIME_CONSTANT,
    FIRST_S,
    LAST_S,
    Block,
    Floats,
)

_TINY = 1e-300


class KernelPrior(NamedTuple):
    """The prior on (α, τ). Each array has a line for each time constant, and one column."""

    shape: float
    rates_s: Floats
    time_constants_s: Floats
    log_weights: Floats
    """log of P(τ_j) b_j^a."""
    lines: tuple[tuple[int, float, float, float], ...]
    """For each time constant: where its statistics are, itself, its rate and its log weight."""
    least_gap_s: float
    """Where times are coarse, a post is taken to be at least this long after a pattern's last."""

    @classmethod
    def of(
        cls,
        shape: float,
        rates_s: Floats,
        tau_s: Floats,
        log_weights: Floats,
        least_gap_s: float = 0.0,
    ) -> "KernelPrior":
        values = np.hstack((tau_s, rates_s, log_weights)).tolist()
        lines = tuple((statistics.KERNELS + 2 * j, *line) for j, line in enumerate(values))
        return cls(shape, rates_s, tau_s, log_weights, lines, least_gap_s)


class Timing(NamedTuple):
    """What the time of a post says about each pattern."""

    log_intensity: Floats
    """log λ(t)."""
    log_survival: Floats
    """log P(no post since the stream's previous one)."""


class Kernels(NamedTuple):
    """A point estimate of each pattern's kernel."""

    excitation_per_s: Floats
    time_constant_s: Floats
    decayed_count: Floats
    """A at the last post, for that time constant."""


def integrated(block: Block, previous_s: float, time_s: float, prior: KernelPrior) -> Timing:
    """Timing with α and τ integrated out."""
    return Timing(
        log_intensity(block, time_s, prior), log_survival(block, previous_s, time_s, prior)
    )


def log_intensity(block: Block, time_s: float, prior: KernelPrior) -> Floats:
    """log λ(t), with λ(t) = Σ_j m_j (a+n-1) A_j/D_j / Σ_j m_j."""
    decayed, exposure, log_mass = _masses(block, time_s - block[LAST_S], prior)
    mass = np.exp(log_mass - log_mass.max(axis=0))
    terms = mass * decayed / exposure * _early(block, time_s, prior.time_constants_s)
    intensity = terms.sum(axis=0) * (block[COUNT] + (prior.shape - 1)) / mass.sum(axis=0)
    log_rates: Floats = np.log(intensity + _TINY)
    return log_rates


def log_intensity_of(stats: list[float], time_s: float, prior: KernelPrior) -> float:
    """`log_intensity` for one pattern."""
    n, back_s = stats[COUNT], stats[LAST_S] - time_s
    if back_s > -prior.least_gap_s:
        back_s = -prior.least_gap_s
    power, early_s = n + prior.shape - 1.0, time_s - stats[FIRST_S]
    peak, rate, total = -math.inf, 0.0, 0.0
    for at, tau_s, rate_s, log_weight in prior.lines:
        decayed = stats[at] * exp(back_s / tau_s)
        exposure = (n - decayed) * tau_s + rate_s
        log_mass = stats[at + 1] + log_weight - power * log(exposure)
        if early_s < 0.0:
            decayed *= exp(early_s / tau_s)
        # The sums are kept relative to the largest m_j so far.
        if log_mass > peak:
            scale, peak = exp(peak - log_mass), log_mass
            rate, total = rate * scale + decayed / exposure, total * scale + 1.0
        else:
            mass = exp(log_mass - peak)
            rate, total = rate + mass * decayed / exposure, total + mass
    return log(rate * power / total + _TINY)


def log_survival(block: Block, previous_s: float, time_s: float, prior: KernelPrior) -> Floats:
    """log P(no post from `previous_s` to `time_s`), which is the change in log Σ_j m_j."""
    gaps_s = (np.array(((previous_s,), (time_s,))) - block[LAST_S])[:, None]
    log_total = np.logaddexp.reduce(_masses(block, gaps_s, prior)[2], axis=1)
    change: Floats = log_total[1] - log_total[0]
    return change


def integrated_kernels(block: Block, time_s: float, prior: KernelPrior) -> Kernels:
    """The most probable τ, and the posterior mean of α given it."""
    _, exposure, log_mass = _masses(block, time_s - block[LAST_S], prior)
    return _kernels_at(block, log_mass, (block[COUNT] + (prior.shape - 1)) / exposure, prior)


def posterior(block: Block, time_s: float, prior: KernelPrior) -> Floats:
    """P(τ_j | the times, and silence until `time_s`), a line for each time constant."""
    log_mass = _masses(block, time_s - block[LAST_S], prior)[2]
    mass = np.exp(log_mass - log_mass.max(axis=0))
    shares: Floats = mass / mass.sum(axis=0)
    return shares


def log_marginal(block: Block, time_s: float, prior: KernelPrior) -> Floats:
    """log p(a pattern's times after its first, and its silence until `time_s`).

    It is log Σ_j m_j + log Γ(a+n-1) - log Γ(a).
    """
    log_mass = _masses(block, time_s - block[LAST_S], prior)[2]
    log_moments = gammaln(block[COUNT] + prior.shape - 1) - math.lgamma(prior.shape)
    total: Floats = np.logaddexp.reduce(log_mass, axis=0) + log_moments
    return total


def log_excitations_of(times: Sequence[tuple[float, float]], tau_s: Floats) -> Floats:
    """L_j of two posts or more, given in order, as (time, how many posts it stands for)."""
    times_s, posts = np.array(times).T
    scaled = (times_s - times_s[0]) / tau_s
    log_decayed = np.logaddexp.accumulate(scaled + np.log(posts), axis=1)[:, :-1] - scaled[:, 1:]
    total: Floats = (log_decayed * posts[1:]).sum(axis=1)
    return total


def fitted_kernels(block: Block, time_s: float, prior: KernelPrior) -> Kernels:
    """The paper's update: α = (a+n-2)/D_j, at the j whose maximised posterior is highest.

    A lone post has nothing to fit, and keeps the kernel that it drew.
    """
    _, exposure, log_mass = _masses(block, time_s - block[LAST_S], prior)
    fitted = _kernels_at(
        block, log_mass + np.log(exposure), (block[COUNT] + (prior.shape - 2)) / exposure, prior
    )
    lone = block[COUNT] == 1
    return Kernels(
        np.where(lone, block[DRAWN_EXCITATION], fitted.excitation_per_s),
        np.where(lone, block[DRAWN_TIME_CONSTANT], fitted.time_constant_s),
        fitted.decayed_count,
    )


def plugged_in(block: Block, previous_s: float, time_s: float, kernels: Kernels) -> Timing:
    """Timing with each pattern's α and τ taken as known."""
    alpha, tau_s, decayed_count = kernels
    gaps_s = np.maximum(np.array(((previous_s,), (time_s,))) - block[LAST_S], 0)
    before, now = alpha * decayed_count * np.exp(-gaps_s / tau_s)
    return Timing(np.log(now * _early(block, time_s, tau_s) + _TINY), tau_s * (now - before))


def _masses(block: Block, gaps_s: Floats, prior: KernelPrior) -> tuple[Floats, Floats, Floats]:
    """A_j, D_j and log m_j = log(b_j^a exp(L_j) / D_j^(a+n-1)), `gaps_s` after the last post."""
    n, tau_s = block[COUNT], prior.time_constants_s
    decayed = statistics.decayed_counts(block) * np.exp(
        np.maximum(gaps_s, prior.least_gap_s) / -tau_s
    )
    exposure = (n - decayed) * tau_s + prior.rates_s
    log_mass = statistics.log_excitations(block) + prior.log_weights
    return decayed, exposure, log_mass - (n + (prior.shape - 1)) * np.log(exposure)


def _early(block: Block, time_s: float, tau_s: Floats) -> Floats | float:
    """The kernel mirrored, for a late post that is dated before a pattern began."""
    if not block.size or time_s >= block[FIRST_S].max():
        return 1.0
    mirrored: Floats = np.exp(np.minimum(time_s - block[FIRST_S], 0) / tau_s)
    return mirrored


def _kernels_at(block: Block, merit: Floats, alpha: Floats, prior: KernelPrior) -> Kernels:
    # Rounded, so that a tie goes to the first time constant on every processor.
    best, each = merit.round(9).argmax(axis=0), np.arange(block.shape[1])
    return Kernels(
        alpha[best, each],
        prior.time_constants_s[best, 0],
        statistics.decayed_counts(block)[best, each],
    )
