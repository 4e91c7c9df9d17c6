"""The cohort-component step."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq

from demodb.methods import MethodError
from demodb.methods.projection import cohort_survival, implied_person_years, project

seeds, timings = st.integers(0, 2**32), st.sampled_from(["even", "end"])


def random_rates(random, step):
    groups = int(random.integers(4, 25))
    lived = step * np.cumprod(random.uniform(0.6, 1, (2, groups)), -1)
    fertility = np.r_[0, random.uniform(0, 0.4, groups - 2), 0] / step
    return lived, fertility, random.uniform(0.4, 0.6)


@given(seeds, timings, st.sampled_from([1, 5]), st.sampled_from([0, 30, 5000]))
def test_every_step_balances_and_no_cell_is_negative(seed, timing, step, migrants):
    random = np.random.default_rng(seed)
    lived, fertility, girls = random_rates(random, step)
    base = random.uniform(0, 1000, lived.shape) * (random.random(lived.shape) > 0.2)
    moves = random.normal(0, migrants, (8, *lived.shape))
    rates = ([cohort_survival(lived, step)] * 8, [fertility] * 8, [girls] * 8)
    result = project(base, *rates, moves, step=step, timing=timing)
    totals = result.population.sum(-1)
    change = result.births - result.deaths + result.net_migration
    np.testing.assert_allclose(totals[:-1] + change, totals[1:], atol=1e-8)
    applied = result.net_migration - result.migration_shortfall
    np.testing.assert_allclose(applied, moves.sum(-1), atol=1e-8)
    assert min(result.population.min(), result.births.min(), result.deaths.min()) >= -1e-9


@given(seeds, timings, st.sampled_from([1, 5]))
def test_a_stable_population_projects_onto_itself(seed, timing, step):
    # With growth g in a step, group i holds L(i) / g^i, and g solves the Euler-Lotka equation.
    lived, fertility, girls = random_rates(np.random.default_rng(seed), step)
    lived[:, -1] *= 0.01
    powers = -np.arange(lived.shape[1])

    def daughters(g):
        return girls * (1 + 1 / g) / 2 * (fertility * lived[0] * g**powers).sum() - 1

    growth = brentq(daughters, 0.02, 5, xtol=1e-15)
    stable = np.array([[girls], [1 - girls]]) * lived * growth**powers
    staying = lived[:, -1] / lived[:, -2:].sum(-1)
    stable[:, -1] = stable[:, -2] * staying / (growth - staying)
    rates = ([cohort_survival(lived, step)] * 3, [fertility] * 3, [girls] * 3)
    result = project(stable, *rates, step=step, timing=timing)
    np.testing.assert_allclose(result.population[-1], stable * growth**3, rtol=1e-9)


@given(seeds)
def test_survival_ratios_give_back_their_person_years(seed):
    lived = random_rates(np.random.default_rng(seed), 5)[0]
    np.testing.assert_allclose(implied_person_years(cohort_survival(lived, 5), 5), lived)


def test_even_migrants_follow_the_transfer_equation():
    # Briones: P S + M (1 + S) / 2, with half of the 40 migrants of the group in each cohort.
    base, moves = np.full((2, 4), 100.0), np.tile([0, 40.0, 0, 0], (1, 2, 1))
    result = project(base, np.full((1, 2, 5), 0.9), np.zeros((1, 4)), [0.5], moves, step=1)
    np.testing.assert_allclose(result.population[1, 0], [0, 90 + 19, 90 + 19, 180])


def test_emigrants_beyond_the_cohort_are_a_shortfall():
    base, moves = np.full((2, 4), 100.0), np.tile([0, 0, -250.0, 0], (1, 2, 1))
    rates = (np.full((1, 2, 5), 0.9), np.zeros((1, 4)), [0.5])
    result = project(base, *rates, moves, step=1, timing="end")
    np.testing.assert_allclose(result.population[1, 0], [0, 90, 0, 180])
    np.testing.assert_allclose(result.net_migration, -90)
    np.testing.assert_allclose(result.migration_shortfall, 160)


def test_births_in_the_first_group_are_refused():
    with pytest.raises(MethodError, match="first age group"):
        project(np.ones((2, 3)), np.ones((1, 2, 4)), np.ones((1, 3)), [0.5], step=1)


class Ccmpp:
    """The peer's inputs and outputs for one country, and our projection from those inputs."""

    def __init__(self, reference, country, timing):
        base, rates, cells, totals = (
            pd.read_csv(reference / f"peers/ccmpp_{country}_{name}.csv")
            for name in ("base", "rates", "population", "totals")
        )
        cells, self.totals = (table[table.migration == timing] for table in (cells, totals))
        self.populations = dict(zip(cells.year.unique(), self.by_sex(cells), strict=True))
        self.base, self.into = self.by_sex(base)[0], self.by_sex(rates, "sx_")
        self.fertility = rates.asfr.to_numpy().reshape(-1, 101)
        self.migrants = self.by_sex(rates, "mig_")
        survival = np.concatenate([self.into, self.into[..., -1:]], -1)
        girls = 1 / (1 + rates.srb.to_numpy()[::101])
        self.ours = project(
            self.base, survival, self.fertility, girls, self.migrants, step=1, timing=timing
        )

    @staticmethod
    def by_sex(table, prefix=""):
        values = table[[prefix + "female", prefix + "male"]].to_numpy()
        return values.reshape(-1, 101, 2).swapaxes(1, 2)


