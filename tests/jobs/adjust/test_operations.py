"""Each operation of `adjust`, judged against a known truth or by what it must keep."""

import numpy as np
import pandas as pd
import pytest

from demodb import DemodbError
from tests.support import known_truth as truth
from tests.support.known_truth import AGES
from tests.support.tables import ABRIDGED, FIVE_YEARS, load, load_simulated, notes, reasons, rows

DAY = {"date": "2000-01-01"}


def adjust(db, **parameters):
    """Every result must also follow from its recorded inputs alone."""
    summary = db.run("adjust", variant="new", parameters=parameters)
    assert not reasons(summary, "failed")
    assert db.verify().findings == []
    return summary


def new(db, view="population", **filters):
    return db.show(view, dataset="main-new", **filters)


@pytest.mark.parametrize("method", ["carrier-farrag", "arriaga", "united-nations", "strong"])
def test_smoothing_brings_heaped_ages_closer_to_the_truth(db, method):
    true = truth.people(2000)
    heaped = truth.heaped(true)
    load(db, rows("population", AGES, heaped, **DAY))
    adjust(db, smooth=method, split="sprague")
    ours = new(db).value.to_numpy()
    assert ours.sum() == pytest.approx(heaped.sum(), rel=1e-12)
    # Those who were moved across the edge of a decade cannot be brought back.
    assert np.abs(ours - true).sum() < 0.2 * np.abs(heaped - true).sum()
    grouped = (np.add.reduceat(each - true, FIVE_YEARS) for each in (ours, heaped))
    assert np.abs(next(grouped)).sum() < 0.4 * np.abs(next(grouped)).sum()


