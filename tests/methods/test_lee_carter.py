"""The Lee-Carter fits, and the time series of their index."""

import numpy as np
import pandas as pd
import pytest

from demodb.methods import MethodError
from demodb.methods.lee_carter import fit_poisson, fit_svd
from demodb.methods.time_series import Process, autoregression, quantiles, random_walk

AX, BX, KT = np.linspace(-7, -1, 6), np.array([3, 2, 2, 1, 1.5, 0.5]) / 10, np.linspace(4, -4, 9)


@pytest.fixture(scope="module")
def france(reference):
    table = pd.read_csv(reference / "peers/leecarter_input.csv")
    return (table[name].to_numpy().reshape(56, 101) for name in ("mx", "exposure"))


def test_the_svd_fit_and_its_forecast_are_those_of_the_demography_package(reference, france):
    ages, years, ahead = (
        pd.read_csv(reference / f"peers/leecarter_{name}.csv")
        for name in ("ax_bx", "kt", "forecast")
    )
    fit = fit_svd(next(france))
    np.testing.assert_allclose(fit.ax, ages.ax, rtol=1e-9)
    np.testing.assert_allclose(fit.bx, ages.bx, rtol=1e-9)
    np.testing.assert_allclose(fit.kt, years.kt_none, rtol=1e-9)
    drift, walk = random_walk(fit.kt[:, None], years.year.to_numpy())
    horizons = np.arange(1.0, 31)
    np.testing.assert_allclose(horizons * drift, ahead.dk, rtol=1e-9)
    margin = 1.2815515655446 * walk.spread(horizons)[:, 0]
    np.testing.assert_allclose(margin, ahead.dk_upper80 - ahead.dk, rtol=1e-9)


def test_both_fits_recover_an_exact_model():
    mx, exposure = np.exp(AX + KT[:, None] * BX), np.full((9, 6), 1e6)
    for fit in (fit_svd(mx), fit_poisson(mx * exposure, exposure)):
        for found, known in ((fit.ax, AX), (fit.bx, BX), (fit.kt, KT)):
            np.testing.assert_allclose(found, known, atol=1e-6)


def test_the_poisson_fit_solves_the_likelihood_equations_despite_zeros():
    exposure = np.full((9, 6), 3e4)
    deaths = np.random.default_rng(1).poisson(exposure * np.exp(AX + KT[:, None] * BX))
    deaths[3, 0] = exposure[5, 2] = deaths[5, 2] = 0
    fit = fit_poisson(deaths, exposure)
    residual = deaths - exposure * np.exp(fit.log_rates)
    for score in (residual.sum(0), residual @ fit.bx, fit.kt @ residual):
        np.testing.assert_allclose(score, 0, atol=1e-3)


def test_an_age_with_one_death_or_none_takes_an_ordinary_trend():
    exposure = np.full((9, 6), 1e5)
    deaths = exposure * np.exp(AX + KT[:, None] * BX)
    deaths[:, :2] = 0
    deaths[0, 0] = 1
    fit = fit_poisson(deaths, exposure)
    assert fit.converged
    assert np.all((fit.bx[:2] > 0) & (fit.bx[:2] < 2 * fit.bx[2:].max()))


def test_rates_that_never_change_have_no_trend():
    mx = np.tile(np.exp(AX), (5, 1))
    for fit in (fit_svd(mx), fit_poisson(1e4 * mx, np.full(mx.shape, 1e4))):
        np.testing.assert_allclose(np.exp(fit.log_rates), mx)
        assert not fit.kt.any()


@pytest.mark.parametrize(
    ("mx", "words"),
    [([[1, 0], [1, 1]], "Poisson"), ([[1, 2]], "two years"), ([[1, np.nan], [1, 1]], "missing")],
)
def test_the_svd_says_what_it_cannot_fit(mx, words):
    with pytest.raises(MethodError, match=words):
        fit_svd(mx)


def test_a_gap_in_the_years_does_not_count_as_one_step():
    times = np.array([0.0, 1, 2, 8, 9])
    drift, walk = random_walk(-2 * times[:, None], times)
    assert (drift.item(), walk.sd.item()) == (-2, 0)


def test_trajectories_have_the_variance_and_correlation_of_their_process():
    process = Process(np.array([1.0, 2.0]), 0.9, drift_sd=0.1, noise=0.5, correlation=0.6)
    horizons = np.array([3.0, 8, 13])
    paths = process.paths(horizons, 40_000, np.random.default_rng(1))
    shocks = np.array([[sum(0.81**n for n in range(int(h)))] for h in horizons]) * [1, 4]
    expected = np.sqrt(shocks + (0.1 * horizons[:, None]) ** 2 + 0.25)
    np.testing.assert_allclose(process.spread(horizons), expected)
    np.testing.assert_allclose(paths.std(1), expected, rtol=0.015)
    assert np.corrcoef(paths[0].T)[0, 1] == pytest.approx(0.6, abs=0.02)


def test_an_error_in_the_trend_that_fades_adds_up_to_its_time_constant():
    process = Process(np.zeros(1), drift_sd=0.1, drift_fading=60)
    np.testing.assert_allclose(process.spread(np.array([0.001, 5000])), [[1e-4], [6]], rtol=1e-4)


def test_an_autoregression_in_five_year_periods_gives_yearly_parameters():
    times = 5.0 * np.arange(1, 8001)
    values = 3 + Process(np.array([2.0]), 0.9).paths(times, 1, np.random.default_rng(1))[:, 0]
    level, process = autoregression(values, times, 0.95)
    found = [level.item(), process.persistence.item(), process.sd.item()]
    assert np.all(np.abs(np.subtract(found, [3, 0.9, 2])) < [0.3, 0.01, 0.08])


def test_quantiles_are_numpy_s_and_unknown_where_a_trajectory_is():
    values, shares = np.random.default_rng(1).normal(size=(37, 3, 2)), np.array([0.5, 0.025, 0.9])
    values[4, 1, 1] = np.nan
    np.testing.assert_allclose(quantiles(values, shares), np.quantile(values, shares, axis=0))
