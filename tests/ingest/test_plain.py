"""The plain form, and the rules that every load keeps."""

import json
from pathlib import Path

import pandas as pd
import pytest

from demodb import DemodbError
from demodb.ingest.files import text
from tests.support.loading import read, workbook

HEADER = "kind,area,sex,year,age,value\n"


def deaths(*cells):
    return HEADER + "".join(f"deaths,CHL,female,2020,{age},{value}\n" for age, value in cells)


GOOD = deaths(("0-4", 10), ("5+", 90))


@pytest.fixture
def file(tmp_path):
    def write(content, name="in.csv"):
        (tmp_path / name).write_text(content, encoding="utf-8")
        return tmp_path / name

    return write


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (deaths(("0-4", 1), ("3-9", 2)), "row 3.*overlap"),
        (deaths(("0-4", 1), ("0-4", 1)), "row 3.*twice"),
        (deaths(("0-4", 1), ("0", 1)), "overlap"),
        (deaths(("0-4", -1)), "row 2.*negative"),
        (deaths(("0-4", "inf")), 'row 2, column "value"'),
        (deaths(("0-4", "nan")), 'row 2, column "value"'),
        (deaths(("0-4", "12 b")), 'row 2, column "value"'),
        (deaths(("15 a 9", 1)), 'row 2, column "age"'),
        (deaths(("05-Sep", 1)), "turned it into a date"),
        (GOOD + "\ndeaths,CHL,male\n", "row 5: 3 cells"),
        (GOOD.replace("CHL", "Chle"), r"nearest are Chile \(CHL\)"),
        (GOOD.replace("deaths", "death"), 'Did you mean "deaths"'),
        (GOOD.replace("sex,", "sx,"), 'unknown column "sx"'),
        (GOOD.replace(",value", ",count"), 'unknown column "count"'),
        (HEADER, "has no rows"),
        ("kind,area,year,age,value\nfertility-rate,CHL,2020,20,95\n", "multiplier"),
    ],
)
def test_bad_input_is_refused_and_nothing_changes(db, file, content, message):
    with pytest.raises(DemodbError, match=message):
        db.load(file(GOOD, "good.csv"), file(content))
    assert db.show("loads").empty


def test_a_subtotal_is_checked_and_not_stored(db, file):
    path = file(deaths(("0-4", 10), ("5+", 90), ("total", 110)))
    with pytest.raises(DemodbError, match=r"110.*100.*--strict"):
        db.load(path, strict=True)
    assert len(db.load(path).warnings) == 1
    assert db.show("deaths").value.sum() == 100


def test_an_empty_value_is_missing_and_an_absent_age_is_no_zero(file):
    loaded = read(file(deaths(("0", ""), ("1", 4), ("3+", 6), ("total", 10))))
    assert loaded.ages() == {"1": 4, "3+": 6}


def test_a_file_that_changes_nothing_records_no_load(db, file):
    db.load(file(GOOD))
    again = db.load(file(GOOD.upper().replace(",", ";"), "again.csv")).files[0]
    assert (again.unchanged, again.load_id, len(db.show("loads"))) == (1, None, 1)


def test_fewer_ages_replace_a_slice_only_on_request(db, file):
    db.load(file(GOOD))
    with pytest.raises(DemodbError, match="--replace"):
        db.load(total := file(deaths(("total", 101))))
    assert db.load(total, keep_fuller=True).files[0].revised == 0
    db.load(total, replace=True)
    assert db.show("deaths").value.tolist() == [101]


def test_blocks_of_a_large_file_join_up_and_rows_keep_their_numbers(file, monkeypatch):
    monkeypatch.setattr(text, "BLOCK_BYTES", 500)
    rows = "".join(
        f"deaths,CHL,male,{y},{a},{y + a}\n" for y in range(1800, 2000) for a in range(3)
    )
    assert read(file(HEADER + rows)).cells == {
        ("CHL", "male", str(y), str(a)): y + a for y in range(1800, 2000) for a in range(3)
    }
    with pytest.raises(DemodbError, match="row 602"):
        read(file(HEADER + rows + "deaths,CHL,male,2020,0,x1\n"))


def test_a_title_empty_rows_and_decimal_commas_are_accepted(file):
    content = "Deaths;;\n\n" + deaths(("0-4", "1#5"), ("5+", 90)).replace(",", ";").replace(
        "#", ","
    )
    assert read(file(content + ";;;;;\n")).ages() == {"0-4": 1.5, "5+": 90}


