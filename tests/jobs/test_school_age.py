import numpy as np
import pytest

from demodb.errors import DemodbError
from tests.conftest import ROOT
from tests.support.papers import close
from tests.support.tables import FIVE_YEARS, load, load_simulated, notes, reasons, rows


def census(day, years_on=0.0, ages=FIVE_YEARS):
    """Nobody dies, and births rise by 10 a year: the density is 1000 + 10 (t - a)."""
    edges = np.array([*ages, ages[-1] + 5.0])
    middles = (edges[1:] + edges[:-1]) / 2
    counts = np.diff(edges) * (1000 + 10 * (years_on - middles))
    return rows("population", ages, counts, date=day, sex="total")


def run(db, variant="v", **parameters):
    return db.run("school-age", variant=variant, parameters=parameters)


def test_by_default_single_ages_are_added_up_at_the_date_of_each_count(db):
    load(db, rows("population", range(30), np.arange(30) ** 2))
    db.run("school-age")
    found = db.show("school_stages").set_index("stage").population
    assert found.to_dict() == {
        "pre-primary": 50,
        "primary": 451,
        "lower-secondary": 509,
        "upper-secondary": 770,
    }


def test_shifted_ages_between_two_censuses_follow_the_closed_form(any_db):
    load(any_db, census("2010-10-01"), census("2020-10-01", 10))
    stages = {"básica": "6-13", "kinder": 5, "media": [14, 17]}
    run(any_db, stages=stages, shift=0.75, dates="2017-10-01")
    ages = any_db.show("school_ages")
    close(ages.population, 1000 + 10 * (7 - (np.arange(5, 18) - 0.25)), 1e-8)
    found = any_db.show("school_stages")
    assert found.stage.tolist() == ["kinder", "básica", "media"]
    close(found.population[1], 8 * (1070 - 10 * 9.25), 1e-8)
    assert "born since 2010-10-01" in notes(any_db, "school-age")


def test_a_cohort_is_followed_between_counts_not_an_age(db):
    before, after = np.full(30, 100.0), np.full(30, 100.0)
    before[7], after[9] = 300, 280
    load(
        db,
        rows("population", range(30), before, date="2020-01-01"),
        rows("population", range(30), after, date="2022-01-01"),
    )
    run(db, dates="2021-01-01", stages={"all": "7-9"})
    assert db.show("school_ages").population.tolist() == [100, 290, 100]


def test_a_count_is_carried_up_to_a_year_and_no_further(db):
    load(db, census("2020-01-01"))
    summary = run(db, each_year="10-01", dates=2030)
    days = db.show("school_stages").date.astype(str).unique().tolist()
    assert days == ["2019-10-01", "2020-10-01"]
    assert "with no deaths or migration" in notes(db, "school-age")
    assert "set projection=VARIANT" in reasons(summary, "skipped")[0]


def test_a_stage_that_reaches_the_open_group_is_skipped(db):
    load(db, census("2020-01-01", ages=[0, 5, 10, 15]))
    assert "end at 15, and age 18 is needed" in reasons(db.run("school-age"), "skipped")[0]


def test_a_gap_in_the_ages_never_gives_negative_children(db):
    load(db, rows("population", range(0, 30, 5), [900, 500, 2, 0, 0, 10]))
    db.run("school-age")
    ages = db.show("school_ages").set_index("age_start").population
    assert ages.min() >= 0
    close(ages.loc[10:14].sum(), 2, 1e-9)


def test_a_projection_is_read_and_followed_when_it_changes(db):
    load_simulated(db, abridged=False, years=1, regions=("Simulated North",))
    db.run("projection", variant="short", parameters={"until": 2004})
    run(db, projection="short")
    projected = db.show("projections", area="XSM").query("6 <= age_start <= 11")
    found = db.show("school_stages", area="XSM", sex="total").query("stage == 'primary'")
    close(found.population, projected.groupby("year").population.sum(), 1e-6)
    db.run("projection", variant="short", parameters={"until": 2005})
    db.run("school-age", variant="v")
    assert db.show("school_stages").year.max() == 2005
    summary = run(db, "late", projection="short", dates=2030)
    assert "runs from 2001-01-01 to 2005-01-01" in reasons(summary, "skipped")[0]


def test_a_forecast_of_mortality_alone_has_no_pupils_and_says_so(db):
    for year in range(2000, 2006):
        rates = 1e-4 * np.exp(0.08 * np.array(FIVE_YEARS) - 0.01 * (year - 2000))
        for sex in ("female", "male"):
            load(db, rows("mortality-rate", FIVE_YEARS, rates, year=year, sex=sex))
    db.run("projection", variant="alone", parameters={"mortality": "lee-carter", "until": 2008})
    assert "no population was projected" in notes(db, "projection")
    summary = run(db, projection="alone")
    assert summary.failed == 0
    assert "forecast of mortality alone" in reasons(summary, "skipped")[0]


def test_the_shipped_job_file_gives_each_school_year_of_a_five_year_projection(db):
    load_simulated(db, years=1, regions=("Simulated North",))
    assert db.run(file=ROOT / "jobs" / "school-age.toml").failed == 0
    days = db.show("school_stages").date.astype(str)
    assert sorted(set(days)) == [f"{year}-10-01" for year in range(2001, 2051)]


@pytest.mark.parametrize(
    ("parameters", "reason"),
    [
        ({"stages": {"primary": "11-6"}}, "first age and then its last"),
        ({"stages": {"primary": "six"}}, "6-11"),
        ({"each_year": "31-10"}, "month and then the day"),
        ({"shift": 9}, "shift = 9"),
        ({"projection": "unknown"}, "run that first"),
    ],
)
def test_impossible_parameters_are_refused(db, parameters, reason):
    with pytest.raises(DemodbError, match=reason):
        run(db, **parameters)
