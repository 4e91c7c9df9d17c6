"""Stated paths for fertility, mortality and migration, and the shipped job files."""

import numpy as np
import pytest

from demodb.errors import DemodbError
from demodb.methods.life_tables import life_table
from tests.conftest import ROOT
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
from tests.support.tables import FIVE_YEARS, load, notes, rows


@pytest.mark.parametrize("ages", [FIVE_YEARS, range(101)])
def test_tfr_mean_age_and_e0_meet_their_targets_in_the_stored_rates(any_db, ages):
    db = any_db
    load(db, *country(ages))
    e0 = {"female": {2030: 84, 2040: 90}, "male": {"+10": 70}}
    project(db, until=2050, tfr={2040: 1.4}, mean_age_at_childbearing={2030: 32.5}, e0=e0)
    rates = db.show("projection_rates", sex="female").dropna(subset="age_end")
    births = (rates.fertility * (rates.age_end - rates.age_start)).groupby(rates.year)
    tfr = births.sum()
    np.testing.assert_allclose(tfr[[2020, 2030, 2040, 2045]], [2, 1.7, 1.4, 1.4], atol=1e-9)
    np.testing.assert_allclose(series(db, "tfr").value, tfr, atol=1e-9)
    last = rates[rates.year == 2045]
    mean_age = np.average((last.age_start + last.age_end) / 2, weights=last.fertility)
    assert mean_age == pytest.approx(32.5, abs=1e-9)
    women, men = (series(db, "e0", sex=sex).value for sex in ("female", "male"))
    np.testing.assert_allclose(women[[2030, 2035, 2045]], [84, 87, 90], atol=1e-9)
    np.testing.assert_allclose(men[[2025, 2030]], [(men[2020] + 70) / 2, 70], atol=1e-9)
    assert_balanced(db)


def test_a_life_table_of_the_stored_death_rates_has_the_target_e0(db):
    single = 0.0003 + 0.00004 * np.exp(0.09 * np.arange(101))
    rates = [rows("mortality-rate", range(101), single, sex=sex) for sex in ("female", "male")]
    load(db, *people(range(101)), *rates, *birth_rates())
    project(db, until=2022, e0={"male": 88})
    mx = db.show("projection_rates", sex="male", year=2021).mortality
    assert life_table(mx, range(101), "male").ex[0] == pytest.approx(88, abs=1e-6)


def test_migration_runs_from_the_loaded_count_to_its_target(db):
    load(db, *country(), rows("net-migration", [0], 100, sex="total", year=2019))
    project(db, until=2040, net_migration={2030: 20})
    totals = db.show("projection_components").groupby("year").net_migration.sum()
    np.testing.assert_allclose(totals, 5 * np.array([100, 60, 20, 20]))


def test_migrants_stated_by_sex_and_age_stay_in_their_groups(db):
    load(db, *country())
    project(db, until=2025, net_migration={"female": {"20-29": 60, "85+": -1}, "male": 0})
    women, men = (db.show("projection_rates", sex=sex) for sex in ("female", "male"))
    moving = women.set_index("age_start").net_migration
    assert (moving.loc[20:25].sum(), moving[85], moving.sum()) == pytest.approx((60, -1, 59))
    assert not men.net_migration.any()


def test_migration_rates_apply_to_the_population_that_each_step_starts_with(db):
    load(db, *country())
    project(db, "crude", net_migration_rate=0.01)
    steps = db.show("projection_components", variant="crude")
    np.testing.assert_allclose(steps.net_migration, 0.05 * steps.population_start)
    project(db, "aged", net_migration_rate={"20-24": -0.02})
    young = db.show("projections", variant="aged").query("age_start == 20 and year < 2070")
    steps = db.show("projection_components", variant="aged")
    np.testing.assert_allclose(steps.net_migration, -0.1 * young.population)


def test_a_tfr_target_stands_in_for_fertility_that_is_not_loaded(db):
    load(db, *people(), *death_rates())
    project(db, tfr=1.8)
    np.testing.assert_allclose(series(db, "tfr").value, 1.8)
    assert "Warning: no fertility by age is loaded" in notes(db, "projection")


