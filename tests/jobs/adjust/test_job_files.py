"""The example job files for imperfect data do what their comments say."""

from tests.conftest import ROOT
from tests.support import known_truth as truth
from tests.support.tables import ABRIDGED, load, load_simulated


def test_repairs_lead_to_life_tables(db):
    load(db, truth.census(2000, ABRIDGED), truth.census(2004, ABRIDGED))
    load(db, *truth.registered(range(2000, 2004), ABRIDGED, 0.8))
    for name in ("repair-census", "correct-deaths"):
        assert db.run(file=ROOT / f"jobs/{name}.toml").failed == 0
    assert set(db.show("life_tables").dataset) == {"main", "main-repaired", "main-corrected"}


def test_comparisons_fill_their_views(db):
    load_simulated(db, years=2, regions=("North",))
    assert db.run(file=ROOT / "jobs/comparisons.toml").failed == 0
    for view in ("decompositions", "cohort_life_tables", "cohort_fertility"):
        assert not db.show(view).empty
    assert not db.show("indicators", indicator="standardised_death_rate").empty
