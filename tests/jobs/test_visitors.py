"""Briones's tourists each stay a month, and yet 1969 shows 60,000 more arrivals than departures."""

import pandas as pd

from demodb.simulation import COUNTRY
from tests.support.tables import load, load_simulated

ARRIVALS = [1020, 1030, 1040, 1050, 1060, 1360, 1660, 1960, 2260, 1660, 1060, 1070, 1080]
"""Thousands, from December 1968."""


def tourists(area, year):
    months = pd.date_range(f"{year}-01-01", periods=13, freq="MS").strftime("%Y-%m-%d")
    when = {"area": area, "period_start": months[:-1], "period_end": months[1:], "visitors": "yes"}
    return pd.concat(
        pd.DataFrame({"kind": kind, **when, "value": [1000 * n for n in thousands]})
        for kind, thousands in (("immigration", ARRIVALS[1:]), ("emigration", ARRIVALS[:-1]))
    )


def test_visitors_load_beside_migrants_and_are_shown(any_db):
    settlers = {"kind": ["immigration"], "period_start": "1969-01-01", "period_end": "1969-02-01"}
    load(any_db, tourists("ESP", 1969), pd.DataFrame({**settlers, "area": "ESP", "value": 7}))
    shown = any_db.show("migration")
    signed = shown.value.where(shown.flow == "immigration", -shown.value)
    assert signed.groupby(shown.visitors.astype(bool)).sum().to_dict() == {False: 7, True: 60_000}


def test_visitors_stay_out_of_balances_and_projections(db):
    load_simulated(db, regions=("Simulated North",))
    db.run("growth", "projection", "rates")
    views = ("growth_intervals", "projections", "projection_components", "indicators")
    before = [db.show(view) for view in views]
    load(db, tourists(COUNTRY, 2002))
    assert db.run("growth", "projection", "rates").computed == 0
    for view, earlier in zip(views, before, strict=True):
        assert not earlier.empty
        pd.testing.assert_frame_equal(db.show(view), earlier)


def test_visitors_alone_are_no_migration(db):
    people = {"kind": "population", "area": "ESP", "date": ["1969-01-01", "1970-01-01"]}
    load(db, tourists("ESP", 1969), pd.DataFrame({**people, "value": 3e7}))
    db.run("growth")
    assert db.show("growth_intervals").net_migration.isna().all()
