from functools import partial

import numpy as np
import pytest

from demodb.methods import MethodError, malthusian
from demodb.methods.life_tables import life_table
from tests.support.papers import close, paper, printed
from tests.support.tables import ABRIDGED, gompertz

MORTALITY = paper("guatemala_1964_from_mortality")
POPULATION = paper("guatemala_1964_from_population")
DEATHS = paper("guatemala_1964_from_deaths")
guatemala = partial(
    malthusian.from_mortality, MORTALITY.person_years, MORTALITY.death_rate, MORTALITY.age_start
)


def test_guatemala_from_its_mortality():
    found = guatemala(0.028)
    printed([found.birth_rate, found.death_rate], [0.04473, 0.01673], 5)
    close(found.population_share, MORTALITY.population_share, 1e-5)
    close(found.death_share, MORTALITY.death_share, 3e-4)
    printed((found.population_share * MORTALITY.death_rate).sum(), 0.01664, 5)


def test_guatemala_from_its_age_distribution():
    found = malthusian.from_population(
        POPULATION.population_share, POPULATION.age_start, 0.028, 0.045
    )
    widths = (POPULATION.age_end - POPULATION.age_start).fillna(5)
    close(found.person_years / widths, POPULATION.survival_to_mid_age, 2e-5)
    printed(found.life_expectancy, 47.730, 3)
    assert not found.survival_rises.any()


def test_without_a_birth_rate_survival_is_known_from_the_first_group_on():
    found = malthusian.relative_survival(POPULATION.population_share, POPULATION.age_start, 0.028)
    survival = POPULATION.survival_to_mid_age
    close(found, survival[:-1] / survival[0], 2e-5)


def test_the_misprinted_share_makes_survival_rise():
    shares = POPULATION.population_share.replace(0.1048, 0.1078)
    found = malthusian.from_population(shares, POPULATION.age_start, 0.028, 0.045)
    assert found.ages[found.survival_rises].tolist() == [15]


def test_guatemala_from_its_deaths():
    found = malthusian.from_deaths(DEATHS.death_share, DEATHS.age_start, 0.028)
    close(found.survival, DEATHS.survival_to_age_start, 1e-5)
    printed(found.life_expectancy, 47.208, 3)


def test_a_share_of_deaths_has_two_roots_or_none():
    found = malthusian.solve(guatemala, "death_share", 0.022990, age=40)
    printed([each.growth_rate for each in found], [-0.0155, 0.0280], 4)
    with pytest.raises(MethodError, match=r"death share of 0\.05 at age 40.*ranges from"):
        malthusian.solve(guatemala, "death_share", 0.05, age=40)


def test_two_roots_closer_than_the_scan_are_both_found():
    highest = guatemala(np.linspace(0, 0.02, 20001)).death_share[:, 9].max()
    low, high = malthusian.solve(guatemala, "death_share", highest - 1e-9, age=42)
    assert 0 < high.growth_rate - low.growth_rate < 1e-4


TABLE = life_table(gompertz(ABRIDGED), ABRIDGED, radix=1)
TRUTH = malthusian.from_mortality(TABLE.person_years, TABLE.mx, ABRIDGED, 0.017)


def of_deaths(deaths, r):
    return malthusian.from_deaths(
        deaths, ABRIDGED, r, ax=TABLE.ax[:-1], open_expectancy=TABLE.ex[-1]
    )


def test_the_three_families_recover_one_simulated_population_from_each_other():
    second = of_deaths(TRUTH.death_share, 0.017)
    third = malthusian.from_population(second.population_share, ABRIDGED, 0.017, second.birth_rate)
    rates = -np.diff(second.survival, append=0) / third.person_years
    first = malthusian.from_mortality(third.person_years, rates, ABRIDGED, 0.017)
    for found in (second, third, first):
        close(found.person_years, TABLE.person_years, 1e-12)
        close(found.population_share, TRUTH.population_share, 1e-12)
    close([second.survival, first.survival], [TABLE.lx, TABLE.lx], 1e-12)
    close(first.death_share, TRUTH.death_share, 1e-12)


@pytest.mark.parametrize("condition", ["birth_rate", "death_rate", "population_share"])
@pytest.mark.parametrize(
    "family",
    [
        partial(malthusian.from_mortality, TABLE.person_years, TABLE.mx, ABRIDGED),
        partial(of_deaths, TRUTH.death_share),
    ],
)
def test_any_condition_leads_back_to_the_growth_rate(family, condition):
    value = getattr(TRUTH, condition)
    value = value[7] if value.ndim else value
    found = malthusian.solve(family, condition, float(value), age=30)
    assert min(abs(each.growth_rate - 0.017) for each in found) < 1e-10


def test_impossible_conditions_are_refused():
    with pytest.raises(MethodError, match="between 0 and 1"):
        malthusian.solve(guatemala, "population_share", 1.2, age=0)
    with pytest.raises(MethodError, match="every population of this family"):
        malthusian.solve(partial(of_deaths, TRUTH.death_share), "death_share", 0.1, age=0)
    with pytest.raises(MethodError, match=r"such as 0\.028"):
        guatemala(28)
    with pytest.raises(MethodError, match="radix 1"):
        malthusian.from_mortality(TABLE.person_years * 1e5, TABLE.mx, ABRIDGED, 0.01)
