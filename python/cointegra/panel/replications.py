"""A panel test's statistics on the data and on its replications, and each unit's evidence."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from .. import _core
from ..base.checks import Floats
from ..base.engine import Engine
from ..calibration.p_values import failure_notes, upper_critical_values, upper_p_values
from ..calibration.pooled import Dynamics, PanelProcess, conditioned
from ..calibration.replications import Calibration, count_failed
from .units import Units

TRENDS = ("n", "c", "ct")
MAX_LAGS = 100
FEWEST_ROWS = 10
# The degrees of freedom that each unit's regression must have left.
SPARE_ROWS = 3
# A unit hints at the alternative below this p-value. Many hints say more than a few rejections.
_HINT = 0.2


class Statistic(NamedTuple):
    """`Test` in rust/panel/mod.rs."""

    kind: Literal["cointegration", "unit root", "cips", "causality"]
    terms: int
    lags: tuple[int, int]
    leads: tuple[int, int] = (0, 0)
    bandwidth: int = 0
    newey_west: bool = False
    original: bool = False
    autocorrelations: int = 0

    def rows_needed(self, series: int) -> int:
        lags, leads = self.lags[1], self.leads[1]
        regressors = {
            "cointegration": 1 + lags + (series - 1) * (lags + leads + 2),
            "unit root": 1 + lags,
            "cips": 3 + 2 * lags,
            # Z̃ needs more than four degrees of freedom.
            "causality": 2 * lags + 1,
        }[self.kind]
        return max(FEWEST_ROWS, self.terms + regressors + lags + leads + 1 + SPARE_ROWS)

    def split(self, rows: Floats, units: int) -> tuple[Floats, Floats, Floats]:
        """The panel's statistics, the mean autocorrelations, and the units' own statistics."""
        panel = {"cointegration": 12, "unit root": 2}.get(self.kind, 0)
        whole, controls, own = np.hsplit(rows, [panel, panel + self.autocorrelations])
        return whole, controls, own.reshape(len(rows), units, -1)


class Rows(NamedTuple):
    """The observed row, and then a row for each replication."""

    panel: Floats
    controls: Floats
    # By row, unit and statistic.
    own: Floats

    def judged(self, scores: Floats) -> Floats:
        """Columns of statistics, as they are to be compared with their first row."""
        return conditioned(scores, self.controls)

    def notes(self, where: str = "") -> list[str]:
        failed = count_failed(np.hstack([self.panel, self.own.sum(axis=1)])[1:])
        return failure_notes(failed, len(self.own) - 1, where)


def default_lags(rows: int) -> int:
    """A rule of the sample size, so there is no choice to repeat: 1 to 63 rows, 2 to 215."""
    return min(max(1, int(np.cbrt(rows) / 2 + 1e-9)), 8)


def default_bandwidth(rows: int) -> int:
    return round(4 * float((rows / 100) ** (2 / 9)))


def bootstrap(
    n_boot: object, sig_level: object, seed: object, threads: int | None, progress: bool | None
) -> Calibration:
    engine = Engine(threads, progress)
    return Calibration.checked("bootstrap", ("n_boot", n_boot), sig_level, seed, engine)


def observed(units: Units, statistic: Statistic, calibration: Calibration) -> Floats:
    quiet = Engine(calibration.engine.threads, False)
    return _core.simulate_panel(PanelProcess.fixed(units.values), statistic, 1, 0, quiet)


def testable(
    units: Units, statistic_of: Callable[[Units], Statistic], calibration: Calibration
) -> tuple[Units, Statistic]:
    """The units that have a statistic. The rules of the sample size see those of usable length."""
    units = units.at_least(FEWEST_ROWS)
    statistic = statistic_of(units)
    units = units.at_least(max(statistic.rows_needed(len(units.names)), statistic.bandwidth + 1))
    while True:
        own = statistic.split(observed(units, statistic, calibration), len(units))[2][0]
        failed = ~np.isfinite(own).all(axis=1)
        if not failed.any():
            return units, statistic
        units = units.without(failed, "its regression is collinear or fits exactly")


def replicated(
    units: Units, statistic: Statistic, moving: list[Dynamics], calibration: Calibration
) -> Rows:
    """Under the null, the first variables are `moving`, and the others stay as observed."""
    if statistic.kind != "causality":
        statistic = statistic._replace(autocorrelations=moving[0].controls)
    process = PanelProcess.of(moving, units.values[:, len(moving) :])
    (draws,) = calibration.draw([functools.partial(_core.simulate_panel, process, statistic)])
    rows = np.vstack([observed(units, statistic, calibration), draws])
    return Rows(*statistic.split(rows, len(units)))


def p_values_of(scores: Floats) -> Floats:
    """Of the first row by column; large values reject."""
    return upper_p_values(scores[1:], scores[0])


class Evidence(NamedTuple):
    # `p_value`, `q_value` and `selected` by unit.
    table: pd.DataFrame
    # A lower confidence bound on the number of units in which the null is false.
    at_least: int


def unit_evidence(scores: Floats, units: Units, fdr: float, sig_level: float) -> Evidence:
    """From a column of scores for each unit, whose large values reject.

    The units' standardised draws are pooled, since false-discovery control needs p-values far
    below 1/n_boot. A failed draw sorts last, and so counts against rejection.
    """
    complete = scores[~np.isnan(scores).any(axis=1)]
    scores = (scores - complete.mean(axis=0)) / np.maximum(complete.std(axis=0), 1e-300)
    pool = np.sort(scores[1:], axis=None)
    p_values = (1 + len(pool) - np.searchsorted(pool, scores[0])) / (len(pool) + 1)

    # Benjamini and Hochberg's.
    order = np.argsort(-p_values)
    q_values = np.empty(len(units))
    ratios = p_values[order] * len(units) / np.arange(len(units), 0, -1)
    q_values[order] = np.minimum.accumulate(ratios)

    # The hints beyond those that a panel of true nulls, as dependent as this one, could give.
    hints = (~(scores < pool[int((1 - _HINT) * len(pool))])).sum(axis=1, dtype=float)
    by_chance = upper_critical_values(hints[1:, None], [sig_level])[0, 0]
    columns = {"p_value": p_values, "q_value": q_values, "selected": q_values <= fdr}
    return Evidence(pd.DataFrame(columns, units.labels), int(max(hints[0] - by_chance, 0)))
