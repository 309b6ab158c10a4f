"""Small calls whose simulated law is cached, on real share prices where those are at hand."""

import warnings
from pathlib import Path

import cointegra as ci
import numpy as np
import pandas as pd
import tsecon
from numpy.testing import assert_allclose
from timing import THREADS, against

SHARES = Path(__file__).parents[3] / "shared" / "real" / "sp452.csv.gz"
OPTIONS = {"inference": "simulated", "threads": THREADS}


def prices(rows, series):
    if not SHARES.exists():
        return np.random.default_rng(0).standard_normal((rows, series)).cumsum(axis=0)
    shares = pd.read_csv(SHARES, index_col=0).dropna(axis=1)
    return np.ascontiguousarray(np.log(shares.to_numpy()[-rows:, :series]))


def cached_laws():
    many = prices(400, 300)
    pair, columns = many[-300:, :2].copy(), [*many.T.copy()]
    y, x = pair.T.copy()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        # The two rules for the lags differ, so the values are compared at a given lag.
        theirs = [tsecon.adf(each, autolag=None, maxlag=2)["statistic"] for each in columns]
        assert_allclose(ci.unit_root(many, lags=2, **OPTIONS).table["stat"], theirs, rtol=1e-7)
        ours = ci.coint_engle_granger(y, x, lags=2, **OPTIONS).statistics["ADF"]
        assert_allclose(ours, tsecon.engle_granger(pair, autolag=None, maxlag=2)["stat"], rtol=1e-7)

        adf = (lambda: ci.unit_root(y, **OPTIONS).table, 1, 100, 1)
        against((lambda: tsecon.adf(y), 1, 100), {"ADF, 300 rows: tsecon / ours": adf})
        relation = (lambda: ci.coint_engle_granger(y, x, **OPTIONS).p_value, 1, 100, 1)
        case = "Engle-Granger, 300 rows: tsecon / ours"
        against((lambda: tsecon.engle_granger(pair), 1, 100), {case: relation})
        frame = (lambda: ci.unit_root(many, **OPTIONS).table, 1, 10, 10)
        case = "ADF, 300 series of 400 rows: tsecon in a loop / ours"
        against((lambda: [*map(tsecon.adf, columns)], 1, 1), {case: frame}, rounds=3)
