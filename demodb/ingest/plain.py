"""The plain form: one number to a row, under fixed column names."""

import csv
import io
import re
from collections.abc import Callable
from datetime import date
from typing import Any

import pandas as pd
import pyarrow as pa
from pyarrow import csv as arrow_csv

from demodb.errors import DemodbError, suggest
from demodb.ingest import labels
from demodb.ingest.numbers import parse_numbers
from demodb.ingest.observations import Coded, LabelError, Observations
from demodb.ingest.options import LoadOptions
from demodb.model.ages import ALL_AGES, LOWER, UPPER, AgeGroup
from demodb.model.periods import Period
from demodb.model.slices import SliceKey
from demodb.model.terms import MIGRATION_KINDS, Kind, Qualifier, Sex

TIME_COLUMNS = ("date", "year", "period_start", "period_end")
COLUMNS = (
    *("kind", "area", "sex", *TIME_COLUMNS, "age", "age_start", "age_end"),
    *("cohort", "visitors", "old_borders", "value"),
)
_NO, _YES = ("", "0", "false", "no"), ("1", "true", "yes")


def read_csv(name: str, text: str, options: LoadOptions) -> Observations:
    header = text.lstrip().partition("\n")[0]
    separator = max(",;\t|", key=header.count)

    def line_of(record: int) -> int:
        reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator)
        lines = (reader.line_num for cells in reader if cells)
        return next((line for n, line in enumerate(lines) if n == record), record + 1)

    ragged: list[Any] = []
    width = header.count(separator) + 1
    try:
        table = arrow_csv.read_csv(
            io.BytesIO(text.encode()),
            arrow_csv.ReadOptions(use_threads=False, autogenerate_column_names=True),
            arrow_csv.ParseOptions(
                delimiter=separator,
                newlines_in_values=True,
                invalid_row_handler=lambda row: ragged.append(row) or "error",  # type: ignore[func-returns-value]
            ),
            arrow_csv.ConvertOptions(column_types={f"f{i}": pa.string() for i in range(width)}),
        )
    except pa.ArrowInvalid as error:
        if not ragged:
            raise DemodbError(f"{name} cannot be read as a CSV file: {error}") from None
        row = ragged[0]
        raise DemodbError(
            f"{name}, row {line_of(row.number - 1)}: {row.actual_columns} cells under "
            f"{row.expected_columns} column names."
        ) from None
    names = [column[0].as_py() for column in table.columns]
    frame = table.slice(1).to_pandas().set_axis(names, axis=1)
    return read_frame(name, frame, options, lambda row: line_of(row + 1))


def read_frame(
    name: str, frame: pd.DataFrame, options: LoadOptions, row_number: Callable[[int], int]
) -> Observations:
    frame = frame.set_axis([str(column).strip().lower() for column in frame.columns], axis=1)
    _check_columns(name, list(frame.columns))
    if frame.empty:
        raise DemodbError(f"{name} has no rows.")
    return _Table(name, frame, options, row_number).observations()


def _check_columns(name: str, columns: list[str]) -> None:
    if "value" not in columns:
        raise DemodbError(
            f'{name} has no column "value", and is no HMD or HFD file. The plain form has the '
            "columns kind, area, sex, year (or date), age, value."
        )
    for column in columns:
        if column not in COLUMNS:
            raise DemodbError(
                f'{name} has an unknown column "{column}". {suggest(column, COLUMNS)}'
            )
        if columns.count(column) > 1:
            raise DemodbError(f'{name} has two columns "{column}".')
    for pair in (("age_start", "age_end"), ("period_start", "period_end")):
        if (pair[0] in columns) != (pair[1] in columns):
            raise DemodbError(f'{name} needs both "{pair[0]}" and "{pair[1]}", or neither.')
    if "age" in columns and "age_start" in columns:
        raise DemodbError(f'{name} has both "age" and "age_start". Keep one.')


