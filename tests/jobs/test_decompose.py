"""Decompositions add up to the differences between the figures of the core jobs."""

import numpy as np
import pytest

from tests.support.tables import ABRIDGED, gompertz, indicator, load, load_simulated, reasons, rows


def assert_adds_up(db, indicators):
    parts = db.show("decompositions")
    assert set(parts.indicator) == indicators
    figures = db.show("indicators").set_index(["indicator", "area", "sex", "period_start"]).value
    key = ["indicator", "area", "sex", "period_start", "base_area", "base_sex", "base_period_start"]
    for (name, *sides), total in parts.groupby(key).contribution.sum().items():
        own, base = figures[name, *sides[:3]], figures[name, *sides[3:]]
        assert total == pytest.approx(own - base, abs=1e-12 * base)
    assert db.verify().findings == []


@pytest.mark.filterwarnings("ignore::pandas.errors.PerformanceWarning")
@pytest.mark.parametrize(
    "base",
    [{}, {"base_year": 2000, "base_area": "North", "ages": "as-loaded"}, {"base_area": "XSM"}],
    ids=["the year before", "another area and year", "the country"],
)
def test_the_parts_add_up_exactly(db, base):
    load_simulated(
        db, abridged=False, years=2, regions=("North", "South"), people_per_region=60_000
    )
    db.run("rates", "life-table")
    assert db.run("decompose", variant="gap", parameters=base).failed == 0
    assert_adds_up(db, {"e0", "crude_death_rate", "crude_birth_rate"})


def test_the_gap_between_chile_s_sexes_adds_up(db, reference):
    db.load(*(reference / "hmd/CHL" / name for name in ("Deaths_1x1.txt", "Exposures_1x1.txt")))
    db.run("rates", "life-table")
    db.run("decompose", variant="gap", parameters={"base_sex": "male", "year": 2010})
    assert set(db.show("decompositions").sex) == {"female"}
    assert_adds_up(db, {"e0", "crude_death_rate"})


def test_loaded_rates_on_unlike_ages_add_up_for_both_sexes_too(db):
    for area, ages in (("CHL", ABRIDGED), ("PER", range(71))):
        sexes = {"female": gompertz(ages), "male": 1.4 * gompertz(ages)}
        load(db, *(rows("mortality-rate", ages, v, area=area, sex=s) for s, v in sexes.items()))
    db.run("life-table")
    db.run("decompose", variant="gap", parameters={"base_area": "Peru"})
    assert set(db.show("decompositions").sex) == {"female", "male", "total"}
    assert_adds_up(db, {"e0"})


def test_a_difference_at_one_age_is_traced_to_that_age(any_db):
    ages = np.array(ABRIDGED)
    for year, rates in (
        (2019, gompertz(ages)),
        (2020, gompertz(ages) * np.where(ages == 40, 2, 1)),
    ):
        people = rows("exposure", ages, 1e4, year=year)
        load(any_db, people, rows("deaths", ages, 1e4 * rates, year=year))
    any_db.run("decompose", variant="uniform", parameters={"ax": "uniform"})
    parts = any_db.show("decompositions").query("abs(contribution) > 1e-12")
    assert set(parts.age_start) == {40} and set(parts.base_period_start) == {"2019-01-01"}
    assert indicator(any_db, "e0_difference") < 0
    assert indicator(any_db, "crude_death_rate_structure_effect") == 0


def test_a_base_that_is_not_loaded_is_named(db):
    load(db, rows("mortality-rate", ABRIDGED, gompertz(ABRIDGED)))
    summary = db.run("decompose", variant="gap", parameters={"base_area": "PER"})
    assert "the base, PER, female, 2020, has no rates" in reasons(summary, "skipped")[0]
    summary = db.run("decompose", variant="then", parameters={"base_year": 1990})
    assert reasons(summary, "skipped") == ["CHL has nothing in 1990"]
