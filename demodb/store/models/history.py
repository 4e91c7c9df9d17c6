"""Retractions, releases, and the files that job files have dealt with."""

from datetime import datetime

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from demodb.store.models.base import Base, identifier


class RetractionRow(Base):
    """From here on a load counts as if it had never been made."""

    __tablename__ = "_retraction"

    id: Mapped[int] = identifier("Number of the retraction.")
    load_id: Mapped[int] = mapped_column(ForeignKey("_load.id"), unique=True)
    retracted_at: Mapped[datetime] = mapped_column(
        doc="When it was retracted, in UTC; NULL for a load that stands."
    )
    reason: Mapped[str] = mapped_column(doc="Why it was retracted.")
    restored: Mapped[int] = mapped_column(doc="Earlier slices that came back.")
    removed: Mapped[int] = mapped_column(doc="Slices that nothing replaced.")
    last_run: Mapped[int]
    last_load: Mapped[int]


class ReleaseRow(Base):
    """A name for a `Moment`, in which 0 stands for none."""

    __tablename__ = "_release"

    name: Mapped[str] = mapped_column(primary_key=True, doc="The release's name.")
    created_at: Mapped[datetime] = mapped_column(doc="When it was made, in UTC.")
    note: Mapped[str] = mapped_column(doc="What its maker said of it.")
    last_run: Mapped[int] = mapped_column(doc="The last run before it; 0 for none.")
    last_load: Mapped[int] = mapped_column(doc="The last load before it; 0 for none.")
    last_retraction: Mapped[int]
    results: Mapped[int] = mapped_column(doc="The results in it.")
    out_of_date: Mapped[int] = mapped_column(
        doc="Results that were stale, missing or failed when it was made."
    )
    seal: Mapped[str] = mapped_column(doc="SHA-256 of its name, its moment and its results.")


class IntakeRow(Base):
    """A job file met this content at this path. Unlike a load, it may have changed nothing."""

    __tablename__ = "_intake"

    id: Mapped[int] = identifier("Number of the entry.")
    dataset: Mapped[str]
    path_hash: Mapped[str]
    sha256: Mapped[str]
