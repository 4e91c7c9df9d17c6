"""Random trajectories around the central projection, and their quantiles.

All trajectories take each step together and are summed up at once, so memory does not grow with
the number of steps. Each area draws from streams of its own, whatever else is being computed.
"""

from collections.abc import Iterator, Sequence
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from demodb.jobs.projection import figures
from demodb.jobs.projection.assumptions import Assumed
from demodb.jobs.projection.migration import PERSONS, age_shares
from demodb.jobs.projection.models import Wander
from demodb.jobs.projection.mortality import Curves
from demodb.jobs.projection.parameters import ProjectionParameters
from demodb.jobs.projection.stepping import Rates, Ties, take_steps
from demodb.methods.arrays import Array, floats, ratio
from demodb.methods.mortality_forecast import e0_quantiles
from demodb.methods.time_series import quantiles

SHARES = np.array([0.5, 0.1, 0.9, 0.025, 0.975])
"""The median, the 80% bounds and the 95% bounds: the first axis of all quantiles."""

_MORTALITY, _FERTILITY, _MIGRATION = range(3)


class Quantiles(NamedTuple):
    population: Array
    """``(share, area, date, sex, age)``"""
    figures: dict[str, Array]
    """``(share, area, step or date, sex)``"""


def e0_bounds(curves: Curves | None) -> Array | None:
    """The quantiles of e0 under a model of mortality, ``(share, step, sex)``, with no drawing."""
    if curves is None or curves.horizons is None:
        return None
    scores = floats([NormalDist().inv_cdf(share) for share in SHARES])
    return e0_quantiles(curves.tables, curves.log_rates, curves.factors, curves.horizons, scores)


class _Drawn:
    """One area's rates in every trajectory."""

    def __init__(self, assumed: Assumed, parameters: ProjectionParameters, country: str) -> None:
        self.assumed, self.count, self.seed = assumed, parameters.trajectories, parameters.seed
        mortality, scale = assumed.mortality, parameters.uncertainty
        self.edges = floats(mortality.edges)
        self.fertility = np.exp(
            scale.fertility * self._paths(assumed.births.wander, country, _FERTILITY)
        )
        self.migration = scale.migration * self._paths(
            assumed.migrants.wander, assumed.inputs.area, _MIGRATION
        )
        self.mortality: list[tuple[Array, Array]] = []
        if (curves := mortality.curves) and curves.horizons is not None:
            for number, (loadings, process) in enumerate(curves.factors):
                random = self._stream(country, _MORTALITY, number)
                self.mortality.append(
                    (loadings, process.paths(curves.horizons, self.count, random))
                )
            # A step that blends several loaded tables is not quite the table of its mean rates.
            unmoved = curves.tables.person_years(curves.log_rates, self.edges)
            self.correction = ratio(mortality.person_years, unmoved, 1.0)

    def _stream(self, area: str, component: int, number: int = 0) -> np.random.Generator:
        key = (component, number, *area.encode())
        return np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=key))

    def _paths(self, wander: Wander | None, area: str, component: int) -> Array:
        """``(step, trajectory, 1)``"""
        if wander is None:
            return np.zeros((len(self.assumed.inputs.steps), self.count, 1))
        return wander.process.paths(wander.horizons, self.count, self._stream(area, component))

    def rates(self, t: int) -> Rates:
        mortality, births = self.assumed.mortality, self.assumed.births
        lived = mortality.person_years[t]
        if self.mortality and (curves := mortality.curves):
            moves = (paths[t][..., None] * loadings[t] for loadings, paths in self.mortality)
            lived = curves.tables.person_years(sum(moves, curves.log_rates[t]), self.edges)
            lived *= self.correction[t]
        rule = np.repeat(self.assumed.migrants.rules[t][None], self.count, axis=0)
        rule[:, PERSONS] += self.migration[t][..., None] * (age_shares(mortality.edges) / 2)
        return Rates(
            np.broadcast_to(lived, (self.count, *lived.shape[-2:])),
            self.fertility[t] * births.fertility[t],
            np.full(self.count, births.share_female[t]),
            rule,
        )


def draw(
    members: Sequence[Assumed],
    base: Array,
    parameters: ProjectionParameters,
    country: str,
    ties: Ties | None,
) -> Quantiles:
    """The quantiles of one area, or of a country's regions and then of the country.

    Regions share their country's shocks to mortality and fertility, but not those to migration.
    """
    drawn = [_Drawn(member, parameters, country) for member in members]
    people, steps = members[0].inputs.people, members[0].inputs.steps

    def rates_of(t: int) -> Rates:
        by_area = zip(*(area.rates(t) for area in drawn), strict=True)
        return Rates(*(np.stack(p, axis=1) if len(p) > 1 else p[0][:, None] for p in by_area))

    def dated(population: Array) -> dict[str, Array]:
        return {"": population, **figures.of_dates(population, people.edges)}

    def everything() -> Iterator[dict[str, Array]]:
        start = np.broadcast_to(base, (parameters.trajectories, *base.shape))
        timing = parameters.migration_timing
        for t, taken in enumerate(
            take_steps(start, rates_of, len(steps), people.step, timing, ties)
        ):
            if t == 0:
                yield dated(taken.start[:1])
            yield dated(taken.end) | figures.of_steps(taken, people.step, with_flows=True)

    series: dict[str, list[Array]] = {}
    for values in everything():
        for name, trajectories in values.items():
            series.setdefault(name, []).append(quantiles(trajectories, SHARES))
    stacked = {name: np.stack(parts, axis=2) for name, parts in series.items()}
    return Quantiles(stacked.pop(""), stacked)
