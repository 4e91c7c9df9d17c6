"""Reads the dates of a batch that are written in full, straight from their bytes."""

import calendar
from typing import Any

import numpy as np
import pyarrow as pa

from demodb.ingest.labels.times import FIRST_YEAR, LAST_YEAR
from demodb.ingest.observations import Codes

_WIDTHS = {"y": 4, "m": 2, "d": 2}
_IS_DAY = np.zeros(10_000, bool)
"""By mmdd. 29 February is left to the reader of single cells, which knows the leap years."""
for _month in range(1, 13):
    _IS_DAY[100 * _month + 1 :][: calendar.monthrange(2001, _month)[1]] = True


def full_dates(column: Any, order: str | None) -> Codes | None:
    """Each date as yyyymmdd, or zero where its cell has to be read by itself."""
    if order is None or column.type != pa.binary() or not len(column):
        return None
    _, offsets, data = column.buffers()
    bounds = np.frombuffer(offsets, np.int32)[column.offset :][: len(column) + 1]
    lengths, everything = np.diff(bounds), np.frombuffer(data or b"", np.uint8)
    if (width := int(lengths.max())) not in (8, 10):
        return None
    is_full = lengths == width
    if is_full.all():
        cells = everything[bounds[0] : bounds[-1]].reshape(-1, width)
    else:
        cells = np.lib.stride_tricks.sliding_window_view(everything, width)[bounds[:-1][is_full]]
    digits = np.ascontiguousarray(cells.T) - np.uint8(ord("0"))
    parts, at, is_valid = {}, 0, np.ones(len(cells), bool)
    for part in order:
        if at and width == 10:
            is_valid &= digits[at] >= 253  # "-", "." and "/" stand just before "0"
            at += 1
        number = np.zeros(len(cells), np.int32)
        for digit in digits[at : at + _WIDTHS[part]]:
            is_valid &= digit <= 9
            number *= 10
            number += digit
        parts[part], at = number, at + _WIDTHS[part]
    day = parts["m"] * 100 + parts["d"]
    is_valid &= (
        _IS_DAY.take(day, mode="clip") & (parts["y"] >= FIRST_YEAR) & (parts["y"] <= LAST_YEAR)
    )
    numbers = np.zeros(len(column), np.int32)
    numbers[is_full] = (parts["y"] * 10_000 + day) * is_valid
    return numbers
