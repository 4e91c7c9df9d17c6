"""The text files of the Human Mortality Database and the Human Fertility Database."""

import re
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from demodb.errors import DemodbError
from demodb.ingest import labels
from demodb.ingest.numbers import parse_numbers
from demodb.ingest.observations import Coded, LabelError, Observations
from demodb.ingest.options import LoadOptions
from demodb.ingest.plain import with_cohort
from demodb.model.ages import ALL_AGES, AgeGroup
from demodb.model.periods import Period
from demodb.model.slices import SliceKey
from demodb.model.terms import Kind, Qualifier, Sex

_HEADER = re.compile(r"^[ \t]*((Code|PopName)[ \t]+)?(Year|Cohort)[ \t]+\w.*$", re.MULTILINE)
_BY_SEX = {"Female": Sex.FEMALE, "Male": Sex.MALE, "Total": Sex.TOTAL}


@dataclass(frozen=True)
class _Table:
    title: str
    kind: Kind
    columns: dict[str, Sex]
    format: str


_TABLES = (
    _Table("Population size", Kind.POPULATION, _BY_SEX, "hmd"),
    _Table("Deaths", Kind.DEATHS, _BY_SEX, "hmd"),
    _Table("Exposure to risk|Exposures", Kind.EXPOSURE, _BY_SEX, "hmd"),
    _Table("Death rates", Kind.MORTALITY_RATE, _BY_SEX, "hmd"),
    _Table("Births", Kind.BIRTHS, _BY_SEX, "hmd"),
    _Table("(?:Total live|Live) births", Kind.BIRTHS, {"Total": Sex.TOTAL}, "hfd"),
    _Table("Female population exposure", Kind.EXPOSURE, {"Exposure": Sex.FEMALE}, "hfd"),
    _Table("Period fertility rates", Kind.FERTILITY_RATE, {"ASFR": Sex.TOTAL}, "hfd"),
)


def recognises(text: str) -> bool:
    head = text[:1000]
    return "Last modified" in head and _HEADER.search(head) is not None


def _identify(name: str, title: str, header: list[str]) -> tuple[_Table, str]:
    """Which table the title announces, and of which population."""
    by_cohort = "Year" not in header or re.search(r"\(cohort|parallelogram", title)
    for table in _TABLES:
        found = re.match(rf"(?:(.*),\s*)?(?:{table.title})\b", title)
        if found and set(table.columns) <= set(header) and not by_cohort:
            if "Cohort" in header and not table.kind.is_count:
                break
            return table, re.sub(r",\s*Total Population$", "", found[1] or "", flags=re.IGNORECASE)
    raise DemodbError(
        f'{name} holds "{title}", which is not an input. From the HMD and HFD, load population, '
        "deaths, births and exposures by calendar year, or their rates by year and age."
    )


def read(name: str, text: str, options: LoadOptions) -> Observations:
    lines = text.splitlines()
    at = next(n for n, line in enumerate(lines) if _HEADER.match(line))
    header = lines[at].split()
    title = re.split(r"[,\s]*Last modified", text.lstrip())[0].strip()
    table, population = _identify(name, title, header)
    for option, stated in (
        ("sex", options.sex),
        ("period", options.period),
        ("date", options.date),
    ):
        if stated:
            raise DemodbError(f"{name} states its own {option}: leave --{option} out.")
    if options.kind and options.kind != table.kind:
        raise DemodbError(f"{name} holds {table.kind}, but --kind says {options.kind}.")

    rows = {n: cells for n, line in enumerate(lines[at + 1 :], at + 2) if (cells := line.split())}
    numbers = list(rows)
    if not rows:
        raise DemodbError(f"{name} has no rows.")
    for number, cells in rows.items():
        if len(cells) != len(header):
            raise DemodbError(
                f"{name}, row {number}: {len(cells)} cells under {len(header)} column names."
            )
    frame = pd.DataFrame(list(rows.values()), columns=header, dtype="str")

    def locate(row: int) -> str:
        return f"{name}, row {numbers[row % len(numbers)]}"

    def column(heading: str, default: str) -> Coded[str]:
        return Coded.of(frame[heading]) if heading in frame else Coded.constant(default, len(frame))

    times = column("Year", "").map(lambda label: _time(table.kind, label), locate)
    ages = column("Age", "total").map(lambda label: _age(table, label), locate)
    if "Cohort" in frame:
        ages = Coded.zip(ages, times, column("Cohort", ".")).map(
            lambda c: with_cohort(c[0], table.kind, c[1][0], c[2].strip(".")), locate
        )
    areas = column(header[0] if header[0] in ("Code", "PopName") else "", population)
    where = Coded.zip(areas, times)
    keys = [
        SliceKey(table.kind, area, sex, *time)
        for sex in table.columns.values()
        for area, time in where.levels
    ]
    copies = range(len(table.columns))
    assumptions = []
    if table.format == "hfd" and table.kind is not Kind.EXPOSURE and ALL_AGES not in ages.levels:
        assumptions.append("The open groups of mothers (12-, 55+) were taken as one year wide.")
    return Observations(
        table.format,
        Coded(keys, np.concatenate([where.codes + n * len(where.levels) for n in copies])),
        Coded(ages.levels, np.tile(ages.codes, len(copies))),
        np.concatenate([parse_numbers(frame[heading], ".", locate) for heading in table.columns]),
        locate,
        assumptions,
    )


def _time(kind: Kind, label: str) -> tuple[Period, Qualifier]:
    if kind is not Kind.POPULATION:
        return labels.parse_period(label), Qualifier.NONE
    day = date(labels.parse_year(label[:-1] if label[-1] in "+-" else label), 1, 1)
    return Period.at(day), Qualifier.OLD_BORDERS if label.endswith("-") else Qualifier.NONE


def _age(table: _Table, label: str) -> AgeGroup:
    if table.format == "hfd" and label[-1] in "+-":
        if not label[:-1].isdecimal():
            raise LabelError(f'cannot read "{label}" as an age group.')
        return labels.parse_age(label[:-1])
    return labels.parse_age(label)
