"""The `projection` job."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cache
from typing import Any, Literal, NamedTuple

import numpy as np
from pydantic import Field

from demodb.jobs.engine.batch import Batch, grouped
from demodb.jobs.engine.holdings import Holdings
from demodb.jobs.engine.job import BadInputError, Job, LackingInputError, Skip, Task
from demodb.jobs.sources import loaded_paths
from demodb.jobs.sources.base_population import Base, require_base
from demodb.jobs.sources.fertility import Fertility, SexRatio
from demodb.jobs.sources.loaded_paths import Path
from demodb.jobs.sources.migration import Migration
from demodb.jobs.sources.tables import RADIX, Conventions, TableSource, build_tables
from demodb.methods import structure
from demodb.methods.arrays import Array, ratio
from demodb.methods.interpolation import person_years_between
from demodb.methods.projection import MigrationTiming, Projection, cohort_survival, project
from demodb.model.periods import Period, add_years
from demodb.model.slices import StoredSlice
from demodb.model.terms import BOTH_SEXES, RESULT_SEXES, Kind, Sex
from demodb.store.models import projections as rows

DEFAULT_HORIZON = 50


class ProjectionParameters(Conventions):
    base: int | date | None = Field(
        None,
        description="Year or date of the base; by default the latest population by age and sex.",
    )
    until: int | None = Field(
        None, le=3000, description=f"The last year; by default {DEFAULT_HORIZON} after the base."
    )
    step: Literal[1, 5] | None = Field(
        None, description="Years in a step; by default the width of the base's age groups."
    )
    mortality: Literal["loaded"] = Field("loaded", description="As loaded, the last held constant.")
    fertility: Literal["loaded"] = Field("loaded", description="As loaded, the last held constant.")
    migration: Literal["loaded"] = Field("loaded", description="As loaded, the last held constant.")
    migration_timing: MigrationTiming = Field(
        "even",
        description="Migrants come evenly through each step, or at its end as the UN has it.",
    )


@dataclass(frozen=True, slots=True)
class Inputs:
    base: Base
    steps: tuple[Period, ...]
    mortality: Path[tuple[TableSource, TableSource]]
    fertility: Path[Fertility]
    sex_ratio: Path[SexRatio]
    migration: Path[Migration] | None

    @property
    def slices(self) -> list[StoredSlice]:
        parts: list[Any] = [
            self.base,
            *(t for pair in self.mortality.sources.values() for t in pair),
        ]
        for path in (self.fertility, self.sex_ratio, self.migration):
            parts += path.sources.values() if path else ()
        return [stored for part in parts for stored in part.slices]


class _Assumed(NamedTuple):
    """The arrays of one projection, or of many stacked."""

    base: Array
    person_years: Array
    fertility: Array
    share_female: Array
    migration: Array


_Batch = Batch[ProjectionParameters, Inputs]


class ProjectionJob(Job[ProjectionParameters, Inputs]):
    name = "projection"
    summary = "Cohort-component projection of both sexes, with migration."
    method_version = 1
    parameters = ProjectionParameters
    is_core = True
    one_per_area = True

    def batch_size(self, parameters: ProjectionParameters) -> int:
        return 50

    def plan(
        self, holdings: Holdings, parameters: ProjectionParameters
    ) -> Iterator[Task[Inputs] | Skip]:
        days = [period.start for kind in Kind for period in holdings.slices(kind)]
        try:
            inputs = _find(holdings, parameters)
            period = Period(inputs.base.date, inputs.steps[-1].end)
            yield Task(holdings.area, Sex.TOTAL, period, inputs.slices, inputs)
        except LackingInputError as lack:
            if days:
                yield Skip(Sex.TOTAL, Period.at(max(days)), str(lack))

    def compute(self, batch: _Batch) -> None:
        wanted = {
            (task, period, source.sex): (source, batch.notes(task))
            for task in batch.tasks
            for period, pair in task.recipe.mortality.sources.items()
            for source in pair
        }
        tables, errors = build_tables(wanted, batch.parameters)
        lived = cache(person_years_between)

        def assume(task: Task[Inputs], notes: list[str]) -> _Assumed:
            by_period = []
            for period in task.recipe.mortality.sources:
                keys = [(task, period, sex) for sex in BOTH_SEXES]
                if error := next((errors[key] for key in keys if key in errors), None):
                    raise BadInputError(f"in the mortality of {period}, {error}")
                edges = task.recipe.base.edges
                by_period.append(
                    np.array([lived(tables[k].batch, edges)[tables[k].row] for k in keys])
                )
                if not set(edges) <= set(tables[keys[0]].rates.edges):
                    notes.append(
                        "Survival was interpolated inside the life table's wider age groups."
                    )
            return _read(
                task.recipe, task.recipe.mortality.over_steps(by_period, notes) / RADIX, notes
            )

        assumed = batch.each(assume)
        alike = grouped(assumed, lambda task: (task.recipe.base.edges, task.recipe.steps))
        for tasks in alike.values():
            arrays = _Assumed(*map(np.array, zip(*(assumed[task] for task in tasks), strict=True)))
            step = tasks[0].recipe.base.step
            survival = cohort_survival(arrays.person_years, step)
            timing = batch.parameters.migration_timing
            projected = project(arrays.base, survival, *arrays[2:], step=step, timing=timing)
            _store(batch, tasks, projected)
            _store_indicators(batch, tasks, arrays, projected)


def _find(holdings: Holdings, parameters: ProjectionParameters) -> Inputs:
    base = require_base(holdings, parameters.base, parameters.step)
    years = DEFAULT_HORIZON if parameters.until is None else parameters.until - base.date.year
    if years <= 0:
        raise LackingInputError(f"the base, {base.date}, is not before until = {parameters.until}")
    dates = [add_years(base.date, n * base.step) for n in range(math.ceil(years / base.step) + 1)]
    steps = tuple(map(Period, dates, dates[1:]))
    mortality = loaded_paths.require_mortality_path(holdings, steps, parameters)
    fertility = loaded_paths.require_fertility_path(holdings, steps)
    sex_ratio = loaded_paths.sex_ratio_path(holdings, steps, fertility)
    migration = loaded_paths.find_migration_path(holdings, steps)
    return Inputs(base, steps, mortality, fertility, sex_ratio, migration)


def _read(inputs: Inputs, person_years: Array, notes: list[str]) -> _Assumed:
    edges = inputs.base.edges
    base = inputs.base.read(notes)
    rates = [
        loaded_paths.fertility_on(edges, s.read(notes)) for s in inputs.fertility.sources.values()
    ]
    shares = [source.share_female(notes) for source in inputs.sex_ratio.sources.values()]
    fertility, girls = (
        inputs.fertility.over_steps(rates, notes),
        inputs.sex_ratio.over_steps(shares, notes),
    )
    if inputs.migration is None:
        notes.append("No migration is loaded, so none was assumed.")
        return _Assumed(base, person_years, fertility, girls, np.zeros_like(person_years))
    yearly = [s.read(edges, notes) / period.years for period, s in inputs.migration.sources.items()]
    migration = inputs.base.step * inputs.migration.over_steps(yearly, notes)
    return _Assumed(base, person_years, fertility, girls, migration)


def _when(starts: Sequence[date], ends: Sequence[date]) -> dict[str, Any]:
    """The period's columns, shaped ``(step, 1)`` to broadcast over the sexes."""
    columns = {"year": [day.year for day in starts], "period_start": starts, "period_end": ends}
    return {name: np.array(values)[:, None] for name, values in columns.items()}


