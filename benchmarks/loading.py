"""Loading simulated death records, against pyarrow reading the same columns."""

import tempfile
import time
from pathlib import Path

import numpy as np
import pyarrow as pa
from pyarrow import csv

import demodb
from benchmarks.figures import Figure, in_fresh_process, seconds

RECORDS = 10_000_000
_PART = 500_000
_USED = ["sex", "date_of_birth", "date_of_death"]


def write_records(path: Path, count: int) -> None:
    """Deaths over ten years, with two columns that a load passes over."""
    draw = np.random.default_rng(0)
    with path.open("wb") as file:
        for first in range(0, count, _PART):
            died = np.datetime64("2010-01-01") + draw.integers(0, 3652, _PART)
            table = pa.table(
                {
                    "id": np.arange(first, first + _PART),
                    "sex": pa.array(["male", "female"]).take(draw.integers(0, 2, _PART)),
                    "date_of_birth": died - (draw.beta(5, 2, _PART) * 39_000).astype(int),
                    "date_of_death": died,
                    "cause": pa.array(["I219", "C349", "J189"]).take(draw.integers(0, 3, _PART)),
                }
            )
            options = csv.WriteOptions(include_header=not first, quoting_style="none")
            csv.write_csv(table, file, options)


def _load(path: Path, count: int) -> tuple[float, float]:
    """The wall time and the processor time of the shorter of two loads."""
    times = []
    for attempt in range(2):
        db = demodb.connect(path.with_suffix(f".{attempt}.sqlite"))
        db.init()
        start, used = time.perf_counter(), time.process_time()
        db.load(path, kind="deaths", area="CHL")
        times.append((time.perf_counter() - start, time.process_time() - used))
        if (stored := db.sql("select sum(value) as n from deaths").n.item()) != count:
            raise AssertionError(f"{stored} of {count} records were stored")
    return min(times)


def _read(path: Path) -> float:
    options = csv.ConvertOptions(include_columns=_USED)
    return seconds(lambda: csv.read_csv(path, convert_options=options), repeats=2)


def measure() -> list[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        many, few = Path(folder) / "many.csv", Path(folder) / "few.csv"
        write_records(many, RECORDS)
        write_records(few, RECORDS // 10)
        reading, _ = in_fresh_process(_read, many)
        (loading, work), peak = in_fresh_process(_load, many, RECORDS)
        (_, tenth), _ = in_fresh_process(_load, few, RECORDS // 10)
    return [
        Figure(
            "Ten million death records: load over pyarrow's read",
            loading / reading,
            f"{loading:.2f} s and {reading:.2f} s",
            at_most=3,
        ),
        Figure("Ten million death records: peak memory", peak, at_most=500, unit="MB"),
        Figure(
            "Ten times the records: processor time",
            work / tenth,
            f"{work:.2f} s and {tenth:.2f} s",
            at_most=12,
        ),
    ]
