"""The rows of projections."""

import datetime

from sqlalchemy.orm import Mapped, mapped_column

from demodb.store.models.base import ResultRows
from demodb.store.models.core_results import Bounded


class Step:
    """One sex in one step of a projection."""

    sex: Mapped[str] = mapped_column(sort_order=-1)
    year: Mapped[int] = mapped_column(sort_order=-1)
    period_start: Mapped[datetime.date] = mapped_column(sort_order=-1)
    period_end: Mapped[datetime.date] = mapped_column(sort_order=-1)


class ProjectionRow(ResultRows):
    """Projected females and males by age, from the base on."""

    __tablename__ = "_projection"
    view = "projections"

    sex: Mapped[str]
    year: Mapped[int]
    date: Mapped[datetime.date]
    age_start: Mapped[int]
    age_end: Mapped[int | None]
    population: Mapped[float] = mapped_column(doc="Persons.")


class ProjectionComponentRow(Step, ResultRows):
    """The balance of each step: start + births - deaths + net migration = end."""

    __tablename__ = "_projection_component"
    view = "projection_components"

    population_start: Mapped[float] = mapped_column(doc="Persons at period_start.")
    births: Mapped[float] = mapped_column(doc="Births of this sex in the step.")
    deaths: Mapped[float] = mapped_column(doc="Deaths in the step.")
    net_migration: Mapped[float] = mapped_column(doc="Net migrants in the step, as applied.")
    population_end: Mapped[float] = mapped_column(doc="Persons at period_end.")
    migration_shortfall: Mapped[float] = mapped_column(
        doc="Assumed emigrants who were left out because their cohort was too small."
    )


class ProjectionIndicatorRow(Step, Bounded, ResultRows):
    """Single figures for each step or date of a projection; see indicator_definitions."""

    __tablename__ = "_projection_indicator"
    view = "projection_indicators"
    shows_job = True

    indicator: Mapped[str]
