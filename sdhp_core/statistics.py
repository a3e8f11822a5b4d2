"""A pattern's sufficient statistics: a short list of numbers, updated in constant time.

One pattern is a list. Many patterns are a `Block`, an array with a line for each statistic and a
column for each pattern, so that `block[COUNT]` is every pattern's count.
"""

from collections.abc import Sequence
from math import exp, log

import numpy as np
from numpy.typing import NDArray

from sdhp_core.sphere import Point

Floats = NDArray[np.float64]
Integers = NDArray[np.intp]
Block = Floats

COUNT = 0
"""n, the posts."""
FIRST_S, LAST_S = 1, 2
LOCATED = 3
"""The posts that have a position."""
CENTRE = slice(4, 7)
SCATTER = 7
"""S = ½ Σ |r_i - centre|². The paper's ξ is β + S."""
WORDS = 8
"""The words of all posts, with repeats."""
DISTINCT_WORDS = 9
SIGNED = 10
"""The posts that name an author."""
DISTINCT_AUTHORS = 11
DRAWN_EXCITATION, DRAWN_TIME_CONSTANT = 12, 13
"""The paper's (α, τ) for a lone post, drawn from the prior."""
TOPICAL = 14
"""The posts that have a topic."""
DISTINCT_TOPICS = 15
KERNELS = 16
"""From here on: A_j and L_j, for each time constant in turn."""


def decayed_counts(block: Block) -> Floats:
    """A_j = Σ_i exp(-(t - t_i)/τ_j) at the last post, a line for each time constant."""
    return block[KERNELS::2]


def log_excitations(block: Block) -> Floats:
    """L_j = Σ_{i≥2} log A_j(t_i), a line for each time constant."""
    return block[KERNELS + 1 :: 2]


def empty(time_constants_s: Sequence[float]) -> list[float]:
    """The statistics of a pattern with no posts."""
    return [0.0] * (KERNELS + 2 * len(time_constants_s))


def add_time(stats: list[float], time_s: float, time_constants_s: Sequence[float]) -> None:
    """Count a post at `time_s`.

    A post out of order leaves A exact. L would need every earlier time, so it takes the post as
    prompted by the nearest end of the pattern.
    """
    stats[COUNT] += 1
    if stats[COUNT] == 1:
        stats[FIRST_S] = stats[LAST_S] = time_s
        stats[KERNELS::2] = [1.0] * len(time_constants_s)
        return
    gap_s = time_s - stats[LAST_S]
    outside_s = gap_s if gap_s >= 0 else max(stats[FIRST_S] - time_s, 0.0)
    at, back_s = KERNELS, -abs(gap_s)
    for tau_s in time_constants_s:
        decayed, decay = stats[at], exp(back_s / tau_s)
        stats[at] = decayed * decay + 1.0 if gap_s >= 0.0 else decayed + decay
        stats[at + 1] += log(decayed) - outside_s / tau_s
        at += 2
    if gap_s >= 0:
        stats[LAST_S] = time_s
    elif outside_s:
        stats[FIRST_S] = time_s


def add_point(stats: list[float], point: Point | None) -> None:
    """Count a position by Welford's update. The paper's sum of squares cancels badly."""
    if point is None:
        return
    n = stats[LOCATED] = stats[LOCATED] + 1.0
    if n == 1.0:
        stats[CENTRE] = point
        return
    x, y, z = stats[CENTRE]
    dx, dy, dz = point[0] - x, point[1] - y, point[2] - z
    stats[CENTRE] = x + dx / n, y + dy / n, z + dz / n
    stats[SCATTER] += (n - 1) / (2 * n) * (dx * dx + dy * dy + dz * dz)


def add_terms(stats: list[float], words: int, signed: bool, uses: Sequence[float]) -> None:
    """Count a post's terms. `uses` says how often the pattern has had each of them."""
    stats[WORDS] += words
    stats[DISTINCT_WORDS] += uses[:words].count(0)
    if len(uses) > words + signed:
        stats[TOPICAL] += 1
        stats[DISTINCT_TOPICS] += not uses[words]
    if signed:
        stats[SIGNED] += 1
        stats[DISTINCT_AUTHORS] += not uses[-1]


def joined(
    first: list[float],
    second: list[float],
    log_excitations: Floats,
    time_constants_s: Sequence[float],
    shared: tuple[int, int, int] = (0, 0, 0),
) -> list[float]:
    """The statistics of two patterns' posts together.

    Two things can't be told from the parts: what each L_j gains, and how many words, topics and
    authors they have in common.
    """
    stats = [a + b for a, b in zip(first, second, strict=True)]
    stats[FIRST_S] = min(first[FIRST_S], second[FIRST_S])
    stats[LAST_S] = last_s = max(first[LAST_S], second[LAST_S])
    ago_s = first[LAST_S] - last_s, second[LAST_S] - last_s
    for j, tau_s in enumerate(time_constants_s):
        at = KERNELS + 2 * j
        stats[at] = first[at] * exp(ago_s[0] / tau_s) + second[at] * exp(ago_s[1] / tau_s)
        stats[at + 1] += log_excitations.item(j)
    pull = second[LOCATED] / max(stats[LOCATED], 1)
    offsets = [b - a for a, b in zip(first[CENTRE], second[CENTRE], strict=True)]
    stats[CENTRE] = [a + pull * offset for a, offset in zip(first[CENTRE], offsets, strict=True)]
    stats[SCATTER] += first[LOCATED] * pull / 2 * sum(offset * offset for offset in offsets)
    for at, count in zip((DISTINCT_WORDS, DISTINCT_TOPICS, DISTINCT_AUTHORS), shared, strict=True):
        stats[at] -= count
    return stats
