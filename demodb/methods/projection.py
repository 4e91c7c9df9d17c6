"""The cohort-component projection of two sexes."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from demodb.methods.arrays import Array, MethodError, floats, ratio, sum_from
from demodb.methods.migration import migrants_by_cohort

__all__ = ["Projection", "cohort_survival", "project"]

MigrationTiming = Literal["even", "end"]


@dataclass(frozen=True)
class Projection:
    """A projected population, and the flows that lead from each date to the next.

    Attributes
    ----------
    population : (..., step + 1, sex, age)
        Females first; the base comes first.
    births, deaths, net_migration : (..., step, sex)
        Totals over each step. Start + births - deaths + net migration = end.
    migration_shortfall : (..., step, sex)
        Emigrants who were left out because their cohort was too small.
    """

    population: Array
    births: Array
    deaths: Array
    net_migration: Array
    migration_shortfall: Array


def cohort_survival(person_years: ArrayLike, step: float) -> Array:
    """The share of each cohort that survives one step.

    Parameters
    ----------
    person_years : (..., age)
        nLx, radix 1, in groups `step` years wide; the last is open.

    Returns
    -------
    (..., age + 1)
        First those born in the step, then each group by its age at the start. The last closed
        group and the open one share T(x+n) / Tx.
    """
    lived = floats(person_years)
    oldest = ratio(lived[..., -1:], sum_from(lived[..., -2:])[..., :1])
    living = ratio(lived[..., 1:-1], lived[..., :-2])
    shares = np.concatenate([lived[..., :1] / step, living, oldest, oldest], -1)
    return floats(np.minimum(shares, 1.0))


def _by_age(cohorts: Array) -> Array:
    """Cohorts at the end of a step, when the two oldest are both in the open group."""
    ages = cohorts[..., :-1].copy()
    ages[..., -1] += cohorts[..., -1]
    return ages


def _with_migrants(people: Array, survival: Array, migrants: Array) -> tuple[Array, Array]:
    """Briones's transfer equation: the survivors, and the migrants that the cohort can supply."""
    staying = (1 + survival) / 2
    possible = np.maximum(migrants, -people * survival / staying)
    return np.maximum(people * survival + possible * staying, 0.0), possible


def project(
    base: ArrayLike,
    survival: ArrayLike,
    fertility: ArrayLike,
    share_female: ArrayLike,
    migration: ArrayLike = 0.0,
    *,
    step: float,
    timing: MigrationTiming = "even",
) -> Projection:
    """Project populations in steps as long as their age groups are wide.

    Parameters
    ----------
    base : (..., sex, age)
        Females, then males, from age 0; the last group is open.
    survival : (..., step, sex, age + 1)
        See `cohort_survival`.
    fertility : (..., step, age)
        Births of both sexes per woman-year. The first group must have none.
    share_female : (..., step)
        Girls among births.
    migration : (..., step, sex, age)
        Net migrants in the whole step, by age at the move.
    step
        Years.
    timing
        ``even`` spreads migrants over the step, so that they die and bear children. ``end``
        adds them after everything else, at their stated age, as the UN does.
    """
    base, survival, fertility = floats(base), floats(survival), floats(fertility)
    if timing not in ("even", "end"):
        raise MethodError(f'timing must be "even" or "end", not "{timing}"')
    if np.any(fertility[..., 0] != 0):
        raise MethodError("the first age group cannot have births")
    steps, groups = survival.shape[-3], base.shape[-1]
    batch = np.broadcast_shapes(
        base.shape[:-2],
        survival.shape[:-3],
        fertility.shape[:-2],
        np.shape(share_female)[:-1],
        np.shape(migration)[:-3],
    )
    moves = np.broadcast_to(floats(migration), (*batch, steps, 2, groups))
    girls = np.broadcast_to(floats(share_female), (*batch, steps))
    sex_shares = np.stack([girls, 1 - girls], axis=-1)
    population = np.empty((*batch, steps + 1, 2, groups))
    population[..., 0, :, :] = base
    births, deaths, net, shortfall = (np.empty((*batch, steps, 2)) for _ in range(4))
    cohorts = np.zeros((*batch, 2, groups + 1))
    for t in range(steps):
        start, share, wanted = population[..., t, :, :], survival[..., t, :, :], moves[..., t, :, :]
        cohorts[..., 1:] = start
        if timing == "even":
            wanted = migrants_by_cohort(wanted)
            alive, moved = _with_migrants(cohorts, share, wanted)
        else:
            alive = cohorts * share
        women = (start[..., 0, 1:] + _by_age(alive[..., 0, :])[..., 1:]) / 2
        born = step * (fertility[..., t, 1:] * women).sum(-1)
        births[..., t, :] = cohorts[..., 0] = born[..., None] * sex_shares[..., t, :]
        if timing == "even":
            alive[..., 0], moved[..., 0] = _with_migrants(
                cohorts[..., 0], share[..., 0], wanted[..., 0]
            )
            deaths[..., t, :] = ((cohorts + moved / 2) * (1 - share)).sum(-1)
            end = _by_age(alive)
        else:
            alive[..., 0] = cohorts[..., 0] * share[..., 0]
            deaths[..., t, :] = (cohorts - alive).sum(-1)
            end = _by_age(alive)
            moved = np.maximum(wanted, -end)
            end += moved
        population[..., t + 1, :, :] = end
        net[..., t, :], shortfall[..., t, :] = moved.sum(-1), (moved - wanted).sum(-1)
    return Projection(population, births, deaths, net, shortfall)
