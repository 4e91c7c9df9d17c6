"""Reads a column of numbers."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from demodb.errors import DemodbError

_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")


def parse_numbers(
    column: "pd.Series[Any]", missing: str, locate: Callable[[int], str]
) -> NDArray[np.float64]:
    """Exact floats, with NaN for the mark of a missing value. Anything else is refused."""
    if pd.api.types.is_numeric_dtype(column) and not pd.api.types.is_bool_dtype(column):
        values = column.to_numpy(np.float64, na_value=np.nan)
        bad = np.isinf(values)
    else:
        texts = column.astype("str").fillna(missing).str.strip()
        absent = (texts == missing).to_numpy()
        try:
            parsed = pa.array(texts.mask(absent)).cast(pa.float64())
            values = np.array(parsed.to_numpy(zero_copy_only=False))
        except pa.ArrowInvalid:
            values = np.array([float(t) if _NUMBER.fullmatch(t) else np.nan for t in texts])
        bad = ~absent & ~np.isfinite(values)
    if bad.any():
        row = int(bad.argmax())
        raise DemodbError(f'{locate(row)}: cannot read "{column.iloc[row]}" as a number.')
    return values
