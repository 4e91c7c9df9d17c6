import pytest

from demodb.errors import DemodbError
from tests.conftest import ROOT
from tests.support.papers import close, printed
from tests.support.tables import indicator, notes

KNOLLE = {"to_secondary": 0.4, "to_teaching": 0.1, "pupils_per_teacher": 30}
KNOLLE["retention"] = [0.9, 0.8, 0.7]


def run(db, **parameters):
    return db.run("education", area="COL", variant="v", parameters=KNOLLE | parameters)


def test_the_shipped_job_file_gives_knolles_figures_in_an_empty_database(any_db):
    assert any_db.run(file=ROOT / "jobs" / "education.toml").computed == 1
    printed(indicator(any_db, "education_growth_factor"), 1.5537693, 7)
    printed(any_db.show("education_structures").per_primary_pupil[:2], [1, 0.2574385], 7)
    path = any_db.show("education_paths")
    teachers = 600 + 360 + 240 + 140
    close(path.primary_pupils[:2], [30_000, 30 * teachers], 1e-9)
    close(path.secondary_pupils[:2], [6000, 12_000], 1e-9)
    assert any_db.run().computed == 0


def test_a_balanced_start_grows_by_the_factor_until_a_parameter_changes(db):
    run(db, primary=500)
    close(db.show("education_paths").primary_pupils[:3] / 500, [1, 1.5537693, 1.5537693**2], 2e-7)
    run(db, retention=[])
    assert set(db.show("education_paths").version) == {2}
    assert "periodic" in notes(db, "education")


@pytest.mark.parametrize(
    ("parameters", "reason"),
    [
        ({"to_secondary": 1.4}, "to_secondary = 1.4"),
        ({"retention": [0.9, 80]}, "retention.1 = 80"),
        ({"teachers": [10]}, "together"),
        ({"teachers": [1] * 5, "secondary": 9}, "can have 4 groups"),
    ],
)
def test_impossible_parameters_are_refused(db, parameters, reason):
    with pytest.raises(DemodbError, match=reason):
        run(db, **parameters)
