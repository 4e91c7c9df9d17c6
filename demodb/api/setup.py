"""Creating, upgrading and copying a database."""

import os

from demodb.api.handle import Handle
from demodb.errors import DemodbError, UsageError
from demodb.store import copying, schema, variants
from demodb.store.connection import MissingDatabaseError, Store, connect
from demodb.store.location import Location


def migrate(store: Store) -> None:
    from demodb.jobs.engine.registry import indicator_definitions

    with schema.migrating(store) as connection:
        schema.migrate(store)
        variants.define_indicators(connection, indicator_definitions())


def create_if_missing(store: Store) -> bool:
    if schema.stored_revision(store) is not None:
        schema.require_current(store)
        return False
    migrate(store)
    return True


def _revision(store: Store) -> str:
    revision = schema.stored_revision(store)
    if revision is None:
        raise MissingDatabaseError(store.location)
    return revision


class Setup(Handle):
    def init(self, *, wal: bool = False) -> bool:
        """Create the schema and the countries. Returns False if the database was there already.

        `wal` lets SQLite's readers and its writer work at once, but readers must then be able to
        write to the folder, and it cannot be on a network share.
        """
        if wal and self._location.path is None:
            raise UsageError("--wal is for SQLite only.")
        with self._locked("init", create=True) as store:
            created = create_if_missing(store)
            if wal:
                schema.use_write_ahead_log(store)
            return created

    def upgrade(self) -> bool:
        """Migrate an older database, all or nothing. Returns False if it was up to date.

        A SQLite file is first copied to FILE.schema-REVISION.bak.
        """
        with self._locked("upgrade") as store:
            schema.refuse_newer(store, revision := _revision(store))
            is_older = revision != schema.REVISIONS[-1]
            if is_older and (path := self._location.path):
                copying.copy_file(
                    store, kept := path.with_name(f"{path.name}.schema-{revision}.bak")
                )
                self._progress.say(f"Kept a copy of the database as {kept}.")
            migrate(store)
            return is_older

    def backup(self, target: str | os.PathLike[str]) -> None:
        """Copy one state of the database, history included, to a new file or PostgreSQL database.

        Others may go on reading and writing. Nothing is ever overwritten.
        """
        if not os.fspath(target):
            raise UsageError("Name the file or URL to copy to.")
        location = Location.parse(target)
        taken = DemodbError(f"{location} exists and is in use. A backup overwrites nothing.")
        with connect(self._location) as source:
            _revision(source)
            if location.path and location.path.is_file() and location.path.stat().st_size:
                raise taken
            if source.is_sqlite and location.path:
                copying.copy_file(source, location.path)
                return
            schema.require_current(source)
            say = self._progress.say
            with schema.writer(location, "backup", self._wait, say, create=True) as copy:
                with copy.writing() as into:
                    create_if_missing(copy)
                    if not copying.is_unused(into):
                        raise taken
                    copying.copy_rows(source, into, self._progress)
                schema.analyse(copy)
