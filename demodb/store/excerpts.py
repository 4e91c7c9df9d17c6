"""Views reshaped for charts and exported files, and what their columns hold."""

import re
from dataclasses import dataclass, replace

from sqlalchemy import Connection, select

from demodb.model.ages import AgeGroup, Layout
from demodb.store.models.base import Base
from demodb.store.models.inputs import LayoutRow
from demodb.store.views import Column, View, columns_of

SLICE_COLUMNS = ("derived_by", "layout_id", "slice_id")
_OBSERVATIONS = " JOIN _observation "
_FLAGS = ("is_current", "visitors", "old_borders")


@dataclass(frozen=True)
class _Distinct(View):
    """Keeps all the columns, which filters may name, but selects only some."""

    shown: tuple[str, ...] = ()

    @property
    def column_names(self) -> list[str]:
        return list(self.shown)

    @property
    def sql(self) -> str:
        named = {column.name: column for column in self.columns}
        columns = tuple(named[name] for name in self.shown)
        narrow = View(self.name, self.meaning, columns, self.source, self.conditions)
        return narrow.sql.replace("SELECT", "SELECT DISTINCT", 1)


def distinct(view: View, *columns: str) -> View:
    """The combinations of values that some columns of a view have, in order."""
    order = tuple(str(number) for number in range(1, len(columns) + 1))
    return _Distinct(
        view.name, view.meaning, view.columns, view.source, view.conditions, order, columns
    )


def holds_inputs(view: View) -> bool:
    return _OBSERVATIONS in view.source


def with_slices(view: View) -> View:
    """An input view with `SLICE_COLUMNS` as well, which are no part of what users see."""
    stored = ("s.result_id", "s.layout_id", "s.id")
    more = (Column(*pair, "") for pair in zip(SLICE_COLUMNS, stored, strict=True))
    return replace(view, columns=(*view.columns, *more))


def whole_slices(view: View) -> View:
    """An input view with all that loading it again needs.

    Counts in old borders are let in, and a slice without a value has one empty row.
    """
    columns = [*columns_of("_slice", "s", "kind"), *(c for c in view.columns if c.name != "kind")]
    hidden = [c for c in view.conditions if c.startswith("NOT (s.qualifier")]
    meaning = "Whether the count is within the borders that held until that day."
    columns += [Column("old_borders", c.removeprefix("NOT "), meaning) for c in hidden]
    return replace(
        view,
        columns=tuple(columns),
        source=view.source.replace(_OBSERVATIONS, " LEFT" + _OBSERVATIONS),
        conditions=tuple(c for c in view.conditions if c not in hidden),
    )


def missing_groups(connection: Connection) -> dict[int, tuple[AgeGroup, ...]]:
    """The ages marked as missing, for each layout that has any."""
    table = LayoutRow.__table__
    rows = connection.execute(select(table).where(table.c.groups.contains("!")))
    return {number: Layout.parse(text).missing for number, text in rows}


def column_types(view: View) -> dict[str, type]:
    """The Python type of each column, which SQLite does not keep for dates and flags."""
    tables = {alias: table for table, alias in re.findall(r"\b(_\w+) (\w+)", view.source)}

    def type_of(column: Column) -> type:
        stored = re.fullmatch(r'(\w+)\."?(\w+)"?', column.expression)
        if stored and stored[1] in tables:
            return Base.metadata.tables[tables[stored[1]]].c[stored[2]].type.python_type
        return bool if column.name in _FLAGS else int if column.name.endswith("_id") else str

    return {column.name: type_of(column) for column in view.columns}
