"""The kernel's distributions against scipy's."""

import numpy as np
import pytest
from scipy import stats

from moveit_pchekov import _kernel
from moveit_pchekov.risk.bounds import lower_bound, upper_bound


def test_the_normal_distribution_is_exact_far_into_its_tails():
    x = np.linspace(-37, 8, 901)
    np.testing.assert_allclose(_kernel.normal_cdf(x), stats.norm.cdf(x), rtol=1e-12)
    chances = np.r_[np.geomspace(1e-300, 0.5, 900), 1 - np.geomspace(1e-12, 0.5, 100)]
    np.testing.assert_allclose(
        _kernel.normal_quantile(chances), stats.norm.ppf(chances), rtol=1e-13, atol=1e-14
    )


def test_the_ends_of_the_normal_distribution_are_finite():
    assert _kernel.normal_cdf(np.array([-np.inf, np.inf])).tolist() == [0, 1]
    assert -_kernel.normal_quantile(0.0) == _kernel.normal_quantile(1.0) > 37


@pytest.mark.parametrize("dimensions", [1, 2, 3, 6, 7, 14, _kernel.MAX_JOINTS])
def test_the_radius_is_that_of_the_chi_distribution(dimensions):
    for chance in np.geomspace(1e-30, 0.9, 20):
        expected = stats.chi.isf(chance, dimensions)
        assert _kernel.normal_radius(dimensions, chance) == pytest.approx(expected, rel=1e-10)


def test_the_binomial_bounds_are_the_beta_quantiles_at_every_size():
    random = np.random.default_rng(0)
    for _ in range(500):
        trials = int(10 ** random.uniform(0, 8))
        few = int((trials + 1) ** random.uniform()) - 1
        hits, doubt = random.choice([few, trials - few]), 10 ** random.uniform(-12, np.log10(0.5))
        high = stats.beta.isf(doubt, hits + 1, trials - hits) if hits < trials else 1
        low = stats.beta.ppf(doubt, hits, trials - hits + 1) if hits else 0
        assert upper_bound(hits, trials, doubt) == pytest.approx(high, rel=1e-6, abs=0)
        assert lower_bound(hits, trials, doubt) == pytest.approx(low, rel=1e-6, abs=2e-13)
