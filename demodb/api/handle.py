"""What every group of operations shares: where the database is, and how to open it."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from copy import copy
from typing import Self

from demodb.api.collector import seldom_collecting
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
        self._held: Store | None = None

    def __repr__(self) -> str:
        return f"<demodb database {self._location}>"

    def _reader(self) -> AbstractContextManager[Store]:
        return nullcontext(self._held) if self._held else schema.reader(self._location)

    @contextmanager
    def _locked(self, action: str, *, create: bool = False) -> Iterator[Store]:
        """The writer's lock, on a database of any schema or none."""
        if self._held:
            yield self._held
            return
        lock = schema.writer(self._location, action, self._wait, self._progress.say, create=create)
        with lock as store, seldom_collecting():
            yield store

    @contextmanager
    def _writer(self, action: str) -> Iterator[Store]:
        with self._locked(action) as store:
            schema.require_current(store)
            yield store

    def _within(self, store: Store) -> Self:
        """A twin whose operations join the lock and the transaction that `store` holds."""
        twin = copy(self)
        twin._held = store
        return twin
