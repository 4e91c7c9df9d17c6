"""Cohort fertility against the HFD, and cohort life tables against closed forms."""

import numpy as np
import pandas as pd
import pytest

from tests.support.tables import indicator, load, notes, reasons, rows


def by_cohort(db, name):
    return db.show("indicators", indicator=name).set_index("year").value


def test_germany_s_cohort_fertility_is_the_hfd_s(db, reference):
    folder = reference / "hfd/DEUTNP"
    db.load(folder / "DEUTNPbirthsRR.txt", folder / "DEUTNPexposRR.txt")
    assert db.run("cohort-fertility").failed == 0
    hfd = pd.read_csv(
        folder / "DEUTNPtfrVH.txt", sep=r"\s+", skiprows=2, na_values=".", index_col=0
    )
    for name, column in (("completed_fertility", "CCF"), ("cohort_fertility_by_40", "CCF40")):
        ours, theirs = by_cohort(db, name), hfd[column].dropna()
        assert list(ours.index) == list(theirs.index)
        np.testing.assert_allclose(ours.loc[1945:1966], theirs.loc[1945:1966], atol=0.01, rtol=0)


def test_five_year_periods_of_steady_fertility_give_the_total_fertility_rate(db):
    periods = (
        {"period_start": f"{y}-07-01", "period_end": f"{y + 5}-07-01"} for y in range(1950, 1990, 5)
    )
    load(
        db,
        *(
            rows("fertility-rate", range(15, 50, 5), 0.06, last=50, sex="total", **p)
            for p in periods
        ),
    )
    db.run("cohort-fertility")
    assert by_cohort(db, "completed_fertility").to_dict() == pytest.approx(
        dict.fromkeys(range(1935, 1940), 2.1)
    )
    assert indicator(db, "cohort_mean_age_at_childbearing", year=1936) == pytest.approx(32.5)
    assert db.verify().findings == []


def test_a_cohort_lives_through_the_rates_of_its_own_years(db):
    def rate(year):
        return 0.2 - 0.01 * (year - 2000)

    load(db, *(rows("mortality-rate", range(60, 81), rate(y), year=y) for y in range(2000, 2012)))
    parameters = {"first_age": 60, "open_age": 70, "ax": "constant-hazard"}
    db.run("cohort-life-table", variant="old", parameters=parameters)
    table, hazard = db.show("cohort_life_tables", year=1940), rate(2000.5 + np.arange(11))
    survival = np.exp(-np.append(0, np.cumsum(hazard[:-1])))
    np.testing.assert_allclose(table.lx, 1e5 * survival)
    lived = np.append(-np.diff(survival), survival[-1]) / hazard
    assert indicator(db, "cohort_e65") == pytest.approx(lived[5:].sum() / survival[5])
    unfinished = db.show("cohort_life_tables", year=1945)
    assert list(unfinished.age_start) == list(range(60, 66)) and unfinished.ex.isna().all()
    assert db.verify().findings == []


def test_lexis_triangles_give_a_cohort_s_own_deaths_over_its_own_exposure(db, reference):
    files = [reference / "hmd/CHL" / f"{name}_lexis.txt" for name in ("Deaths", "Exposures")]
    db.load(*files)
    db.run("cohort-life-table")
    deaths, exposure = (
        pd.read_csv(path, sep=r"\s+", skiprows=2)
        .query("Cohort == '1995'")
        .groupby("Age")
        .Male.sum()
        for path in files
    )
    table = db.show("cohort_life_tables", sex="male", year=1995)
    np.testing.assert_allclose(table.mx, (deaths / exposure)[table.age_start.astype(str)])
    assert "Lexis triangles" in notes(db, "cohort-life-table", year=1995)


def test_a_missing_rate_fails_only_the_cohorts_that_lived_through_it(db):
    gap = np.where(np.arange(10) == 1, np.nan, 0.1)
    load(
        db,
        *(
            rows("mortality-rate", range(10), gap if y == 2000 else 0.1, year=y)
            for y in range(2000, 2004)
        ),
    )
    summary = db.run("cohort-life-table")
    assert summary.computed == 2 and reasons(summary, "failed")[0].startswith("in 2000")


def test_a_single_year_is_skipped_with_the_cause(db):
    load(db, rows("mortality-rate", range(10), 0.1))
    assert "no two years in a row" in reasons(db.run("cohort-life-table"), "skipped")[0]
