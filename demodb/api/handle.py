"""What every group of operations shares: where the database is, and how to open it."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager

from demodb.model.progress import Progress
from demodb.store import schema
from demodb.store.connection import Store
from demodb.store.location import Location


class Handle:
    """Holds no connection: each operation opens its own and closes it."""

    def __init__(self, location: Location, wait: float, progress: Progress) -> None:
        self._location = location
        self._wait = wait
        self._progress = progress

    def __repr__(self) -> str:
        return f"<demodb database {self._location}>"

    def _reader(self) -> AbstractContextManager[Store]:
        return schema.reader(self._location)

    def _locked(self, action: str, *, create: bool = False) -> AbstractContextManager[Store]:
        """The writer's lock, on a database of any schema or none."""
        return schema.writer(self._location, action, self._wait, self._progress.say, create=create)

    @contextmanager
    def _writer(self, action: str) -> Iterator[Store]:
        with self._locked(action) as store:
            schema.require_current(store)
            yield store
