import numpy as np
import pytest
from scipy import stats

from sdhp_core.particles.weights import Weights, stratified_uniforms, systematic_resample

WEIGHTS = np.array([0, 0.41, 0.02, 0, 0.07, 0.3, 0.2, 0])


def test_each_particle_has_its_share_of_children_rounded_up_or_down():
    rng, draws = np.random.default_rng(0), 4_000
    parents = [systematic_resample(WEIGHTS * 3, rng) for _ in range(draws)]
    children = np.array([np.bincount(each, minlength=8) for each in parents])
    fractions, wholes = np.modf(WEIGHTS * 8)
    assert np.isin(children - wholes, (0, 1)).all()
    assert not children[:, WEIGHTS == 0].any()
    for extra, fraction in zip((children - wholes).sum(axis=0), fractions, strict=True):
        assert stats.binomtest(int(extra), draws, fraction).pvalue > 1e-3


@pytest.mark.parametrize("offset", [0.0, np.nextafter(1, 0)])
def test_rounding_never_picks_a_weight_of_zero(offset):
    class Fixed:
        def random(self):
            return offset

    assert WEIGHTS[systematic_resample(WEIGHTS, Fixed())].all()


def test_each_particles_number_is_uniform_and_together_they_cover_the_range():
    rng = np.random.default_rng(1)
    uniforms = np.array([stratified_uniforms(4, rng) for _ in range(3_000)])
    assert (np.ceil(np.sort(uniforms) * 4) == [1, 2, 3, 4]).all()
    assert min(stats.kstest(column, "uniform").pvalue for column in uniforms.T) > 1e-3


def test_weights_survive_factors_that_would_underflow():
    weights = Weights.uniform(3).times(np.array([-5_000, -5_000, -9_000.0]))
    assert weights.values == pytest.approx([0.5, 0.5, 0])
    assert weights.effective_sample_size == pytest.approx(2)
