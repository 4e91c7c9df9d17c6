"""A job file that loads and runs, night after night."""

import json
import os
import shutil
import subprocess

import pytest

from demodb import DemodbError
from tests.conftest import ROOT
from tests.support import office
from tests.support.databases import snapshot
from tests.support.office import crude_death_rate, deaths
from tests.support.tables import indicator


class Night:
    def __init__(self, folder):
        self.inbox, self.file, self.clock = folder / "inbox", folder / "night.toml", 0
        self.inbox.mkdir()
        self.file.write_text('[[load]]\npaths = ["inbox"]\n[[job]]\nrun = "rates"\n')
        self.deliver("census.csv", office.population())
        self.deliver("deaths.csv", deaths())

    def deliver(self, name, frame):
        self.clock += 60
        os.utime(office.write(self.inbox / name, frame), (self.clock, self.clock))

    def factor(self, db):
        """Runs the file, and gives the multiple of the deaths that is then in force."""
        self.report = db.run(file=self.file)
        return round(indicator(db, "crude_death_rate", sex="female") / crude_death_rate(), 9)


@pytest.fixture
def night(tmp_path):
    return Night(tmp_path)


def test_neither_an_old_delivery_nor_a_retracted_one_comes_back(any_db, target, night):
    assert night.factor(any_db) == 1
    night.deliver("a copy in another order.csv", deaths()[::-1])
    assert night.factor(any_db) == 1
    night.deliver("a revision.csv", deaths(2020, 2))
    assert night.factor(any_db) == 2
    before = snapshot(target, ["loads", "runs", "_intake"])
    assert (night.factor(any_db), night.report.loads) == (2, [])
    assert snapshot(target, before) == before
    any_db.retract(3)
    (night.inbox / "a revision.csv").rename(night.inbox / "renamed.csv")
    assert night.factor(any_db) == 1


def test_a_file_loaded_by_hand_is_not_taken_in_again(db, night):
    db.load(night.inbox / "deaths.csv")
    db.load(deaths(2020, 3))
    assert night.factor(db) == 3


def test_a_file_that_is_overwritten_counts_even_with_an_earlier_content(db, night):
    for factor in (1, 2, 1, 1):
        night.deliver("deaths.csv", deaths(2020, factor))
        assert night.factor(db) == factor


def test_of_two_that_come_together_and_disagree_the_later_prevails_with_a_warning(db, night):
    night.deliver("a revision.csv", deaths(2020, 2))
    assert night.factor(db) == 2
    assert "deaths.csv and a revision.csv give different numbers" in night.report.load_warnings[0]


def test_patterns_and_options_apply_and_files_being_written_wait(db, night):
    for name in (".hidden.csv", "deaths.csv.part", "README"):
        (night.inbox / name).write_text("not data")
    night.file.write_text(
        '[[load]]\npaths = ["inbox/*.csv*", "inbox/none-*"]\ndataset = "registry"\nstrict = true\n'
    )
    assert night.factor(db) == 1
    assert set(db.show("life_tables").dataset) == {"registry"}


def test_a_spec_lies_beside_the_job_file(db, night):
    (night.file.parent / "chile.toml").write_text('kind = "births"\narea = "CHL"\nperiod = "2020"')
    (night.file.parent / "births.csv").write_text("age,value\n15-29,300\n30-49,200\n")
    night.file.write_text('[[load]]\npaths = ["births.csv"]\nspec = "chile.toml"')
    db.run(file=night.file)
    assert db.show("births", area="CHL", year=2020).value.tolist() == [300, 200]


def test_a_dry_run_counts_what_the_new_files_would_make_due(any_db, night):
    rehearsal = any_db.run(file=night.file, dry_run=True)
    assert any_db.show("loads").empty
    assert rehearsal.due == any_db.run(file=night.file).computed > 0


@pytest.mark.parametrize(
    ("addition", "message"),
    [
        ('[[load]]\npaths = ["unmounted/*.csv"]', "cannot read .*unmounted: No such file"),
        ('[[load]]\npaths = ["missing.csv"]', "cannot read .*missing.csv"),
        ('[[load]]\npaths = ["night.toml"]', "night.toml.*\nNothing was loaded"),
        ('[[load]]\npaths = ["inbox"]\ndatset = "x"', 'Did you mean "dataset"'),
        ('[[load]]\npaths = ["inbox"]\nreplace = "no"', "must be true or false"),
        ('[[load]]\npath = "inbox"', 'the key "paths" is needed'),
        ('[[job]]\nrun = "rates"\ndataset = "mian"', 'Did you mean "main"'),
        ("[threshhold]", 'Did you mean "threshold"'),
    ],
)
def test_a_refused_job_file_loads_nothing(db, night, addition, message):
    night.file.write_text(night.file.read_text() + addition)
    with pytest.raises(DemodbError, match=f"(?s){message}"):
        db.run(file=night.file)
    assert db.show("loads").empty


