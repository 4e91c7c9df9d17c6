"""`diff` and `explain`: which figures moved and why, and where each comes from."""

import hashlib
import io
import json
from datetime import UTC, datetime

import pandas as pd
import pytest

from demodb import DemodbError
from demodb.jobs.engine.registry import find_job
from tests.support import office
from tests.support.office import crude_death_rate, deaths, first_delivery, revise

WOMEN = {"year": 2020, "sex": "female"}
REVISED = "load 3 (revision.csv) revised deaths"


def causes(difference):
    return set(zip(difference.results.status, difference.results.cause, strict=True))


def test_a_revision_is_found_from_every_kind_of_side(any_db, tmp_path):
    first_delivery(any_db, tmp_path)
    any_db.release("before")
    then = datetime.now(UTC)
    revise(any_db, tmp_path)
    any_db.run("rates", "life-table")
    any_db.release("after")
    for sides in (
        *({}, {"run": 2}, {"run": [2, 1]}, {"version": 2}, {"version": [1, 2]}, {"as_of": then}),
        *({"release": "before"}, {"release": ["after", "before"]}, {"release": "before", "run": 2}),
    ):
        difference = any_db.diff(**sides, indicator="crude_death_rate")
        moved = difference.figures.set_index("sex")
        assert causes(difference) == {("changed", REVISED)}
        assert moved.percent.to_dict() == pytest.approx({"female": 100, "total": 50})
        assert moved.before.tolist() == pytest.approx([crude_death_rate()] * 2)
    assert any_db.diff(release="after").results.empty
    assert any_db.diff(indicator="crude_death_rate", threshold=0.6).figures.sex.tolist() == [
        "female"
    ]
    by_age = any_db.diff(view="life_tables", **WOMEN).figures.set_index(["figure", "detail"])
    assert by_age.percent["mx", "age 40-44"] == pytest.approx(100)
    assert ("lx", "age 0") not in by_age.index


def test_each_cause_is_named_for_just_the_results_that_it_moved(db, tmp_path):
    first_delivery(db, tmp_path)
    db.load(office.write(tmp_path / "2022.csv", deaths(2022), office.population(2022)))
    db.load(office.write(tmp_path / "men.csv", deaths(2021, 2, ["male"])))
    db.run("life-table")
    by_year = db.diff(sex="male").results.set_index("year")
    assert by_year.cause.to_dict() == {
        2021: "load 4 (men.csv) revised deaths",
        2022: "load 3 (2022.csv) added deaths, population",
    }
    db.retract(3, 4)
    db.run("life-table")
    assert causes(db.diff()) == {
        ("changed", "load 4 (men.csv) was retracted"),
        ("withdrawn", "load 3 (2022.csv) was retracted"),
    }
    assert db.diff(run=[1, 3]).results.empty


def test_parameters_methods_and_drops_are_named_as_causes(db, tmp_path, monkeypatch):
    first_delivery(db, tmp_path)
    db.run("life-table", variant="v", parameters={"ax": "uniform"})
    assert causes(db.diff()) == {("added", "first computed")}
    between = db.diff(variant=["default", "v"])
    assert causes(between) == {("changed", "parameter ax changed from greville to uniform")}
    job = find_job("life-table")
    monkeypatch.setattr(type(job), "method_version", (old := job.method_version) + 1)
    revise(db, tmp_path)
    db.run("life-table", variant="v", parameters={"ax": "constant-hazard"})
    assert db.diff(**WOMEN).results.cause.item() == (
        f"the method changed from version {old} to {old + 1}; "
        f"parameter ax changed from uniform to constant-hazard; {REVISED}"
    )
    db.drop("v")
    assert causes(db.diff()) == {("withdrawn", "run 4 dropped the variant life-table (v)")}


