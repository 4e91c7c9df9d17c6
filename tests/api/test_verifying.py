"""`verify` passes on whatever demodb wrote, and on nothing that was changed by hand."""

import json

import pytest

import demodb
from demodb.jobs import life_table
from tests.support import office
from tests.support.databases import Copies, execute, is_postgres
from tests.support.tables import load_simulated

OLD = "(SELECT MIN(id) FROM _result WHERE job = 'life-table' AND NOT is_current)"
CURRENT = "(SELECT MAX(id) FROM _result WHERE job = 'life-table' AND is_current)"

EDITS = {
    "UPDATE _observation SET value = 10001 WHERE slice_id = 1 AND age_start = 40": (
        "value at age 40-44 is 10001, but was stored as 10000"
    ),
    "UPDATE _observation SET age_end = 44 WHERE slice_id = 1 AND age_start = 40": "age_end at age",
    "DELETE FROM _observation WHERE slice_id = 1 AND age_start = 40": "it has 18 rows",
    "INSERT INTO _observation VALUES (999, 0, 0, 1, NULL, 5)": "slice 999: it is gone",
    "UPDATE _packed_values SET packed = (SELECT packed FROM _packed_values WHERE slice_id = 5) "
    "WHERE slice_id = 1": "do not match its hash",
    "UPDATE _slice SET area = 'PER' WHERE id = 1": "do not match its hash",
    "UPDATE _slice SET year = 2019 WHERE id = 1": "gives the year as 2019",
    "UPDATE _slice SET sex = 'women' WHERE id = 1": "slice 1: it cannot be read",
    "UPDATE _slice SET is_current = FALSE WHERE id = 1": "does not follow from the loads",
    "UPDATE _slice SET load_id = 2 WHERE id = 1": "the load that it names did not bring it",
    "UPDATE _load SET sha256 = 'f00d' WHERE id = 2": "load 2 (deaths.csv): its record",
    "DELETE FROM _retraction": "does not follow from the loads",
    f"UPDATE _life_table SET ex = 70 WHERE result_id = {CURRENT} AND position = 0": (
        "ex in life_tables (age_start 0) is 70, but"
    ),
    f"UPDATE _indicator SET value = value * (1 + 1e-12) WHERE result_id = {OLD}": "checksum",
    f"UPDATE _indicator SET indicator = 'e1' WHERE result_id = {CURRENT}": "checksum",
    f"DELETE FROM _life_table WHERE result_id = {CURRENT} AND position = 3": "it has 18 rows in",
    f"UPDATE _result SET year = 2019 WHERE id = {CURRENT}": "year or period was changed",
    f"UPDATE _result SET sex = 'unknown' WHERE id = {CURRENT}": "year or period was changed",
    f"UPDATE _result SET area = 'PER' WHERE id = {CURRENT}": "do not match its fingerprint",
    f"UPDATE _result SET variant = 'other' WHERE id = {CURRENT}": "no run has covered",
    f"UPDATE _result SET is_current = FALSE WHERE id = {CURRENT}": "does not follow from the runs",
    f"UPDATE _result SET version = 9 WHERE id = {CURRENT}": "does not follow an earlier version",
    f"UPDATE _result SET method_version = 0 WHERE id = {CURRENT}": "do not match its fingerprint",
    f"UPDATE _result SET parameters = REPLACE(parameters, 'greville', 'uniform') "
    f"WHERE id = {OLD}": "do not match its fingerprint",
    f"DELETE FROM _lineage WHERE result_id = {OLD} AND slice_id = 1": "match its fingerprint",
    f"DELETE FROM _result WHERE id = {CURRENT}": "not those that it published",
    "UPDATE _release SET last_run = 3 WHERE name = 'first'": 'release "first": it no longer holds',
    f"UPDATE _result SET notes = 'None.' WHERE id = {OLD}": 'release "first": it no longer holds',
    "DROP VIEW deaths": "deaths: it is missing",
}


