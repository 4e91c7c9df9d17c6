"""The rows of life tables, rates, indicators and stable populations."""

from sqlalchemy.orm import Mapped, mapped_column

from demodb.store.models.base import ResultRows


class Bounded:
    """A value that may have limits."""

    value: Mapped[float] = mapped_column(sort_order=1, doc="The value; rates are per person-year.")
    lower: Mapped[float | None] = mapped_column(sort_order=1, doc="Lower limit, if known.")
    upper: Mapped[float | None] = mapped_column(sort_order=1, doc="Upper limit, if known.")
    level: Mapped[float | None] = mapped_column(
        sort_order=1, doc="0.95 for sampling limits, 0.8 for a forecast's bounds."
    )


class LifeTableRow(ResultRows):
    """Period life tables, with 100,000 survivors at the first age."""

    __tablename__ = "_life_table"
    view = "life_tables"

    age_start: Mapped[int]
    age_end: Mapped[int | None]
    mx: Mapped[float] = mapped_column(doc="Deaths per person-year.")
    qx: Mapped[float] = mapped_column(doc="Probability of dying in the group.")
    ax: Mapped[float] = mapped_column(doc="Years lived in the group by those who die in it.")
    lx: Mapped[float] = mapped_column(doc="Survivors at age_start.")
    dx: Mapped[float] = mapped_column(doc="Deaths in the group.")
    person_years: Mapped[float] = mapped_column(doc="nLx: years lived in the group.")
    person_years_above: Mapped[float] = mapped_column(doc="Tx: years lived from age_start on.")
    ex: Mapped[float] = mapped_column(doc="Life expectancy at age_start, in years.")
    survival_ratio: Mapped[float | None] = mapped_column(
        doc="L(x+n)/Lx, and T(x+n)/Tx in the last closed group. In an abridged table the first "
        "row is births into 0-4, the second 0-4 into 5-9."
    )
    force_of_mortality: Mapped[float] = mapped_column(doc="The rate of dying at exact age_start.")


class RateRow(Bounded, ResultRows):
    """Rates by age."""

    __tablename__ = "_rate"
    view = "rates"

    measure: Mapped[str] = mapped_column(doc="What the rate is of: mortality, fertility, ...")
    age_start: Mapped[int]
    age_end: Mapped[int | None]


class IndicatorRow(Bounded, ResultRows):
    """Single figures for observed periods; see indicator_definitions."""

    __tablename__ = "_indicator"
    view = "indicators"
    shows_job = True

    indicator: Mapped[str]


class StablePopulationRow(ResultRows):
    """Populations with fixed rates and a fixed age distribution."""

    __tablename__ = "_stable_population"
    view = "stable_populations"
    shows_job = True

    age_start: Mapped[int]
    age_end: Mapped[int | None]
    population_share: Mapped[float] = mapped_column(doc="Share of this sex's people in the group.")
    death_share: Mapped[float | None] = mapped_column(
        doc="Share of this sex's deaths in the group; NULL where survival is unknown or rises."
    )
    survival: Mapped[float | None] = mapped_column(
        doc="Probability of surviving to age_start; NULL from an age distribution and r alone."
    )
    person_years: Mapped[float | None] = mapped_column(doc="Years lived in the group per birth.")
    relative_survival: Mapped[float | None] = mapped_column(
        doc="From a known age distribution: survival from the middle of the first group to the "
        "middle of this one."
    )
    solution: Mapped[int | None] = mapped_column(
        doc="Job malthusian: 1, 2, ... where several populations fit; see malthusian_populations."
    )
