"""The demonstration: the seeds, loaded and computed."""

import tomllib

from demodb.api.database import Database
from demodb.bundled import bundled
from demodb.jobs.engine.summary import RunSummary
from demodb.simulation import COUNTRY, Simulation

SIMULATED_DATASET = "simulated"


def load_seeds(database: Database) -> None:
    """Each file goes to a dataset of its own name, so that no figure mixes with a user's."""
    seeds = bundled("seeds")
    for path in sorted(seeds.glob("*.csv")):
        database.load(path, dataset=path.stem)
    settings = tomllib.loads((seeds / "simulated.toml").read_text(encoding="utf-8"))
    simulation = Simulation(regions=tuple(settings.pop("regions")), **settings)
    database.load(simulation.table(), dataset=SIMULATED_DATASET, country=COUNTRY)


def run_demo(database: Database) -> RunSummary:
    load_seeds(database)
    return database.run()
