"""Splitting against DemoTools, which it follows until a count would be negative."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from demodb.methods import MethodError
from demodb.methods.splitting import split_ages

METHODS = {"sprague": "sprague", "beers": "beers_ordinary", "monotone": "mono"}


@pytest.mark.parametrize("method", METHODS)
def test_single_ages_are_those_of_demotools_but_for_its_negative_groups(reference, method):
    answers = pd.read_csv(reference / "peers/graduation_demotools.csv").groupby("series")
    repaired = 0
    for name, data in pd.read_csv(reference / "peers/pop5_input.csv").groupby("series"):
        peer = answers.get_group(name)[:-1]
        theirs, spline = (peer[c].to_numpy().reshape(-1, 5) for c in (METHODS[method], "mono"))
        ours, by_spline = split_ages(data["pop"][:-1], data.age, method)
        np.testing.assert_array_equal(by_spline, theirs.min(-1) < 0)
        ours = ours.reshape(-1, 5)
        np.testing.assert_allclose(ours[by_spline], spline[by_spline], rtol=1e-8)
        tolerance = 1e-8 if method == "monotone" else 1e-10
        np.testing.assert_allclose(ours[~by_spline], theirs[~by_spline], rtol=tolerance)
        repaired += by_spline.sum()
    assert (repaired > 0) == (method != "monotone")


@given(
    st.sampled_from(list(METHODS)),
    st.sampled_from([[5] * 12, [1, 4, *[5] * 10], [10, 5, 1, 20, 3], [5], [5, 7], [2, 9, 4]]),
    st.lists(st.sampled_from([0, 1, 7.5, 1e3, 1e7]), min_size=12, max_size=12),
)
def test_every_total_is_kept_and_no_count_is_negative(method, widths, counts):
    edges, counts = np.cumsum([0, *widths]), counts[: len(widths)]
    single = split_ages(counts, edges, method).counts
    assert single.min() >= 0
    np.testing.assert_allclose(np.add.reduceat(single, edges[:-1]), counts, rtol=1e-12)


@pytest.mark.parametrize("widths", [[5, 10], [1, 4, 10], [3, 5, 10, 2, 7]])
def test_the_spline_gives_back_a_straight_line_from_uneven_groups(widths):
    edges = np.cumsum([0, *widths])
    line = 100.0 - 2 * np.arange(edges[-1])
    ours = split_ages(np.add.reduceat(line, edges[:-1]), edges, "monotone").counts
    np.testing.assert_allclose(ours, line)


def test_a_batch_gives_what_each_row_gives_alone():
    counts, edges = np.random.default_rng(1).gamma(1, 100, (2, 3, 8)), np.arange(0, 41, 5)
    alone = [split_ages(row, edges).counts for row in counts.reshape(6, 8)]
    np.testing.assert_array_equal(split_ages(counts, edges).counts.reshape(6, -1), alone)


def test_an_open_group_is_refused():
    with pytest.raises(MethodError, match="closed groups"):
        split_ages([1, 2], [0, 5, np.inf])
