"""Numbers with labels, before and after it is known what the labels mean."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from demodb.ingest.labels.ages import Age
from demodb.ingest.observations import Coded, Locate, Mask, Values
from demodb.model.periods import Period
from demodb.model.terms import Kind, Sex

COLUMNS, HEADINGS, CATEGORIES, SHEET, TITLE = "columns", "headings", "categories", "sheet", "title"
"""The names of the dimensions that a table does not name itself."""
OWN = "the "
"""Begins the name of a dimension that the reader makes, of labels that it has to add up."""
OF_MOTHERS = (Kind.BIRTHS, Kind.FERTILITY_RATE, Kind.SEX_RATIO_AT_BIRTH)
"""The kinds whose ages are the mothers'."""


@dataclass(frozen=True)
class Facet:
    """One label for each number of a cube: a column of a long table, or a row of a header."""

    heading: str
    labels: Coded[str]
    locate: Locate
    role: str | None = None
    """As a spec gives it, or "mixed" where each label says for itself what it is."""


@dataclass
class Cube:
    """One table."""

    format: str
    name: str
    facets: list[Facet]
    cells: Coded[str]
    locate: Locate
    titles: list[str] = field(default_factory=list)
    """The lines that may describe it, the nearest first."""
    caption: str = ""
    """The line that may set it apart from the tables around it."""
    sheet: str = ""
    decimal: str | None = None
    """The decimal mark of its format."""
    notes: list[str] = field(default_factory=list)
    """The footnotes of its sheet."""

    def take(self, rows: Mask) -> "Cube":
        if rows.all():
            return self
        origin = np.flatnonzero(rows)

        def moved(locate: Locate) -> Locate:
            return lambda row: locate(int(origin[row]))

        facets = [
            replace(f, labels=f.labels.take(rows), locate=moved(f.locate)) for f in self.facets
        ]
        return replace(self, facets=facets, cells=self.cells.take(rows), locate=moved(self.locate))


class Other(NamedTuple):
    """A dimension that is not stored. Its role is "part", "version", "chosen" or "unknown"."""

    labels: Coded[str]
    role: str


@dataclass
class Facts:
    kinds: Coded[Kind]
    sexes: Coded[Sex]
    times: Coded[Period | None]
    ages: Coded[Age]
    areas: Coded[str]
    others: dict[str, Other]
    values: Values
    locate: Locate

    def take(self, rows: Mask) -> "Facts":
        if rows.all():
            return self
        origin, locate = np.flatnonzero(rows), self.locate
        return Facts(
            self.kinds.take(rows),
            self.sexes.take(rows),
            self.times.take(rows),
            self.ages.take(rows),
            self.areas.take(rows),
            {name: Other(o.labels.take(rows), o.role) for name, o in self.others.items()},
            self.values[rows],
            lambda row: locate(int(origin[row])),
        )

    @staticmethod
    def concat(parts: Sequence["Facts"]) -> "Facts":
        if len(parts) == 1:
            return parts[0]
        starts = np.cumsum([0, *(len(part.values) for part in parts)])
        others = [pair for part in parts for pair in part.others.items()]
        roles = {name: other.role for name, other in others}
        roles |= {name: other.role for name, other in others if any(other.labels.levels)}
        places = [part.locate for part in parts]

        def labels(part: Facts, name: str) -> Coded[str]:
            found = part.others.get(name)
            return found.labels if found else Coded.constant("", len(part.values))

        def locate(row: int) -> str:
            at = int(np.searchsorted(starts, row, "right")) - 1
            return places[at](row - int(starts[at]))

        return Facts(
            Coded.concat([part.kinds for part in parts]),
            Coded.concat([part.sexes for part in parts]),
            Coded.concat([part.times for part in parts]),
            Coded.concat([part.ages for part in parts]),
            Coded.concat([part.areas for part in parts]),
            {n: Other(Coded.concat([labels(p, n) for p in parts]), r) for n, r in roles.items()},
            np.concatenate([part.values for part in parts]),
            locate,
        )
