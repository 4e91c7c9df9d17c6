import pytest

import demodb
from tests.support.tables import load_simulated


@pytest.fixture(scope="session")
def simulated(tmp_path_factory):
    """Twelve years of the simulated country, with every job that is drawn. Do not write to it."""
    db = demodb.connect(tmp_path_factory.mktemp("simulated") / "simulated.sqlite")
    db.init()
    load_simulated(db, years=12, regions=("North", "South"))
    db.run()
    db.check()
    only = {"area": "XSM"}
    db.run("decompose", variant="gap", parameters={"base_sex": "male"}, **only)
    db.run("projection", variant="high", parameters={"tfr": {"2030": 3}}, **only)
    db.run("projection", variant="twin", parameters={"seed": 1}, **only)
    forecast = {"mortality": "lee-carter", "trajectories": 50}
    db.run("projection", variant="forecast", parameters=forecast, **only)
    return db