def test_quiet_is_silent_until_a_figure_moves_or_a_result_fails(target, night, cli):
    night.file.write_text("threshold = 0.6\n" + night.file.read_text())

    def run(*options):
        return cli("--db", target, "run", "--file", night.file, "--quiet", *options)

    assert run().output == ""
    night.deliver("slight.csv", deaths(2020, 1.5))
    assert run().output == ""
    night.deliver("large.csv", deaths(2020, 3, ["female"]))
    moved = run("--json")
    assert moved.exit_code == 0
    assert "crude_death_rate, CHL, female, 2020" in moved.stderr
    assert "(+100.0%)" in moved.stderr
    assert "Large revision: " in moved.stderr
    summary = json.loads(moved.stdout)
    assert [(m["figure"], m["sex"]) for m in summary["moves"] if "crude" in m["figure"]] == [
        ("crude_death_rate", "female")
    ]
    assert (summary["run_id"], summary["loads"][0]["files"][0]["name"]) == (3, "large.csv")
    night.file.write_text(night.file.read_text() + '[[job]]\nrun = "life-table"')
    people = office.population()
    night.deliver("nobody.csv", people.assign(value=people.value * (people.age_start != 40)))
    failed = run("--threshold", 1000)
    assert failed.exit_code == 3
    assert "failed: life-table" in failed.stderr


def test_status_speaks_json_and_is_quiet_when_up_to_date(any_db, target, cli):
    any_db.load(office.population(), deaths())
    any_db.run()
    current = cli("--db", target, "status", "--check", "--quiet")
    assert (current.exit_code, current.output) == (0, "")
    any_db.load(deaths(2020, 2))
    assert "stale: life-table" in cli("--db", target, "status", "--quiet").stdout
    stale = cli("--db", target, "status", "--check", "--json")
    summary = json.loads(stale.stdout)
    assert (stale.exit_code, summary["is_up_to_date"]) == (3, False)
    assert summary["due"] == sum(p["state"] == "stale" for p in summary["problems"]) > 0
    assert {(h["kind"], h["slices"]) for h in summary["loaded"]} == {
        ("deaths", 2),
        ("population", 2),
    }


def scheduled_commands():
    """The arguments of each demodb command that the examples for cron and systemd schedule."""
    lines = (ROOT / "jobs/crontab").read_text() + (ROOT / "jobs/demodb-nightly.service").read_text()
    commands = (line for line in lines.splitlines() if "bin/demodb " in line and line[0] != "#")
    return [line.split("bin/demodb ")[1].replace("/srv/demodb/", "").split() for line in commands]


def test_the_scheduled_examples_work(db, sqlite_target, tmp_path, cli, monkeypatch):
    monkeypatch.setenv("DEMODB_URL", sqlite_target)
    shutil.copy(ROOT / "jobs/nightly.toml", tmp_path)
    (tmp_path / "deliveries").mkdir()
    office.write(tmp_path / "deliveries/2020.csv", office.population(), deaths())
    assert len(scheduled_commands()) == 3
    for arguments in scheduled_commands():
        result = cli(*arguments)
        assert (result.exit_code, result.output) == (0, ""), arguments
    assert indicator(db, "crude_death_rate", sex="male") == pytest.approx(crude_death_rate())


@pytest.mark.skipif(not shutil.which("systemd-analyze"), reason="systemd is not installed")
def test_systemd_accepts_the_units(tmp_path):
    units = []
    for unit in ROOT.glob("jobs/demodb-nightly.*"):
        units.append(tmp_path / unit.name)
        units[-1].write_text(
            unit.read_text().replace("/opt/demodb/bin/demodb", shutil.which("true"))
        )
    checked = subprocess.run(["systemd-analyze", "verify", *units], capture_output=True, text=True)
    assert (len(units), checked.returncode) == (2, 0), checked.stderr
    assert "demodb-nightly" not in checked.stderr
