"""The ages and cohorts of migrants."""

import numpy as np
from numpy.typing import ArrayLike

from demodb.methods.arrays import Array, floats, increasing_ages

__all__: list[str] = []

_LAST_AGE = 100


def rogers_castro_shares(ages: ArrayLike) -> Array:
    """Migrants' shares by age group, in the standard schedule of Rogers and Castro (1981).

    The schedule is 0.02 exp(-0.1 x) + 0.06 exp(-0.1 (x - 20) - exp(-0.4 (x - 20))) + 0.003. It
    describes rates; taken as shares, its constant would send as many to age 95 as to age 55, so
    it fades in a straight line from 60 to nothing at 100.

    Parameters
    ----------
    ages : (age,)
        Where each group starts, in whole years from 0; the last is open.
    """
    starts = increasing_ages(ages, np.size(ages))
    x = np.arange(max(_LAST_AGE, int(starts[-1])) + 1) + 0.5
    labour = 0.06 * np.exp(-0.1 * (x - 20) - np.exp(-0.4 * (x - 20)))
    schedule = (0.02 * np.exp(-0.1 * x) + labour + 0.003) * np.clip((_LAST_AGE - x) / 40, 0, 1)
    grouped = np.add.reduceat(schedule, starts.astype(int))
    return floats(grouped / grouped.sum())


def migrants_by_cohort(by_age: ArrayLike) -> Array:
    """Migrants by age at the move, regrouped by cohort, for a step as long as the groups.

    Half of those who move in a group were in it when the step began, and half in the one below.
    The result has one more entry than `by_age`: first those born in the step, then each group
    by its age at the start.
    """
    half = floats(by_age) / 2
    cohorts = np.empty((*half.shape[:-1], half.shape[-1] + 1))
    cohorts[..., 0], cohorts[..., -1] = half[..., 0], half[..., -1]
    np.add(half[..., :-1], half[..., 1:], out=cohorts[..., 1:-1])
    return cohorts
