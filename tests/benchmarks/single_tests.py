"""One test on one sample."""

import contextlib
import functools
import io

import cointegra as ci
import cointhatemij
import fjohansen
import numpy as np
import pandas as pd
import tsecon
from numpy.testing import assert_allclose
from statsmodels.tsa.ardl import ardl_select_order
from statsmodels.tsa.stattools import coint
from statsmodels.tsa.vector_ar.vecm import coint_johansen
from studies.common import SHARED, real_cases
from timing import THREADS, against, medians, report, report_memory, timer

YIELDS = ci.sample_jgb_data()


def walks(rows, series):
    return (np.random.default_rng(0).standard_normal((rows, series)) + 0.3).cumsum(axis=0)


WALKS = np.random.default_rng(0).standard_normal((2_000, 2)).cumsum(axis=0)


def one_fit():
    for rows, series, k in ((400, 3, 2), (108, 6, 3), (1_000, 2, 2), (10_000, 5, 3)):
        data = walks(rows, series)
        theirs = functools.partial(tsecon.johansen, data, k - 1)
        assert_allclose(
            ci.johansen(data, k).trace_stats["trace_stat"], theirs()["trace_stat"], 1e-6
        )

        def ours(data=data, k=k):
            return ci.johansen(data, k).selected_rank

        case = f"rank test, {rows:,} × {series}, k = {k}: tsecon / ours"
        against((theirs, 1, 200), {case: (ours, 1, 200, 1)})
    frame = pd.DataFrame(walks(400, 3), pd.bdate_range("2020", periods=401).delete(9))
    calls = [functools.partial(ci.johansen, each, 2) for each in (frame, frame.to_numpy().copy())]
    times = medians([timer(call, repeat=200) for call in calls], 7)
    report("rank test, 400 × 3: dated frame / array", *times, "≤ 100 µs more")


def analysis():
    data = walks(200, 4)
    ours = (lambda: ci.analyze(data, threads=THREADS).rank, 1, 10, 1 / 15)
    case = "200 × 4: statsmodels' rank test / `analyze`"
    against((lambda: coint_johansen(data, 0, 1), 1, 100), {case: ours})
    wide = walks(800, 24)
    ours = (lambda: ci.analyze(wide, threads=THREADS).verdict, 1, 1, 1 / 200)
    case = "800 × 24: statsmodels' rank test / the verdict"
    against((lambda: coint_johansen(wide, 0, 1), 1, 10), {case: ours}, 5)
    long = walks(100_000, 3)
    times = [timer(lambda: ci.analyze(long, threads=THREADS).verdict)]
    times.append(timer(lambda: ci.analyze(long[:10_000], threads=THREADS).verdict))
    report("`analyze`, 3 series: 100,000 rows / 10,000", *medians(times, 3), "seconds")


def full_report():
    """Monthly rates of sixty years, or walks where ../shared is absent."""
    data = real_cases().RATES[:, [0, 1, 5]] if SHARED.exists() else walks(730, 3)
    found = ci.analyze(data, threads=THREADS)
    times = [timer(lambda: ci.analyze(data, threads=THREADS).report()), timer(found.summary)]
    report("730 × 3: the report / the summary", *medians(times, 3), "seconds")


def single_equation():
    y, x = walks(1_000, 2).T
    assert_allclose(
        ci.coint_engle_granger(y, x, lags=2).statistics["ADF"],
        coint(y, x, maxlag=2, autolag=None)[0],
    )
    ours = (lambda: ci.coint_engle_granger(y, x, threads=THREADS).p_value, 1, 10, 0.5)
    against((lambda: coint(y, x), 1, 10), {"1,000 rows: `coint` / Engle-Granger": ours})
    data = walks(100, 4)
    ours = (lambda: ci.ardl_bounds(data[:, 0], data[:, 1:], threads=THREADS).p_value, 1, 10, 1)
    theirs = (lambda: ardl_select_order(data[:, 0], 4, data[:, 1:], 4), 1, 3)
    against(theirs, {"100 × 4: `ardl_select_order` / bounds test": ours})


def rank():
    def whole():
        result = ci.johansen(YIELDS, 3)
        return result.trace_stats, result.alpha, result.beta

    def bootstrap():
        ci.johansen(YIELDS, 3, "CNR", 5, inference="bootstrap", threads=THREADS)

    np.testing.assert_allclose(whole()[0]["trace_stat"], coint_johansen(YIELDS, 0, 2).lr1)
    cases = {
        "rank test: statsmodels / ours": (whole, 1, 100, 1),
        "statsmodels' test / one bootstrap replication": (bootstrap, 6 * 999, 5, 100),
    }
    against((lambda: coint_johansen(YIELDS, 0, 2), 1, 100), cases)
    cases = {
        "frequency selection: fjohansen / ours": (
            lambda: ci.select_frequencies(YIELDS).per_series,
            1,
            5,
            2,
        )
    }
    against((lambda: fjohansen.select_frequencies(YIELDS), 1, 3), cases)


def breaks():
    def search(n):
        return functools.partial(
            ci.coint_hatemi_j,
            *WALKS[:n].T,
            trimm=0.1,
            verbose=False,
            inference="table",
            threads=THREADS,
        )

    def default():
        ci.coint_hatemi_j(*WALKS[:200].T, seed=None, threads=THREADS)

    cases = {
        "break search: cointhatemij / ours": (search(200), 1, 300, 20_000),
        "its search / our default call, 999 replications": (default, 1, 2, 60),
    }

    def theirs(n=200):
        return cointhatemij.coint_hatemi_j(WALKS[:n, 0], WALKS[:n, 1:], trimm=0.1, verbose=False)

    with contextlib.redirect_stdout(io.StringIO()):
        assert_allclose(search(60)()["Zt_min"], theirs(60)["Zt_min"], rtol=0.02)
    against((theirs, 1, 1), cases, rounds=3)
    report(
        "break search: 2,000 rows / 200",
        *medians([timer(search(2_000), repeat=3), timer(search(200), repeat=200)], 5),
        "≤ 130",
    )
    for n in (2_000, 20_000):
        call = f"ci.coint_hatemi_j(*np.random.randn(2, {n}), verbose=False, inference='table')"
        report_memory(f"search of {n:,} rows", call, "linear")


def one_break():
    def search(rows, regressors):
        data = walks(rows, regressors + 1)
        options = {"verbose": False, "inference": "table", "threads": THREADS}
        return timer(lambda: ci.coint_gregory_hansen(data[:, 0], data[:, 1:], **options))

    for regressors in (8, 10, 20):
        times = medians([search(200_000, regressors), search(20_000, regressors)], 3)
        report(
            f"one-break search, {regressors} regressors: 200,000 rows / 20,000", *times, "linear"
        )
