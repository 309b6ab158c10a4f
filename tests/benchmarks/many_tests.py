"""Screens of pairs, and rolling windows."""

import functools
import itertools
from pathlib import Path

import cointegra as ci
import numpy as np
import pandas as pd
import tsecon
from cointegra.screening.baskets import screen_baskets
from numpy.testing import assert_allclose
from timing import THREADS, against, medians, report, report_memory, timer

SHARES = Path(__file__).parents[3] / "shared" / "real" / "sp452.csv.gz"
RULES = {None: {"maxlag": 8}, 1: {"autolag": None, "maxlag": 1}}


def prices(rows, series):
    shocks = np.random.default_rng(0).standard_normal((rows, series + 1))
    return (shocks[:, 1:] + shocks[:, :1]).cumsum(axis=0)


def real_screens():
    """Only the pairs that are tested count, and so none of a share with a split."""
    if not SHARES.exists():
        print("| the real shares may not be redistributed, and ../shared/real is absent | | | | |")
        return
    data = np.log(pd.read_csv(SHARES))
    for lags, floor in ((None, 600), (1, 150)):
        ours = functools.partial(ci.screen_pairs, data, lags, top=100, threads=THREADS)
        result = ours()
        pairs = [data[[y, x]].to_numpy().copy() for y, x in result.table[["y", "x"]].to_numpy()]

        def theirs(pairs=pairs, lags=lags):
            return [tsecon.engle_granger(pair, **RULES[lags])["stat"] for pair in pairs]

        assert_allclose(result.table["stat"], theirs(), rtol=1e-8)
        case = f"452 real shares, {'one lag' if lags else 'AIC'}, a regression: tsecon / ours"
        against((theirs, len(pairs), 1), {case: (ours, 2 * result.n_tested, 5, floor)})

    baskets = functools.partial(screen_baskets, data, "XOM", 3, holdout=0, threads=THREADS)
    result = baskets()
    columns = [data[["XOM", *members]].to_numpy().copy() for members in result.table["members"]]

    def one_by_one():
        return [tsecon.engle_granger(each, maxlag=8, autolag="bic")["stat"] for each in columns]

    assert_allclose(result.table["stat"], one_by_one(), rtol=1e-8)
    case = "baskets of three real shares, a regression: tsecon / ours"
    against((one_by_one, len(columns), 1), {case: (baskets, result.n_tested, 1, 600)}, 3)


def screens():
    data = prices(1_250, 500)

    def screen(data, lags=1, **options):
        return functools.partial(ci.screen_pairs, data, lags, top=100, threads=THREADS, **options)

    pairs = [data[:, pair].copy() for pair in itertools.permutations(range(15), 2)]
    for lags, floor in ((1, 200), (None, 400)):

        def theirs(options=RULES[lags]):
            return [tsecon.engle_granger(pair, **options)["stat"] for pair in pairs]

        assert_allclose(
            screen(data[:, :15], lags, keep_flagged=True)().table["stat"].min(), min(theirs())
        )
        case = f"screen of 500, {'one lag' if lags else 'AIC'}, a regression: tsecon / ours"
        regressions = 2 * screen(data, lags)().n_tested
        against((theirs, len(pairs), 1), {case: (screen(data, lags), regressions, 5, floor)})
    times = medians([timer(screen(data, seed=None)), timer(screen(data), repeat=9)], 5)
    report("screen, one lag: nothing cached / cached", *times, "≤ 100")
    times = medians([timer(screen(prices(1_250, 5_000))), timer(screen(data), repeat=9)], 3)
    report("screen: 5,000 series / 500", *times, "≤ 110")
    for top in (100, None):
        call = f"ci.screen_pairs(np.random.randn(1250, 5000).cumsum(0), 1, top={top})"
        report_memory(f"screen of 5,000, top={top}", call, "< 1,500 MB in all")


def windows():
    data, count = prices(20_000, 3), 20_000 - 249

    def theirs():
        return [tsecon.johansen(data[row : row + 250], 1)["trace_stat"] for row in range(2_000)]

    def ours(part):
        return getattr(ci.rolling_rank(data, 250, 2, threads=THREADS), part)

    assert_allclose(ours("trace")[:2_000], theirs(), atol=1e-6)
    cases = {
        f"rolling, 20,000 × 3, a window's `{part}`: tsecon / ours": (
            functools.partial(ours, part),
            count,
            5,
            30,
        )
        for part in ("selected_rank", "p_values")
    }
    against((theirs, 2_000, 1), cases)
