"""What a user would write without demodb: NumPy on one table at a time, pandas around it."""

import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pandas as pd


def one_life_table(mx: np.ndarray) -> dict[str, np.ndarray]:
    """A female table by single ages."""
    m0 = mx[0]
    ax = np.full(len(mx), 0.5)
    ax[0] = (
        0.14903 - 2.05527 * m0
        if m0 < 0.01724
        else 0.04667 + 3.88089 * m0
        if m0 < 0.06891
        else 0.31411
    )
    ax[-1] = 1 / mx[-1]
    qx = mx / (1 + (1 - ax) * mx)
    qx[-1] = 1
    lx = 100_000 * np.concatenate([[1], np.cumprod(1 - qx[:-1])])
    dx = lx * qx
    lived = lx - (1 - ax) * dx
    above = np.cumsum(lived[::-1])[::-1]
    return {
        "mx": mx,
        "qx": qx,
        "ax": ax,
        "lx": lx,
        "dx": dx,
        "nLx": lived,
        "Tx": above,
        "ex": above / lx,
    }


def load_and_compute(source: Path, database: Path) -> None:
    """Store the inputs, and a table for each area, sex and year. No versions, no old-age fit."""
    data = pd.read_csv(source, low_memory=False)
    keys = ["area", "sex", "year", "age_start"]
    both = data.groupby(["kind", "area", "year", "age_start"], as_index=False).value.sum()
    counts = pd.concat([data, both.assign(sex="total")])
    people = counts[counts.kind == "population"][[*keys, "value"]]
    ends = people.merge(people.assign(year=people.year - 1), on=keys)
    table = counts[counts.kind == "deaths"].merge(ends, on=keys)
    table["mx"] = table.value / ((table.value_x + table.value_y) / 2)

    def one(rows: pd.DataFrame) -> pd.DataFrame:
        rows = rows.sort_values("age_start")
        return pd.DataFrame(one_life_table(rows.mx.to_numpy()), index=rows.age_start)

    with np.errstate(all="ignore"), closing(sqlite3.connect(database)) as connection:
        tables = table.groupby(keys[:3])[["age_start", "mx"]].apply(one).reset_index()
        data.to_sql("inputs", connection, index=False)
        tables.to_sql("life_tables", connection, index=False)
