from math import dist, exp, pi

import numpy as np
import pytest
from scipy import integrate

from sdhp_core import ModelSettings, statistics
from sdhp_core.background.place_density import PlaceDensity
from sdhp_core.bounds.adaptive_place import PlaceOutlines
from sdhp_core.bounds.paper_place import PlaceCeiling, line_of
from sdhp_core.likelihood import place
from sdhp_core.sphere import EARTH_AREA_M2, to_point
from sdhp_core.statistics import CENTRE

POINTS = [(0, 0, 0), (30, 40, 0), (-20, 10, 0)]
PRIOR = place.ScalePrior((10, 100), np.ones(2))


def stats_of(points):
    stats = statistics.empty([1])
    for point in points:
        statistics.add_point(stats, point)
    return stats


def density(points, point):
    block = np.array(stats_of(points))[:, None]
    return exp(place.log_ratio(block, place.squared_distances(block[CENTRE], point), PRIOR)[0])


def test_the_worked_value():
    assert density(POINTS, (50, -25, 0)) == pytest.approx(1.2630697e-5, rel=1e-7)


@pytest.mark.parametrize("count", [1, 2, 3])
def test_the_predictive_against_quadrature(count):
    def marginal(points):
        def at(log_variance):
            variance, grid = exp(log_variance), np.linspace(-8, 8, 201)
            value = sum(beta / variance * exp(-beta / variance) for beta in (10**2, 100**2))
            for axis in np.array(points).T[:2]:
                centres = axis.mean() + grid * variance**0.5
                normals = np.exp(-((axis[:, None] - centres) ** 2) / (2 * variance))
                value *= np.trapezoid((normals / (2 * pi * variance) ** 0.5).prod(axis=0), centres)
            return value

        return integrate.quad(at, 0, 40, epsabs=0, limit=200)[0]

    points, point = POINTS[:count], (120, -60, 0)
    expected = marginal([*points, point]) / marginal(points)
    assert density(points, point) == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize(("spread_m", "is_heavy"), [(20, True), (2_000, False)])
def test_a_narrow_pattern_goes_on_expecting_a_stray_position(spread_m, is_heavy):
    """Six σ out, a normal's density is 18 nats below its peak."""
    points = np.random.default_rng(0).normal(0, spread_m, (5_000, 3)) * (1, 1, 0)
    stats, prior = stats_of(points.tolist()), place.ScalePrior((10, 1e3), np.ones(2), noisy=True)
    peak, stray = (place.log_ratio_of(stats, (x, 0, 0), prior, (1, 1)) for x in (0, 6 * spread_m))
    assert peak - stray == pytest.approx(9 if is_heavy else 18, abs=1.5)


def test_the_share_within_a_radius_is_the_densitys_integral():
    x, y, _ = np.mean(POINTS, axis=0)
    within = integrate.quad(lambda r: 2 * pi * r * density(POINTS, (x + r, y, 0)), 0, 75)[0]
    shares = place.share_within(stats_of(POINTS), np.array([75, 1e7]), PRIOR)
    assert shares == pytest.approx([within, 1])


def test_the_scatter_survives_the_size_of_the_earth():
    far = [(x + 6e6, y + 2e6, z) for x, y, z in np.array(POINTS) / 1_000]
    expected = sum(dist(p, np.mean(POINTS, axis=0)) ** 2 for p in POINTS) / 2 / 1e6
    assert stats_of(far)[statistics.SCATTER] == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("scales_m", [ModelSettings().spatial_scales_m, (300,), (0.01, 5e6)])
def test_no_pattern_exceeds_its_ceiling(scales_m):
    rng = np.random.default_rng(0)
    for _ in range(20):
        prior = place.ScalePrior(scales_m, rng.dirichlet(np.ones(len(scales_m))) + 1e-3)
        background = 10 ** rng.uniform(-14, -5, len(scales_m))
        block = np.zeros((len(statistics.empty([1])), 2_000))
        n = block[statistics.LOCATED] = rng.choice([0, 1, 2, 3, 5, 30, 5_000], 2_000)
        block[statistics.SCATTER] = np.maximum(n - 1, 0) * 10 ** rng.uniform(-3, 12, 2_000)
        distances = 10 ** rng.uniform(-2, 14.2, 2_000)
        lines = np.array([line_of(stats) for stats in block.T.tolist()])
        bound = PlaceCeiling(prior).log_bound(lines, distances, background)
        assert (place.log_ratio(block, distances, prior, background) <= bound + 1e-9).all()