def test_two_scenarios_are_compared_and_explained_by_their_projected_indicators(db):
    db.load(office.population(), deaths(), office.births())
    for name, parameters in (("base", {}), ("high", {"tfr": 3})):
        db.run("projection", variant=name, parameters={"until": 2030, **parameters})
    moved = db.diff(variant=["base", "high"], indicator="tfr").figures
    # 600 births to 10,000 women, at each of 35 ages.
    assert moved.before.tolist() == pytest.approx([2.1, 2.1])
    assert moved.after.tolist() == pytest.approx([3, 3])
    (found,) = db.explain("tfr", variant="high", year=2025)
    assert (found.result.job, found.figures[0].value) == ("projection", pytest.approx(3))


def test_inputs_are_compared_age_by_age(any_db, target, tmp_path, cli):
    first_delivery(any_db, tmp_path)
    any_db.release("before")
    women = deaths(2020, sexes=["female"])
    corrected = women.assign(value=women.value + 7 * (women.age_start == 40))
    any_db.load(office.write(tmp_path / "revision.csv", corrected, deaths(2021), deaths(2022)))
    for sides in ({"load": 3}, {"release": "before", "inputs": True}):
        difference = any_db.diff(**sides)
        moved = difference.figures.query("status == 'changed'")
        assert moved[
            ["sex", "year", "figure", "detail", "change", "cause"]
        ].to_numpy().tolist() == [["female", 2020, "deaths", "age 40-44", 7, REVISED]]
        assert difference.results.status.value_counts().to_dict() == {"added": 2, "changed": 1}
    assert any_db.diff(load=3, year=2021).figures.empty
    assert "deaths age 40-44" in cli("--db", target, "diff", "--load", 3).stdout
    assert "--inputs compares the data" in cli("--db", target, "diff", "--release", "before").stderr
    any_db.retract(3)
    assert any_db.diff(release="before", inputs=True).results.empty


def test_diff_prints_for_people_and_for_programs(db, sqlite_target, tmp_path, cli):
    first_delivery(db, tmp_path)
    revise(db, tmp_path)
    db.load(deaths(2022), office.population(2022))
    db.run("rates", "life-table")
    for arguments in ([], ["--view", "life_tables"], ["--view", "rates", "--all"]):
        printed = cli("--db", sqlite_target, "diff", *arguments).stdout
        assert f"Cause: {REVISED}" in printed
        assert max(map(len, printed.splitlines())) <= 80
    as_csv = pd.read_csv(io.StringIO(cli("--db", sqlite_target, "diff", "--format", "csv").stdout))
    as_json = json.loads(cli("--db", sqlite_target, "diff", "--format", "json").stdout)
    assert [row["after"] for row in as_json] == pytest.approx(as_csv.after.tolist())
    assert {row["before"] for row in as_json if row["status"] == "added"} == {None}


@pytest.mark.parametrize(
    ("operation", "options", "message"),
    [
        ("diff", {"run": 7}, "There is no run 7"),
        ("diff", {"version": 4}, "has a version 4"),
        ("diff", {"run": [1, 1, 1]}, "two sides"),
        ("diff", {"indicator": "e00"}, 'Did you mean "e0"'),
        ("diff", {"variant": ["default", "defualt"]}, 'Did you mean "default"'),
        ("diff", {"view": "deaths"}, "no view of results"),
        ("explain", {"what": "life_table"}, 'Did you mean "life-table"'),
        ("explain", {"what": 999}, "There is no result 999"),
        ("explain", {"what": "e0", "year": 1999}, "no such result of e0"),
        ("explain", {"what": "e0", "year": 2030}, "The last run skipped it: no exposure"),
    ],
)
def test_a_question_without_an_answer_says_why(db, operation, options, message):
    db.load(office.population(), deaths(), deaths(2030))
    db.run("life-table")
    with pytest.raises(DemodbError, match=message):
        getattr(db, operation)(**options)


