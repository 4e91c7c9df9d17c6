"""Adds up the observations that fall in one cell."""

from dataclasses import replace

import numpy as np

from demodb.errors import DemodbError
from demodb.ingest.observations import Observations, first_rows, group_numbers
from demodb.model.ages import ALL_AGES


def add_up(parts: Observations, over: str) -> Observations:
    """A missing part makes its sum missing. `over` names what is summed, for refusals."""
    cells = group_numbers(parts.keys.codes, parts.ages.codes)
    totals = np.bincount(cells, parts.values).astype(float)
    summed = replace(parts.take(first_rows(cells)), values=totals)
    counts = np.bincount(cells)
    if rates := [key.kind for key in parts.keys.levels if not key.kind.is_count]:
        raise DemodbError(f"{parts.locate(0)}: {rates[0]} cannot be added up over {over}.")
    groups = [g for g in summed.ages.levels if g.start is not None and g != ALL_AGES]
    groups.sort(key=lambda group: group.order)
    if any(b.order[0] < a.limit for a, b in zip(groups, groups[1:], strict=False)):
        # With nested groups, a cell that only some parts have would pass for the finest.
        aged = summed.ages.where(set(groups).__contains__)
        most = np.zeros(len(summed.keys.levels), int)
        np.maximum.at(most, summed.keys.codes, counts * aged)
        if (uneven := aged & (counts < most[summed.keys.codes])).any():
            row = int(uneven.argmax())
            raise DemodbError(
                f"{summed.locate(row)}: the age group {summed.ages[row]} is not given for all of "
                f"{over}, so they cannot be added up. Load one part with --set select."
            )
    return summed
