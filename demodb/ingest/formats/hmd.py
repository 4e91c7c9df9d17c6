"""The text files of the Human Mortality Database and the Human Fertility Database."""

import re
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd
import pyarrow as pa

from demodb.errors import DemodbError
from demodb.ingest.account import Account
from demodb.ingest.formats.plain import with_cohort
from demodb.ingest.labels import exact
from demodb.ingest.numbers import NumberReader
from demodb.ingest.observations import Coded, LabelError, Observations
from demodb.ingest.spec import Spec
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


def read(name: str, text: str, spec: Spec, account: Account) -> Observations:
    lines = text.splitlines()
    at = next((n for n, line in enumerate(lines) if _HEADER.match(line)), 0)
    header = lines[at].split()
    above = re.split(r"[,\s]*Last modified", "\n".join(lines[:at]))[0]
    title = above.strip().rpartition("\n")[2].strip()
    table, population = _identify(name, title, header)
    for option, stated in (
        ("sex", spec.sex),
        ("period", spec.period),
        ("date", spec.date),
    ):
        if stated:
            raise DemodbError(f"{name} states its own {option}: leave --{option} out.")
    spec.forbid(name, "an HMD or HFD file", "select", "multiplier")
    if spec.kind and spec.kind != table.kind:
        raise DemodbError(f"{name} holds {table.kind}, but --kind says {spec.kind}.")

    rows = {n: row for n, line in enumerate(lines[at + 1 :], at + 2) if (row := line.split())}
    numbers = list(rows)
    if len(set(header)) < len(header):
        raise DemodbError(f"{name}, row {at + 1}: two columns have the same name.")
    if not rows:
        raise DemodbError(f"{name} has no rows.")
    for number, row in rows.items():
        if len(row) != len(header):
            raise DemodbError(
                f"{name}, row {number}: {len(row)} cells under {len(header)} column names."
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
    if table.format == "hfd" and table.kind is not Kind.EXPOSURE and ALL_AGES not in ages.levels:
        account.assume("The open groups of mothers (12-, 55+) were taken as one year wide.")
    cells = pa.array(pd.concat([frame[heading] for heading in table.columns]).replace(".", ""))
    return Observations(
        table.format,
        Coded(
            keys, np.concatenate([where.codes.astype(int) + n * len(where.levels) for n in copies])
        ),
        Coded(ages.levels, np.tile(ages.codes, len(copies))),
        NumberReader(spec, account, locate, False, ".").read(cells),
        locate,
        is_exact=True,
    )


def _time(kind: Kind, label: str) -> tuple[Period, Qualifier]:
    if kind is not Kind.POPULATION:
        return exact.parse_period(label), Qualifier.NONE
    day = date(exact.parse_year(label[:-1] if label[-1] in "+-" else label), 1, 1)
    return Period.at(day), Qualifier.OLD_BORDERS if label.endswith("-") else Qualifier.NONE


def _age(table: _Table, label: str) -> AgeGroup:
    if table.format == "hfd" and label[-1] in "+-":
        if not label[:-1].isdecimal():
            raise LabelError(f'cannot read "{label}" as an age group.')
        return exact.parse_age(label[:-1])
    return exact.parse_age(label)
