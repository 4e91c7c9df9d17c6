"""What all tables share. A column's `doc` is its entry in the data dictionary."""

from datetime import datetime
from typing import Any, ClassVar

from sqlalchemy import DateTime, Double, MetaData, Table, Text
from sqlalchemy.orm import DeclarativeBase, Mapped, declared_attr, mapped_column

CLUSTERED = {"sqlite_with_rowid": False}


class Base(DeclarativeBase):
    __table__: ClassVar[Table]
    metadata = MetaData(
        naming_convention={
            "pk": "pk%(table_name)s",
            "fk": "fk%(table_name)s_%(column_0_name)s",
            "ix": "ix%(table_name)s_%(column_0_N_name)s",
            "uq": "uq%(table_name)s_%(column_0_N_name)s",
            "ck": "ck%(table_name)s_%(constraint_name)s",
        }
    )
    type_annotation_map: ClassVar[dict[Any, Any]] = {
        str: Text,
        float: Double,
        datetime: DateTime(timezone=True),
    }


def identifier(doc: str) -> Mapped[int]:
    """A primary key. The one writer numbers rows itself, so a copy needs no sequence."""
    return mapped_column(primary_key=True, autoincrement=False, doc=doc)


class ResultRows(Base):
    """The rows of results. A subclass is a table, the view named by `view`, and its history.

    The view takes `sex`, `year` and the period from the result, unless the table has columns of
    those names, or a `date`. There is no foreign key, whose check on every row would triple
    the time to write.
    """

    __abstract__ = True
    view: ClassVar[str]
    shows_job: ClassVar[bool] = False
    """Whether several jobs write here, so that the view has to say which."""

    result_id: Mapped[int] = mapped_column(primary_key=True, sort_order=-2)
    position: Mapped[int] = mapped_column(primary_key=True, sort_order=-1)

    @declared_attr.directive
    @classmethod
    def __table_args__(cls) -> Any:
        return dict(CLUSTERED)


def result_tables() -> list[type[ResultRows]]:
    classes = (mapper.class_ for mapper in Base.registry.mappers)
    return sorted((c for c in classes if issubclass(c, ResultRows)), key=lambda c: c.view)


def indicator_tables() -> list[type[ResultRows]]:
    """Those of single figures, the observed ones first."""
    tables = (model for model in result_tables() if model.view.endswith("indicators"))
    return sorted(tables, key=lambda model: model.view != "indicators")
