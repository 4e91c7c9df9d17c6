"""What every command needs: the database, a way to talk, and an example in its help."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, NamedTuple

import click

if TYPE_CHECKING:
    from demodb.api.database import Database

INCOMPLETE = 3
"""The exit status of a command that finished, with results that failed or are stale."""


class Settings(NamedTuple):
    target: str | None
    wait: float | None


def example(*lines: str) -> str:
    """An epilog that Click will not rewrap."""
    return "\b\nExample:\n" + "\n".join(f"  {line}" for line in lines)


def plain(text: str, *, lines: bool = False) -> str:
    """Text with its control characters spelled out, so that it cannot drive the terminal."""
    controls = r"[\x00-\x09\x0b-\x1f\x7f-\x9f]" if lines else r"[\x00-\x1f\x7f-\x9f]"
    return re.sub(controls, lambda found: repr(found[0])[1:-1], text)


def say(message: str) -> None:
    """A line on standard error, where all goes that is not data."""
    click.echo(plain(message), err=True)


@contextmanager
def database(default: str | None = None, *, quiet: bool = False) -> Iterator["Database"]:
    """The database that --db names, reporting its progress until the block ends."""
    from demodb.api.database import Database
    from demodb.cli.progress import watching
    from demodb.store.location import Location
    from demodb.store.lock import DEFAULT_WAIT_SECONDS

    target, wait = click.get_current_context().find_root().obj
    location = Location.parse(target or default)
    with watching(quiet=quiet) as progress:
        yield Database(location, DEFAULT_WAIT_SECONDS if wait is None else wait, progress)
