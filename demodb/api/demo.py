"""The demonstration: the seeds loaded and computed, and read back beside the published figures."""

import csv
import tomllib
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

from demodb.api.database import Database
from demodb.bundled import bundled
from demodb.jobs.engine.summary import RunSummary
from demodb.model.ages import age_label
from demodb.simulation import COUNTRY, Simulation

SIMULATED_DATASET = "simulated"
_CHILE = "chile-1954-1955"
_ORTEGA_COLUMNS = {
    "mortality": ("c(a)", "population_share", "population_share"),
    "population": ("nLx", "person_years", "person_years"),
    "deaths": ("p(a)", "survival", "survival_to_age_start"),
}
"""For what is known: the column shown, its name in the view, and its name in the paper's file."""
_HEADLINES = (("e0", "female"), ("e0", "male"), ("tfr", "female"), ("nrr", "female"))


class Exhibit(NamedTuple):
    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[object]]
    remark: str = ""


def load_seeds(database: Database) -> None:
    """Each file goes to a dataset of its own name, so that no figure mixes with a user's."""
    seeds = bundled("seeds")
    for path in sorted(seeds.glob("*.csv")):
        database.load(path, dataset=path.stem)
    settings = tomllib.loads((seeds / "simulated.toml").read_text(encoding="utf-8"))
    simulation = Simulation(regions=tuple(settings.pop("regions")), **settings)
    # As a file, so that charts and `explain` name a source that says what it is.
    with TemporaryDirectory() as folder:
        simulation.table().to_csv(path := Path(folder) / "simulated-country.csv", index=False)
        database.load(path, dataset=SIMULATED_DATASET, country=COUNTRY)


def run_demo(database: Database) -> RunSummary:
    """The papers' jobs, then a bare run. A result is counted by the first that meets it."""
    load_seeds(database)
    papers = database.run(file=bundled("seeds") / "papers.toml")
    summary = database.run()
    first = {(tally.job, tally.variant, tally.dataset): tally for tally in papers.tallies}
    summary.tallies = [first.get((t.job, t.variant, t.dataset), t) for t in summary.tallies]
    return summary


def exhibits(database: Database) -> list[Exhibit]:
    return [_guatemala_by_age(database), _guatemala(database), _chile(database), _country(database)]


def _printed(name: str) -> list[dict[str, str]]:
    with (bundled("seeds") / "papers" / f"{name}.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def _beside(value: float, printed: str) -> tuple[str, str]:
    """A result with as many decimals as the paper prints, and the paper's figure."""
    return f"{value:.{len(printed.partition('.')[2])}f}", printed


def _ortega(known: str) -> dict[str, Any]:
    return {"dataset": f"guatemala-1964-{known}", "variant": f"ortega-{known}"}


def _guatemala_by_age(database: Database) -> Exhibit:
    rows: dict[int, list[object]] = {}
    for known, (_, column, papers_column) in _ORTEGA_COLUMNS.items():
        stored = database.show("stable_populations", job="malthusian", **_ortega(known))
        values = dict(zip(stored.age_start, stored[column], strict=True))
        for line in _printed(f"guatemala_1964_from_{known}"):
            age = int(line["age_start"])
            label = age_label(age, float(line["age_end"] or "inf"))
            rows.setdefault(age, [label]).extend(_beside(values[age], line[papers_column]))
    columns = ["age", *(n for shown, _, _ in _ORTEGA_COLUMNS.values() for n in (shown, "paper"))]
    return Exhibit(
        "Guatemala 1964, r = 0.028 (Ortega): c(a) from mortality, nLx from the age distribution "
        "and b = 0.045, p(a) from deaths",
        columns,
        [row + [""] * (len(columns) - len(row)) for row in rows.values()],
    )


def _guatemala(database: Database) -> Exhibit:
    rows = []
    for known in _ORTEGA_COLUMNS:
        stored = database.show("malthusian_populations", **_ortega(known))
        rows += [
            (
                known,
                f["figure"].replace("_", " "),
                *_beside(stored[f["figure"]].item(), f["printed"]),
            )
            for f in _printed("printed_figures")
            if f["dataset"] == _ortega(known)["dataset"]
        ]
    return Exhibit(
        "The same three populations in sum",
        ("known", "figure", "demodb", "paper"),
        rows,
        "With known mortality, demodb builds its life table from the printed death rates; the "
        "paper takes a published table, which differs a little in childhood.",
    )


def _chile(database: Database) -> Exhibit:
    intervals, instants = (
        database.show(view, dataset=_CHILE, variant="somoza")
        for view in ("growth_intervals", "growth_instants")
    )
    rows: list[Sequence[object]] = []
    for line in (f for f in _printed("printed_figures") if f["dataset"] == _CHILE):
        when, figure = line["figure"].split()
        stored, key = (intervals, "year") if when.isdecimal() else (instants, "date")
        value = stored[figure][stored[key].astype(str) == when].item()
        rows.append((when, figure.replace("_", " "), *_beside(value, line["printed"])))
    return Exhibit(
        "Chile 1954-55, from ten counts and the births and deaths between them (Somoza)",
        ("when", "figure", "demodb", "paper"),
        rows,
        "The paper's figures at an instant are higher, chiefly because it rounds a day to 0.0027 "
        "years. The largest gap in the balancing equation is "
        f"{intervals.implied_net_migration.abs().max():.0f} persons.",
    )


def _country(database: Database) -> Exhibit:
    observed = database.show("indicators", dataset=SIMULATED_DATASET, variant="default")
    year = observed.year[observed.indicator == "e0"].max()
    latest = observed[observed.year == year].set_index(["area", "indicator", "sex"]).value
    projected = database.show("projections", dataset=SIMULATED_DATASET, variant="default")
    names = database.show("areas").set_index("code").name
    sizes = projected.groupby(["area", "year"]).population.sum()
    first, last = projected.year.min(), projected.year.max()
    return Exhibit(
        f"A simulated country in {year}, and its population projected at constant rates",
        ("area", "e0 women", "e0 men", "TFR", "NRR", f"people {first}", f"people {last}"),
        [
            (
                names[area],
                *(round(float(latest[area, *key]), 2) for key in _HEADLINES),
                *(round(sizes[area, end]) for end in (first, last)),
            )
            for area in projected.area.unique()
        ],
    )
