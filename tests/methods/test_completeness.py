"""The methods of completeness against DDM 1.3-21."""

import numpy as np
import pandas as pd
import pytest

from demodb.methods import MethodError
from demodb.methods.completeness import Censuses, extinct_generations, growth_balance

FITS = {"oldschool": "geometric", "ols": "least-squares", "tls": "orthogonal"}


@pytest.mark.parametrize("series", ["mozambique_f", "brazil_f", "brazil_m"])
def test_estimates_and_points_are_those_of_ddm(reference, series):
    data, answers, points = (
        pd.read_csv(reference / f"peers/ddm_{name}.csv").query(
            "series == @series", local_dict={"series": series}
        )
        for name in ("input", "output", "columns")
    )
    answers = answers.query("version == '1.3-21'").set_index("method")
    censuses = Censuses(data.pop1, data.pop2, data.deaths, (data.date2 - data.date1).iloc[0])
    for theirs, fit in FITS.items():
        expected = answers.loc[
            f"ggb_{theirs}", ["completeness", "k1_over_k2", "intercept", "slope"]
        ]
        np.testing.assert_allclose(growth_balance(censuses, fit=fit)[:4], list(expected), 1e-10)
    balance, alone = growth_balance(censuses), extinct_generations(censuses, 6)
    both = extinct_generations(censuses, 6, coverage_ratio=balance.coverage_ratio)
    assert alone.completeness == pytest.approx(answers.completeness["seg"], rel=1e-10)
    assert both.completeness == pytest.approx(answers.completeness["ggbseg"], rel=1e-10)
    np.testing.assert_allclose(balance.death_rate, points.ggb_x, 1e-10)
    np.testing.assert_allclose(balance.residual_rate[1:-1], points.ggb_y[1:-1], 1e-10)
    np.testing.assert_allclose(alone.ratios, points.seg_ratio[:-1], 1e-10)


def test_an_empty_group_is_refused_by_its_age():
    people = np.where(np.arange(17) == 14, 0, 100)
    with pytest.raises(MethodError, match="age 70"):
        growth_balance(Censuses(people, 100, 1, 10))
