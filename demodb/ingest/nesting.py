"""Resolves the age groups of one slice to the finest set that does not overlap."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from demodb.model.ages import ALL_AGES, LOWER, UPPER, AgeGroup, Layout


class OverlapError(ValueError):
    """Two groups share ages, and neither is the sum of its parts."""

    def __init__(self, first: int, second: int) -> None:
        self.first, self.second = first, second


@dataclass(frozen=True)
class Subtotal:
    row: int
    parts: list[int]


@dataclass(frozen=True)
class Nesting:
    """What to do with the rows of any slice that has these groups, by row number."""

    layout: Layout
    kept: list[int]
    subtotals: list[Subtotal]


def _inside(part: AgeGroup, whole: AgeGroup) -> bool:
    if part == whole or whole.start is None or whole.triangle is not None:
        return False
    if part.start is None:
        return whole == ALL_AGES
    return whole.start <= part.start and part.limit <= whole.limit


def _tile(parts: Sequence[AgeGroup], whole: AgeGroup) -> bool:
    """Whether groups that do not overlap leave no age of `whole` out."""
    reached: float | None = whole.start
    for group in parts:
        if group.start == reached:
            reached = group.limit
    return reached == whole.limit


@lru_cache(maxsize=1024)
def resolve(groups: tuple[AgeGroup, ...], present: tuple[bool, ...]) -> Nesting:
    """Sort rows into finest groups and subtotals. `groups` are in order, and distinct."""
    known = [row for row, group in enumerate(groups) if group.start is not None]
    parts = {row: [p for p in known if _inside(groups[p], groups[row])] for row in known}
    # A group with a value stands in for finer ones that have none.
    coarse = {row for row in known if present[row] and not any(present[p] for p in parts[row])}
    hidden = {part for row in coarse for part in parts[row]}
    finest = [r for r in known if r in coarse or not (parts[r] or r in hidden or present[r])]
    for first, second in zip(finest, finest[1:], strict=False):
        a, b = groups[first], groups[second]
        if b.order[0] < a.limit and (a.triangle, b.triangle) != (LOWER, UPPER):
            raise OverlapError(first, second)
    unknown = [row for row, group in enumerate(groups) if group.start is None and present[row]]
    if [groups[row] for row in finest] != [ALL_AGES]:
        finest += unknown
    subtotals = []
    for row in known:
        if present[row] and row not in finest:
            inside = [part for part in finest if _inside(groups[part], groups[row])]
            if groups[row] != ALL_AGES and not _tile([groups[p] for p in inside], groups[row]):
                raise OverlapError(row, inside[0])
            valued = [part for part in inside if present[part]]
            subtotals.append(Subtotal(row, valued))
    kept = [row for row in finest if present[row]]
    missing = [groups[row] for row in finest if not present[row]]
    return Nesting(Layout.of([groups[row] for row in kept], missing), kept, subtotals)
