"""The closed form: a constant hazard μ, maternity c a², and an initial density exp(-s a).

Then k(a) = c a² exp(-μa) has the transform 2c / (z + μ)³, so Lotka's equation has just three
roots, -μ plus the cube roots of 2c, and B(t) is the sum of three residues.
"""

import numpy as np
import pytest

from demodb.methods import MethodError, birth_waves, leslie
from demodb.methods.renewal import solve_renewal, solve_transport
from tests.support.papers import close

MU, C, S, OLDEST, END = 0.5, 0.1, 0.8, 60, 10
SHIFTED = (2 * C) ** (1 / 3) * np.exp(2j * np.pi * np.arange(3) / 3)
ROOTS = SHIFTED - MU
RESIDUES = 2 * C * (1 / S + SHIFTED / S**2 + SHIFTED**2 / S**3) / (3 * SHIFTED**2)
STEPS = [0.05, 0.025, 0.0125]


def births(t):
    return (RESIDUES * np.exp(ROOTS * np.asarray(t)[..., None])).sum(-1).real


def exact_population():
    born = (RESIDUES * (np.exp(ROOTS * END) - np.exp(-MU * END)) / SHIFTED).sum().real
    return born + np.exp(-MU * END) / S


def grid(step):
    return step * np.arange(round(OLDEST / step) + 1)


def by_renewal(step, end=END):
    a = grid(step)
    return solve_renewal(np.exp(-S * a), np.exp(-MU * a), C * a**2, step, round(end / step))


def routes(step):
    """The women at the end, by each route."""
    a, steps = grid(step), round(END / step)
    densities = (
        by_renewal(step).density(steps),
        solve_transport(np.exp(-S * a), np.full(len(a), MU), C * a**2, step, steps)[-1],
    )
    fertility = np.append(0, C * (a[1:-1] + step / 2) ** 2)
    matrix = leslie.leslie_matrix(-np.diff(np.exp(-MU * a)) / MU, fertility, 1.0, step)
    groups = leslie.trajectory(matrix, -np.diff(np.exp(-S * a)) / S, steps)[-1]
    return [*(step * (d[1:] + d[:-1]).sum() / 2 for d in densities), groups.sum()]


def test_the_three_routes_converge_to_the_closed_form_at_second_order():
    errors = np.array([routes(step) for step in STEPS]) / exact_population() - 1
    close(np.log2(errors[:-1] / errors[1:]), 2, 0.1)
    close(errors[-1], 0, 1e-3)


def test_the_three_routes_converge_to_one_another_under_human_rates():
    def survival(a):
        return np.exp(-0.002 * a - 0.0005 * np.expm1(0.09 * a))

    def maternity(a):
        return 0.08 * np.sin(np.pi * np.clip((a - 15) / 35, 0, 1)) ** 2 * (a < 50)

    def density(a):
        return survival(a) * (1 + 0.5 * np.cos(a / 4))

    gaps = []
    for step in (1, 0.5, 0.25):
        a, steps = np.arange(0, 120 + step, step), round(60 / step)
        middles, force = a[1:] - step / 2, 0.002 + 0.0005 * 0.09 * np.exp(0.09 * a)
        renewed = solve_renewal(density(a), survival(a), maternity(a), step, steps).density(steps)
        carried = solve_transport(density(a), force, maternity(a), step, steps)[-1]
        matrix = leslie.leslie_matrix(step * survival(middles), maternity(middles), 1.0, step)
        groups = leslie.trajectory(matrix, step * density(middles), steps)[-1]
        young = step * (renewed[: steps // 2] + renewed[1 : steps // 2 + 1]).sum() / 2
        gaps.append([np.abs(renewed - carried).max(), abs(young - groups[: steps // 2].sum())])
    close(np.log2(np.divide(gaps[:-1], gaps[1:])), 2, 0.1)


def test_births_follow_the_closed_form_and_equal_the_boundary_of_the_transport_equation():
    a, solved = grid(0.05), by_renewal(0.05)
    close(solved.births, births(a[:201]), 1e-4)
    carried = solve_transport(np.exp(-S * a), np.full(len(a), MU), C * a**2, 0.05, 200)
    close(carried[1:, 0], solved.births[1:], 1e-9)


def test_lotkas_roots_and_their_coefficients_are_those_of_the_closed_form():
    a = grid(0.05)
    k = 0.05 * C * a**2 * np.exp(-MU * a)
    roots = birth_waves.lotka_roots(k, a, 0)
    close(roots, ROOTS[:1], 1e-7)
    q = birth_waves.root_coefficients(roots, k, a, by_renewal(0.05, OLDEST).initial_births, 0.05)
    close(q, RESIDUES[:1], 1e-4)
    close(birth_waves.births_from_roots(ROOTS[:2], RESIDUES[:2], a[:99]), births(a[:99]), 1e-12)


def test_a_normal_maternity_function_has_lotkas_complex_root():
    """ln R - z m + z² v / 2 = 2πi has a closed solution."""
    ages, mean, variance, nrr = np.arange(0.5, 60), 29.0, 16.0, 1.5
    k = nrr * np.exp(-((ages - mean) ** 2) / (2 * variance)) / np.sqrt(2 * np.pi * variance)
    turns = np.log(nrr) + 2j * np.pi * np.arange(2)
    expected = (mean - np.sqrt(mean**2 - 2 * variance * turns)) / variance
    close(birth_waves.lotka_roots(k, ages, 1), expected, 1e-8)


def test_a_few_roots_come_to_give_the_births_of_the_renewal_equation():
    a = np.arange(0, 60.1, 0.25)
    m = 0.08 * np.sin(np.pi * np.clip((a - 15) / 35, 0, 1)) ** 2
    solved = solve_renewal(1.0 * (a < 10), np.ones_like(a), m, 0.25, 600)
    roots = birth_waves.lotka_roots(0.25 * m, a, 4)
    q = birth_waves.root_coefficients(roots, 0.25 * m, a, solved.initial_births, 0.25)
    late, actual = np.arange(100, 150.1, 0.25), solved.births[400:]
    misses = [
        np.abs(birth_waves.births_from_roots(roots[:n], q[:n], late) / actual - 1).max()
        for n in (1, 5)
    ]
    assert misses[0] > 0.01
    assert misses[1] < 1e-6


def test_one_fertile_group_has_waves_that_never_fade():
    roots = birth_waves.lotka_roots([0, 0, 1.5, 0], [17.5, 22.5, 27.5, 32.5], 3)
    close(roots[:3].real, np.log(1.5) / 27.5, 1e-12)
    close(np.sort(roots[:3].imag), 2 * np.pi * np.arange(3) / 27.5, 1e-12)
    assert np.isnan(roots[3])


def test_impossible_functions_of_age_are_refused():
    with pytest.raises(MethodError, match="nobody survives"):
        solve_renewal([1, 1, 1], [1, 0.5, 0], [0, 1, 0], 1, 5)
    with pytest.raises(MethodError, match="same ages"):
        solve_transport([1, 1, 1], [0.1, 0.1], [0, 1, 0], 1, 5)
    with pytest.raises(MethodError, match="missing or negative"):
        solve_transport([1, np.nan], [0.1, 0.1], [0, 1], 1, 5)
