"""Backtests of `auto` beside plain Lee-Carter on real data: e0 in the fifteenth year.

The folder of reference data is DEMODB_REFERENCE, or ../shared/reference.
"""

import os
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

import pandas as pd

import demodb
from benchmarks.figures import Figure

ON_REQUEST = True
MODELS = ("lee-carter", "auto")

LOW_MORTALITY = [
    "ARE",
    "AUS",
    "AUT",
    "BEL",
    "CAN",
    "CHE",
    "CHL",
    "CRI",
    "CUB",
    "CZE",
    "DEU",
    "DNK",
    "ESP",
    "FIN",
    "FRA",
    "GBR",
    "GRC",
    "HKG",
    "HRV",
    "IRL",
    "ISR",
    "ITA",
    "JAM",
    "JPN",
    "KOR",
    "NLD",
    "NOR",
    "NZL",
    "PAN",
    "PRI",
    "PRT",
    "SGP",
    "SVN",
    "SWE",
    "TWN",
    "URY",
    "USA",
]
"""Over a million people in 2000, and e0 above 74 in 1995-2000. Every other one, from the first,
was used to choose the constants of `auto`, as was every other one of the remaining countries."""

WESTERN = ["AUS", "BEL", "CHE", "DNK", "FIN", "GBR", "IRL", "ITA", "JPN", "NLD", "NZL", "SWE"]
"""Those kept out that are in western Europe, or Australia, Japan or New Zealand."""


def errors(db: demodb.Database, bases: Sequence[int], areas: Sequence[str] = ()) -> pd.DataFrame:
    """One row for each model, base, area and sex; each fit has the thirty years before its base."""
    for model in MODELS:
        for base in bases:
            parameters = {"mortality": model, "base": base, "fit_from": base - 31}
            parameters["until"] = base + 15
            db.run("backtest", variant=f"{model} {base}", area=areas, parameters=parameters)
    rows = db.sql("select * from backtests where measure = 'e0' and horizon = 15")
    rows[["model", "base"]] = rows.variant.str.split(expand=True)
    return rows


def _figures(cases: str, rows: pd.DataFrame) -> Iterator[Figure]:
    for model in MODELS:
        own = rows[rows.model == model]
        detail = (
            f"{len(own)} forecasts; mean error {own.error.mean():+.2f}; 80% bounds held "
            f"{own.within_80.mean():.0%}, 95% bounds {own.within_95.mean():.0%}"
        )
        yield Figure(f"{cases}, {model}", own.error.abs().mean(), detail, unit="years")


def measure() -> list[Figure]:
    default = Path(__file__).resolve().parents[2] / "shared" / "reference"
    reference = Path(os.environ.get("DEMODB_REFERENCE", default))
    people = pd.read_csv(reference / "wpp2019/population.csv.gz", keep_default_na=False)
    sizes = people[people.date == "2000-07-01"].groupby("area").value.sum()
    others = [area for area in sizes.index[sizes > 1e6] if area not in LOW_MORTALITY][1::2]
    with tempfile.TemporaryDirectory() as folder:
        un, hmd = (demodb.connect(Path(folder) / f"{name}.sqlite") for name in ("un", "hmd"))
        un.load(reference / "wpp2019/mortality_rates.csv.gz")
        five = errors(un, range(1980, 2006, 5), LOW_MORTALITY + others)
        names = ("Deaths_1x1.txt", "Exposures_1x1.txt")
        hmd.load(*(reference / "hmd" / area / name for area in ("SWE", "USA") for name in names))
        single = errors(hmd, range(1981, 2006, 2))
    western = five[five.area.isin(WESTERN)]
    cases = {
        "UN, low mortality, used in choosing": five[five.area.isin(LOW_MORTALITY[::2])],
        "UN, low mortality, kept out": five[five.area.isin(LOW_MORTALITY[1::2])],
        "UN, western, kept out": western,
        "UN, western, kept out, base 2000": western[western.base == "2000"],
        "UN, higher mortality, kept out": five[five.area.isin(others)],
        "HMD single ages, Sweden and the USA": single,
    }
    return [figure for name, rows in cases.items() for figure in _figures(name, rows)]
