"""Taking files in."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from sqlalchemy import Connection

from demodb.api.handle import Handle
from demodb.api.setup import create_if_missing
from demodb.errors import DemodbError, UsageError
from demodb.model.area_names import AreaFinder, iso_countries
from demodb.model.areas import AreaTree
from demodb.model.terms import DEFAULT_DATASET, check_name
from demodb.store import areas, loads, slices
from demodb.store.connection import MissingDatabaseError

if TYPE_CHECKING:
    from demodb.ingest.options import LoadOptions
    from demodb.ingest.readers import Source
    from demodb.ingest.revision import Changes


@dataclass
class LoadedFile:
    """What one file did, counted in slices."""

    name: str
    format: str
    kinds: list[str]
    new: int
    revised: int
    unchanged: int
    assumptions: list[str]
    warnings: list[str]
    load_id: int | None = None
    """None where the file changed nothing, or in a dry run."""


@dataclass
class LoadSummary:
    dataset: str
    files: list[LoadedFile] = field(default_factory=list)
    new_areas: list[str] = field(default_factory=list)

    @property
    def warnings(self) -> list[str]:
        return [f"{file.name}: {warning}" for file in self.files for warning in file.warnings]


@dataclass(frozen=True)
class _Order:
    sources: Sequence["Source"]
    options: "LoadOptions"
    dataset: str
    replace: bool
    keep_fuller: bool
    strict: bool


class Loading(Handle):
    def load(
        self,
        *sources: "Source",
        kind: str | None = None,
        dataset: str = DEFAULT_DATASET,
        area: str | None = None,
        country: str | None = None,
        sex: str | None = None,
        period: str | int | None = None,
        date: object = None,
        dry_run: bool = False,
        replace: bool = False,
        keep_fuller: bool = False,
        strict: bool = False,
    ) -> LoadSummary:
        """Take in files or DataFrames, all or nothing. The options are those of `demodb load`."""
        from demodb.ingest.options import LoadOptions

        if not sources:
            raise UsageError("There is nothing to load.")
        if replace and keep_fuller:
            raise UsageError("--replace and --keep-fuller contradict each other.")
        typed = (None if v is None else str(v) for v in (kind, area, country, sex, period, date))
        options = LoadOptions(*typed)
        order = _Order(
            sources, options, check_name(dataset, "dataset"), replace, keep_fuller, strict
        )
        try:
            if dry_run:
                return self._rehearse(order)
            with self._locked("load", create=True) as store, store.writing() as connection:
                create_if_missing(store)
                finder = AreaFinder(areas.read_areas(connection))
                return self._write(
                    connection, order, finder, self._compare(connection, order, finder)
                )
        except DemodbError as error:
            error.args = (f"{error}\nNothing was loaded.",)
            raise

    def _rehearse(self, order: _Order) -> LoadSummary:
        try:
            with self._reader() as store, store.reading() as connection:
                finder = AreaFinder(areas.read_areas(connection))
                changes = self._compare(connection, order, finder)
        except MissingDatabaseError:
            finder = AreaFinder(AreaTree(iso_countries()))
            changes = self._compare(None, order, finder)
        return _summary(order, finder, changes)

    def _compare(
        self, connection: Connection | None, order: _Order, finder: AreaFinder
    ) -> list["Changes"]:
        from demodb.ingest import readers, revision

        if connection and slices.read_datasets(connection).get(order.dataset):
            raise DemodbError(
                f'The dataset "{order.dataset}" is derived by a job. Load into another.'
            )
        self._progress.begin("reading", len(order.sources))
        readings = []
        for source in order.sources:
            readings.append(reading := readers.read(source, order.options, finder))
            if order.strict and reading.warnings:
                raise DemodbError(f"{reading.name}: {reading.warnings[0]} (--strict)")
            self._progress.advance()
        codes = sorted({piece.key.area for reading in readings for piece in reading.slices})
        stored = (
            slices.read_slices(connection, slices.current_in(order.dataset), codes)
            if connection
            else []
        )
        by_key = {piece.key: piece for piece in stored}
        return revision.compare(
            readings, by_key, replace=order.replace, keep_fuller=order.keep_fuller
        )

    def _write(
        self, connection: Connection, order: _Order, finder: AreaFinder, changes: list["Changes"]
    ) -> LoadSummary:
        summary = _summary(order, finder, changes)
        areas.add_areas(connection, finder.created)
        flags = {"replace": order.replace, "keep_fuller": order.keep_fuller, "strict": order.strict}
        self._progress.begin("storing", len(changes))
        for file, change in zip(summary.files, changes, strict=True):
            if change.written:
                notes = "\n".join(file.assumptions + [f"Warning: {w}" for w in file.warnings])
                origin = (file.name, change.reading.sha256, file.format)
                record = loads.LoadRecord(
                    order.dataset, *origin, order.options.as_json(**flags), notes
                )
                old, same = ([s.id for s in part] for part in (change.superseded, change.unchanged))
                file.load_id = loads.write_load(connection, record, change.written, old, same)
            self._progress.advance()
        return summary


def _summary(order: _Order, finder: AreaFinder, changes: list["Changes"]) -> LoadSummary:
    summary = LoadSummary(order.dataset, new_areas=[area.code for area in finder.created])
    for change in changes:
        reading, revised = change.reading, len(change.superseded)
        assumptions = list(reading.assumptions)
        if over := change.passed_over:
            assumptions.append(
                f"{len(over)} slices were left out for fuller ones, such as {over[0].key}."
            )
        kinds = sorted({piece.key.kind.value for piece in reading.slices})
        same = len(reading.slices) - len(change.written) - len(over)
        counts = (len(change.written) - revised, revised, same)
        summary.files.append(
            LoadedFile(reading.name, reading.format, kinds, *counts, assumptions, reading.warnings)
        )
    return summary
