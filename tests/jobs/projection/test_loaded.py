"""Projections from loaded rates."""

import numpy as np
import pytest

from tests.support.projections import (
    assert_balanced,
    birth_rates,
    country,
    death_rates,
    people,
    project,
    reason,
    series,
)
from tests.support.tables import ABRIDGED, load, notes, rows


@pytest.mark.parametrize("timing", ["even", "end"])
def test_emigration_beyond_the_cohort_is_capped_stored_and_balanced(db, timing):
    leaving = rows("emigration", [20], 5000, last=25, year=2019)
    load(db, *country(), leaving)
    project(db, migration_timing=timing, until=2030)
    assert_balanced(db)
    women = db.show("projection_components", sex="female")
    assert (women.migration_shortfall > 20_000).all()
    np.testing.assert_allclose(women.net_migration - women.migration_shortfall, -5 * 5000)
    assert "Emigration was capped" in notes(db, "projection")


def test_a_single_age_base_with_abridged_rates_keeps_their_e0_and_tfr(db):
    load(db, *country(range(101)))
    project(db, until=2025, store_rates=True)
    db.run("life-table")
    table = db.show("life_tables", sex="female").set_index("age_start")
    np.testing.assert_allclose(series(db, "e0").value, table.ex[0], rtol=1e-12)
    np.testing.assert_allclose(series(db, "tfr").value, 2.0, rtol=1e-12)
    # Five single ages, followed for five years, survive as their five-year group does.
    women = db.show("projections", sex="female", year=2025).set_index("age_start").population
    survivors = 5000 * table.person_years[45] / table.person_years[40]
    assert women.loc[45:49].sum() == pytest.approx(survivors, rel=1e-4)
    assert "interpolated" in notes(db, "projection")
    assert_balanced(db)


def test_a_stationary_population_stays_as_it_is(db):
    load(db, *death_rates(), *birth_rates())
    db.run("life-table")
    for sex, births in (("female", 1.0), ("male", 1.05)):
        table = db.show("life_tables", sex=sex)
        counts = births * table.person_years
        load(db, rows("population", ABRIDGED, counts, sex=sex, date="2020-01-01"))
    project(db, fertility="replacement")
    first, last = (db.show("projections", year=year).population for year in (2020, 2070))
    np.testing.assert_allclose(last, first, rtol=1e-10)


def test_an_area_s_result_does_not_depend_on_the_others_in_its_batch(db):
    other = [*people(area="PER"), *death_rates(scale=2, area="PER"), *birth_rates(area="PER")]
    load(db, *country(), *other)
    targets = {"e0": {"male": {2050: 85}}, "mean_age_at_childbearing": 31}
    project(db, "both", **targets)
    project(db, "alone", area="PER", **targets)
    both, alone = (db.show("projections", variant=v, area="PER") for v in ("both", "alone"))
    assert both.population.tolist() == alone.population.tolist()


def test_rates_that_are_all_as_loaded_are_not_stored_again(db):
    load(db, *country())
    project(db)
    assert db.show("projection_rates").empty


def test_a_base_without_ages_is_a_reason(db):
    load(db, *people([0]), *death_rates(), *birth_rates())
    assert "no population by age and sex" in reason(db)
