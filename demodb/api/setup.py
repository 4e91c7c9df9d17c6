"""Creating and upgrading a database."""

from demodb.api.handle import Handle
from demodb.errors import UsageError
from demodb.store import schema, variants
from demodb.store.connection import MissingDatabaseError, Store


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
        """Migrate an older database, all or nothing. Returns False if it was up to date."""
        with self._locked("upgrade") as store:
            revision = schema.stored_revision(store)
            if revision is None:
                raise MissingDatabaseError(self._location)
            schema.refuse_newer(store, revision)
            migrate(store)
            return revision != schema.REVISIONS[-1]