@pytest.mark.parametrize(
    "scales_m", [ModelSettings().spatial_scales_m, (300,), (5e6, 0.01), (1e-30, 1e30)]
)
def test_no_pattern_exceeds_the_bound_from_its_outline(scales_m):
    rng, slacks = np.random.default_rng(0), []
    for _ in range(20):
        weights = rng.dirichlet(np.ones(len(scales_m))) + 0.05
        outlines = PlaceOutlines(place.ScalePrior(scales_m, weights, noisy=True))
        lat, lon = rng.uniform(-89, 89), rng.uniform(-180, 180)
        block = np.zeros((len(statistics.empty([1])), 300))
        n = block[statistics.LOCATED] = rng.choice([0, 1, 2, 3, 4, 5, 30, 5_000], 300)
        block[statistics.SCATTER] = np.maximum(n - 1, 0) * 10 ** rng.uniform(-3, 13, 300)
        away = 10 ** rng.uniform(-9, 2.3, 300)
        block[CENTRE] = np.transpose([to_point(lat + each, lon) for each in away])
        made = np.transpose([outlines.of(stats) for stats in block.T.tolist()])

        prior = place.ScalePrior(scales_m, weights * rng.uniform(0.8, 1.2, len(weights)), True)
        outlines.follow(prior)
        point, background = (
            to_point(lat, lon),
            np.sort(10 ** rng.uniform(-9, -6, len(weights)))[::-1],
        )
        exact = place.log_ratio(
            block, place.squared_distances(block[CENTRE], point), prior, background
        )
        slack = outlines.log_bounds(made, point, background) - exact
        slacks += slack[exact > -600].tolist()
    assert min(slacks) > -1e-6
    assert np.median(slacks) < 1.5 or min(scales_m) < 1


def test_outlines_are_given_up_once_the_weights_have_moved_far():
    outlines = PlaceOutlines(place.ScalePrior((10, 100), np.array([0.5, 0.5]), noisy=True))
    assert outlines.follow(place.ScalePrior((10, 100), np.array([0.45, 0.55]), noisy=True))
    assert not outlines.follow(place.ScalePrior((10, 100), np.array([0.2, 0.8]), noisy=True))


def test_one_pattern_is_scored_as_it_is_among_many():
    rng, prior = np.random.default_rng(0), place.ScalePrior((100, 10, 1e4), np.ones(3), noisy=True)
    background, point = 10 ** rng.uniform(-12, -6, 3), (5.0, -5.0, 0.0)
    patterns = [
        stats_of(rng.normal(0, spread_m, (posts, 3)).tolist())
        for posts in (0, 1, 2, 9, 3_000)
        for spread_m in (0, 30, 1e5)
    ]
    block = np.array(patterns).T
    together = place.log_ratio(
        block, place.squared_distances(block[CENTRE], point), prior, background
    )
    alone = [place.log_ratio_of(stats, point, prior, background.tolist()) for stats in patterns]
    assert alone == pytest.approx(together)


def test_the_learned_density_starts_even_and_stays_a_density():
    places = PlaceDensity(cap=1_000)
    assert places.densities(to_point(1, 2)) == pytest.approx([1 / EARTH_AREA_M2] * 18)
    for lat, lon in [(40, -3), (40.001, -3), (90, 0), (-90, 0), (0, 180), (0, -180)]:
        places.add(to_point(lat, lon))
    sines, lons = (np.arange(16) + 0.5) / 8 - 1, (np.arange(16) + 0.5) * 22.5 - 180
    cells = [to_point(lat, lon) for lat in np.degrees(np.arcsin(sines)) for lon in lons]
    assert np.mean([places.densities(p)[4] for p in cells]) * EARTH_AREA_M2 == pytest.approx(1)
    assert places.densities(to_point(40, -3))[-1] > 100 * places.densities(to_point(41, -3))[-1]
