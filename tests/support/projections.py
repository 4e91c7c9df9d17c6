"""A small population to project, and ways to read its projections."""

import numpy as np

from demodb.simulation import COUNTRY
from tests.support.tables import ABRIDGED, FIVE_YEARS, gompertz, rows

MOTHERS = list(range(15, 50, 5))
FERTILITY = np.array([0.03, 0.09, 0.12, 0.10, 0.045, 0.013, 0.002])
"""A TFR of 2."""

REGIONS = [f"{COUNTRY}-simulated-{name}" for name in ("north", "centre", "south")]


def people(ages=FIVE_YEARS, count=1000.0, date="2020-01-01", **where):
    return [rows("population", ages, count, sex=s, date=date, **where) for s in ("female", "male")]


def death_rates(year=2019, scale=1.0, **where):
    return [
        rows(
            "mortality-rate",
            ABRIDGED,
            scale * more * gompertz(ABRIDGED),
            sex=sex,
            year=year,
            **where,
        )
        for sex, more in (("female", 1.0), ("male", 1.4))
    ]


def birth_rates(year=2019, scale=1.0, **where):
    return [
        rows("fertility-rate", MOTHERS, scale * FERTILITY, last=50, sex="total", year=year, **where)
    ]


def country(ages=FIVE_YEARS, **where):
    return [*people(ages, **where), *death_rates(**where), *birth_rates(**where)]


def project(db, variant="v", *, area=(), job="projection", **parameters):
    """Run a variant that must compute without a problem."""
    summary = db.run(job, variant=variant, area=area, parameters=parameters)
    assert (summary.problems, summary.computed > 0) == ([], True)
    return summary


def reason(db, *, job="projection", **parameters):
    """The one reason for which a variant has no results."""
    summary = db.run(job, variant="refused", parameters=parameters)
    assert summary.computed == 0
    (found,) = {problem.reason for problem in summary.problems}
    return found


def series(db, indicator, variant="v", sex="female", **filters):
    found = db.show(
        "projection_indicators", indicator=indicator, variant=variant, sex=sex, **filters
    )
    return found.set_index("year")


def assert_balanced(db):
    """Every step's flows lead from its start to its end, and that is the sum of the ages."""
    steps = db.show("projection_components")
    assert len(steps)
    end = steps.population_start + steps.births - steps.deaths + steps.net_migration
    np.testing.assert_allclose(end, steps.population_end, rtol=1e-11, atol=1e-7)
    cells = db.show("projections")
    assert (cells.population >= 0).all()
    totals = cells.groupby(["variant", "area", "sex", "date"]).population.sum()
    ends = steps.set_index(["variant", "area", "sex", "period_end"]).population_end
    np.testing.assert_allclose(totals[ends.index], ends, rtol=1e-11, atol=1e-7)
