"""Reads views and users' own queries, a few rows at a time."""

import sqlite3
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

from demodb.errors import DemodbError, UsageError, suggest
from demodb.store.connection import Store, driver_errors
from demodb.store.eras import Moment, Past
from demodb.store.views import View, views, views_in

_FETCH = 5000
_READING_ACTIONS = (
    sqlite3.SQLITE_SELECT,
    sqlite3.SQLITE_READ,
    sqlite3.SQLITE_FUNCTION,
    sqlite3.SQLITE_RECURSIVE,
)


@dataclass(frozen=True)
class Rows:
    """An answer that is still being read: use it while its query is open."""

    columns: list[str]
    rows: Iterator[tuple[Any, ...]]


def find_view(name: str) -> View:
    normal = name.replace("-", "_")
    if normal not in views():
        raise UsageError(f'There is no view "{name}". {suggest(normal, views())}'.strip())
    return views()[normal]


def view_at(view: View, moment: Moment) -> View:
    """A view as it read at an earlier moment."""
    earlier = views_in(Past(*moment))
    if view.name not in earlier:
        raise UsageError(f"The view {view.name} cannot be read at a release or an earlier time.")
    return earlier[view.name]


def _fetch(cursor: Any) -> Iterator[tuple[Any, ...]]:
    while rows := cursor.fetchmany(_FETCH):
        yield from rows


@contextmanager
def select_view(
    store: Store, view: View, filters: Mapping[str, Sequence[object]], limit: int | None = None
) -> Iterator[Rows]:
    """A view's rows in reading order, where each filtered column has one of the given values."""
    expressions = {column.name: column.expression for column in view.columns}
    mark = "?" if store.is_sqlite else "%s"
    conditions, values = list(view.conditions), []
    for name, wanted in filters.items():
        if name not in expressions:
            hint = suggest(name, expressions)
            raise UsageError(f'The view {view.name} has no column "{name}". {hint}'.strip())
        conditions.append(f"{expressions[name]} IN ({', '.join([mark] * len(wanted))})")
        values += [v if isinstance(v, int | float) else str(v) for v in wanted]
    statement = replace(view, conditions=tuple(conditions)).sql
    statement += f"\nORDER BY {', '.join(view.order)}"
    if limit is not None:
        statement += f" LIMIT {int(limit)}"
    with store.reading():
        cursor = store.driver.cursor() if store.is_sqlite else store.driver.cursor("demodb_view")
        try:
            cursor.execute(statement, values)
            yield Rows(view.column_names, _fetch(cursor))
        finally:
            cursor.close()


def _only_reading(action: int, *_: object) -> int:
    return sqlite3.SQLITE_OK if action in _READING_ACTIONS else sqlite3.SQLITE_DENY


@contextmanager
def select_query(store: Store, query: str, values: Sequence[object] = ()) -> Iterator[Rows]:
    """The answer to one statement, on a connection that refuses to write."""
    with store.reading():
        cursor = store.driver.cursor()
        try:
            if store.is_sqlite:
                store.driver.execute("PRAGMA query_only = ON")
                store.driver.set_authorizer(_only_reading)
                cursor.execute(query, values)
            else:
                # Once a query has run, the transaction cannot be made writable; and a prepared
                # statement is a single one, so none can follow a COMMIT.
                cursor.execute("SELECT 1")
                cursor.execute(query, values or None, prepare=True)
            if cursor.description is None:
                raise DemodbError("The statement is not a query: `sql` only reads.")
            yield Rows([column[0] for column in cursor.description], _fetch(cursor))
        except driver_errors() as error:
            cause = store.location.scrub(str(error).splitlines()[0])
            if any(sign in cause for sign in ("not authorized", "denied", "read-only", "readonly")):
                cause += " (`sql` only reads)"
            raise DemodbError(f"The query failed: {cause}") from None
        finally:
            cursor.close()
            if store.is_sqlite:
                store.driver.set_authorizer(None)
