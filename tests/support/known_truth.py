"""A stable population in closed form: a truth against which to judge estimates from bad data."""

import numpy as np

from tests.support.tables import rows

AGES = np.arange(101)
GROWTH = 0.02
_STEP = 0.01
_FINE = np.arange(0, 130, _STEP) + _STEP / 2
_HAZARD = 0.15 * np.exp(-3 * _FINE) + 0.001 + 6e-5 * np.exp(0.092 * _FINE)
_SURVIVAL = np.exp(-(np.cumsum(_HAZARD) - _HAZARD / 2) * _STEP)
E0 = _SURVIVAL.sum() * _STEP
BIRTHS = 100_000
"""Per year, on 1 January 2000."""


def _grouped(density, ages):
    return np.add.reduceat(density * _STEP, np.round(np.asarray(ages) / _STEP).astype(int))


def people(time, ages=AGES):
    """At a time such as 2000.5."""
    return _grouped(BIRTHS * np.exp(GROWTH * (time - 2000 - _FINE)) * _SURVIVAL, ages)


def _over(year):
    return BIRTHS * np.exp(GROWTH * (year - 2000)) * np.expm1(GROWTH) / GROWTH


def deaths(year, ages=AGES):
    return _grouped(_over(year) * np.exp(-GROWTH * _FINE) * _SURVIVAL * _HAZARD, ages)


def census(year, ages=AGES, scale=1.0, **key):
    return rows("population", ages, scale * people(year, ages), date=f"{year}-01-01", **key)


def registered(years, ages=AGES, share=1.0, **key):
    return [rows("deaths", ages, share * deaths(y, ages), year=y, **key) for y in years]


def births(years, **key):
    return [rows("births", [0], _over(year), year=year, **key) for year in years]


def heaped(counts, pull=0.3):
    """Single ages from 8 to 97 of which a share report the nearest multiple of five."""
    ages = np.arange(8, 98)
    moved, reported = pull * counts[ages], np.array(counts, dtype=float)
    reported[ages] -= moved
    np.add.at(reported, (ages + 2) // 5 * 5, moved)
    # Ages in 0 draw from those in 5 too, which gives five-year groups their saw-tooth.
    fives = np.arange(15, 90, 10)
    drawn = pull * reported[fives]
    reported[fives] -= drawn
    reported[fives - 5] += drawn / 2
    reported[fives + 5] += drawn / 2
    return reported
