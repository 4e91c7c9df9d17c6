"""Uneven inputs end in a result or a reason, and a result follows from its recorded inputs."""

from tests.support.ragged import ragged_areas


def test_no_core_job_breaks_and_every_result_verifies(db):
    db.load(ragged_areas(range(110, 130)), country="XSM")
    runs = [
        db.run(),
        db.run("life-table", variant="fitted", parameters={"closure": "kannisto", "pool_years": 2}),
        db.run("life-table", variant="census", parameters={"census": True, "ages": "abridged"}),
    ]
    assert all(run.computed and run.skipped and run.failed for run in runs)
    assert [str(p) for run in runs for p in run.problems if "fault in demodb" in p.reason] == []
    assert db.verify().findings == []