def test_runs_of_years_that_touch_do_not_overlap(file):
    loaded = read(file("kind,area,year,value\ndeaths,CHL,1950-1955,1\ndeaths,CHL,1955-1960,2\n"))
    assert [piece.key.period.years for piece in loaded.slices] == [5, 5]


def test_points_that_look_like_thousands_are_a_warning(file):
    assert "decimal=" in read(file(deaths(("0-4", "1.250"), ("5+", 90)))).warnings


def test_a_frame_with_a_view_s_columns_loads_back(db, tmp_path):
    frame = pd.DataFrame(
        {
            "kind": "migration",
            "dataset": "border",
            "area": "CHL-x",
            "area_name": "'=X",
            "parent": "CHL",
        }
        | {"sex": "total", "period_start": pd.Timestamp("2020"), "period_end": pd.Timestamp("2021")}
        | {
            "year": 2020,
            "age_start": [0, None],
            "age_end": [5, None],
            "value": [-3.5, 2],
            "load_id": 7,
        }
        | {"flow": "net", "visitors": True}
    )
    assert db.load(frame).dataset == "border"
    stored = db.show("migration")
    assert (
        stored.value.sum(),
        stored.visitors.all(),
        db.show("areas", code="CHL-x").name.item(),
    ) == (-1.5, True, "=X")
    frame.to_parquet(tmp_path / "f.parquet")
    frame.to_csv(tmp_path / "f.csv", index=False)
    rows = [list(frame), *frame.astype(object).where(frame.notna(), "").to_numpy().tolist()]
    workbook(tmp_path / "f.xlsx", {"migration": rows, "Sources": [["load_id", "file"], [7, "a"]]})
    for name in ("f.parquet", "f.csv", "f.xlsx"):
        (again,) = db.load(tmp_path / name).files
        assert (again.unchanged, again.warnings) == (1, [])


def test_visitors_marks_migration_and_nothing_else(db, file):
    db.load(file(GOOD.replace("deaths", "immigration")), visitors=True)
    assert db.show("migration").visitors.all()
    with pytest.raises(DemodbError, match="only migration"):
        db.load(file(GOOD), visitors=True)


def test_a_large_revision_is_pointed_out_but_not_refused(cli, file):
    cli("load", file(GOOD))
    revised = file(deaths(("0-4", 10), ("5+", 97)))
    assert cli("load", revised, "--quiet", "--dry-run", "--threshold", "0.1").output == ""
    result = cli("load", revised, "--quiet", "--strict")
    assert (result.exit_code, "from 100 to 107 (+7.0%)" in result.stderr) == (0, True)


def test_json_is_all_that_goes_to_standard_output(cli, file):
    summary = json.loads(cli("load", file(GOOD), "--json").stdout)
    assert (summary["dataset"], summary["files"][0]["new"], summary["dry_run"]) == (
        "main",
        1,
        False,
    )


def test_a_dry_run_explains_and_its_spec_serves_next_year(cli, file):
    table = "sexo;edad;cuenta\n1;0-4;5\n2;0-4;6\n1;5+;7\n2;5+;8\n"
    options = ["--kind", "deaths", "--area", "CHL", "--period", 2020]
    dry = cli("load", file(table), *options, "--dry-run", "--write-spec", "spec.toml")
    assert 'Sex, from "sexo": female, male.' in dry.stderr
    assert not Path("demodb.sqlite").exists()
    assert (
        cli("load", file(table), "--spec", "spec.toml", "--period", 2021, "--strict").exit_code == 0
    )
    (load,) = json.loads(cli("show", "loads", "--format", "json").stdout)
    assert json.loads(load["options"])["spec"]["sexes"] == {"1": "male", "2": "female"}


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["--set", "decmal=,"], 2, 'Did you mean "decimal"'),
        (["--set", "decimal"], 2, "KEY=VALUE"),
        (["--spec", "nowhere.toml"], 1, "inegi-mexico-deaths"),
        (["--spec", "in.csv"], 1, "is not TOML"),
        (["--write-spec", "in.csv"], 2, "needs a new file"),
        (["--period", "soon"], 1, "--period"),
    ],
)
def test_a_wrong_option_is_named(cli, file, arguments, status, message):
    result = cli("load", file(GOOD), *arguments)
    assert (result.exit_code, message in result.stderr) == (status, True)


def test_what_the_plain_form_cannot_honour_is_refused(db, file):
    with pytest.raises(DemodbError, match="`select` does not apply"):
        db.load(file(GOOD), settings={"select": {"area": "CHL"}})
    with pytest.raises(DemodbError, match='says 2019, but --date says "2020"'):
        db.load(file(HEADER + "population,CHL,female,2019,0+,5\n"), date=2020)