def test_each_change_by_hand_is_caught(any_db, target, tmp_path, request):
    office.first_delivery(any_db, tmp_path)
    any_db.release("first")
    mistaken = office.revise(any_db, tmp_path)
    any_db.run("life-table")
    any_db.retract(mistaken)
    any_db.run("life-table")
    sound = any_db.verify()
    assert (sound.findings, sound.slices) == ([], 9)
    assert sound.recomputed == sound.results == len(any_db.show("results"))
    copies, missed = Copies(request, tmp_path), {}
    # The checks are the same code on both, and a copy is dear on PostgreSQL.
    for edit, expected in list(EDITS.items())[:: 4 if is_postgres(target) else 1]:
        execute(copy := copies.of(target), edit)
        found = "\n".join(map(str, demodb.connect(copy).verify().findings))
        if expected not in found:
            missed[edit] = found
    assert missed == {}


def test_the_command_exits_with_3_and_is_quiet_when_all_is_well(db, sqlite_target, tmp_path, cli):
    office.first_delivery(db, tmp_path)
    sound = cli("--db", sqlite_target, "verify", "--quiet")
    assert (sound.exit_code, sound.output) == (0, "")
    execute(sqlite_target, f"UPDATE _indicator SET value = 'high' WHERE result_id = {CURRENT}")
    broken = cli("--db", sqlite_target, "verify", "--quick", "--quiet")
    assert broken.exit_code == 3
    assert "cannot be read" in broken.stdout
    assert json.loads(cli("--db", sqlite_target, "verify", "--json").stdout)["ok"] is False


def test_a_redefined_view_and_a_damaged_file_are_caught(db, sqlite_target, tmp_path, cli):
    office.first_delivery(db, tmp_path)
    execute(sqlite_target, "DROP VIEW rates", "CREATE VIEW rates AS SELECT 1")
    assert [str(f) for f in db.verify().findings] == ["view rates: its SQL was changed"]
    ((page,),) = execute(sqlite_target, "SELECT rootpage FROM sqlite_master WHERE name = '_rate'")
    with open(sqlite_target, "r+b") as file:
        file.seek((page - 1) * 4096)
        file.write(b"\xff" * 4096)
    damaged = cli("--db", sqlite_target, "verify")
    assert damaged.exit_code == 3
    assert "the file: " in damaged.stdout


@pytest.mark.parametrize(("error", "passes"), [(1e-10, True), (1e-4, False)])
def test_recomputing_allows_for_last_digits_and_no_more(db, tmp_path, monkeypatch, error, passes):
    from demodb.jobs.engine.batch import Batch

    indicator = Batch.indicator

    def slightly_off(batch, tasks, name, value, *more, **options):
        indicator(batch, tasks, name, value * (1 + error), *more, **options)

    db.load(office.population(), office.deaths())
    with monkeypatch.context() as patch:
        patch.setattr(Batch, "indicator", slightly_off)
        db.run("life-table")
    assert db.verify(quick=True).ok
    assert db.verify().ok == passes


def test_results_of_an_older_method_are_only_checksummed(
    db, sqlite_target, tmp_path, monkeypatch, cli
):
    office.first_delivery(db, tmp_path)
    monkeypatch.setattr(type(life_table.JOB), "method_version", life_table.JOB.method_version + 1)
    outcome = db.verify()
    assert (outcome.ok, outcome.older_method, outcome.recomputed) == (True, 6, outcome.results - 6)
    assert "6 are of a method that" in cli("--db", sqlite_target, "verify").stdout
    execute(sqlite_target, f"UPDATE _life_table SET ex = 70 WHERE result_id = {CURRENT}")
    assert not db.verify().ok


def test_a_region_added_later_does_not_fail_what_was_computed_without_it(db):
    load_simulated(db, years=1, regions=("North", "South"))
    db.run("quality")
    load_simulated(db, years=1, regions=("North", "South", "East"))
    db.run("quality")
    assert db.verify().findings == []
