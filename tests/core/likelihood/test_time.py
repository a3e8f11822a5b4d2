from math import exp

import numpy as np
import pytest
from scipy import integrate, optimize, stats

from sdhp_core import statistics
from sdhp_core.likelihood import time

TAUS = (3_600.0, 86_400.0)


def block_of(times):
    pattern = statistics.empty(TAUS)
    for t in times:
        statistics.add_time(pattern, t, TAUS)
    return np.array(pattern)[:, None]


def prior_of(shape, branching_ratio):
    taus = np.array(TAUS)[:, None]
    rates = shape * taus / branching_ratio
    return time.KernelPrior.of(shape, rates, taus, shape * np.log(rates))


def likelihood(alpha, tau, times, end):
    rates = [alpha * sum(exp((s - t) / tau) for s in times[:i]) for i, t in enumerate(times) if i]
    return np.prod(rates) * exp(-alpha * tau * sum(1 - exp((t - end) / tau) for t in times))


@pytest.mark.parametrize("time_s", [-5_000, 100, 1_500, 3_300, 1e7])
def test_one_pattern_has_the_intensity_that_it_has_among_many(time_s):
    prior = prior_of(0.1, 0.6)._replace(least_gap_s=30)
    block = np.hstack([block_of(times) for times in ([0], [0, 600, 1_500], range(0, 3_000, 2))])
    alone = [time.log_intensity_of(pattern, time_s, prior) for pattern in block.T.tolist()]
    assert alone == pytest.approx(time.log_intensity(block, time_s, prior))


def test_the_worked_value():
    timing = time.integrated(block_of([0, 600, 1_500]), 1_500, 3_300, prior_of(0.1, 0.1))
    assert np.exp(timing.log_intensity) == pytest.approx(3.376899e-4, rel=1e-6)
    assert np.exp(timing.log_survival) == pytest.approx(0.3693310, rel=1e-6)


@pytest.mark.parametrize("times", [[0], [0, 50], [0, 4_000, 4_000, 9_000, 20_000]])
def test_intensity_and_survival_against_quadrature(times):
    shape, ratio, previous, now = 1.5, 0.6, times[-1] + 100, times[-1] + 2_000

    def marginal(times, end):
        def density(x, tau):
            prior = stats.gamma.pdf(x, shape, scale=ratio / shape)
            return prior * likelihood(x / tau, tau, times, end)

        return sum(integrate.quad(density, 0, 60, (tau,), epsabs=0)[0] for tau in TAUS)

    timing = time.integrated(block_of(times), previous, now, prior_of(shape, ratio))
    intensity = marginal([*times, now], now) / marginal(times, now)
    survival = marginal(times, now) / marginal(times, previous)
    assert np.exp(timing.log_intensity) == pytest.approx(intensity, rel=1e-6)
    assert np.exp(timing.log_survival) == pytest.approx(survival, rel=1e-6)


@pytest.mark.parametrize(
    ("times", "tau"), [([0, 600, 900, 1_500], TAUS[0]), ([0, 5e4, 9e4, 1.5e5], TAUS[1])]
)
def test_the_papers_closed_form_is_the_posteriors_maximum(times, tau):
    taus, end = np.array(TAUS)[:, None], times[-1] + 20_000
    prior = time.KernelPrior.of(0.5, np.full_like(taus, 700), taus, 0 * taus)

    def loss(log_alpha, tau):
        alpha = exp(log_alpha)
        density = stats.gamma.pdf(alpha, 0.5, scale=1 / 700) * likelihood(alpha, tau, times, end)
        return -np.log(density)

    fits = {t: optimize.minimize_scalar(loss, bounds=(-16, -7), args=(t,)) for t in TAUS}
    fitted = time.fitted_kernels(block_of(times), end, prior)
    assert fitted.time_constant_s == min(TAUS, key=lambda t: fits[t].fun) == tau
    assert fitted.excitation_per_s == pytest.approx(exp(fits[tau].x), rel=1e-4)


def test_a_post_out_of_order_leaves_the_decayed_counts_exact():
    ordered, shuffled = block_of([0, 600, 1_500, 9_000]), block_of([600, 9_000, 0, 1_500])
    assert statistics.decayed_counts(shuffled) == pytest.approx(statistics.decayed_counts(ordered))
    assert shuffled[[statistics.FIRST_S, statistics.LAST_S], 0].tolist() == [0, 9_000]
