import numpy as np
import pytest

from demodb.methods import MethodError
from demodb.methods.education import EducationModel
from tests.support.papers import close, printed

KNOLLE = EducationModel(0.4, 0.1, 30, (0.9, 0.8, 0.7))


def test_knolles_growth_factor_and_balance():
    printed([KNOLLE.growth_factor, KNOLLE.balanced_structure[1]], [1.5537693, 0.2574385], 7)
    close(30 * KNOLLE.balanced_structure[2:].sum(), 1, 1e-14)


def test_a_path_follows_knolles_equations_and_becomes_balanced():
    path = KNOLLE.path([3000, 500, 40, 30, 20, 10], 80)
    close(path[1], [30 * 124, 1200, 50, 36, 24, 14], 1e-10)
    close(path[-1] / path[-1, 0], KNOLLE.balanced_structure, 1e-9)


def test_without_retention_the_model_is_periodic():
    model = EducationModel(0.4, 0.1, 30)
    assert model.is_periodic
    close(model.growth_factor, np.sqrt(1.2), 1e-14)


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        ((1.4, 0.1, 30), "to_secondary is a share"),
        ((0.4, 0.1, 30, (0.9, 1.1)), "retention is a share"),
        ((0.4, 0.1, 0), "must be positive"),
        ((0.4, 0, 30), "no pupil becomes a teacher"),
    ],
)
def test_impossible_parameters_give_no_number(arguments, reason):
    with pytest.raises(MethodError, match=reason):
        _ = EducationModel(*arguments).growth_factor
