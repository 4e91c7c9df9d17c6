"""A job's numbers do not change unless its method version does."""

import copy

import pytest

import demodb
from demodb.jobs.engine.registry import all_jobs
from tests import recorded

SAMPLES = recorded.SAMPLES["sample"]


@pytest.fixture(scope="module")
def sampled(tmp_path_factory):
    return demodb.connect(tmp_path_factory.mktemp("recorded") / "samples.sqlite")


@pytest.fixture(scope="module")
def observed(sampled):
    return recorded.observe(sampled)


def test_every_job_has_a_sample():
    lacking = all_jobs().keys() - {sample["job"] for sample in SAMPLES.values()}
    assert not lacking, f"add a sample to tests/recorded/samples.toml, and run {recorded.COMMAND}"


@pytest.mark.parametrize("name", SAMPLES)
def test_a_sample_gives_what_was_recorded_for_its_method_version(observed, name):
    then, now = recorded.read(name), observed[name]
    assert any(now["views"].values())
    assert recorded.is_of_the_same(then, now), f"this is not recorded yet: run {recorded.COMMAND}"
    change = recorded.first_change(then, now)
    assert change is None, f"raise the job's method_version, and run {recorded.COMMAND}"


def test_one_figure_that_moves_by_a_hundred_thousandth_is_noticed(observed):
    moved = copy.deepcopy(observed["life-table"])
    moved["views"]["life_tables"]["qx"][30] *= 1.00001
    assert "life_tables.qx in row 31" in recorded.first_change(observed["life-table"], moved)


@pytest.mark.usefixtures("observed")
def test_the_results_of_every_job_verify(sampled):
    outcome = sampled.verify()
    assert (outcome.findings, outcome.recomputed) == ([], outcome.results)
