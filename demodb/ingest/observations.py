"""What a reader makes of a file: numbers, each with its labels."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from demodb.errors import DemodbError
from demodb.model.ages import AgeGroup
from demodb.model.slices import SliceKey

T = TypeVar("T", bound=Hashable)
U = TypeVar("U", bound=Hashable)


class LabelError(ValueError):
    """A label cannot be read. Whoever knows its place turns this into a refusal."""


@dataclass(frozen=True)
class Coded(Generic[T]):
    """A long column with few distinct values, so that each is parsed once."""

    levels: Sequence[T]
    codes: NDArray[np.intp]

    @staticmethod
    def of(column: "pd.Series[Any]") -> "Coded[str]":
        codes, levels = pd.factorize(column, use_na_sentinel=False)
        return Coded([str(level).strip() for level in levels], codes)

    @staticmethod
    def constant(value: U, length: int) -> "Coded[U]":
        return Coded([value], np.zeros(length, np.intp))

    @staticmethod
    def zip(*columns: "Coded[Any]") -> "Coded[tuple[Any, ...]]":
        codes = columns[0].codes
        for column in columns:
            codes = pd.factorize(codes * len(column.levels) + column.codes)[0]
        first = np.unique(codes, return_index=True)[1]
        parts = ([c.levels[i] for i in c.codes[first].tolist()] for c in columns)
        return Coded(list(zip(*parts, strict=True)), codes)

    def map(self, parse: Callable[[T], U], locate: Callable[[int], str]) -> "Coded[U]":
        """Parse each level, merging those that turn out equal. `locate` names a row's place."""
        parsed: dict[U, int] = {}
        renumbered = np.empty(len(self.levels), np.intp)
        for code, level in enumerate(self.levels):
            try:
                renumbered[code] = parsed.setdefault(parse(level), len(parsed))
            except LabelError as error:
                raise DemodbError(
                    f"{locate(int((self.codes == code).argmax()))}: {error}"
                ) from None
        return Coded(list(parsed), renumbered[self.codes])


@dataclass
class Observations:
    """Equally long columns. The areas in `keys` are still the file's own labels."""

    format: str
    keys: Coded[SliceKey]
    ages: Coded[AgeGroup]
    values: NDArray[np.float64]
    """NaN where the file marks a value as missing."""
    locate: Callable[[int], str]
    """The file and the place in it of one observation, for messages."""
    assumptions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
