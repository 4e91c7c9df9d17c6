import numpy as np
import pytest
from scipy.optimize import curve_fit

from demodb.methods import MethodError
from demodb.methods.growth_laws import fit_growth_law

YEARS = np.array([1900, 1907, 1920, 1930, 1952.3, 1960, 1970.5, 1982])
LAWS = {
    "constant": ([500], lambda t: 500 + 0 * t),
    "exponential": ([500, 0.02], lambda t: 500 * np.exp(0.02 * t)),
    "linear": ([500, 7], lambda t: 500 + 7 * t),
    "quadratic": ([500, 7, 0.1], lambda t: 500 + 7 * t + 0.1 * t**2),
    "cubic": ([6000, 234, 9, 2], lambda t: 6000 + 234 * t + 9 * t**2 + 2 * t**3),
    "pearl": ([500, 7, 0.1, 40], lambda t: 500 + 7 * t + 0.1 * t**2 + 40 * np.log(t)),
    "logistic": ([9e6, 0.04, 60], lambda t: 9e6 / (1 + np.exp(-0.04 * (t - 60)))),
}


@pytest.mark.parametrize("name", LAWS)
def test_a_law_recovers_its_own_coefficients_and_later_values(name):
    coefficients, curve = LAWS[name]
    law = fit_growth_law(YEARS, curve(YEARS - 1890), name, origin=1890)
    np.testing.assert_allclose(law.coefficients, coefficients, rtol=1e-7)
    np.testing.assert_allclose(law([2050.5]), curve(160.5), rtol=1e-7)


def test_the_logistic_through_three_even_counts_has_the_textbook_ceiling():
    a, b, c = 3.929, 23.192, 91.972
    ceiling = (2 * a * b * c - b**2 * (a + c)) / (a * c - b**2)
    law = fit_growth_law([1790, 1850, 1910], [a, b, c], "logistic")
    assert law.coefficients[0] == pytest.approx(ceiling, rel=1e-8)


@pytest.mark.parametrize("rate", [0.05, -0.05])
def test_the_logistic_of_noisy_counts_is_the_least_squares_one(rate):
    def curve(t, a, b, c):
        return a / (1 + np.exp(-b * (t - c)))

    t = YEARS - 1900
    counts = curve(t, 1000, rate, 45) + np.random.default_rng(1).normal(0, 8, len(t))
    expected, _ = curve_fit(curve, t, counts, [1000, rate, 45])
    np.testing.assert_allclose(fit_growth_law(t, counts, "logistic").coefficients, expected, 1e-5)


@pytest.mark.parametrize(
    "counts",
    [
        100 * np.exp(0.02 * np.arange(6)),
        100 * np.exp(0.02 * np.arange(6) ** 2),
        np.full(6, 100.0),
        [100, 300, 100],
        [100, 300, 300, 300, 300, 300],
    ],
)
def test_a_logistic_that_does_not_converge_gives_no_number(counts):
    with pytest.raises(MethodError, match="does not converge"):
        fit_growth_law(np.arange(len(counts)), counts, "logistic")


def test_too_few_dates_a_zero_and_a_date_before_pearls_origin_are_refused():
    with pytest.raises(MethodError, match="cubic law needs counts at 4 dates, and there are 3"):
        fit_growth_law([0, 1, 2], [1, 2, 3], "cubic")
    with pytest.raises(MethodError, match="count of zero"):
        fit_growth_law([0, 1], [0, 2], "exponential")
    with pytest.raises(MethodError, match="before its origin"):
        fit_growth_law([10, 20, 30, 40], [1, 2, 4, 7], "pearl")(0)
