"""A bare run on the UN's 200 countries. It needs the reference data that the tests use."""

import os
from pathlib import Path

import demodb
from benchmarks import workloads
from benchmarks.figures import Figure, in_fresh_process, seconds

_BESIDE = Path(__file__).resolve().parents[2] / "shared" / "reference"
FOLDER = Path(os.environ.get("DEMODB_REFERENCE", _BESIDE)) / "wpp2019"


def timed_run(path: Path) -> float:
    return seconds(demodb.connect(path).run)


def measure() -> list[Figure]:
    if not FOLDER.is_dir():
        print(f"  left out: {FOLDER} is not there")
        return []
    with workloads.scratch() as folder:
        path = folder / "world.sqlite"
        demodb.connect(path).load(
            *(p for p in sorted(FOLDER.iterdir()) if "expected" not in p.name)
        )
        run, memory = in_fresh_process(timed_run, path)
        bare, rows = workloads.bare_executemany(path)
    detail = f"{run:.1f} s against {bare:.1f} s for {rows:,} rows"
    return [
        Figure("all core jobs, over a bare executemany", run / bare, detail, at_most=5),
        Figure("peak memory", memory, at_most=1000, unit="MB"),
    ]
