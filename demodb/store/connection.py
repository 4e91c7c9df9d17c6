"""One connection for one operation, with explicit transactions and plain error messages."""

import sqlite3
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from sqlalchemy import Connection, Engine, NullPool, create_engine, event
from sqlalchemy.exc import DBAPIError

from demodb.errors import DemodbError
from demodb.store.location import Location

BUSY_SECONDS = 120
CONNECT_SECONDS = 10
_CACHE_KIB = 65_536


class MissingDatabaseError(DemodbError):
    def __init__(self, location: Location) -> None:
        super().__init__(
            f"There is no demodb database at {location}. "
            "`demodb init` or `demodb load` creates one; --db names another."
        )


class Store:
    """An open database. All work happens inside `reading` or `writing`."""

    def __init__(self, location: Location, connection: Connection) -> None:
        self.location = location
        self.connection = connection
        self.is_sqlite = connection.dialect.name == "sqlite"

    @property
    def driver(self) -> Any:
        """The sqlite3 or psycopg connection."""
        return self.connection.connection.driver_connection

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """A transaction that sees one state of the database. It joins one already open."""
        with self._transaction("BEGIN", "REPEATABLE READ, READ ONLY"):
            yield self.connection

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        """A transaction that is stored whole or not at all. It joins one already open."""
        with self._transaction("BEGIN IMMEDIATE", ""):
            yield self.connection

    @contextmanager
    def _transaction(self, sqlite_begin: str, postgres_mode: str) -> Iterator[None]:
        if self.connection.in_transaction():
            yield
            return
        self.connection.info["begin"] = sqlite_begin
        with self.connection.begin():
            if postgres_mode and not self.is_sqlite:
                self.connection.exec_driver_sql(f"SET TRANSACTION ISOLATION LEVEL {postgres_mode}")
            yield


def _sqlite_engine(path: Path, create: bool) -> Engine:
    def connect() -> sqlite3.Connection:
        # Only with isolation_level None and our own BEGIN does SQLite roll DDL back.
        address = f"{path.as_uri()}?mode={'rwc' if create else 'rw'}"
        driver = sqlite3.connect(address, BUSY_SECONDS, isolation_level=None, uri=True)
        driver.execute("PRAGMA foreign_keys = ON")
        driver.execute(f"PRAGMA cache_size = -{_CACHE_KIB}")
        return driver

    engine = create_engine("sqlite://", creator=connect, poolclass=NullPool)

    @event.listens_for(engine, "begin")
    def begin(connection: Connection) -> None:
        connection.exec_driver_sql(connection.info.get("begin", "BEGIN"))

    return engine


def _postgres_engine(location: Location, database: str | None = None) -> Engine:
    url = location.url if database is None else location.url.set(database=database)
    timeout = {} if "connect_timeout" in url.query else {"connect_timeout": CONNECT_SECONDS}
    try:
        engine = create_engine(url, poolclass=NullPool, connect_args=timeout, hide_parameters=True)
    except ImportError:
        raise DemodbError("PostgreSQL needs demodb's `postgres` extra (psycopg 3).") from None

    @event.listens_for(engine, "connect")
    def settle(driver: Any, _: object) -> None:
        # A server's own settings must not shift times or round numbers on their way out.
        driver.execute("SET TIME ZONE 'UTC'; SET extra_float_digits = 3; SET DateStyle = ISO")
        driver.commit()

    return engine


def _connect(location: Location, create: bool) -> Connection:
    if (path := location.path) is not None:
        if path.is_dir() or not path.parent.is_dir():
            problem = "is a folder" if path.is_dir() else "lies in a folder that does not exist"
            raise DemodbError(f"The database {location} {problem}.")
        if not (create or path.exists()):
            raise MissingDatabaseError(location)
        return _sqlite_engine(path, create).connect()
    try:
        return _postgres_engine(location).connect()
    except DBAPIError as error:
        if f'database "{location.url.database}" does not exist' not in str(error.orig):
            cause = _first_line(location, error.orig)
            raise DemodbError(f"Cannot connect to {location}: {cause}") from None
        if not create:
            raise MissingDatabaseError(location) from None
    with _postgres_engine(location, "postgres").connect() as server:
        name = server.dialect.identifier_preparer.quote_identifier(location.url.database or "")
        server.execution_options(isolation_level="AUTOCOMMIT").exec_driver_sql(
            f"CREATE DATABASE {name} ENCODING 'UTF8' TEMPLATE template0"
        )
    return _postgres_engine(location).connect()


def _first_line(location: Location, error: BaseException | None) -> str:
    return location.scrub((str(error).strip().splitlines() or [type(error).__name__])[0])


def driver_errors() -> tuple[type[Exception], ...]:
    """What a database can raise, through SQLAlchemy or straight from a driver in use."""
    psycopg = sys.modules.get("psycopg")
    return (DBAPIError, sqlite3.Error, *([psycopg.Error] if psycopg else []))


def _explain(location: Location, error: Exception) -> DemodbError:
    cause = _first_line(location, error.orig if isinstance(error, DBAPIError) else error)
    if "not a database" in cause:
        return DemodbError(f"{location} is not a demodb database: it is no SQLite file.")
    if "database is locked" in cause:
        return DemodbError(f"Another program kept {location} locked for {BUSY_SECONDS} seconds.")
    return DemodbError(f"The database {location} reports: {cause}")


@contextmanager
def connect(location: Location, *, create: bool = False) -> Iterator[Store]:
    """Connect, without looking at the schema. What the database refuses becomes a DemodbError."""
    try:
        with _connect(location, create) as connection:
            yield Store(location, connection)
    except Exception as error:
        if isinstance(error, driver_errors()):
            raise _explain(location, error) from None
        raise
