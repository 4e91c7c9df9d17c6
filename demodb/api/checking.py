"""Checking the data."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from demodb.api.querying import Querying, as_frame
from demodb.api.running import Running
from demodb.errors import UsageError, suggest
from demodb.model.terms import DEFAULT_VARIANT
from demodb.store.queries import Rows
from demodb.store.results import Problem

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Checked:
    results: int
    """Those of the quality job, with findings or without."""
    failures: list[Problem]
    columns: list[str]
    findings: list[dict[str, Any]]
    """Worst first."""

    @property
    def rows(self) -> Rows:
        return Rows(self.columns, (tuple(finding.values()) for finding in self.findings))


class Checking(Running, Querying):
    def check(
        self, *, dataset: str | None = None, area: str | Sequence[str] = (), language: str = "en"
    ) -> "pd.DataFrame":
        """Bring the quality job up to date, and give the rows of `findings`, worst first.

        `language`, ``en`` or ``es``, is that of the columns `message` and `advice`.
        """
        return as_frame(
            self._check(dataset, [area] if isinstance(area, str) else area, language).rows
        )

    def _check(self, dataset: str | None, areas: Sequence[str], language: str) -> Checked:
        from demodb.jobs.engine.job_file import JobFile
        from demodb.jobs.engine.requests import Request
        from demodb.jobs.quality import JOB, wording

        if language not in wording.LANGUAGES:
            hint = suggest(language, wording.LANGUAGES)
            raise UsageError(f'There is no language "{language}". {hint}')
        # Whole, so that checking one area today does not narrow tomorrow's check of all.
        request = Request(JOB.name, DEFAULT_VARIANT, dataset, list(areas), is_whole=True)
        summary = self._execute(JobFile([request]))
        filters = {"variant": DEFAULT_VARIANT, "dataset": dataset, "area": list(areas) or None}
        with self._view("findings", filters) as answer:
            findings = [dict(zip(answer.columns, row, strict=True)) for row in answer.rows]
        for finding in findings:
            finding.update(wording.word(finding, language)._asdict())
        tallies = [tally for tally in summary.tallies if tally.job == JOB.name]
        results = sum(tally.computed + tally.up_to_date + tally.failed for tally in tallies)
        failures = [p for p in summary.problems if (p.job, p.state) == (JOB.name, "failed")]
        return Checked(results, failures, answer.columns, sorted(findings, key=wording.worst_first))