def test_canada_with_migrants_at_the_end_is_ccmpp_s(reference):
    peer = Ccmpp(reference, "canada", "end")
    for year, population in peer.populations.items():
        np.testing.assert_allclose(peer.ours.population[year - 1950], population, rtol=1e-9)
    np.testing.assert_allclose(peer.ours.births.sum(-1), peer.totals.births, rtol=1e-9)
    np.testing.assert_allclose(peer.ours.deaths.sum(-1), peer.totals.deaths, rtol=1e-9)


def test_canada_with_even_migrants_differs_from_ccmpp_by_their_conventions_alone(reference):
    peer = Ccmpp(reference, "canada", "even")
    moves, dying = peer.migrants[0], 1 - peer.into[0]
    # A cohort's two halves of migrants each run half a step's risk here; there, all and none.
    risk = (moves[:, :-2] - moves[:, 1:-1]) * dying[:, 1:-1] / 4
    ours, theirs = peer.ours.population[1], peer.populations[1951]
    np.testing.assert_allclose(ours[:, 1:-1], theirs[:, 1:-1] + risk, rtol=1e-9)
    # The peer also counts half of the migrants among the mothers at the start.
    mothers = (moves[0, 1:-1] / 2 - risk[0]) / 2
    more = (peer.fertility[0, 1:-1] * mothers).sum()
    assert peer.ours.births[0].sum() + more == pytest.approx(peer.totals.births.iloc[0], rel=1e-9)


def test_kuwait_is_ccmpp_s_in_the_cells_that_the_peer_does_not_repair(reference):
    peer = Ccmpp(reference, "kuwait", "end")
    ours, theirs = peer.ours, peer.populations[1951]
    is_plain = (peer.base + peer.migrants[0] > 0) & (theirs != 0.0005)
    assert 150 < is_plain.sum() < 202
    np.testing.assert_allclose(ours.population[1][is_plain], theirs[is_plain], rtol=1e-9)
    # Where the peer creates people who are in no flow, ours are a shortfall and all balances.
    assert ours.migration_shortfall.sum() > 0
    totals = ours.population.sum(-1)
    flows = ours.births - ours.deaths + ours.net_migration
    np.testing.assert_allclose(totals[:-1] + flows, totals[1:], rtol=1e-12)


@pytest.mark.parametrize(
    ("name", "value"), [("base", -1), ("survival", 1.5), ("fertility", np.nan), ("share_female", 2)]
)
def test_impossible_inputs_are_refused_by_name(name, value):
    shapes = {"base": (2, 3), "survival": (1, 2, 4), "fertility": (1, 3), "share_female": (1,)}
    given = {each: np.full(shape, value if each == name else 0.0) for each, shape in shapes.items()}
    with pytest.raises(MethodError, match=name):
        project(**given, step=5)
