"""The papers' tables, and a population whose renewal has a closed form."""

import numpy as np
import pandas as pd

from tests.conftest import ROOT

SEEDS = ROOT / "seeds"


def paper(name):
    return pd.read_csv(SEEDS / "papers" / f"{name}.csv")


def close(actual, expected, within):
    np.testing.assert_allclose(actual, expected, rtol=0, atol=within)


def printed(actual, figures, decimals):
    """Equal to the precision with which they are printed."""
    close(actual, figures, 0.5 * 10.0**-decimals)
