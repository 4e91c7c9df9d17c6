"""The regions of a country, projected together."""

import numpy as np
import pytest

from demodb.simulation import COUNTRY, Simulation
from tests.support.projections import REGIONS, assert_balanced, project, reason, series
from tests.support.tables import load_simulated, notes

NORTH, CENTRE, SOUTH = REGIONS
MOVES = {
    "moves": [
        {"origin": "Simulated North", "destination": SOUTH, "rate": 0.01},
        {"origin": SOUTH, "destination": CENTRE, "count": {"20-29": 700}},
    ],
    "internal_migration": {NORTH: -300, CENTRE: 100, SOUTH: 200},
}


def load_part(db, keep):
    table = Simulation(years=3).table(abridged=True)
    db.load(table[keep(table, table.area == COUNTRY)], country=COUNTRY)


def assert_add_up(db, view, keys, columns, variant="v"):
    found = db.show(view, variant=variant)
    assert found.area.nunique() == 4
    nation, regions = (
        found[(found.area == COUNTRY) == side].groupby(keys)[columns].sum()
        for side in (True, False)
    )
    np.testing.assert_allclose(regions, nation, rtol=1e-11, atol=1e-7)


@pytest.mark.parametrize("timing", ["even", "end"])
@pytest.mark.parametrize("mode", ["together", "constrained"])
def test_regions_add_up_to_the_nation_in_every_cell_and_flow(db, mode, timing):
    load_simulated(db)
    project(db, regions=mode, migration_timing=timing, **MOVES)
    assert_add_up(db, "projections", ["year", "sex", "age_start"], ["population"])
    flows = ["births", "deaths", "net_migration", "internal_migration", "adjustment"]
    assert_add_up(db, "projection_components", ["year", "sex"], flows)
    nation = db.show("projection_components", area=COUNTRY)
    np.testing.assert_allclose(nation[["internal_migration", "adjustment"]], 0, atol=1e-7)
    assert_balanced(db)


def test_stated_moves_go_from_their_origin_to_their_destination(db):
    load_simulated(db)
    project(db, regions="together", until=2008, **MOVES)
    steps = db.show("projection_components").groupby("area")
    net, end = steps.internal_migration.sum(), steps.population_end.sum()
    leaving = 5 * 0.01 * (end[NORTH] - net[NORTH])
    expected = [-leaving - 1500, 3500 + 500, leaving - 3500 + 1000]
    np.testing.assert_allclose(net[REGIONS], expected)


def test_a_region_cannot_send_more_people_than_it_has(db):
    load_simulated(db)
    project(db, regions="together", moves=[{"origin": NORTH, "destination": SOUTH, "count": 1e6}])
    steps = db.show("projection_components")
    np.testing.assert_allclose(steps[steps.area == COUNTRY].internal_migration, 0, atol=1e-6)
    assert (steps[steps.area == NORTH].migration_shortfall > 0).all()
    assert_balanced(db)


def test_without_moves_regions_together_are_as_they_are_apart(db):
    load_simulated(db)
    project(db, regions="together")
    project(db, "apart")
    together, apart = (db.show("projections", variant=v, area=SOUTH) for v in ("v", "apart"))
    np.testing.assert_allclose(together.population, apart.population, rtol=1e-12)
    for name in ("e0", "tfr"):
        low, _, high = sorted(series(db, name, area=area).value[2003] for area in REGIONS)
        assert low < series(db, name, area=COUNTRY).value[2003] < high


def test_the_constraint_is_the_nation_s_own_projection_in_every_trajectory(db):
    load_simulated(db, years=8)
    options = {"mortality": "li-lee", "trajectories": 20, "until": 2028}
    project(db, regions="constrained", **options, **MOVES)
    project(db, "alone", area=COUNTRY, **options)
    tied, alone = (db.show("projections", variant=v, area=COUNTRY) for v in ("v", "alone"))
    columns = ["population", "lower_80", "upper_95"]
    np.testing.assert_allclose(tied[columns], alone[columns], rtol=1e-12)


def test_one_region_asked_for_alone_has_the_result_that_it_has_among_all(db):
    load_simulated(db, years=8)
    options = {"regions": "together", "mortality": "li-lee", "trajectories": 20, "until": 2018}
    project(db, **options, **MOVES)
    project(db, "one", area=CENTRE, **options, **MOVES)
    every, one = (db.show("projections", variant=v, area=CENTRE) for v in ("v", "one"))
    assert every.upper_80.tolist() == one.upper_80.tolist()
    assert db.verify().findings == []


def test_a_country_with_nothing_loaded_but_its_regions_is_their_sum(db):
    db.load(Simulation(years=6).table(abridged=True, with_country=False), country=COUNTRY)
    project(db, regions="together", mortality="li-lee", net_migration=900)
    assert_add_up(db, "projections", ["year", "sex", "age_start"], ["population"])
    nation = db.show("projection_components", area=COUNTRY).groupby("year").net_migration.sum()
    np.testing.assert_allclose(nation, 5 * 900)
    assert "all regions pooled" in notes(db, "projection", area=NORTH)
    assert f"in {COUNTRY}" in reason(db, regions="constrained")


def test_regions_with_only_a_population_borrow_the_country_s_rates_and_migrants(db):
    load_part(db, lambda table, is_national: is_national | (table.kind == "population"))
    project(db, regions="together")
    project(db, "alone", area=COUNTRY)
    summed, alone = (db.show("projections", variant=v, area=COUNTRY) for v in ("v", "alone"))
    np.testing.assert_allclose(summed.population, alone.population, rtol=1e-10)
    np.testing.assert_allclose(
        series(db, "e0", area=COUNTRY).value, series(db, "e0", "alone").value
    )
    assert f"Warning: the mortality is that of {COUNTRY}" in notes(db, "projection", area=NORTH)
    assert db.verify().findings == []


def test_revising_one_region_renews_all_of_them(db):
    table = load_simulated(db)
    project(db, regions="constrained")
    revised = table[(table.area == "Simulated North") & (table.kind == "deaths")]
    db.load(revised.assign(value=revised.value + 1), country=COUNTRY)
    assert db.run("projection", variant="v").computed == 4


@pytest.mark.parametrize("mode", ["together", "constrained"])
def test_a_missing_region_fails_the_country(db, mode):
    load_part(db, lambda table, _: table.area != "Simulated South")
    assert "a region is missing" in reason(db, regions=mode)


def test_a_move_from_an_unknown_region_is_a_reason(db):
    load_simulated(db)
    moves = [{"origin": "Atlantis", "destination": SOUTH, "count": 1}]
    assert '"Atlantis", which is no region' in reason(db, regions="together", moves=moves)
