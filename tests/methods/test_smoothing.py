"""Smoothing against DemoTools, and against a known truth."""

import numpy as np
import pandas as pd
import pytest

from demodb.methods import MethodError
from demodb.methods.smoothing import smooth_ages, smooth_rates
from tests.support import known_truth

METHODS = ["carrier-farrag", "karup-king-newton", "arriaga", "united-nations", "strong"]
AGES = np.arange(30, 90) + 0.5


@pytest.mark.parametrize("method", METHODS)
def test_smoothed_groups_are_those_of_demotools_but_for_its_negative_ones(reference, method):
    column = "kkn" if method == "karup-king-newton" else method.replace("-", "_")
    answers = pd.read_csv(reference / "peers/smooth5_demotools.csv").groupby("series")
    groups = pd.read_csv(reference / "peers/pop5_input.csv").groupby("series")
    for name, peer in answers:
        counts, theirs = groups.get_group(name)["pop"].to_numpy()[:-1], peer[column].to_numpy()[:-1]
        # DemoTools gives Russia -14,506 men aged 90-94; such a decade stays as it was counted.
        decade = np.arange(len(counts)) // 2
        expected = np.where(np.isin(decade, decade[theirs < 0]), counts, theirs)
        np.testing.assert_allclose(smooth_ages(counts, method), expected, 1e-10, err_msg=name)


@pytest.mark.parametrize("method", METHODS)
def test_ragged_groups_never_become_negative(method):
    counts = np.random.default_rng(2).choice([0, 1, 1000], (200, 12))
    assert smooth_ages(counts, method).min() >= 0


def test_gompertz_rates_come_back_exactly_whatever_the_penalty():
    truth = 5e-5 * np.exp(0.09 * AGES)
    for penalty in (0.5, None):
        np.testing.assert_allclose(smooth_rates(1e4 * truth, 1e4, AGES, penalty).rates, truth, 1e-7)


def test_smooth_rates_keep_the_deaths_and_their_mean_age_and_lie_nearer_the_truth():
    exposure, mean = known_truth.people(2000.5)[1:95] / 50, known_truth.deaths(2000)[1:95] / 50
    ages, deaths = np.arange(1, 95) + 0.5, np.random.default_rng(3).poisson(mean, (10, 94))
    fitted = smooth_rates(deaths, exposure, ages).rates * exposure
    np.testing.assert_allclose(fitted.sum(-1), deaths.sum(-1))
    np.testing.assert_allclose(fitted @ ages, deaths @ ages)
    assert np.abs(fitted - mean).sum() < 0.4 * np.abs(deaths - mean).sum()


def test_an_age_without_exposure_takes_the_rate_of_the_curve():
    truth, exposure = 5e-5 * np.exp(0.09 * AGES), np.where(AGES == 50.5, 0, 1e4)
    np.testing.assert_allclose(smooth_rates(exposure * truth, exposure, AGES).rates, truth, 1e-7)


def test_events_at_one_age_are_refused():
    with pytest.raises(MethodError, match="two ages"):
        smooth_rates(AGES == 50.5, 100, AGES)
