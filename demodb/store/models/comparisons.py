"""The rows of decompositions, and of cohorts followed through the years."""

from datetime import date

from sqlalchemy.orm import Mapped, mapped_column

from demodb.store.models.base import ResultRows


class DecompositionRow(ResultRows):
    """What each age adds to the difference between a population and its base."""

    __tablename__ = "_decomposition"
    view = "decompositions"

    base_area: Mapped[str] = mapped_column(doc="Code of the area compared with.")
    base_sex: Mapped[str] = mapped_column(doc="The sex compared with.")
    base_period_start: Mapped[date] = mapped_column(doc="First day of the period compared with.")
    base_period_end: Mapped[date] = mapped_column(doc="The day after that period.")
    indicator: Mapped[str] = mapped_column(
        doc="The figure compared: e0 (by Arriaga), crude_death_rate or crude_birth_rate (Kitagawa)."
    )
    value: Mapped[float] = mapped_column(doc="The whole figure here; the same in all its rows.")
    base_value: Mapped[float] = mapped_column(doc="The whole figure of the base.")
    component: Mapped[str] = mapped_column(
        doc="For e0, direct (years lived in the group) or indirect (after it). For a crude rate, "
        "rates or structure."
    )
    age_start: Mapped[int]
    age_end: Mapped[int | None]
    contribution: Mapped[float] = mapped_column(
        doc="In the indicator's unit. Over ages and components it sums to value less base_value."
    )


class CohortLifeTableRow(ResultRows):
    """Life tables of those born in a year, as far as they have been observed."""

    __tablename__ = "_cohort_life_table"
    view = "cohort_life_tables"

    age_start: Mapped[int]
    age_end: Mapped[int | None]
    mx: Mapped[float] = mapped_column(doc="Deaths per person-year.")
    qx: Mapped[float] = mapped_column(doc="Probability of dying at this age.")
    ax: Mapped[float] = mapped_column(doc="Years lived at this age by those who die at it.")
    lx: Mapped[float] = mapped_column(doc="Survivors at age_start, of 100,000 at the first age.")
    dx: Mapped[float] = mapped_column(doc="Deaths at this age.")
    person_years: Mapped[float] = mapped_column(doc="Lx: years lived at this age.")
    ex: Mapped[float | None] = mapped_column(
        doc="Life expectancy at age_start; NULL until the cohort has reached the open age."
    )


class CohortFertilityRow(ResultRows):
    """Fertility of the women born in a year, as far as it has been observed."""

    __tablename__ = "_cohort_fertility"
    view = "cohort_fertility"

    age_start: Mapped[int]
    age_end: Mapped[int]
    value: Mapped[float] = mapped_column(doc="Births per woman-year at this age.")
    cumulated: Mapped[float] = mapped_column(doc="Births per woman by age_end.")
