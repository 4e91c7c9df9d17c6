"""The command line from a file to a figure, its exit statuses, and what it imports."""

import csv
import io
import json
import re
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import click
import pytest

import demodb
from demodb.cli.main import main
from tests.conftest import ROOT
from tests.support.tables import load_simulated

HEADER = "kind,area,sex,year,age,value\n"
GOOD = HEADER + "mortality-rate,CHL,female,2020,0-64,0.01\nmortality-rate,CHL,female,2020,65+,0.1\n"


def test_germany_from_its_files_to_its_published_figures(cli, reference):
    hmd = [
        reference / "hmd/DEUTNP" / f"{n}.txt" for n in ("Population", "Deaths_1x1", "Exposures_1x1")
    ]
    assert cli("load", *hmd, reference / "hfd/DEUTNP/DEUTNPbirthsRR.txt").exit_code == 0
    assert cli("status", "--check").exit_code == 3
    ran = cli("run")
    assert (ran.exit_code, ran.stdout) == (0, "")
    assert cli("status", "--check").exit_code == 0
    shown = cli("show", "indicators", "--area", "Germany", "--year", 2017, "--format", "json")
    figures = {(row["indicator"], row["sex"]): row["value"] for row in json.loads(shown.stdout)}
    assert (round(figures["e0", "female"], 2), round(figures["tfr", "female"], 3)) == (83.29, 1.570)
    with closing(sqlite3.connect("demodb.sqlite")) as plain:
        query = "select year, value from indicators where indicator='e0' and sex='female'"
        assert round(dict(plain.execute(query))[1990], 2) == 78.42


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("deaths,CHL,female,2020,0\n", "row 2"),
        ("deaths,CHL,female,2020,0,many\n", '"many"'),
        ("deaths,CHL,female,2020,15-9,1\n", '"15-9"'),
        ("deaths,Chlie,female,2020,0,1\n", "Chile"),
        ("deaths,CHL,female,2020,0-4,1\ndeaths,CHL,female,2020,3-9,1\n", "overlap"),
        ("deaths,CHL,female,2020,0,-1\n", "negative"),
        (None, "No such file"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause_and_nothing_is_loaded(cli, target, rows, cause):
    Path("good.csv").write_text(GOOD)
    if rows:
        Path("bad.csv").write_text(HEADER + rows)
    refused = cli("--db", target, "load", "good.csv", "bad.csv")
    assert refused.exit_code == 1
    assert cause in refused.stderr
    assert "bad.csv" in refused.stderr
    assert demodb.connect(target).show("loads").empty


def test_only_init_demo_and_load_create_a_database(cli):
    for command in (
        ["run"],
        ["status"],
        ["show", "areas"],
        ["sql", "select 1"],
        ["upgrade"],
        ["load", "no.csv"],
    ):
        assert cli(*command).exit_code == 1
    assert not Path("demodb.sqlite").exists()


def test_a_failed_result_ends_a_run_with_status_3(cli, sqlite_target):
    Path("rates.csv").write_text(GOOD.replace("0.01", ""))
    cli("--db", sqlite_target, "load", "rates.csv")
    ran = cli("--db", sqlite_target, "run")
    assert ran.exit_code == 3
    assert all(word in ran.stderr for word in ("CHL", "2020", "age 0-64"))


@pytest.mark.parametrize(
    ("arguments", "hint"),
    [
        (["rnu"], '"run"'),
        (["run", "lifetable"], '"life-table"'),
        (["run", "life-table", "--set", "a0=coale-demeny"], "--variant"),
        (["show", "indicator"], '"indicators"'),
    ],
)
def test_wrong_usage_ends_with_status_2_and_a_hint(cli, sqlite_target, arguments, hint):
    refused = cli("--db", sqlite_target, *arguments)
    assert refused.exit_code == 2
    assert hint in refused.stderr


def test_csv_keeps_every_digit(cli, target):
    Path("rates.csv").write_text(GOOD.replace("0.01", "0.012345678901234567"))
    cli("--db", target, "load", "rates.csv")
    rows = list(
        csv.DictReader(
            io.StringIO(cli("--db", target, "show", "loaded_rates", "--format", "csv").stdout)
        )
    )
    assert [(row["age_end"], float(row["value"])) for row in rows] == [
        ("65", 0.012345678901234567),
        ("", 0.1),
    ]


def test_the_list_of_jobs_leads_to_the_example_job_files(cli):
    assert (Path(cli("jobs").stdout.splitlines()[-1].strip()) / "scenarios.toml").is_file()


def test_every_command_has_an_example():
    context = click.Context(main)
    for name in main.list_commands(context):
        assert re.search(rf"demodb .*\b{name}\b", main.get_command(context, name).epilog)


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [
        (["--help"], {"numpy", "sqlalchemy", "pydantic", "rich"}),
        (["status"], {"pandas", "scipy"}),
        (["sql", "select 1"], {"pandas", "scipy"}),
    ],
)
def test_light_commands_import_no_heavy_library(db, sqlite_target, arguments, unwanted):
    load_simulated(db, years=1)
    command = [
        sys.executable,
        "-X",
        "importtime",
        "-m",
        "demodb",
        "--db",
        sqlite_target,
        *arguments,
    ]
    lines = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True).stderr
    imported = {line.rpartition("|")[2].strip().partition(".")[0] for line in lines.splitlines()}
    assert "click" in imported
    assert not imported & unwanted
