"""The database as Python programs see it."""

import os

from demodb.api.checking import Checking
from demodb.api.differences import Differences
from demodb.api.explaining import Explaining
from demodb.api.history import History
from demodb.api.loading import Loading
from demodb.api.presenting import Presenting
from demodb.api.querying import Querying
from demodb.api.running import Running
from demodb.api.setup import Setup
from demodb.api.survival import Survival
from demodb.api.verifying import Verifying
from demodb.model.progress import Progress
from demodb.store.location import Location
from demodb.store.lock import DEFAULT_WAIT_SECONDS


class Database(
    Setup,
    Checking,
    Presenting,
    Running,
    Loading,
    History,
    Differences,
    Explaining,
    Verifying,
    Survival,
    Querying,
):
    """A demodb database; get one from `connect`. A refusal raises `DemodbError`."""


def connect(
    target: str | os.PathLike[str] | None = None, *, wait: float = DEFAULT_WAIT_SECONDS
) -> Database:
    """Name a database. Nothing is opened or created until an operation needs it.

    Parameters
    ----------
    target
        A SQLite file or a PostgreSQL URL; by default ``DEMODB_URL``, or ``demodb.sqlite``.
    wait
        Seconds to wait for another writer.
    """
    return Database(Location.parse(target), wait, Progress())
