"""After any sequence of operations, what is current is what the surviving loads give afresh."""

import pandas as pd
from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

import demodb
from demodb.store.views import BY_RELEASE
from tests.support import office
from tests.support.databases import Copies, execute, raw, read, snapshot

INPUTS = ("population", "deaths")
RESULTS = ("indicators", "life_tables")
IDS = ("load_id", "result_id", "version")
SEXES = ("female", "male")

cells = st.tuples(st.sampled_from([2020, 2021]), st.sampled_from(SEXES))
deliveries = st.dictionaries(cells, st.sampled_from([1, 2, 3]), min_size=1, max_size=3)


class Office(RuleBasedStateMachine):
    """The model is a list of deliveries: for some years and sexes, a multiple of the deaths."""

    def __init__(self, empty, copies, done):
        super().__init__()
        self.empty, self.copies, self.done = empty, copies, done
        self.target = copies.of(empty)
        self.db = demodb.connect(self.target)
        self.loads, self.releases, self.parameters = {}, {}, None

    def expected(self):
        """Each year and sex as the last surviving load has it."""
        return {cell: factor for held in self.loads.values() for cell, factor in held.items()}

    @staticmethod
    def frame(delivery):
        return pd.concat(office.deaths(year, n, [sex]) for (year, sex), n in delivery.items())

    @initialize(delivery=deliveries)
    def begin(self, delivery):
        self.db.load(office.population(2020, 2021))
        self.load(delivery)
        self.db.run("life-table")

    @rule(delivery=deliveries)
    def load(self, delivery):
        changes = not delivery.items() <= self.expected().items()
        revises = bool(delivery.keys() & self.expected().keys())
        number = self.db.load(self.frame(delivery)).files[0].load_id
        assert (number is not None) == changes
        if changes:
            self.loads[number] = delivery
            self.done.add("revision" if revises else "load")

    @precondition(lambda self: self.loads)
    @rule(choice=st.integers(0, 9))
    def retract(self, choice):
        number = list(self.loads)[choice % len(self.loads)]
        (retraction,) = self.db.retract(number)
        del self.loads[number]
        self.done.update(n for n in ("restored", "removed", "kept") if getattr(retraction, n))

    @rule(ax=st.sampled_from(["uniform", "constant-hazard", None]))
    def change_parameters(self, ax):
        if ax is None and self.parameters:
            self.db.drop("trial")
            self.parameters = None
        elif ax:
            self.done.add("parameters")
            self.parameters = {"ax": ax}
            self.db.run("life-table", variant="trial", parameters=self.parameters)

    @rule()
    def run(self):
        self.done.add("run")
        self.db.run("life-table")

    @rule()
    def release(self):
        self.done.add("release")
        self.db.release(name := f"r{len(self.releases)}")
        self.releases[name] = snapshot(self.target, INPUTS + RESULTS)

    @invariant()
    def the_current_deaths_are_those_of_the_surviving_loads(self):
        query = "SELECT year, sex, SUM(value), MAX(load_id) FROM deaths GROUP BY year, sex"
        rows = execute(self.target, query)
        single = office.deaths(sexes=["male"]).value.sum()
        assert {(year, sex): total / single for year, sex, total, _ in rows} == self.expected()
        assert {row[3] for row in rows} <= self.loads.keys()

    def teardown(self):
        self.db.run()
        fresh = demodb.connect(other := self.copies.of(self.empty))
        fresh.load(office.population(2020, 2021))
        for delivery in self.loads.values():
            fresh.load(self.frame(delivery))
        if self.parameters:
            fresh.run("life-table", variant="trial", parameters=self.parameters)
        fresh.run()
        ours, theirs = (snapshot(t, INPUTS + RESULTS, without=IDS) for t in (self.target, other))
        assert ours == theirs
        with raw(self.target) as connection:
            for name, then in self.releases.items():
                which = {"without": ["release"], "where": f"WHERE release = '{name}'"}
                assert {view: read(connection, view + BY_RELEASE, **which) for view in then} == then
        assert self.db.verify().findings == []


def test_any_sequence_ends_as_a_fresh_database_and_keeps_its_releases(target, request, tmp_path):
    done, copies = set(), Copies(request, tmp_path)
    examples = settings(
        max_examples=8, stateful_step_count=20, suppress_health_check=list(HealthCheck)
    )
    run_state_machine_as_test(lambda: Office(target, copies, done), settings=examples)
    assert done == {
        "load",
        "revision",
        "restored",
        "removed",
        "kept",
        "parameters",
        "run",
        "release",
    }
