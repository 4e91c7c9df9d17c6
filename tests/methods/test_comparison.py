"""Standardisation and decomposition against closed forms and sums by hand."""

import numpy as np
import pytest

from demodb.methods import comparison
from demodb.methods.life_tables import life_table
from tests.support.tables import ABRIDGED, gompertz


def test_the_standards_have_their_published_shares_of_old_people():
    # 8.235% and 19.5% are 65 or over; the WHO's percentages sum to 100.035.
    for name, share in (("who", 8.235 / 100.035), ("european", 0.195)):
        ages, shares = comparison.standard_population(name)
        assert shares[ages >= 65].sum() == pytest.approx(share)


def test_standardisation_by_hand():
    assert comparison.standardised_rate([0.01, 0.1], [3, 1]) == pytest.approx(0.0325)
    assert comparison.standardised_ratio(30, [1000, 100], [0.01, 0.1]) == pytest.approx(1.5)


def test_arriaga_s_parts_add_up_to_the_difference():
    rates = gompertz(ABRIDGED) * np.random.default_rng(4).lognormal(0, 0.7, (2, 50, len(ABRIDGED)))
    own, base = (life_table(each, ABRIDGED) for each in rates)
    total = np.sum(comparison.arriaga(own, base), axis=(0, -1))
    np.testing.assert_allclose(total, own.ex[:, 0] - base.ex[:, 0], rtol=0, atol=1e-12)


def test_arriaga_s_parts_under_constant_hazards_are_the_closed_forms():
    own, base = (life_table([m, 0.1], [0, 10], ax="constant-hazard") for m in (0.02, 0.05))
    direct, indirect = comparison.arriaga(own, base)
    np.testing.assert_allclose(
        direct, [-np.expm1(-0.2) / 0.02 + np.expm1(-0.5) / 0.05, 0], atol=1e-12
    )
    np.testing.assert_allclose(indirect, [10 * (np.exp(-0.2) - np.exp(-0.5)), 0])


def test_kitagawa_s_parts_by_hand():
    rates, structure = comparison.kitagawa([0.01, 0.1], [50, 50], [0.02, 0.2], [900, 100])
    np.testing.assert_allclose(rates, [-0.007, -0.03])
    np.testing.assert_allclose(structure, [-0.006, 0.06])