def test_splitting_the_heaped_indian_census_leaves_nobody_negative(db, reference):
    data = pd.read_csv(reference / "peers/pop5_input.csv").query("series == 'india_m_80'")
    load(db, rows("population", data.age, data["pop"], **DAY))
    adjust(db, split="sprague")
    single = new(db)
    assert list(single.age_start) == list(range(81)) and single.value.min() >= 0
    np.testing.assert_allclose(single.groupby(single.age_start // 5).value.sum(), data["pop"])
    assert "spline split population at 75-79" in notes(db, "adjust")


def test_split_deaths_and_people_give_the_true_life_expectancy(db):
    ages = [0, 1, *range(5, 101, 5)]
    load(db, truth.census(2000, ages), truth.census(2001, ages), *truth.registered([2000], ages))
    adjust(db, split="beers")
    db.run("life-table")
    assert new(db, "deaths").value[0] == pytest.approx(truth.deaths(2000)[0])
    e0 = db.show("indicators", dataset="main-new", indicator="e0").value.item()
    assert e0 == pytest.approx(truth.E0, abs=0.05)


def test_open_groups_of_mothers_are_split_over_their_stated_span(db):
    load(
        db, rows("births", [0, *range(15, 55, 5)], [2, 50, 90, 80, 50, 20, 5, 1, 0.2], sex="total")
    )
    adjust(db, split="sprague")
    births = new(db, "births")
    assert list(births.age_start) == list(range(10, 55))
    assert births.value.sum() == pytest.approx(298.2)


def test_the_youngest_mothers_need_no_regrouping(db):
    load(db, rows("births", [0, *range(15, 50)], 1, last=50, sex="total"))
    adjust(db, ages="abridged")
    assert list(new(db, "births").value) == [1, *[5] * 7] and "Warning" not in notes(db, "adjust")


def test_regrouping_keeps_unknown_ages_and_says_what_it_cannot_do(db):
    unknown = rows("population", [0], 7, **DAY).assign(age_start=None, age_end=None)
    load(db, rows("population", FIVE_YEARS, 10, **DAY), unknown)
    adjust(db, ages=[0, 15, 18, 65], open_age=80)
    assert list(new(db).value) == [30, 100, 30, 20, 7]
    assert "Warning: no group of population can start at 18" in notes(db, "adjust")


def test_what_an_operation_cannot_take_is_carried_over(db):
    gap = rows("deaths", FIVE_YEARS, np.where(np.array(FIVE_YEARS) == 40, np.nan, 5))
    rates = rows("mortality-rate", FIVE_YEARS, 0.01, year=2021)
    load(db, gap, rates, rows("population", [0], 900), rows("net-migration", FIVE_YEARS, -3))
    adjust(db, smooth="arriaga", split="sprague", smooth_rates="mortality", open_age=85)
    for view in ("deaths", "loaded_rates", "population", "migration"):
        loaded = db.show(view, dataset="main").drop(columns=["dataset", "load_id"])
        pd.testing.assert_frame_equal(new(db, view)[loaded.columns], loaded)
    assert "Warning: deaths not split: no value at age 40-44" in notes(db, "adjust")


def test_a_stated_total_stays_the_sum_of_the_adjusted_sexes(db):
    women, men = truth.heaped(truth.people(2000)), truth.heaped(truth.people(2000), 0.8)
    sexes = {"female": women, "male": men, "total": women + men}
    load(db, *(rows("population", AGES, v, sex=sex, **DAY) for sex, v in sexes.items()))
    adjust(db, smooth="carrier-farrag", split="monotone")
    table = new(db).pivot(index="age_start", columns="sex", values="value")
    np.testing.assert_allclose(table.total, table.female + table.male, rtol=1e-12)


def test_smooth_rates_keep_the_deaths_and_approach_the_truth(db):
    mean = truth.deaths(2000) / 50
    deaths = np.random.default_rng(5).poisson(mean)
    people = rows("exposure", AGES, truth.people(2000.5) / 50)
    load(db, people, rows("deaths", AGES, deaths), rows("deaths", AGES, deaths, year=1990))
    adjust(db, smooth_rates="mortality")
    ours = new(db, "deaths", year=2020).value.to_numpy()
    assert ours[0] == deaths[0] and ours.sum() == pytest.approx(deaths.sum())
    assert np.abs(ours - mean)[1:].sum() < 0.4 * np.abs(deaths - mean)[1:].sum()
    assert "not smoothed: no exposure" in notes(db, "adjust", year=1990)


def test_smooth_fertility_keeps_the_births(db):
    load_simulated(db, abridged=False, years=1, regions=("A",), people_per_region=20_000)
    adjust(db, smooth_rates="fertility")
    rough, smooth = (
        db.show("births", dataset=d, area="XSM", sex="male").value for d in ("main", "main-new")
    )
    assert smooth.sum() == pytest.approx(rough.sum())
    assert np.abs(np.diff(smooth, 2)).sum() < 0.2 * np.abs(np.diff(rough, 2)).sum()


def error(db, day, time, ages=AGES):
    """The share of people who are in the wrong group, or should not be there at all."""
    true = truth.people(time, ages)
    return np.abs(new(db, date=day).value.to_numpy() - true).sum() / true.sum()


@pytest.mark.parametrize("ages", [AGES, ABRIDGED], ids=["single", "abridged"])
@pytest.mark.parametrize(("day", "time"), [("2002-07-02", 2002 + 182 / 365), ("1998-01-01", 1998)])
def test_a_census_is_moved_by_the_registered_events(db, ages, day, time):
    years = range(1998, 2003)
    load(db, truth.census(2000, ages), *truth.registered(years, ages), *truth.births(years))
    adjust(db, move_to=day)
    assert set(new(db).date) == {day}
    assert error(db, day, time, ages) < 0.002


def test_a_census_moved_forward_keeps_the_balancing_equation(db):
    events = (*truth.registered([2000], ABRIDGED), *truth.births([2000]))
    load(
        db,
        truth.census(2000, ABRIDGED),
        *events,
        rows("net-migration", [0, 20, 40], [-50, 900, 0], year=2000),
    )
    adjust(db, move_to="2001-01-01")
    change = events[1].value.sum() - events[0].value.sum() + 850
    assert new(db).value.sum() == pytest.approx(truth.people(2000).sum() + change, rel=1e-12)


def test_without_registers_a_census_is_moved_by_its_growth(db):
    load(db, truth.census(1990), truth.census(2000))
    adjust(db, move_to="2001-01-01")
    assert set(new(db).date) == {"1990-01-01", "2001-01-01"}
    assert error(db, "2001-01-01", 2001) < 1e-12


def test_a_lone_census_needs_a_growth_rate_to_be_moved(db):
    load(db, truth.census(2000))
    assert "growth_rate" in reasons(adjust(db, move_to="2001-01-01"), "skipped")[0]
    assert set(new(db).date) == {"2000-01-01"}
    adjust(db, growth_rate=truth.GROWTH)
    assert error(db, "2001-01-01", 2001) < 1e-12


def test_only_the_nearest_of_yearly_counts_is_moved(db):
    load(db, *map(truth.census, range(2000, 2004)))
    adjust(db, move_to="2001-03-01")
    assert set(new(db).date) == {"2000-01-01", "2001-03-01", "2002-01-01", "2003-01-01"}


@pytest.mark.parametrize("ages", [AGES, ABRIDGED], ids=["single", "abridged"])
@pytest.mark.parametrize(("registers", "limit"), [(True, 0.002), (False, 0.006)])
def test_intercensal_estimates_lie_near_the_truth(db, ages, registers, limit):
    years = range(2000, 2010) if registers else ()
    events = (*truth.registered(years, ages), *truth.births(years))
    load(db, truth.census(2000, ages), truth.census(2010, ages), *events)
    adjust(db, intercensal="01-01")
    assert set(new(db).year) == set(range(2000, 2011))
    assert max(error(db, f"{year}-01-01", year, ages) for year in (2001, 2005, 2009)) < limit


def test_intercensal_estimates_follow_sweden_s_cohorts(db, reference):
    folder = reference / "hmd/SWE"
    db.load(*(folder / f"{n}.txt" for n in ("Population", "Deaths_1x1", "Births")), dataset="hmd")
    for view in ("population", "deaths", "births"):
        years = [1990, 2000] if view == "population" else range(1990, 2000)
        frame = db.show(view, dataset="hmd", sex="female", year=years)
        db.load(
            frame.drop(columns=["dataset", "load_id", "cohort"], errors="ignore").assign(kind=view)
        )
    db.run("adjust", dataset="main", variant="new", parameters={"intercensal": "01-01"})
    first, true, last = (
        db.show("population", dataset="hmd", sex="female", year=y).value for y in (1990, 1995, 2000)
    )
    wrong = np.abs(new(db, year=1995).value - true).sum()
    assert wrong < 0.01 * true.sum() and wrong < 0.2 * np.abs((first + last) / 2 - true).sum()


def test_regions_add_up_to_the_country_that_the_simulation_states(db):
    table = load_simulated(db, years=1)
    db.load(table[table.area != "XSM"], dataset="regions", country="XSM")
    db.run("adjust", dataset="regions", variant="new", parameters={"sum_regions": "fill"})
    for view in ("population", "deaths", "births"):
        ours, stated = (db.show(view, dataset=d, area="XSM").value for d in ("regions-new", "main"))
        assert list(ours) == list(stated)
    moves = db.show("migration", dataset="main", area="XSM").groupby("flow").value.sum()
    net = db.show("migration", dataset="regions-new", area="XSM")
    assert set(net.flow) == {"net"} and net.value.sum() == moves.immigration - moves.emigration
    assert db.verify().findings == []


def test_regions_with_unlike_ages_and_unknowns_lose_nobody(db):
    north = [rows("deaths", ABRIDGED, 1, area="North", sex=s) for s in ("female", "male")]
    south = [rows("deaths", range(71), 2, area="South", sex=s) for s in ("female", "male")]
    unknown = rows("deaths", [0], 5, area="South", sex="unknown").assign(age_start=None)
    load(db, *north, *south, unknown, country="CHL")
    adjust(db, sum_regions="fill")
    country = new(db, "deaths", area="CHL")
    assert country.groupby("sex").value.sum().to_dict() == {
        "female": 161,
        "male": 161,
        "unknown": 5,
    }
    assert country.age_start.max() == 70


def test_no_sum_is_made_where_a_region_lacks_its_part(db):
    both = [rows("deaths", [0], 1, area=name) for name in ("North", "South")]
    births = [rows("births", [0], 1, area="North", year=year) for year in (2020, 2021)]
    load(db, *both, *births, country="CHL")
    assert "CHL-south lacks" in reasons(adjust(db, sum_regions="fill"), "skipped")[0]
    assert new(db, "births", area="CHL").empty and new(db, "deaths", area="CHL").value.item() == 2
    assert "Warning: no births derived" in notes(db, "adjust", area="CHL")


@pytest.mark.parametrize(("how", "expected"), [("fill", 9), ("replace", 3)])
def test_a_parent_s_own_counts_give_way_only_on_request(db, how, expected):
    counts = {"CHL": 9, "North": 1, "South": 2}
    load(db, *(rows("deaths", [0], n, area=area) for area, n in counts.items()), country="CHL")
    adjust(db, sum_regions=how)
    assert new(db, "deaths", area="CHL").value.item() == expected


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({}, "set an operation"),
        ({"correct_deaths": 85}, "such as 0.85"),
        ({"correct_deaths": True}, "needs completeness"),
        ({"intercensal": "02-29"}, "that every year has"),
        ({"ages": "decades"}, "five-year, abridged"),
        ({"into": "main"}, "that dataset was loaded"),
    ],
)
def test_bad_parameters_are_refused_with_the_cause(db, parameters, message):
    load(db, truth.census(2000))
    with pytest.raises(DemodbError, match=message):
        db.run("adjust", variant="new", parameters=parameters)
