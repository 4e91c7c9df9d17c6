"""Running jobs, and asking what is out of date."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from demodb.api.handle import Handle
from demodb.errors import DemodbError, UsageError, suggest
from demodb.jobs.engine.summary import RunSummary
from demodb.model.area_names import AreaFinder
from demodb.model.areas import AreaTree
from demodb.model.terms import DEFAULT_VARIANT
from demodb.store import areas, loads, slices, variants
from demodb.store.connection import Store

if TYPE_CHECKING:
    from demodb.jobs.engine.requests import Request
    from demodb.jobs.engine.steps import Step


@dataclass
class Status:
    loaded: list[loads.Holding]
    results: RunSummary

    @property
    def is_up_to_date(self) -> bool:
        """Whether nothing is stale, missing or failed. Skipped results do not count."""
        return not (self.results.due or self.results.failed)


@dataclass(frozen=True)
class _Work:
    areas: AreaTree
    steps: list["Step"]
    changed_variants: list[variants.Variant]


def _prepare(store: Store, requests: Sequence["Request"]) -> _Work:
    from demodb.jobs.engine import registry, steps
    from demodb.jobs.engine.requests import resolve

    with store.reading() as connection:
        finder = AreaFinder(areas.read_areas(connection))
        datasets = slices.read_datasets(connection)
        stored = variants.read_variants(connection)
    core = (variants.Variant(name, DEFAULT_VARIANT) for name in registry.CORE_ORDER)
    before = {(variant.job, variant.name): variant for variant in (*core, *stored)}
    known = dict(before)
    wanted = resolve(requests, known, finder)
    if finder.created:
        raise DemodbError(f"Nothing is loaded for {finder.created[0].code}.")
    names = steps.known_datasets(known, datasets)
    for request in requests:
        if request.dataset is not None and request.dataset not in names:
            hint = suggest(request.dataset, names)
            raise DemodbError(f'There is no dataset "{request.dataset}". {hint}'.strip())
    changed = [variant for key, variant in known.items() if variant != before.get(key)]
    return _Work(finder.tree, steps.order_steps(wanted, known, datasets), changed)


class Running(Handle):
    def run(
        self,
        *jobs: str,
        file: str | os.PathLike[str] | None = None,
        dataset: str | None = None,
        area: str | Sequence[str] = (),
        variant: str | None = None,
        parameters: Mapping[str, Any] | None = None,
        dry_run: bool = False,
        workers: int | None = None,
        scheduler: str | None = None,
    ) -> RunSummary:
        """Compute what is missing or stale. The options are those of `demodb run`.

        Results that fail do not raise: look at the summary's `failed` and `problems`.
        """
        from demodb.jobs.engine import requests
        from demodb.jobs.engine.executors import open_executor
        from demodb.jobs.engine.registry import find_job
        from demodb.jobs.engine.runner import Run

        chosen = [area] if isinstance(area, str) else list(area)
        if file is not None:
            if jobs or dataset or chosen or variant or parameters:
                raise UsageError(
                    "--file says what to run: give no job, filter or parameter with it."
                )
            asked = requests.read_job_file(Path(file))
        else:
            names: list[str | None] = [find_job(name).name for name in jobs] or [None]
            asked = [requests.Request(n, variant, dataset, chosen, parameters or {}) for n in names]
        if dry_run:
            with self._reader() as store:
                return _survey(store, asked)
        with open_executor(workers, scheduler) as executor, self._writer("run") as store:
            work = _prepare(store, asked)
            run = Run(store, work.areas, executor, self._progress)
            return run.execute(work.steps, work.changed_variants)

    def status(self) -> Status:
        """What is loaded, and which results are current, stale, skipped or failed, and why."""
        from demodb.jobs.engine.requests import Request

        with self._reader() as store, store.reading() as connection:
            return Status(loads.holdings(connection), _survey(store, [Request()]))


def _survey(store: Store, requests: Sequence["Request"]) -> RunSummary:
    from demodb.jobs.engine.survey import survey

    with store.reading():
        work = _prepare(store, requests)
        return survey(store, work.areas, work.steps)
