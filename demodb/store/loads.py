"""Records loads, and summarises what they left."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from datetime import UTC, date, datetime

from sqlalchemy import Connection, func, insert, select, true

from demodb.model.slices import Slice
from demodb.store import bulk
from demodb.store.models.inputs import DeliveryRow, LoadRow
from demodb.store.slices import SLICE, add_dataset, supersede, write_slices


@dataclass(frozen=True)
class LoadRecord:
    dataset: str
    file_name: str
    sha256: str
    format: str
    options: str
    notes: str


@dataclass(frozen=True)
class Holding:
    """The current slices of one kind in one dataset."""

    dataset: str
    kind: str
    areas: int
    slices: int
    first: date
    last: date


def write_load(
    connection: Connection,
    record: LoadRecord,
    new: Sequence[Slice],
    superseded: Sequence[int],
    unchanged: Sequence[int],
) -> int:
    """Store a load with the slices that it brings; those it found stored are noted as its too."""
    add_dataset(connection, record.dataset, derived=False)
    load_id = bulk.next_id(connection, LoadRow.__table__)
    values = {"id": load_id, "loaded_at": datetime.now(UTC), **asdict(record)}
    connection.execute(insert(LoadRow.__table__).values(values))
    supersede(connection, superseded)
    ids = write_slices(connection, record.dataset, new, load_id=load_id)
    deliveries = [(load_id, slice_id) for slice_id in (*unchanged, *ids)]
    bulk.insert_rows(connection, DeliveryRow.__table__, "load_id slice_id", deliveries)
    return load_id


def holdings(connection: Connection) -> list[Holding]:
    c = SLICE.c
    spans = (func.min(c.period_start), func.max(c.period_start))
    query = select(c.dataset, c.kind, func.count(c.area.distinct()), func.count(), *spans)
    query = query.where(c.is_current == true()).group_by(c.dataset, c.kind)
    return [Holding(*row) for row in connection.execute(query.order_by(c.dataset, c.kind))]
