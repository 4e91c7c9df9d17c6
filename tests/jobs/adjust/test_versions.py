"""A derived dataset, and the results on it, follow their inputs on both databases."""

import itertools

import pandas as pd
import pytest

from demodb import DemodbError
from demodb.jobs.engine import runner
from tests.support import known_truth as truth
from tests.support.tables import ABRIDGED, indicator, load, load_simulated


def start(db, share=0.7):
    """Two censuses, deaths corrected by their estimated completeness, and those regrouped."""
    load(db, truth.census(2000, ABRIDGED))
    load(db, *truth.registered(range(2000, 2003), ABRIDGED, share))
    last = load(db, truth.census(2003, ABRIDGED))
    db.run("completeness")
    db.run("adjust", variant="full", parameters={"correct_deaths": True, "intercensal": "01-01"})
    db.run(
        "adjust", variant="short", dataset="main-full", parameters={"open_age": 80, "into": "last"}
    )
    assert db.run("life-table").failed == 0
    return last.files[0].load_id


def e0(db, dataset="last"):
    return indicator(db, "e0", dataset=dataset, year=2002)


def due(summary):
    return {(tally.job, tally.dataset) for tally in summary.tallies if tally.due}


def test_a_revised_census_makes_all_that_follows_stale_and_one_run_refreshes_it(any_db):
    start(any_db)
    loaded = any_db.show("deaths", dataset="main")
    load(any_db, truth.census(2003, ABRIDGED, scale=0.97))
    expected = {("completeness", "main"), ("adjust", "main"), ("adjust", "main-full")}
    expected |= {("life-table", "main-full"), ("life-table", "last")}
    assert due(any_db.status().results) >= expected
    assert due(any_db.run(dry_run=True)) >= expected
    any_db.run()
    assert any_db.status().is_up_to_date and any_db.run().computed == 0
    assert any_db.show("life_tables", dataset="last", year=2002).version.unique().tolist() == [2]
    assert any_db.show("population", dataset="last", year=2003).value.sum() == pytest.approx(
        0.97 * truth.people(2003).sum()
    )
    pd.testing.assert_frame_equal(any_db.show("deaths", dataset="main"), loaded)
    assert any_db.verify().findings == []


def test_asking_for_the_last_result_refreshes_the_datasets_under_it(db):
    start(db)
    before = e0(db)
    load(db, truth.census(2003, ABRIDGED, scale=0.97))
    db.run("life-table", dataset="last")
    asked = e0(db)
    db.run()
    assert before != asked == e0(db)


def test_a_retracted_census_withdraws_what_was_derived_from_it(any_db):
    any_db.retract(start(any_db))
    assert ("life-table", "last") in due(any_db.status().results)
    assert any_db.run().failed == 0
    assert any_db.show("deaths", dataset=["main-full", "last"]).empty
    assert set(any_db.show("population", dataset="last").year) == {2000}
    assert any_db.show("life_tables", dataset="last").empty
    assert not any_db.show("deaths_history", dataset="last").empty
    assert any_db.status().is_up_to_date and any_db.verify().findings == []


def test_interrupted_runs_show_nothing_and_the_next_finishes(any_db, monkeypatch):
    start(any_db)
    before = any_db.show("population", dataset="last")
    # The second run discards the drafts of the first, and the last adopts those of the second.
    for scale in (0.97, 0.95):
        load(any_db, truth.census(2003, ABRIDGED, scale=scale))
        with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
            patch.setattr(runner.publication, "publish", lambda *_, **__: 1 / 0)
            any_db.run("life-table")
    pd.testing.assert_frame_equal(any_db.show("population", dataset="last"), before)
    any_db.run("life-table")
    people = any_db.show("population", dataset="last", year=2003).value.sum()
    assert people == pytest.approx(0.95 * truth.people(2003).sum())
    assert any_db.verify().findings == []


def test_runs_cut_short_at_any_write_and_then_undone_leave_the_first_results(db, monkeypatch):
    start(db)
    before, write = e0(db), runner.publication.write_drafts
    for cut in (2, 3, 6):
        load(db, truth.census(2003, ABRIDGED, scale=1 - cut / 100))
        calls = itertools.count(1)
        with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
            patch.setattr(
                runner.publication,
                "write_drafts",
                lambda *a, calls=calls, cut=cut: 1 / (next(calls) - cut) and write(*a),
            )
            db.run("life-table")
    load(db, truth.census(2003, ABRIDGED))
    assert db.run("life-table").computed == 0
    assert e0(db) == before and db.verify().findings == []


def test_revising_one_year_gives_only_that_year_a_new_version(db):
    load(db, *truth.registered(range(2000, 2005), ABRIDGED))
    db.run("adjust", variant="single", parameters={"split": "sprague"})
    load(db, *truth.registered([2003], ABRIDGED, 0.9))
    assert db.run("adjust", variant="single").computed == 1
    lineage = db.sql(
        "select l.year, l.load_id from lineage l join results r using (result_id) "
        "where r.version = 2"
    )
    assert lineage.to_numpy().tolist() == [[2003, 2]]


def test_another_name_for_the_dataset_empties_the_old_one(any_db):
    load(any_db, truth.census(2000, ABRIDGED))
    for name in ("first", "second"):
        any_db.run("adjust", variant="copy", parameters={"into": name})
        any_db.run()
    for view in ("population", "indicators"):
        assert set(any_db.show(view).dataset) == {"main", "second"}


def test_nothing_can_be_loaded_into_a_derived_dataset(db):
    load(db, truth.census(2000, ABRIDGED))
    db.run("adjust", variant="copy", parameters={"into": "main-copy"})
    with pytest.raises(DemodbError, match="derived"):
        load(db, truth.census(2001, ABRIDGED), dataset="main-copy")


def test_the_core_jobs_give_the_same_figures_on_an_untouched_copy(db):
    load_simulated(db, years=2, regions=("North",))
    db.run("adjust", variant="copy", parameters={"into": "main-copy"})
    db.run()
    for view, column in (("indicators", "value"), ("projections", "population")):
        loaded, copy = (db.show(view, dataset=name)[column] for name in ("main", "main-copy"))
        assert len(loaded) and list(loaded) == list(copy)


def test_workers_derive_the_same_dataset(db):
    load_simulated(db, years=2)
    parameters = {"split": "beers", "smooth_rates": "mortality", "sum_regions": "replace"}
    db.run("adjust", variant="here", parameters=parameters)
    db.run("adjust", variant="there", parameters=parameters, workers=2)
    here, there = (db.show("deaths", dataset=f"main-{name}").value for name in ("here", "there"))
    assert len(here) and list(here) == list(there)
