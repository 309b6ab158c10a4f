"""A fitted system: its estimates, and the bands of its structural responses."""

from pathlib import Path

import cointegra as ci
import numpy as np
import pandas as pd
import tsecon
from numpy.testing import assert_allclose
from statsmodels.tsa.vector_ar.vecm import VECM
from timing import THREADS, against, medians, report, timer

CANADA = Path(__file__).parents[3] / "shared" / "reference" / "canada.csv"


def estimates():
    random = np.random.default_rng(0)
    data = (random.standard_normal((300, 3)) + 0.3).cumsum(axis=0)
    data[:, 0] = data[:, 1] + random.standard_normal(300)

    def theirs():
        return tsecon.johansen(data, 1), tsecon.vecm(data, 1, 1, deterministic="co")

    def ours():
        fit = ci.johansen(data, 2, rank=1)
        return fit.selected_rank, fit.alpha, fit.beta, fit.Gamma, fit.Sigma

    for name, found in zip(("alpha", "beta", "gamma", "sigma_u"), ours()[1:]):
        assert_allclose(np.ravel(found), np.ravel(theirs()[1][name]), 1e-6)
    case = "rank test with its estimates, 300 × 3: tsecon / ours"
    against((theirs, 1, 200), {case: (ours, 1, 200, 1)})


def structural_bands():
    if not CANADA.exists():
        print("| structural bands | skipped, since ../shared is absent | | | |")
        return
    data = pd.read_csv(CANADA, index_col=0).to_numpy()
    short_run, long_run = np.full((2, 4, 4), np.nan)
    long_run[:, 3] = long_run[0, 1:] = short_run[3, 1] = 0

    def theirs():
        return VECM(data, k_ar_diff=2, coint_rank=1, deterministic="coli").fit()

    def ours():
        shocks = ci.johansen(data, 3, 3, rank=1).structural(short_run, long_run)
        return shocks.impulse_responses(20, n_boot=999, threads=THREADS)

    assert_allclose(ci.johansen(data, 3, 3, rank=1).beta, theirs().beta, 1e-6)
    case = "999 replications of structural bands, Canada / one fit of statsmodels' VECM"
    report(case, *medians([timer(ours, repeat=3), timer(theirs, repeat=50)], 5), "≤ 300")
