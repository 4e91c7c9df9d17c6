"""Measures of fertility and reproduction.

`fertility` is births of both sexes per woman-year, shaped ``(..., age)``, and `edges` are the
boundaries of its closed age groups, one more than the groups.
"""

import numpy as np
from numpy.typing import ArrayLike

from demodb.methods.arrays import Array, floats, increasing_ages, ratio

__all__ = [
    "gross_reproduction_rate",
    "mean_age_at_childbearing",
    "net_reproduction_rate",
    "total_fertility_rate",
]


def _births_by_group(fertility: ArrayLike, edges: ArrayLike) -> Array:
    rates = floats(fertility)
    return rates * np.diff(increasing_ages(edges, rates.shape[-1] + 1))


def total_fertility_rate(fertility: ArrayLike, edges: ArrayLike) -> Array:
    """Children that a woman who lives through all the ages would bear."""
    return floats(_births_by_group(fertility, edges).sum(-1))


def gross_reproduction_rate(
    fertility: ArrayLike, edges: ArrayLike, share_female: ArrayLike
) -> Array:
    """Daughters that such a woman would bear; `share_female` is girls among births."""
    return floats(share_female) * total_fertility_rate(fertility, edges)


def net_reproduction_rate(
    fertility: ArrayLike, person_years: ArrayLike, share_female: ArrayLike
) -> Array:
    """Daughters that a newborn girl will bear under the given rates.

    Parameters
    ----------
    person_years : (..., age)
        nLx of the female life table in the same groups, radix 1.
    share_female : (...)
        Girls among births.
    """
    return floats(floats(share_female) * np.sum(floats(fertility) * floats(person_years), axis=-1))


def mean_age_at_childbearing(fertility: ArrayLike, edges: ArrayLike) -> Array:
    """The mean of the groups' middles, weighted by fertility; NaN where there is none."""
    births, bounds = _births_by_group(fertility, edges), floats(edges)
    return ratio((births * (bounds[:-1] + bounds[1:]) / 2).sum(-1), births.sum(-1), np.nan)
