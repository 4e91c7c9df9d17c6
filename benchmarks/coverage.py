"""How often the 95% limits of e0 hold the truth, in simulated populations of several sizes."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import demodb
from benchmarks.figures import Figure
from demodb.simulation import AGES, COUNTRY, Simulation

SIZES = (500, 1000, 2000, 5000, 10_000, 50_000)


def coverage(size: int, open_age: int, draws: int = 2000) -> tuple[float, float]:
    """The share of limits that hold the true e0, and the mean error, through load and run.

    The population is stationary. Its ages are abridged, or single if the open age is 100.
    """
    hazard = Simulation().mortality(2000)[1, 0]
    lx = np.exp(-np.cumsum(hazard) + hazard)
    lived = lx * np.append(-np.expm1(-hazard[:-1]), 1) / hazard
    starts = AGES if open_age == 100 else np.array([0, 1, *range(5, open_age + 1, 5)])
    exposure = size * np.add.reduceat(lived, starts) / lived.sum()
    expected = size * np.add.reduceat(lived * hazard, starts) / lived.sum()
    deaths = np.random.default_rng(size).poisson(expected, (draws, len(starts)))
    draw, group = np.indices(deaths.shape).reshape(2, -1)
    labels = {
        "area": COUNTRY,
        "sex": "female",
        "year": 1000 + draw,
        "age_start": starts[group],
        "age_end": np.append(starts[1:], np.nan)[group],
    }
    with tempfile.TemporaryDirectory() as folder:
        db = demodb.connect(Path(folder) / "coverage.sqlite")
        db.load(pd.DataFrame({**labels, "value": deaths.ravel()}), kind="deaths")
        db.load(pd.DataFrame({**labels, "value": exposure[group]}), kind="exposure")
        db.run("life-table")
        e0 = db.show("indicators", indicator="e0")
    truth = lived.sum()
    return ((e0.lower <= truth) & (truth <= e0.upper)).mean(), e0.value.mean() - truth


def measure() -> list[Figure]:
    figures = []
    for open_age in (85, 100):
        for size in SIZES:
            share, error = coverage(size, open_age)
            limits = (97, 93) if size == 50_000 else (None, None)
            work = f"e0 inside its limits, {size:,} people, open age {open_age}"
            figures.append(
                Figure(work, 100 * share, f"mean error {error:+.2f} years", *limits, "%")
            )
    return figures