def test_explain_leads_from_a_figure_to_its_files_and_through_its_versions(
    any_db, target, tmp_path, cli
):
    first_delivery(any_db, tmp_path)
    any_db.release("before")
    revise(any_db, tmp_path)
    (stale,) = any_db.explain("crude_death_rate", **WOMEN)
    assert stale.changed_since == [REVISED]
    any_db.run("rates")
    (found,) = any_db.explain("crude_death_rate", **WOMEN, area="Chile")
    assert found.figures[0].value == pytest.approx(crude_death_rate(2))
    assert (found.result.version, found.result.parameters["pool_years"]) == (2, 1)
    assert found.result.assumptions
    assert not found.changed_since
    hashes = {file.file_name: file.sha256 for file in found.files}
    for name in ("census.csv", "revision.csv"):
        assert hashes[name] == hashlib.sha256((tmp_path / name).read_bytes()).hexdigest()
    assert [(v.value, v.causes) for v in found.versions] == [
        (pytest.approx(crude_death_rate(1)), ["first computed"]),
        (pytest.approx(crude_death_rate(2)), [REVISED]),
    ]
    for when in ({"release": "before"}, {"version": 1}):
        (earlier,) = any_db.explain("crude_death_rate", **WOMEN, **when)
        assert "revision.csv" not in {file.file_name for file in earlier.files}
    printed = cli("--db", target, "explain", found.result.result_id).stdout
    assert f"SHA-256 {hashes['revision.csv']}" in printed
    assert max(map(len, printed.splitlines())) <= 80
    document = json.loads(cli("--db", target, "explain", "life-table", "--json").stdout)
    assert [each["result"]["job"] for each in document] == ["life-table"] * 6


def test_explain_names_the_load_that_took_over_from_a_retracted_one(db, tmp_path):
    first_delivery(db, tmp_path)
    db.retract(2)
    db.load(office.write(tmp_path / "again.csv", deaths(2020), deaths(2021)))
    assert db.run("life-table").computed == 0
    (found,) = db.explain("e0", **WOMEN)
    assert [(f.file_name, f.is_retracted) for f in found.files] == [
        ("census.csv", False),
        ("deaths.csv", True),
        ("again.csv", False),
    ]
    assert not found.changed_since


def test_causes_and_files_are_traced_through_derived_datasets_and_upstream_results(
    any_db, tmp_path
):
    first_delivery(any_db, tmp_path)
    any_db.load(office.write(tmp_path / "births.csv", office.births(2021)))
    any_db.run("adjust", variant="wide", parameters={"into": "wide", "open_age": 80})
    any_db.run("projection", variant="p", dataset="wide", parameters={"until": 2031})
    any_db.run("school-age", variant="s", dataset="wide", parameters={"projection": "p"})
    any_db.release("before")
    then = any_db.show("deaths", dataset="wide")
    any_db.load(office.write(tmp_path / "late.csv", deaths(2021, 2)))
    any_db.run(variant="s")
    cause = any_db.diff(job="school-age").results.cause.unique().item()
    assert (
        cause == "through projection (p), through adjust (wide), load 4 (late.csv) revised deaths"
    )
    with pytest.raises(DemodbError, match=r"33 results match. Choose with --year .2021 to 2031"):
        any_db.explain("school-age")
    (found,) = any_db.explain("school-age", year=2031, sex="female")
    assert {each.job for each in found.upstream} == {"projection", "adjust"}
    assert {"census.csv", "births.csv", "late.csv"} <= {file.file_name for file in found.files}
    pd.testing.assert_frame_equal(any_db.show("deaths", dataset="wide", release="before"), then)
    with pytest.raises(DemodbError, match=r"school-age \(s\) uses the results"):
        any_db.drop("p")
    any_db.drop("wide")
    any_db.run(variant="s")
    assert causes(any_db.diff(job="projection")) == {
        ("withdrawn", "run 6 dropped the variant adjust (wide)")
    }
    assert any_db.show("deaths", dataset="wide").empty
    assert any_db.verify().findings == []