class _Table:
    def __init__(
        self, name: str, frame: pd.DataFrame, options: LoadOptions, row_number: Callable[[int], int]
    ) -> None:
        self.name, self.frame, self.options, self.row_number = name, frame, options, row_number
        self.assumptions: list[str] = []

    def place(self, column: str = "") -> Callable[[int], str]:
        where = f', column "{column}"' if column else ""
        if column and column not in self.frame:
            return lambda _: f"{self.name}, --{column}"
        return lambda row: f"{self.name}, row {self.row_number(row)}{where}"

    def texts(self, column: str, default: str | None = None) -> Coded[str]:
        if column not in self.frame:
            return Coded.constant(default or "", len(self.frame))
        coded = Coded.of(self.frame[column].astype("str").fillna(""))
        return coded.map(lambda text: text or default or "", self.place(column))

    def labelled(self, column: str, parse: Callable[[str], Any], default: str = "") -> Coded[Any]:
        """A column that an option can stand in for, but not contradict."""
        option = getattr(self.options, column)
        if column not in self.frame and not (option or default):
            raise DemodbError(f'{self.name} has no column "{column}". Add it, or give --{column}.')

        def agreeing(text: str) -> Any:
            if option and parse(text) != parse(option):
                raise LabelError(f'the file says "{text}", but --{column} says "{option}".')
            return parse(text)

        absent = default if column not in self.frame else ""
        return self.texts(column, option or absent).map(agreeing, self.place(column))

    def observations(self) -> Observations:
        kinds = self.labelled("kind", labels.parse_kind)
        sexes = self.labelled("sex", labels.parse_sex, Sex.TOTAL)
        if "area" not in self.frame and not (self.options.area or self.options.country):
            raise DemodbError(f'{self.name} has no column "area". Add it, or give --area.')
        areas = self.texts("area", None if "area" in self.frame else self.options.country)
        times = Coded.zip(kinds, *(self.texts(column) for column in TIME_COLUMNS))
        periods = times.map(lambda cells: self.period(*cells), self.place())
        marks = Coded.zip(kinds, self.texts("visitors"), self.texts("old_borders"))
        qualifiers = marks.map(lambda cells: _qualifier(*cells), self.place())
        keys = Coded.zip(kinds, areas, sexes, periods, qualifiers)
        return Observations(
            "plain",
            Coded([SliceKey(*cells) for cells in keys.levels], keys.codes),
            self.ages(kinds, periods),
            parse_numbers(self.frame["value"], "", self.place("value")),
            self.place(),
            list(dict.fromkeys(self.assumptions)),
        )

    def ages(self, kinds: Coded[Kind], periods: Coded[Period]) -> Coded[AgeGroup]:
        ages: Coded[AgeGroup] = Coded.constant(ALL_AGES, len(self.frame))
        if "age" in self.frame:
            ages = self.texts("age").map(labels.parse_age, self.place("age"))
        elif "age_start" in self.frame:
            bounds = Coded.zip(self.texts("age_start"), self.texts("age_end"))
            ages = bounds.map(lambda cells: labels.parse_age_bounds(*cells), self.place())
        if "cohort" in self.frame:
            cells = Coded.zip(ages, kinds, periods, self.texts("cohort"))
            ages = cells.map(lambda level: with_cohort(*level), self.place("cohort"))
        return ages

    def period(self, kind: Kind, day: str, year: str, start: str, end: str) -> Period:
        if kind is Kind.POPULATION:
            if start and start != end:
                raise LabelError("a population is counted at a date, not over a period.")
            found = Period.at(self.count_date(day or start, year))
        elif start or end:
            found = labels.period_between(labels.parse_date(start), labels.parse_date(end))
        elif day:
            raise LabelError(f"{kind} needs a year, or period_start and period_end, not a date.")
        elif year:
            found = labels.parse_period(year)
        elif self.options.period:
            return labels.parse_period(self.options.period)
        else:
            raise LabelError("no year or period is given. Add a column, or give --period.")
        if year and (day or start) and labels.parse_year(year) != found.start.year:
            raise LabelError(f"the year {year} is not that of {found.start}.")
        stated = self.options.period
        if stated and kind is not Kind.POPULATION and labels.parse_period(stated) != found:
            raise LabelError(f'the file says {found}, but --period says "{stated}".')
        return found

    def count_date(self, day: str, year: str) -> date:
        stated = self.options.date or ""
        if day and not re.fullmatch(r"\d{4}", day):
            if stated and not str(labels.parse_date(day)).endswith(stated):
                raise LabelError(f'the file says {day}, but --date says "{stated}".')
            return labels.parse_date(day)
        year = day or year or self.options.period or (stated[:4] if len(stated) != 5 else "")
        if not year:
            raise LabelError("no date or year is given. Add a column, or give --date.")
        number = labels.parse_year(year)
        if len(stated) <= 4:
            self.assumptions.append(
                "A bare year on a population count was taken as 1 July; --date gives another day."
            )
            return date(number, 7, 1)
        if len(stated) > 5 and labels.parse_date(stated).year not in self.years(number):
            raise LabelError(f'the file says {number}, but --date says "{stated}".')
        return labels.parse_date(f"{number}-{stated[-5:]}")

    def years(self, one: int) -> set[int]:
        written = {*self.texts("year").levels, *self.texts("date").levels}
        return {one} | {int(text[:4]) for text in written if text[:4].isdecimal()}


def _qualifier(kind: Kind, visitors: str, old_borders: str) -> Qualifier:
    for mark, text, kinds in (
        (Qualifier.VISITORS, visitors, MIGRATION_KINDS),
        (Qualifier.OLD_BORDERS, old_borders, (Kind.POPULATION,)),
    ):
        word = text.lower().removesuffix(".0")
        if word not in _NO + _YES:
            raise LabelError(f'cannot read "{text}" as true or false.')
        if word in _YES:
            if kind not in kinds:
                raise LabelError(f"{kind} cannot be marked as {mark}.")
            return mark
    return Qualifier.NONE


def with_cohort(group: AgeGroup, kind: Kind, period: Period, cohort: str) -> AgeGroup:
    """The Lexis triangle of an age, a calendar year and a year of birth."""
    if not cohort:
        return group
    if kind not in (Kind.DEATHS, Kind.BIRTHS, Kind.EXPOSURE):
        raise LabelError(f"{kind} cannot be given by cohort.")
    if group.start is None or group.end != group.start + 1 or not period.is_calendar_year:
        raise LabelError("a cohort needs a single age and a calendar year.")
    triangle = period.start.year - group.start - labels.parse_year(cohort)
    if triangle not in (LOWER, UPPER):
        raise LabelError(f"nobody born in {cohort} was aged {group} in {period}.")
    return group._replace(triangle=triangle)
