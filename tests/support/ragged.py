"""Seeded inputs as uneven as real deliveries: mixed groupings, gaps, unknowns, tiny counts."""

import numpy as np
import pandas as pd

from tests.support.tables import ABRIDGED, FIVE_YEARS, gompertz, rows

GRIDS = [
    [0],
    ABRIDGED,
    ABRIDGED,
    FIVE_YEARS,
    list(range(101)),
    list(range(111)),
    list(range(86)),
    [0, 1, *range(10, 90, 10)],
    [0, 15, 65],
    [*range(20, 70, 5)],
    [*range(5), *range(5, 105, 5)],
]
MOTHERS = [([0], None), (range(15, 50, 5), 50), ([0, *range(15, 50, 5)], None), (range(12, 56), 56)]
SEXES = [["female", "male"]] * 4 + [["total"], ["female"], ["female", "male", "unknown"]]
SEXES += [["female", "male", "total"]]
DAYS = ["01-01", "01-01", "07-01", "12-31", "04-19"]


def ragged_area(area, seed):
    random = np.random.default_rng(seed)

    def pick(choices):
        return choices[random.integers(len(choices))]

    size, frames = pick([30, 3000, 3e6]), []

    def add(kind, grid, last, expected, sexes, **when):
        for sex in sexes:
            share = {"total": 2, "unknown": 0.02}.get(sex, 1)
            values = expected if "rate" in kind else random.poisson(share * expected).astype(float)
            frame = rows(kind, grid, values, last=last, area=area, sex=sex, **when)
            if random.random() < 0.02:
                frame.loc[random.integers(len(frame)), "value"] = np.nan
            frames.append(frame)
            if "rate" not in kind and len(frame) > 1 and random.random() < 0.1:
                frames.append(frame[:1].assign(age_start=np.nan, age_end=np.nan, value=2.0))

    def people(grid):
        return size * -np.diff(
            np.exp(-((np.array([*grid, 130]) / 55) ** 3) - np.array([*grid, 130]) / 90)
        )

    layouts = {kind: (pick(GRIDS), pick(SEXES)) for kind in ("population", "deaths", "other")}
    day, mothers = pick(DAYS), pick(MOTHERS)
    others = ["exposure", "mortality-rate", "fertility-rate", "net-migration", "emigration"]
    other = pick(others)
    for year in range(2000, 2004):
        if random.random() < 0.15:
            layouts[pick(list(layouts))] = (pick(GRIDS), pick(SEXES))
        if random.random() < 0.7:
            grid, sexes = layouts["population"]
            add("population", grid, None, people(grid), sexes, date=f"{year}-{day}")
        if random.random() < 0.85:
            grid, sexes = layouts["deaths"]
            add("deaths", grid, None, people(grid) * gompertz(grid), sexes, year=year)
        if random.random() < 0.85:
            expected = np.full(len(mothers[0]), size * 0.02 / len(mothers[0]))
            add("births", *mothers, expected, pick(SEXES), year=year)
        grid, sexes = layouts["other"]
        if other == "fertility-rate":
            add(other, *mothers, np.full(len(mothers[0]), 0.06), ["total"], year=year)
        else:
            expected = {"exposure": people(grid), "mortality-rate": gompertz(grid)}
            add(other, grid, None, expected.get(other, people(grid) / 50), sexes, year=year)
    return pd.concat(frames, ignore_index=True)


def ragged_areas(seeds):
    return pd.concat([ragged_area(f"Simulated {seed}", seed) for seed in seeds], ignore_index=True)
