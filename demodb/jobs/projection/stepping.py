"""Takes areas through a projection's steps: side by side, or as the regions of one country.

Arrays are ``(..., area, sex, age)``, where the leading axis, if any, is that of trajectories.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from demodb.jobs.projection.migration import migrants
from demodb.methods import regions
from demodb.methods.arrays import Array, floats, ratio
from demodb.methods.projection import (
    MigrationTiming,
    advance,
    cohort_survival,
    implied_person_years,
)


class Rates(NamedTuple):
    """What one step assumes."""

    person_years: Array
    fertility: Array
    share_female: Array
    migration_rule: Array


class Taken(NamedTuple):
    """One step, taken. Flows are ``(..., area, sex)``."""

    start: Array
    end: Array
    births: Array
    deaths: Array
    net_migration: Array
    shortfall: Array
    internal: Array
    adjustment: Array
    person_years: Array
    fertility: Array
    share_female: Array
    migration: Array
    """Assumed, per year."""


@dataclass(frozen=True)
class Ties:
    """How the areas belong together. If they are constrained, the last is the nation."""

    is_constrained: bool
    departures: Sequence[tuple[int, Sequence[tuple[int | None, Array]]]]
    """For each origin, its destinations with their rules ``(step, term, sex, age)``."""
    pool_shares: Array


def take_steps(
    base: Array,
    rates_of: Callable[[int], Rates],
    count: int,
    width: int,
    timing: MigrationTiming,
    ties: Ties | None,
) -> Iterator[Taken]:
    """With ties, what is yielded has the regions and then the nation."""
    start = base
    for t in range(count):
        rates = rates_of(t)
        yearly = np.broadcast_to(migrants(rates.migration_rule, start), start.shape)
        if ties and ties.is_constrained:
            yearly = _within_the_nation_s(yearly, start)
        survival = cohort_survival(rates.person_years, width)
        assumed = (survival, rates.fertility, rates.share_female, width * yearly)
        after = advance(start, *assumed, step=width, timing=timing)
        none = np.zeros_like(after.births)
        taken = Taken(start, *after, none, none, *rates[:3], yearly)
        if ties:
            taken = _with_moves(taken, ties, t, width)
            taken = _constrained(taken) if ties.is_constrained else taken
        start = taken.end
        yield _with_nation(taken, survival, width) if ties and not ties.is_constrained else taken


def _within_the_nation_s(yearly: Array, start: Array) -> Array:
    """Regions' net migrants that add up to the nation's; the difference is shared by population."""
    own, nation = yearly[..., :-1, :, :], yearly[..., -1:, :, :]
    missing = nation - own.sum(-3, keepdims=True)
    return np.concatenate([own + missing * regions.shares(start[..., :-1, :, :]), nation], -3)


def _with_moves(taken: Taken, ties: Ties, t: int, width: int) -> Taken:
    if not ties.departures:
        return taken
    departures = (
        (origin, [(to, width * migrants(r[t], taken.end[..., origin, :, :])) for to, r in routes])
        for origin, routes in ties.departures
    )
    net, lacking = regions.exchange(taken.end, departures, ties.pool_shares)
    return taken._replace(
        end=np.maximum(taken.end + net, 0.0),
        internal=net.sum(-1),
        net_migration=taken.net_migration + net.sum(-1),
        shortfall=taken.shortfall + lacking,
    )


def scaled_to_last(cells: Array) -> Array:
    """The regions scaled to the nation, which comes after them."""
    scaled = regions.scaled_to(cells[..., :-1, :, :], cells[..., -1, :, :])
    return np.concatenate([scaled, cells[..., -1:, :, :]], -3)


def _constrained(taken: Taken) -> Taken:
    """People, births and deaths scaled to the nation's. Net migration closes each balance."""
    end = scaled_to_last(taken.end)
    births, deaths = (scaled_to_last(f[..., None])[..., 0] for f in (taken.births, taken.deaths))
    adjustment = (end - taken.end).sum(-1) - (births - taken.births) + (deaths - taken.deaths)
    net = taken.net_migration + adjustment
    return taken._replace(
        end=end, births=births, deaths=deaths, net_migration=net, adjustment=adjustment
    )


def weighted_mean(values: Array, weights: Array, axis: int) -> Array:
    """Where all the weights are zero, the plain mean."""
    total = (values * weights).sum(axis, keepdims=True)
    return ratio(total, weights.sum(axis, keepdims=True), values.mean(axis, keepdims=True))


def _with_nation(taken: Taken, survival: Array, width: int) -> Taken:
    """The regions, and then their sum, with the rates of the mixture."""
    cohorts = np.concatenate([taken.births[..., None], taken.start], -1)
    cohorts[..., -2:] = cohorts[..., -2:].sum(-1, keepdims=True)
    women = taken.start[..., 0, :] + taken.end[..., 0, :]
    nation = (
        *(cells.sum(-3, keepdims=True) for cells in taken[:2]),
        *(flow.sum(-2, keepdims=True) for flow in taken[2:8]),
        implied_person_years(weighted_mean(survival, cohorts, -3), width),
        weighted_mean(taken.fertility, women, -2),
        weighted_mean(taken.share_female, taken.births.sum(-1), -1),
        taken.migration.sum(-3, keepdims=True),
    )
    axis, joined = taken.start.ndim - 3, []
    for parts, whole in zip(taken, nation, strict=True):
        shape = (*whole.shape[:axis], taken.start.shape[axis], *whole.shape[axis + 1 :])
        joined.append(floats(np.concatenate([np.broadcast_to(parts, shape), whole], axis)))
    return Taken(*joined)
