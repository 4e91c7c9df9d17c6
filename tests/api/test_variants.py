"""Variants remember their parameters and what they cover."""

import json

import pytest

from demodb import DemodbError
from demodb.simulation import COUNTRY, Simulation
from tests.support.tables import load_simulated

NORTH, SOUTH = "XSM-simulated-north", "XSM-simulated-south"


def areas(db, variant):
    return sorted(set(db.show("results", variant=variant, is_current=True).area))


def stored_parameters(db, variant):
    return json.loads(db.show("results", variant=variant, is_current=True).parameters.iloc[0])


def test_a_bare_run_keeps_a_variant_fresh_within_its_selection(any_db):
    load_simulated(any_db)
    any_db.run("life-table", variant="cd", area=NORTH, parameters={"a0": "coale-demeny"})
    any_db.load(Simulation(years=4).table(abridged=True), country=COUNTRY)
    any_db.run()
    assert areas(any_db, "cd") == [NORTH]
    assert any_db.show("life_tables", variant="cd").year.max() == 2003
    assert stored_parameters(any_db, "cd")["a0"] == "coale-demeny"


def test_settings_add_up_and_none_restores_a_default(db):
    load_simulated(db)
    db.run("life-table", variant="v", parameters={"a0": "coale-demeny", "ax": "uniform"})
    db.run("life-table", variant="v", parameters={"ax": None, "closure": "kannisto"})
    stored = stored_parameters(db, "v")
    assert (stored["a0"], stored["ax"], stored["closure"]) == (
        "coale-demeny",
        "greville",
        "kannisto",
    )


def test_spelling_out_a_default_changes_no_fingerprint(db):
    load_simulated(db)
    db.run("life-table", variant="v")
    assert db.run("life-table", variant="v", parameters={"ax": "greville"}).computed == 0


def test_an_area_left_behind_by_new_parameters_is_reported_stale(db):
    load_simulated(db)
    db.run()
    db.run("life-table", variant="v", area=NORTH)
    db.run("life-table", variant="v", area=SOUTH, parameters={"ax": "uniform"})
    problems = db.status().results.problems
    assert {(p.area, p.reason) for p in problems} == {(NORTH, "its parameters changed (ax)")}
    db.run(variant="v")
    assert db.status().is_up_to_date


def test_datasets_are_never_mixed(db):
    table = Simulation(years=1).table(abridged=True)
    db.load(table[table.kind == "deaths"], country=COUNTRY, dataset="registry")
    db.load(table[table.kind == "population"], country=COUNTRY, dataset="census")
    summary = db.run("life-table")
    assert (summary.computed, summary.skipped) == (0, 12)


def test_a_dry_run_writes_nothing_and_remembers_nothing(db):
    load_simulated(db)
    assert db.run("life-table", variant="v", parameters={"ax": "uniform"}, dry_run=True).due == 36
    assert all(db.show(view).empty for view in ("results", "runs", "variants"))


def test_a_job_file_is_the_same_thing_written_down(db, tmp_path):
    load_simulated(db)
    path = tmp_path / "jobs.toml"
    path.write_text(
        '[[job]]\nrun = "projection"\nvariant = "un"\ndataset = "main"\n'
        'areas = ["Simulated North"]\n'
        '[job.parameters]\nbase = 2002-01-01\nuntil = 2022\nmigration_timing = "end"\n'
    )
    assert db.run(file=path).computed == 1
    typed = {"base": "2002-01-01", "until": 2022, "migration_timing": "end"}
    assert db.run("projection", variant="un", parameters=typed).computed == 0
    assert areas(db, "un") == [NORTH]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('[[job]]\nrun = "projektion"', 'Did you mean "projection"'),
        ('[[job]]\nrun = "projection"\naeras = ["XSM"]', 'no key "aeras"'),
        ('[[job]]\nrun = "projection"\nvariant = "v"\nparameters = {untill = 1}', '"until"'),
        ('[[job]]\nrun = "projection"\nparameters = {until = 2050}', "need a variant"),
        ('[[job]]\nrun = "rates"\ndataset = "mian"', 'Did you mean "main"'),
        ('[[job]]\nrun = "rates"\nareas = ["Chilee"]', "Chile"),
        ("[[job]\n", "not valid TOML"),
    ],
)
def test_a_faulty_job_file_is_refused_with_its_cause(db, tmp_path, text, cause):
    load_simulated(db, years=1)
    (tmp_path / "jobs.toml").write_text(text)
    with pytest.raises(DemodbError, match=cause):
        db.run(file=tmp_path / "jobs.toml")
    assert db.show("runs").empty
