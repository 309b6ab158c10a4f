"""The order of integration of each series."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtri

from ..base.checks import Floats
from ..calibration.replications import Calibration
from ..data.outliers import Marks
from ..data.series import Panel
from ..data.terms import Terms
from .null_laws import as_replicated, bootstrap_law, observe, p_values, simulated_law
from .statistics import basis_of, make_statistic

FEWEST_ROWS = 12
# Few lags keep the power, and the bootstrap copies the dynamics that they miss.
_LONGEST_LAG = 8
# A series is I(2) only if its changes' autocorrelation is significantly above this. The second
# is for overruling another test, since the growth of real series is often persistent.
_PERSISTENT, _VERY_PERSISTENT = 0.4, 0.65
# To overrule, it must also exceed this less so much over the rows, as a walk's does in 95% of
# short samples and in all long ones.
_NEARLY_ONE, _WALKS_SHORTFALL = 0.93, 12
# The part of the level that each of the tests about a mean and about a trend gets. Together they
# reject less often than their sum, since only a series with a visible trend takes the second.
_PART_OF_LEVEL = 0.6
_VISIBLE_TREND = 0.3
# A t-ratio above this is no evidence at 10% in any model with a constant; then with a trend.
_WEAKEST = (-2.2, -2.7)


def _p_values(
    name: str, values: Floats, terms: Terms, calibration: Calibration, weakest: float = math.inf
) -> Floats:
    """Of each column's unit root. A series without noise has none, so it gets zero; one whose
    statistic is above `weakest` gets one, and no replications."""
    rows, found = len(values), np.ones(values.shape[1])
    if rows < FEWEST_ROWS + len(terms) - 1 or not len(found):
        return found
    test = make_statistic(name, terms, None, math.log(rows), _LONGEST_LAG)
    for column, (value, lags) in enumerate(observe(test, values, calibration, False)[:, :2]):
        if math.isnan(value):
            found[column] = 0
        elif value < weakest:
            draws = bootstrap_law(test, terms, values[:, column], (value, lags), calibration)
            draws = draws or simulated_law(as_replicated(test, int(lags)), terms, calibration)
            found[column] = p_values(name, draws.values, np.array(value))[0]
    return found


def _weakest(terms: Terms, level: float) -> float:
    return _WEAKEST[terms.powers > 1] if terms.powers and level <= 0.1 else math.inf


def looks_stationary(y: Floats, terms: Terms, calibration: Calibration) -> bool:
    """Whether the ADF test rejects. A series without noise has no unit root to find."""
    level = calibration.sig_level
    return bool(
        _p_values("adf", y[:, None], terms, calibration, _weakest(terms, level))[0] <= level
    )


def _residuals(values: Floats, terms: Terms) -> Floats:
    basis = basis_of(terms)
    return values - basis @ (basis.T @ values)


def _persistence_needed(rows: int, overrules: bool) -> float:
    """The first autocorrelation that rejects a root, at 5%, for a larger one."""
    root = _VERY_PERSISTENT if overrules else _PERSISTENT
    bias, error = (1 + 3 * root) / rows, math.sqrt((1 - root**2) / rows)
    needed = root - bias + float(ndtri(0.95)) * error
    return max(needed, _NEARLY_ONE - _WALKS_SHORTFALL / rows) if overrules else needed


def _persist(changes: Floats, terms: Terms, overrules: bool) -> Marks:
    u = _residuals(changes - changes.mean(axis=0), terms)
    needed = _persistence_needed(len(u), overrules)
    return np.asarray((u[1:] * u[:-1]).sum(axis=0) > needed * (u[:-1] ** 2).sum(axis=0))


def _two_unit_roots(
    values: Floats, terms: Terms, calibration: Calibration, overrules: bool
) -> list[bool]:
    """`terms` are those of the changes. That they keep a unit root shows little in a short sample,
    so they must also be clearly persistent, and Phillips and Perron's test must agree."""
    changes = np.diff(values, axis=0)
    if len(changes) < FEWEST_ROWS + len(terms) - 1:
        return [False] * values.shape[1]
    suspects = _persist(changes, terms, overrules)
    for name in ("adf", "pp"):
        if suspects.any():
            found = _p_values(name, changes[:, suspects], terms, calibration)
            suspects[suspects] = found > calibration.sig_level
    return list(suspects.tolist())


def has_two_unit_roots(y: Floats, terms: Terms, calibration: Calibration) -> bool:
    """On evidence strong enough to doubt another test."""
    return _two_unit_roots(y[:, None], terms.of_changes(), calibration, True)[0]


def _as_series(orders: object, panel: Panel) -> pd.Series[int]:
    return pd.Series(np.asarray(orders), index=list(panel.names), dtype="int64", name="order")


def orders_of(panel: Panel, terms: Terms, calibration: Calibration) -> pd.Series[int]:
    """Pantula's sequence: two unit roots are tested first, since the test for one assumes that
    there is at most one."""
    twice = np.array(_two_unit_roots(panel.values, terms.of_changes(), calibration, False))
    orders, level = np.full(len(twice), 2), calibration.sig_level
    found = _p_values("adf", panel.values[:, ~twice], terms, calibration, _weakest(terms, level))
    orders[~twice] = found > level
    return _as_series(orders, panel)


class Orders(NamedTuple):
    """Each series is I(1), unless there is evidence that it is not."""

    # 0, 1 or 2, by name.
    orders: pd.Series[int]
    # Of a unit root, about a mean or a trend. It is 1 where the statistic is far from rejecting.
    p_values: Floats
    # The series of order 0 that are stationary only about a trend which the model lacks.
    about_trends: list[str]


def _with_powers(terms: Terms, count: int) -> Terms:
    missing = tuple(("power", power) for power in range(terms.powers, count))
    return replace(terms, free=terms.free + missing) if missing else terms


def _terms_of_changes(terms: Terms) -> Terms:
    """In a model of the changes, a free trend and `exog` move the drift itself."""
    changes = _with_powers(terms, 1).of_changes()
    if ("power", 1) in terms.free:
        changes = _with_powers(changes, 2)
    if terms.exog and changes.exog:
        both = changes.exog.beside(replace(changes.exog, values=terms.exog.values[1:]), "exog")
        changes = replace(changes, exog=both)
    return changes


def evident_orders(panel: Panel, terms: Terms, calibration: Calibration) -> Orders:
    """For an error-correction model with these terms, whose rank the orders may overrule."""
    values, level = panel.values, calibration.sig_level
    twice = np.array(_two_unit_roots(values, _terms_of_changes(terms), calibration, True))
    flat, sloped = _with_powers(terms, 1), _with_powers(terms, 2)
    part = 1.0 if flat.powers > 1 else _PART_OF_LEVEL
    strict = replace(calibration, sig_level=max(level * part, min(level, 2 / calibration.count)))

    def tested(columns: Marks, about: Terms) -> Floats:
        found = np.ones(len(columns))
        found[columns] = _p_values("adf", values[:, columns], about, strict, _weakest(about, level))
        return np.minimum(found * level / strict.sig_level, 1)

    about_mean = tested(~twice, flat)
    squares = [(_residuals(values, about) ** 2).sum(axis=0) for about in (flat, sloped)]
    visible = squares[1] < (1 - _VISIBLE_TREND) * squares[0]
    about_trend = tested(~twice & visible & (about_mean > level), sloped)
    found = np.minimum(about_mean, about_trend)
    trending = [name for name, p_value in zip(panel.names, about_trend) if p_value <= level]
    return Orders(_as_series(np.where(twice, 2, found > level), panel), found, trending)
