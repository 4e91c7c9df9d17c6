"""Sampling limits against published values and simulated populations."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.stats import chi2

from demodb.methods.uncertainty import poisson_limits, weighted_poisson_limits


def test_poisson_limits_are_garwood_s_chi_squared_quantiles():
    counts = np.array([0, 1, 2.5, 10, 100, 4999, 5000, 1e6])
    lower, upper = poisson_limits(counts, 1000.0)
    assert_allclose(lower, np.nan_to_num(chi2.ppf(0.025, 2 * counts)) / 2000, rtol=1e-7)
    assert_allclose(upper, chi2.ppf(0.975, 2 * counts + 2) / 2000, rtol=1e-7)


def test_limits_of_a_weighted_sum_cover_its_mean():
    means, weights = np.array([5, 40, 90, 60, 20, 4.0]), np.array([1, 1.2, 0.9, 1.5, 2, 3])
    events = np.random.default_rng(1).poisson(means, (20_000, 6)).astype(float)
    lower, upper = weighted_poisson_limits(events, weights)
    assert np.mean((lower <= means @ weights) & (means @ weights <= upper)) == pytest.approx(
        0.955, abs=0.01
    )