def _dates(inputs: Inputs) -> list[date]:
    return [inputs.base.date, *(step.end for step in inputs.steps)]


def _store(batch: _Batch, tasks: Sequence[Task[Inputs]], projected: Projection) -> None:
    dates, edges = _dates(tasks[0].recipe), tasks[0].recipe.base.edges
    batch.add(
        rows.ProjectionRow,
        tasks,
        sex=[[sex] for sex in BOTH_SEXES],
        year=[[[day.year]] for day in dates],
        date=[[[day]] for day in dates],
        age_start=edges[:-1],
        age_end=edges[1:],
        population=projected.population,
    )
    totals = projected.population.sum(-1)
    batch.add(
        rows.ProjectionComponentRow,
        tasks,
        sex=BOTH_SEXES,
        **_when(dates[:-1], dates[1:]),
        population_start=totals[:, :-1],
        births=projected.births,
        deaths=projected.deaths,
        net_migration=projected.net_migration,
        population_end=totals[:, 1:],
        migration_shortfall=projected.migration_shortfall,
    )
    for task, shortfall in zip(tasks, projected.migration_shortfall.sum((-2, -1)), strict=True):
        if shortfall > 0:
            batch.notes(task).append(
                f"Emigration was capped where it exceeded its cohort: {shortfall:.6g} fewer leave "
                "than assumed (see migration_shortfall)."
            )


def _store_indicators(
    batch: _Batch, tasks: Sequence[Task[Inputs]], assumed: _Assumed, projected: Projection
) -> None:
    dates, base = _dates(tasks[0].recipe), tasks[0].recipe.base
    steps, days = _when(dates[:-1], dates[1:]), _when(dates, dates)

    def add(name: str, sexes: Sequence[Sex], when: dict[str, Any], value: Array) -> None:
        table = rows.ProjectionIndicatorRow
        batch.add(table, tasks, np.isfinite(value), indicator=name, sex=sexes, value=value, **when)

    def with_total(by_sex: Array, axis: int) -> Array:
        return np.concatenate([by_sex, by_sex.sum(axis, keepdims=True)], axis)

    people = with_total(projected.population, -2)
    sizes = people.sum(-1)
    lived = base.step * (sizes[:, :-1] + sizes[:, 1:]) / 2
    add("e0", BOTH_SEXES, steps, assumed.person_years.sum(-1))
    add("tfr", [Sex.FEMALE], steps, base.step * assumed.fertility.sum(-1, keepdims=True))
    births = projected.births.sum(-1, keepdims=True)
    add("crude_birth_rate", [Sex.TOTAL], steps, ratio(births, lived[..., -1:], np.nan))
    add(
        "crude_death_rate",
        RESULT_SEXES,
        steps,
        ratio(with_total(projected.deaths, -1), lived, np.nan),
    )
    add("growth_rate", RESULT_SEXES, steps, np.log(sizes[:, 1:] / sizes[:, :-1]) / base.step)
    add("median_age", RESULT_SEXES, days, structure.median_age(people, base.edges[:-1]))
    if base.edges[-2] >= structure.WORKING_AGES[1]:
        young, old = structure.dependency_ratios(people, base.edges[:-1])
        add("youth_dependency_ratio", RESULT_SEXES, days, young)
        add("old_age_dependency_ratio", RESULT_SEXES, days, old)
        add("dependency_ratio", RESULT_SEXES, days, young + old)


JOB = ProjectionJob()
