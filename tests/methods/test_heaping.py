"""Indices of heaping against DemoTools, and at their known extremes."""

import numpy as np
import pandas as pd
import pytest

from demodb.methods import MethodError, heaping

AGES = np.arange(101)


def test_the_indices_are_those_of_demotools(reference):
    series = pd.read_csv(reference / "peers/heaping_input.csv").groupby("series")
    answers = pd.read_csv(reference / "peers/heaping_demotools.csv").query("variant != 'pasex'")
    assert len(answers) == 24
    for name, index, variant, first, last, value in answers.itertuples(index=False):
        counts = (series.get_group(name)["pop"], series.get_group(name).age)
        if index == "whipple":
            every = 10 if variant == "digit_0" else 5
            ours = heaping.whipple(*counts, first - 2, last + 2, every=every) / 100
        else:
            ours = getattr(heaping, index)(*counts, first, last)
        assert ours == pytest.approx(value, rel=1e-10)


def test_the_age_sex_index_is_that_of_demotools(reference):
    series = pd.read_csv(reference / "peers/agesex_input.csv").groupby("series")
    for row in pd.read_csv(reference / "peers/agesex_demotools.csv").to_dict("records"):
        data = series.get_group(row["series"])
        for adjust, column in ((False, "index"), (True, "index_adjusted")):
            ours = heaping.age_sex_index(
                data.female, data.male, data.age, row["age_max"] + 4, adjust=adjust
            )
            assert ours == pytest.approx(row[column], rel=1e-10)


def test_even_ages_and_a_single_digit_give_the_ends_of_each_scale():
    counts = np.array([np.ones(101), AGES % 10 == 0])
    np.testing.assert_allclose(heaping.whipple(counts, AGES), [100, 500])
    np.testing.assert_allclose(heaping.myers(counts, AGES), [0, 90], atol=1e-12)
    np.testing.assert_allclose(heaping.bachi(counts, AGES), [0, 90], atol=1e-12)


@pytest.mark.parametrize(("index", "open_age"), [("whipple", 62), ("myers", 89), ("bachi", 77)])
def test_an_index_does_not_reach_into_the_open_group(index, open_age):
    with pytest.raises(MethodError, match="closed single ages"):
        getattr(heaping, index)(np.ones(open_age + 1), AGES[: open_age + 1])
