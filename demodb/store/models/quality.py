"""The rows of checks on the data, and of estimates of its completeness."""

from sqlalchemy.orm import Mapped, mapped_column

from demodb.store.models.base import ResultRows


class FindingRow(ResultRows):
    """What the quality job found suspect in the data, and what to do about it."""

    __tablename__ = "_finding"
    view = "findings"

    severity: Mapped[str] = mapped_column(
        doc="serious (do not publish before looking), warning (may distort results) or note."
    )
    code: Mapped[str] = mapped_column(doc="The lasting name of this sort of finding.")
    kind: Mapped[str] = mapped_column(doc="The kind of input that it is about.")
    age_start: Mapped[int | None] = mapped_column(
        doc="First age that it is about; NULL where it is about no ages in particular."
    )
    age_end: Mapped[int | None]
    value: Mapped[float | None] = mapped_column(doc="The figure that was found.")
    expected: Mapped[float | None] = mapped_column(
        doc="The figure that was expected, or the limit that was passed."
    )
    score: Mapped[float] = mapped_column(
        doc="How far off it is. Orders findings of one code, the highest being the worst."
    )
    details: Mapped[str] = mapped_column(doc="The other figures of the message, as JSON.")
    message: Mapped[str] = mapped_column(doc="The finding, in English.")
    advice: Mapped[str] = mapped_column(doc="What to do next, in English.")


class AgeAccuracyRow(ResultRows):
    """Indices of age heaping and misreporting, with their grades and the ages used."""

    __tablename__ = "_age_accuracy"
    view = "age_accuracy"

    kind: Mapped[str] = mapped_column(doc="population or deaths.")
    indicator: Mapped[str]
    age_start: Mapped[int] = mapped_column(doc="First age that the index looks at.")
    age_end: Mapped[int] = mapped_column(doc="The age after the last that it looks at.")
    value: Mapped[float] = mapped_column(doc="The index.")
    grade: Mapped[str] = mapped_column(doc="The customary word for an index of this size.")


class CohortBalanceRow(ResultRows):
    """The balancing equation between two counts, for the cohorts in closed age groups at both."""

    __tablename__ = "_cohort_balance"
    view = "cohort_balances"

    age_start: Mapped[int] = mapped_column(doc="The cohort's first age at period_start.")
    age_end: Mapped[int] = mapped_column(doc="First age of the next cohort at period_start.")
    population_start: Mapped[float] = mapped_column(doc="The cohort at period_start.")
    deaths: Mapped[float] = mapped_column(doc="Its deaths in the period.")
    net_migration: Mapped[float | None] = mapped_column(
        doc="Its net migrants; NULL where migration is not loaded by age."
    )
    population_end: Mapped[float] = mapped_column(doc="The cohort at period_end.")
    residual: Mapped[float] = mapped_column(
        doc="People at the end whom the start and the events do not account for."
    )


class CompletenessRow(ResultRows):
    """The points behind the estimates of completeness: look at them to choose the ages to fit."""

    __tablename__ = "_completeness"
    view = "completeness_by_age"

    age_start: Mapped[int]
    age_end: Mapped[int]
    death_rate_above: Mapped[float | None] = mapped_column(
        doc="Growth balance, x: the registered death rate from age_start up."
    )
    residual_rate_above: Mapped[float | None] = mapped_column(
        doc="Growth balance, y: the entry rate less the growth rate from age_start up."
    )
    seg: Mapped[float | None] = mapped_column(
        doc="The group's people as implied by deaths, over those counted."
    )
    ggb_seg: Mapped[float | None] = mapped_column(
        doc="The same, once the first census has been brought to the coverage of the second."
    )
