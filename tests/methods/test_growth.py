import numpy as np
import pandas as pd
import pytest

from demodb.methods import MethodError, growth
from demodb.methods.cohorts import deaths_from_births, people_from_births
from tests.support.papers import close, paper, printed

T = np.arange(5.0)


def somoza(t):
    return 6000 + 234 * t + 9 * t**2 + 2 * t**3


def test_simpsons_rule_gives_somozas_person_years_and_mean_rates():
    t = np.array([0.0, 1, 2, 4])
    deaths = np.diff(somoza(t)) / 2
    rates = growth.interval_rates(t, somoza(t), 3 * deaths, deaths, "simpson")
    close(rates.person_years[1:], [6379.5, 13692], 1e-9)
    close(rates.mean_population[1:], [6379.5, 6846], 1e-9)
    close(rates.annual_growth[1:], [275, 344], 1e-9)
    printed(rates.growth_rate[1:], [0.04311, 0.05025], 5)
    printed(rates.birth_rate[1], 0.06466, 5)
    close(rates.birth_rate - rates.death_rate, rates.growth_rate, 1e-15)
    close(rates.implied_net_migration, 0, 0)


def test_instant_rates_of_somozas_cubic():
    deaths = np.diff(somoza(T)) / 2
    found = [growth.instant_rates(T, somoza(T), 3 * deaths, deaths, at=n) for n in range(5)]
    printed([f.growth_rate for f in found], [0.03900, 0.04131, 0.04509, 0.05002, 0.05577], 5)
    printed(found[1].birth_rate, 0.06197, 5)


def test_chile_in_1954_and_on_15_july_1955():
    chile = paper("chile_1954_1955")
    t = (pd.to_datetime(chile.date) - pd.Timestamp("1954-01-01")).dt.days.to_numpy() / 365
    n, births, deaths = (chile.iloc[:, column].to_numpy() for column in (1, 2, 3))
    means = growth.interval_rates(t, n, births[:-1], deaths[:-1])
    printed([means.birth_rate[0], means.death_rate[0]], [0.03085, 0.01242], 5)
    now = growth.instant_rates(t[5:], n[5:], births[5:-1], deaths[5:-1], at=2)
    printed(now.annual_growth, 133_749, 0)
    printed([now.growth_rate, now.birth_rate, now.death_rate], [0.019285, 0.032517, 0.013232], 6)


def test_differences_of_a_cubic_end_in_a_constant():
    assert growth.finite_differences(somoza(T)).tolist() == [245, 275, 317, 371]
    assert growth.finite_differences(somoza(T), 3).tolist() == [12, 12]
    uneven = np.array([0, 0.3, 1, 2.5, 7])
    close(growth.divided_differences(uneven, somoza(uneven), 3), 2, 1e-9)
    close(growth.aitken(uneven[:4], somoza(uneven[:4]), 5.0), somoza(5), 1e-8)


def test_the_exponential_rule_is_exact_at_a_constant_rate_also_of_zero():
    t, r = np.array([0, 3, 10.0]), np.array([[0.03], [-0.02]])
    n = 1000 * np.exp(r * t)
    close(growth.person_years(t, n, "exponential"), np.diff(n) / r, 1e-9)
    close(growth.person_years(t, [5, 5, 5], "exponential"), [15, 35], 0)


def test_unknown_events_leave_only_their_own_interval_unknown():
    rates = growth.interval_rates([0, 1, 2], [100, 110, 120], [np.nan, 12], [3, 4])
    np.testing.assert_array_equal(rates.implied_net_migration, [np.nan, 2])


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        (([0], [5]), "two dates"),
        (([0, 0], [5, 6]), "none may repeat"),
        (([0, 1], [5, np.nan]), "missing or negative"),
        (([0, 1], [5, 6, 7]), "2 dates but 3 counts"),
        (([0, 1], [5, 6], [-1]), "none negative"),
        (([0, 1], [5, 6], None, None, "simpson"), "three dates"),
        (([0, 1], [0, 6], None, None, "exponential"), "count of zero"),
        (([0, 10, 10.01], [9, 9, 99], None, None, "simpson"), "too uneven"),
    ],
)
def test_impossible_series_are_refused(arguments, reason):
    with pytest.raises(MethodError, match=reason):
        growth.interval_rates(*arguments)


def test_exponential_births_and_a_constant_hazard_give_the_malthusian_densities():
    t, x, r, mu = np.arange(8.0), np.arange(4.0), 0.03, 0.1
    births, survival = 50 * np.exp(r * t), np.exp(-mu * x)
    people = people_from_births(births, survival)
    expected = 50 * np.exp(r * t[:, None] - (r + mu) * x)
    close(people[3:], expected[3:], 1e-12)
    close(deaths_from_births(births, survival, np.full(4, mu))[3:], mu * expected[3:], 1e-12)
    assert (np.isnan(people) == (x > t[:, None])).all()
    with pytest.raises(MethodError, match="cannot rise"):
        people_from_births(births, [1, 0.8, 0.9])
