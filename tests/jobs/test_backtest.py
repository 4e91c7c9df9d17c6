"""Backtests."""

import numpy as np
import pandas as pd
import pytest

from demodb.simulation import COUNTRY
from tests.support.projections import birth_rates, country, people, project, reason
from tests.support.tables import FIVE_YEARS, load, load_simulated


def backtest(db, variant="v", **parameters):
    return project(db, variant, job="backtest", **parameters)


def test_errors_are_the_projection_less_what_was_observed(any_db):
    db = any_db
    load(db, *country(), *people(count=900, date="2025-01-01"))
    load(db, *(rates for year in range(2020, 2025) for rates in birth_rates(year, 0.75)))
    backtest(db, base=2020)
    project(db, base=2020, until=2025, fertility="constant")
    cells = db.show("backtests", measure="population")
    projected = db.show("projections", year=2025).population
    np.testing.assert_allclose(cells.error, projected - 900)
    np.testing.assert_allclose(cells.relative_error, projected / 900 - 1)
    tfr = db.show("backtests", measure="tfr").iloc[0]
    assert (tfr.horizon, tfr.projected, tfr.observed) == pytest.approx((5, 2, 1.5))
    scores = db.show("backtest_scores", measure="population", sex="female").groupby("breakdown")
    assert scores.size().to_dict() == {"all": 1, "horizon": 1, "age": len(FIVE_YEARS)}
    mean = (projected[: len(FIVE_YEARS)] - 900).abs().mean()
    assert scores.get_group("all").mean_absolute_error.item() == pytest.approx(mean)


@pytest.mark.parametrize("regions", ["separate", "constrained"])
def test_nothing_after_the_base_changes_what_is_projected(db, regions):
    table = load_simulated(db, years=13)
    options = {"base": 2008, "until": 2013, "mortality": "li-lee", "trajectories": 10}
    backtest(db, regions=regions, **options)
    before = db.show("backtests")
    later = table[table.year >= 2008 + (table.kind == "population")]
    db.load(later.assign(value=later.value * (1 + later.year % 3)), country=COUNTRY)
    assert db.run("backtest", variant="v").computed == 4
    after = db.show("backtests")
    columns = ["projected", "lower_80", "upper_95"]
    pd.testing.assert_frame_equal(before[columns], after[columns])
    assert not np.allclose(before.observed, after.observed)
    assert db.verify().findings == []


def test_coverage_is_the_share_of_observations_inside_the_bounds(db):
    load_simulated(db, years=14, regions=("Only",), abridged=False)
    backtest(db, area=COUNTRY, base=2008, until=2014, mortality="auto", trajectories=50)
    cells = db.show("backtests", measure="population", sex="male")
    held = cells.observed.between(cells.lower_80, cells.upper_80)
    assert 0 < held.mean() < 1
    scores = db.show("backtest_scores", measure="population", sex="male").groupby("breakdown")
    for by, keys in (("horizon", cells.horizon), ("age", cells.age_start)):
        np.testing.assert_allclose(scores.get_group(by).coverage_80, held.groupby(keys).mean())


def test_a_later_census_in_wider_groups_is_compared_on_those(db):
    load(db, *country(range(101)), *people(count=5000, date="2030-01-01"))
    backtest(db, base=2020)
    cells = db.show("backtests", measure="population", sex="male")
    assert cells.age_start.tolist() == FIVE_YEARS
    total = db.show("backtests", measure="total_population", sex="male")
    assert cells.projected.sum() == pytest.approx(total.projected.item())


def test_a_backtest_named_after_a_projection_tests_its_assumptions(db):
    load(db, *country(), *(rates for year in range(2020, 2025) for rates in birth_rates(year)))
    project(db, "low", tfr=1.2)
    backtest(db, "low", base=2020)
    assert db.show("backtests", measure="tfr").error.item() == pytest.approx(-0.8)


def test_a_base_with_nothing_after_it_or_no_rates_before_is_a_reason(db):
    load(db, *country(), *people(date="2010-01-01"))
    assert "nothing is loaded for the steps after the base" in reason(db, job="backtest", base=2020)
    assert "with what precedes the base, no period" in reason(db, job="backtest", base=2010)


def test_the_observed_e0_is_the_hmd_s(db, reference):
    folder = reference / "hmd/CHL"
    db.load(folder / "Deaths_1x1.txt", folder / "Exposures_1x1.txt")
    backtest(db, base=2005, until=2016, mortality="lee-carter")
    published = pd.read_csv(folder / "E0per.txt", sep=r"\s+", skiprows=2, index_col="Year")
    e0 = db.show("backtests", measure="e0", sex="male")
    assert e0.horizon.tolist() == list(range(1, 13))
    np.testing.assert_allclose(e0.observed, published.Male.loc[2005:2016], atol=0.01)


def test_auto_beats_lee_carter_in_countries_that_it_was_not_developed_on(db, reference):
    areas = ["AUS", "BEL", "CHE", "DNK", "FIN", "GBR", "IRL", "ITA", "JPN", "NLD", "NZL", "SWE"]
    rates = pd.read_csv(reference / "wpp2019/mortality_rates.csv.gz")
    db.load(rates[rates.area.isin(areas) & (rates.period_end < "2016")])
    for model in ("lee-carter", "auto"):
        backtest(db, model, mortality=model, base=2000, fit_from=1970, until=2015)
    e0 = db.show("backtests", measure="e0").query("horizon == 15")
    errors = e0.error.abs().groupby(e0.variant).mean()
    assert errors["auto"] < errors["lee-carter"]
