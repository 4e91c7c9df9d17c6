"""Whatever stops a command, the views show the old state or the new, and it can be run again."""

import os
import resource
import signal
import socket
import sqlite3
from contextlib import suppress

import numpy as np
import pytest

import demodb
from tests.support import later_schema, office
from tests.support.databases import TIMES, execute, is_postgres, snapshot
from tests.support.faults import Process

KILLS_PER_COMMAND = 17
VIEWS = (
    *("alembic_version", "areas", "loads", "population", "deaths_history", "births", "variants"),
    *("results", "lineage", "problems", "indicators_history", "life_tables", "rates"),
)
# A run that was cut short uses up its number.
NUMBERS = ("run_id", "retired_run_id", "result_id")

pytestmark = pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")


class Trial:
    """A command, the database before it, and what the views show before and after it."""

    def __init__(self, target, arguments, copies, cli):
        self.before, self.arguments, self.copies, self.cli = target, arguments, copies, cli
        finished = copies.of(target)
        undisturbed = Process("--db", finished, *arguments).wait()
        assert undisturbed.status == 0, undisturbed.output
        self.steps = undisturbed.steps
        self.old, self.new = self.state(target), self.state(finished)
        assert self.old != self.new

    def state(self, target):
        return snapshot(target, VIEWS, without=(*TIMES, *NUMBERS))

    def points(self, count, first=0.0, last=1.0):
        """Steps spread evenly over a share of the command."""
        steps = np.linspace(max(1, first * self.steps), last * self.steps, count)
        return sorted(set(steps.round().astype(int).tolist()))

    def suffer(self, at, fault):
        """The command's outcome, and which state it left. The database is checked, and mended."""
        target = self.copies.of(self.before)
        outcome = Process("--db", target, *self.arguments, at=at, fault=fault).wait()
        return outcome, self.check(target)

    def check(self, target):
        state = self.state(target)
        assert state in (self.old, self.new)
        # An older schema is refused, so such a database is verified once it has been upgraded.
        is_upgrade = self.arguments[0] == "upgrade"
        assert is_upgrade or demodb.connect(target).verify().findings == []
        again = self.cli("--db", target, *self.arguments)
        assert again.exit_code == 0, again.output
        assert self.state(target) == self.new
        assert not is_upgrade or demodb.connect(target).verify().findings == []
        self.copies.discard(target)
        return "old" if state == self.old else "new"


@pytest.fixture(params=["load", "run", "upgrade"])
def trial(request, target, any_db, tmp_path, copies, cli, monkeypatch):
    any_db.load(office.population(), office.deaths())
    any_db.run("life-table")
    files = (
        office.write(tmp_path / "revision.csv", office.deaths(2020, 2, ["female"])),
        office.write(tmp_path / "births.csv", office.births()),
    )
    arguments = {"load": files, "run": ("rates", "life-table"), "upgrade": ()}[request.param]
    if request.param == "run":
        any_db.load(*files)
    if request.param == "upgrade":
        later_schema.install(monkeypatch, tmp_path)
    return Trial(target, (request.param, *arguments), copies, cli)


def sending(number):
    return lambda _: os.kill(os.getpid(), number)


def test_a_kill_at_any_point_leaves_the_old_state_or_the_new(trial):
    points = trial.points(KILLS_PER_COMMAND)
    assert len(points) == KILLS_PER_COMMAND
    outcomes, states = zip(
        *(trial.suffer(at, sending(signal.SIGKILL)) for at in points), strict=True
    )
    assert {outcome.status for outcome in outcomes} == {-signal.SIGKILL}
    assert (states[0], states[-1]) == ("old", "new")


def test_ctrl_c_says_so_and_changes_nothing(trial):
    outcome, state = trial.suffer(round(0.75 * trial.steps), sending(signal.SIGINT))
    assert (outcome.status, state) == (1, "old"), outcome.output
    assert outcome.output.splitlines()[-1].startswith("Interrupted. Nothing unfinished")
    assert "Traceback" not in outcome.output


FULL_SERVER = """
CREATE FUNCTION full_disk() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  RAISE disk_full USING MESSAGE = 'could not extend file: No space left on device';
END $$;
CREATE TRIGGER full_disk BEFORE INSERT ON _observation EXECUTE FUNCTION full_disk();
CREATE TRIGGER full_disk BEFORE INSERT ON _life_table EXECUTE FUNCTION full_disk();
CREATE TRIGGER full_disk BEFORE UPDATE ON _load EXECUTE FUNCTION full_disk();
"""
"""A test cannot fill the server's disk, so its tables raise the error that a full one does."""


def test_a_full_disk_says_so_and_changes_nothing(trial):
    def stop_growing(driver):
        if isinstance(driver, sqlite3.Connection):
            sqlite3.Connection.execute(driver, "PRAGMA max_page_count = 1")

    target = trial.copies.of(trial.before)
    execute(target, FULL_SERVER if is_postgres(target) else "VACUUM")
    if not is_postgres(target):
        # With pages this small, even a few rows need new ones.
        execute(target, "PRAGMA page_size = 512", "VACUUM")
    outcome = Process("--db", target, *trial.arguments, at=1, fault=stop_growing).wait()
    assert outcome.status == 1
    assert "is full. Nothing unfinished was published; make room" in outcome.output
    if is_postgres(target):
        execute(target, "DROP FUNCTION full_disk CASCADE")
    assert trial.check(target) == "old"


@pytest.mark.parametrize("target", ["sqlite"], indirect=True)
def test_a_write_that_the_system_refuses_says_so_and_changes_nothing(trial):
    def allow_small_files(_):
        resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))

    outcome, state = trial.suffer(1, allow_small_files)
    assert (outcome.status, state) == (1, "old")
    is_upgrade = trial.arguments[0] == "upgrade"
    assert ("Cannot write the copy" if is_upgrade else "its disk may be full") in outcome.output


@pytest.mark.parametrize("target", ["postgresql"], indirect=True)
def test_a_dropped_connection_says_so_and_changes_nothing(trial, postgres):
    def end_session(driver):
        postgres.execute(f"SELECT pg_terminate_backend({driver.info.backend_pid}, 5000)")

    def cut_line(driver):
        with socket.socket(fileno=os.dup(driver.fileno())) as line, suppress(OSError):
            line.shutdown(socket.SHUT_RDWR)

    for at, fault in zip(trial.points(2, 0.6, 0.85), [end_session, cut_line], strict=True):
        outcome, state = trial.suffer(at, fault)
        assert (outcome.status, state) == (1, "old"), outcome.output
        assert "was lost (" in outcome.output
        assert "Traceback" not in outcome.output
