"""The paper's Algorithm 1, a particle and a pattern at a time, with every sum written out.

It shares no mathematics with `sdhp_core`. It takes its random numbers in the same order, so the
two can be compared draw for draw. The speed benchmark uses it as its baseline.
"""

from bisect import bisect_left
from collections import Counter
from itertools import accumulate
from math import dist, exp, lgamma, log, pi
from typing import NamedTuple

import numpy as np


class Pattern(NamedTuple):
    posts: tuple
    alpha: float
    tau: float


def intensity(pattern, t):
    return pattern.alpha * sum(exp(-(t - p.time_s) / pattern.tau) for p in pattern.posts)


def expected_posts(pattern, start, end):
    """The integral of the intensity."""
    return pattern.tau * (intensity(pattern, start) - intensity(pattern, end))


def word_likelihood(posts, words, settings):
    """The Dirichlet-multinomial predictive."""
    theta, before = settings.word_prior, Counter(w for p in posts for w in p.words)
    total = before.total() + settings.vocabulary_size * theta
    log_p = lgamma(total) - lgamma(total + len(words))
    for word, times in Counter(words).items():
        log_p += lgamma(before[word] + times + theta) - lgamma(before[word] + theta)
    return exp(log_p)


def place_likelihood(posts, point, settings):
    points = [p.point for p in posts if p.point]
    if point is None or not settings.use_place:
        return 1.0
    if not points:
        return 1 / settings.area_m2
    n = len(points)
    mean = [sum(axis) / n for axis in zip(*points, strict=True)]
    xi = settings.spatial_scale_m**2 + sum(dist(p, mean) ** 2 for p in points) / 2
    delta = n / (2 * (n + 1)) * dist(point, mean) ** 2
    return n * n / (2 * pi * (n + 1)) / xi * (1 + delta / xi) ** -(n + 1)


def marks(posts, post, settings):
    """p(words, position | the pattern's posts)."""
    words = word_likelihood(posts, post.words, settings)
    return words * place_likelihood(posts, post.point, settings)


def refit(pattern, now, settings):
    """The closed-form α for each τ, and the τ whose posterior is then highest."""
    times = [p.time_s for p in pattern.posts]
    if len(times) == 1 or settings.fixed_excitation_per_s:
        return pattern
    fits = []
    for tau in settings.time_constants_s:
        rate = settings.excitation_rate_s + tau * sum(1 - exp(-(now - t) / tau) for t in times)
        alpha = (settings.excitation_shape + len(times) - 2) / rate
        log_posterior = (settings.excitation_shape - 1) * log(alpha) - alpha * rate
        for i, t in enumerate(times[1:], 1):
            log_posterior += log(alpha * sum(exp(-(t - s) / tau) for s in times[:i]) + 1e-300)
        fits.append((log_posterior, alpha, tau))
    return Pattern(pattern.posts, *max(fits)[1:])


class PlainFilter:
    """Posts must come in time order, and the settings must give `vocabulary_size`."""

    def __init__(self, settings):
        self.settings = settings
        self.rng = np.random.Generator(np.random.PCG64(settings.seed))
        self.particles = [[] for _ in range(settings.particles)]
        self.histories = [[] for _ in range(settings.particles)]
        """For each particle, the pattern id of each post."""
        self.weights = [1 / settings.particles] * settings.particles
        self.resamplings = 0
        self.now = None

    def step(self, post):
        settings, size = self.settings, self.settings.particles
        previous, self.now = post.time_s if self.now is None else self.now, post.time_s
        uniforms = (self.rng.permutation(size) + 1 - self.rng.random()) / size
        kernel = None
        for p, patterns in enumerate(self.particles):
            rates = [*(intensity(s, self.now) for s in patterns), settings.base_rate_per_s]
            members = [*(s.posts for s in patterns), ()]
            joint = [
                rate / sum(rates) * marks(posts, post, settings)
                for rate, posts in zip(rates, members, strict=True)
            ]
            silence = sum(expected_posts(s, previous, self.now) for s in patterns)
            silence += settings.base_rate_per_s * (self.now - previous)
            self.weights[p] *= sum(rates) * exp(-silence) * sum(joint)

            edges = list(accumulate(joint))
            chosen = bisect_left(edges, uniforms[p] * edges[-1])
            if chosen == len(patterns):
                kernel = kernel or self._draw_kernel()
                patterns.append(Pattern((), *kernel))
            patterns[chosen] = patterns[chosen]._replace(posts=(*members[chosen], post))
            self.histories[p].append(patterns[chosen].posts[0].id)
            patterns[:] = [refit(s, self.now, settings) for s in patterns]

        total = sum(self.weights)
        self.weights = [weight / total for weight in self.weights]
        if 1 / sum(w * w for w in self.weights) < settings.resample_below * size:
            self._resample(self.weights)

    def outvote(self, number):
        """Not in the paper: replace the particles that dissent about an old post."""
        votes = Counter()
        for history, weight in zip(self.histories, self.weights, strict=True):
            votes[history[number]] += weight
        if len(votes) > 1:
            winner = max(votes, key=votes.get)
            pairs = zip(self.histories, self.weights, strict=True)
            self._resample([weight * (history[number] == winner) for history, weight in pairs])

    def _draw_kernel(self):
        settings, taus = self.settings, self.settings.time_constants_s
        alpha = self.rng.gamma(settings.excitation_shape) / settings.excitation_rate_s
        tau = taus[self.rng.integers(len(taus))]
        fixed = settings.fixed_excitation_per_s
        return (fixed, taus[0]) if fixed else (alpha, tau)

    def _resample(self, weights):
        edges, size, offset = list(accumulate(weights)), len(weights), self.rng.random()
        parents = [bisect_left(edges, (i + 1 - offset) / size * edges[-1]) for i in range(size)]
        self.particles = [list(self.particles[p]) for p in parents]
        self.histories = [list(self.histories[p]) for p in parents]
        self.weights = [1 / size] * size
        self.resamplings += 1
