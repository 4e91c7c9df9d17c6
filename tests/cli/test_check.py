"""What `demodb check` prints."""

import json

import pandas as pd
import pytest

from tests.conftest import ROOT
from tests.support import known_truth as truth
from tests.support.tables import load, rows


@pytest.fixture
def check(cli, db, sqlite_target):
    db.load(pd.read_csv(ROOT / "seeds/chile-1954-1955.csv").replace(6_898_007, 6_896_007))
    heaped = truth.heaped(truth.people(2000), 0.1)
    load(
        db, *(rows("population", truth.AGES, heaped, area="PER", year=y) for y in range(2000, 2006))
    )
    return lambda *arguments: cli("--db", sqlite_target, "check", *arguments)


def test_the_worst_comes_first_with_what_to_do_and_repeats_are_folded(check):
    result = check()
    assert result.exit_code == 0
    assert result.stdout.startswith("SERIOUS: main, CHL, total, 1955-04-02\n")
    assert "6,898,007" in result.stdout and result.stdout.count("Next: ") == 3
    assert "More like it (warning): 5; PER; 2001-2005." in result.stdout
    assert max(map(len, result.output.splitlines())) <= 80
    assert check("--all").stdout.count("Next: ") == 8


def test_checking_one_area_does_not_narrow_the_next_check(check):
    assert "PER" not in check("--area", "Chile").stdout
    assert "PER" in check().stdout


def test_json_lists_every_finding_with_its_figures(check):
    findings = json.loads(check("--format", "json").stdout)
    assert len(findings) == 8 and findings[0]["expected"] == 6_898_007


def test_findings_can_be_read_in_spanish(check):
    assert check("--lang", "es").stdout.startswith(
        "GRAVE: main, CHL, ambos sexos, 1955-04-02\n  La población figura como 6.896.007"
    )


def test_nothing_to_check_is_not_called_clean(check):
    assert "Nothing is loaded" in check("--area", "BOL").stderr
    assert check("--dataset", "mian").exit_code == 1
