"""The tests with unknown breaks at 200 rows, each with 999 replications."""

import cointegra as ci
import numpy as np
from arch.unitroot import ZivotAndrews
from numpy.testing import assert_allclose
from timing import THREADS, medians, report, timer

Y, X = np.random.default_rng(0).standard_normal((200, 2)).cumsum(axis=0).T


def zivot_andrews():
    ours = ci.unit_root(Y, "za", "ct", 2, n_boot=19).table["stat"].iloc[0]
    assert_allclose(ours, ZivotAndrews(Y, lags=2, trend="ct").stat)
    calls = (
        lambda: ci.unit_root(Y, "za", "ct", threads=THREADS),
        lambda: ZivotAndrews(Y, trend="ct").stat,
    )
    times = medians([timer(call, repeat=3) for call in calls], 5)
    report("Zivot-Andrews, 999 replications / one call of arch", *times, "≤ 20")


def beside_hatemi_j():
    calls = {
        "Lee-Strazicich, two level breaks": lambda: ci.unit_root(
            Y, "ls", breaks=2, threads=THREADS
        ),
        "Lee-Strazicich, two trend breaks": lambda: ci.unit_root(
            Y, "ls", "ct", breaks=2, threads=THREADS
        ),
        "Maki, five breaks": lambda: ci.coint_maki(Y, X, 5, threads=THREADS),
    }
    unit = timer(lambda: ci.coint_hatemi_j(Y, X, verbose=False, threads=THREADS))
    hatemi_j, *times = medians([unit, *map(timer, calls.values())], 5)
    for case, seconds in zip(calls, times):
        report(f"{case} / our Hatemi-J", seconds, hatemi_j, "≤ 3")
