import numpy as np
import pytest
from scipy.integrate import quad

from demodb.methods import MethodError
from demodb.methods.projection import project
from demodb.methods.transfer import count_migrants, migrant_survival, transfer
from tests.support.papers import close


def test_the_transfer_equation_and_its_migrants():
    close(transfer(1000, 0.9, 120, 20), 900 + 100 * 0.95, 1e-12)
    moves = count_migrants(120, 20, 0.9)
    close(list(vars(moves).values()), [100, 114, 19, 95], 1e-12)


@pytest.mark.parametrize("survival", [1.0, 0.999, 0.6, 0.01, 0.0])
def test_the_exact_share_is_the_mean_survival_of_even_arrivals(survival):
    expected = quad(lambda arrival: survival ** (1 - arrival), 0, 1)[0]
    close(migrant_survival(survival, exact=True), expected, 1e-12)


def test_two_exact_half_steps_make_one_whole_step():
    half = transfer(1000, 0.8, 60, 10, exact=True)
    close(transfer(half, 0.8, 60, 10, exact=True), transfer(1000, 0.64, 120, 20, exact=True), 1e-10)


def test_the_projection_uses_the_transfer_equation():
    base, survival, moves = np.full((2, 4), 500.0), np.full((1, 2, 5), 0.9), np.full((1, 2, 4), 40)
    later = project(base, survival, np.zeros((1, 4)), [0.5], moves, step=5).population[1]
    close(later[:, 1:3], transfer(500, 0.9, 40), 1e-10)


def test_impossible_flows_are_refused():
    with pytest.raises(MethodError, match="between 0 and 1"):
        transfer(100, 1.1)
    with pytest.raises(MethodError, match="more people emigrate"):
        transfer(100, 0.9, 0, 200)
