"""The interface that a job implements."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, Generic, NamedTuple, TypeVar

from pydantic import BaseModel, ConfigDict

from demodb.jobs.engine.holdings import Holdings
from demodb.model.areas import AreaTree
from demodb.model.periods import Period
from demodb.model.slices import StoredSlice
from demodb.model.terms import Sex
from demodb.store.results import Scope, StoredResult

if TYPE_CHECKING:
    from demodb.jobs.engine.batch import Batch


class Parameters(BaseModel):
    """A job's parameters. Give each field a description: `demodb jobs` prints it."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


P = TypeVar("P", bound=Parameters)
R = TypeVar("R")


class LackingInputError(Exception):
    """An input is not there: the result is skipped. Name the age where one is at fault."""


class BadInputError(Exception):
    """An input cannot be used: the result fails. Name the age where one is at fault."""


class Indicator(NamedTuple):
    name: str
    unit: str
    meaning: str


@dataclass(slots=True, eq=False)
class Task(Generic[R]):
    """One result to compute.

    The fingerprint covers `slices` and `upstream`, so `recipe` must follow from them and the
    parameters alone: planning with nothing but these inputs has to give the same task.
    """

    area: str
    sex: Sex
    period: Period
    slices: Sequence[StoredSlice]
    recipe: R
    """How the inputs are to be used, in any form that can be pickled."""
    upstream: Sequence[StoredResult] = ()


@dataclass(frozen=True, slots=True)
class Skip:
    """A result that users would look for, and what it lacks."""

    sex: Sex
    period: Period
    reason: str


class Job(ABC, Generic[P, R]):
    """Says which results an area's inputs allow, and computes them. The runner does the rest."""

    name: ClassVar[str]
    summary: ClassVar[str]
    method_version: ClassVar[int]
    """Raise it whenever the same inputs and parameters would give other numbers."""
    parameters: type[P]
    indicators: ClassVar[tuple[Indicator, ...]] = ()
    is_core: ClassVar[bool] = False
    """Whether a bare `run` includes it."""
    one_per_area: ClassVar[bool] = False
    """Whether an area has a single result, whose period may change from version to version."""

    @abstractmethod
    def plan(self, holdings: Holdings, parameters: P) -> Iterator[Task[R] | Skip]:
        """The results of one area. Slices' keys and layouts are known here, but no values."""

    @abstractmethod
    def compute(self, batch: "Batch[P, R]") -> None:
        """Add the rows of many tasks to the batch. No task's rows may depend on the others."""

    def batch_size(self, parameters: P) -> int:
        return 500

    def related_areas(self, area: str, areas: AreaTree, parameters: P) -> Iterable[str]:
        """Other areas whose inputs `plan` may read through `Holdings.of`."""
        return ()

    def upstream(self, parameters: P) -> Iterable[tuple[str, str]]:
        """The jobs and variants whose results `plan` may read through `Holdings.results`."""
        return ()

    def derived_dataset(self, scope: Scope, parameters: P) -> str | None:
        """The dataset that `Batch.derive` writes to."""
        return None

    def slot(self, sex: Sex, period: Period) -> str:
        """What tells one of an area's results from the others, through all its versions."""
        return "" if self.one_per_area else f"{sex} {period.start} {period.end}"


AnyJob = Job[Any, Any]