def test_the_shipped_scenarios_are_what_their_names_say(db):
    future = [*birth_rates(2025, 0.8), *death_rates(2025, 0.9)]
    load(db, *country(), *future, rows("net-migration", [0], 100, sex="total", year=2019))
    summary = db.run(file=ROOT / "jobs/scenarios.toml")
    assert (summary.computed, summary.problems) == (6, [])
    medium = series(db, "tfr", "medium").value
    assert (medium[2020], medium[2040]) == pytest.approx((2, 1.6))
    apart = np.r_[0.25, 0.4, [0.5] * 8]
    np.testing.assert_allclose(series(db, "tfr", "high").value, medium + apart)
    np.testing.assert_allclose(series(db, "tfr", "low").value, medium - apart)
    np.testing.assert_allclose(series(db, "tfr", "constant").value, 2)
    assert series(db, "e0", "constant").value.nunique() == 1
    np.testing.assert_allclose(series(db, "nrr", "instant-replacement").value, 1)
    assert not db.show("projection_components", variant="zero-migration").net_migration.any()
    assert db.show("projection_rates").variant.nunique() == 6


def test_the_shipped_scenarios_follow_an_office_s_own_medium(db, tmp_path):
    load(db, *country())
    own = "store_rates = true\ntfr = { 2030 = 1.5 }\nnet_migration = 50\ne0.male = { 2040 = 85 }"
    text = (ROOT / "jobs/scenarios.toml").read_text().replace("store_rates = true", own)
    (tmp_path / "own.toml").write_text(text)
    assert db.run(file=tmp_path / "own.toml").computed == 6
    at_2050 = {v: series(db, "tfr", v).value[2050] for v in ("high", "constant", "zero-migration")}
    assert at_2050 == pytest.approx({"high": 2.0, "constant": 2.0, "zero-migration": 1.5})
    assert series(db, "e0", "low", "male").value[2050] == pytest.approx(85)


@pytest.mark.parametrize(
    ("parameters", "words"),
    [
        ({"e0": {"female": 150}}, "no schedule reaches a female e0 of 150 in 2020"),
        ({"e0": {"male": -3}}, "no schedule reaches a male e0 of -3"),
        ({"mean_age_at_childbearing": 60}, "no schedule reaches a mean age at childbearing of 60"),
        ({"tfr": 40}, "no schedule reaches a TFR of 40"),
        ({"tfr_change": {2030: -2.5}}, "a TFR of -0.5 in 2030; the nearest gives 0"),
        ({"tfr": {2030: 1, "+10": 2}}, "two targets fall in 2030"),
    ],
)
def test_a_target_that_cannot_be_met_fails_with_its_reason(db, parameters, words):
    load(db, *country())
    assert words in reason(db, **parameters)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("tfrs = 2", 'no parameter "tfrs"'),
        ("e0.women = 80", 'no parameter "e0.women"'),
        ("tfr = { 20 = 2 }", '"20" is no year'),
        ('tfr = { 2030 = "high" }', "is not a number"),
        ('net_migration = { "20-29" = 1, "25+" = 2 }', "20-29 and 25. overlap"),
        ("net_migration = { young = 1 }", '"young" is no sex or age group'),
        ("net_migration = { female = 1 }", "female and male, both"),
        ("net_migration_rate = 4", "not per 1,000"),
        ('migration = "zero"\nnet_migration = 5', "takes no targets"),
        ("base = 2000\nfit_from = 2000", "fit_from is not before the base"),
        ("internal_migration = { A = 1, B = -1 }", "need regions"),
        ('regions = "together"\ninternal_migration = { A = 3, B = -1 }', "adds up to 2"),
    ],
)
def test_a_faulty_job_file_is_refused_with_its_reason(db, tmp_path, line, words):
    path = tmp_path / "job.toml"
    path.write_text(f'[[job]]\nrun = "projection"\nvariant = "v"\n[job.parameters]\n{line}')
    with pytest.raises(DemodbError, match=words):
        db.run(file=path)
