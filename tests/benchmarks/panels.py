"""The panel bootstrap against the PyPI package Westerlund; the pooled mean group against tsecon."""

import cointegra as ci
import numpy as np
import pandas as pd
from timing import THREADS, against, medians, report, timer

_PEER_REPLICATIONS = 3
_REPLICATIONS = 9_999


def _panel(units, rows, root=1.0):
    rng = np.random.default_rng(0)
    x, errors = rng.standard_normal((2, units, rows)) + rng.standard_normal((2, 1, rows))
    for t in range(1, rows):
        errors[:, t] += root * errors[:, t - 1]
    x = x.cumsum(axis=1)
    index = pd.MultiIndex.from_product([range(units), range(rows)], names=["unit", "time"])
    return pd.DataFrame({"y": (x + errors).ravel(), "x": x.ravel()}, index)


def _test(panel, n_boot):
    return lambda: ci.coint_panel(panel, "y", lags=1, n_boot=n_boot, threads=THREADS)


def _replications():
    from Westerlund import WesterlundTest

    small, large = _panel(30, 50), _panel(300, 50)
    settings = {"lags": 1, "constant": True, "bootstrap": _PEER_REPLICATIONS, "seed": 0}

    def peer():
        WesterlundTest(small.reset_index(), "y", ["x"], "unit", "time", **settings).run()

    ours = {"panel replication, 30 by 50": (_test(small, _REPLICATIONS), _REPLICATIONS, 1, 5_000)}
    # The peer's observed statistics cost as much as a replication.
    against((peer, _PEER_REPLICATIONS + 1, 1), ours, rounds=3)
    times = medians([timer(_test(panel, 1_999)) for panel in (large, small)], 5)
    report("300 units against 30", *times, "≤ 12")


def _by_unit(panel):
    groups = [rows.to_numpy() for _, rows in panel.groupby(level=0)]
    return [rows[:, 0] for rows in groups], [rows[:, 1:] for rows in groups]


def _pooled_mean_group():
    """Both start from zero. tsecon takes a list of arrays, and we take a frame and label the
    answer, so it is timed both without and with the splitting of the frame."""
    import tsecon

    for units, rows in ((20, 32), (30, 50), (50, 100)):
        panel = _panel(units, rows, 0.7)
        arrays = _by_unit(panel)

        def ours(panel=panel):
            result = ci.panel_long_run(panel, "y", initial=0.0)
            return result.params, result.std_errors

        np.testing.assert_allclose(ours()[0], tsecon.panel_pmg(*arrays)["theta"], 1e-8)
        peers = {
            "tsecon given arrays": lambda arrays=arrays: tsecon.panel_pmg(*arrays),
            "both given the frame": lambda panel=panel: tsecon.panel_pmg(*_by_unit(panel)),
        }
        *times, own = medians([timer(call, repeat=20) for call in (*peers.values(), ours)], 5)
        for case, time in zip(peers, times):
            report(f"pooled mean group from one start, {units} by {rows}, {case}", time, own, "≥ 1")


def panels():
    _replications()
    _pooled_mean_group()
