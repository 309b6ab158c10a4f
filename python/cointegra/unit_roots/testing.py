"""Unit-root tests, and the order of integration."""

from __future__ import annotations

import functools
import math

import numpy as np
import pandas as pd

from .. import _core
from ..base.checks import Floats, choice, whole_number
from ..base.engine import Engine
from ..base.errors import InputError, warn
from ..calibration.assumptions import departures
from ..calibration.null_model import fitted_stationary, fitted_walks
from ..calibration.p_values import upper_p_values
from ..calibration.process import Gaussian, Wild
from ..calibration.replications import Calibration, Kernel, NullDraws, calibration_lengths
from ..calibration.tuning import HALF_LENGTH
from ..data.series import Panel, as_panel
from ..data.terms import Terms, make_terms
from .results import SIZES, UnitRootResult
from .statistics import TESTS, default_lags, make_statistic, most_lags

TRENDS = ("n", "c", "ct")
_FEWEST_ROWS = 12
_MAX_LAGS = 500


def _random_part(y: Floats, terms: Terms) -> Floats | None:
    """The series less its terms, of length one; None if only rounding is left."""
    basis = terms.basis()
    u = y - y.mean() * bool(terms.powers)
    u = u - basis @ (basis.T @ u)
    length = float(np.linalg.norm(u))
    return u / length if length > 1e-14 * np.linalg.norm(y) else None


def _test(
    y: Floats, name: str, terms: Terms, lags: int | None, calibration: Calibration
) -> tuple[float, int, NullDraws] | None:
    """The statistic, its lags and its draws. None for a series that its terms or lags explain."""
    rows, u = len(y), _random_part(y, terms)
    if u is None:
        return None
    order = default_lags(name, terms, u) if lags is None else lags

    def statistic(process: Gaussian | Wild) -> Kernel:
        test = make_statistic(name, terms.resized(process.rows), order)
        return functools.partial(_core.simulate_test, process, test)

    with np.errstate(all="ignore"):
        value = make_statistic(name, terms, order).of(u)
    if not abs(value) < 1e7:
        return None
    lengths = calibration_lengths(rows, max(HALF_LENGTH, 20 * order))
    if calibration.method == "simulated":
        process = Gaussian(rows, 1, integrated=name != "kpss")
        return value, order, calibration.simulated(None, process, lengths, statistic)
    if name == "kpss":
        # A stationary process has no shorter likeness.
        return value, order, calibration.bootstrapped(fitted_stationary(u), (rows,), statistic)
    # With the drift in the null law, a series whose growth slows would be called stationary.
    walks = fitted_walks(y[:, None], u, terms.columns)._replace(means=np.zeros(1))
    return value, order, calibration.bootstrapped(walks, lengths, statistic)


def _p_value(name: str, value: float, draws: NullDraws) -> float:
    sign = 1 if name == "kpss" else -1
    return float(upper_p_values(sign * draws.values, np.array(sign * value))[0])


def _checked_data(data: object, trend: object, n: object) -> tuple[Panel, Terms]:
    panel = as_panel(data)
    panel.require_variation("data")
    terms = make_terms(panel, trend, n, trends=TRENDS)
    if len(panel) < _FEWEST_ROWS + len(terms):
        raise InputError(
            f"too few rows: a unit-root test with these terms needs {_FEWEST_ROWS + len(terms)}, "
            f"and the data have {len(panel)}"
        )
    return panel, terms


def unit_root(
    data: object,
    test: str = "adf",
    trend: str = "c",
    lags: int | None = None,
    *,
    n: int = 0,
    inference: str = "bootstrap",
    n_boot: int = 999,
    sig_level: float = 0.05,
    seed: int | None = 0,
    threads: int | None = None,
    progress: bool | None = None,
) -> UnitRootResult:
    """Test each series for a unit root.

        Δy_t = terms + (ρ − 1) y_{t-1} + Σ φ_i Δy_{t-i} + e_t

    H0 is a unit root, ρ = 1, against stationarity about the terms. KPSS swaps the two.

    Parameters
    ----------
    data
        An array, or a pandas or Polars frame, with a column per series and rows in time order.
    test
        "adf", "dfgls", "pp" (Phillips and Perron's Zt) or "kpss".
    trend, n
        "n" (no terms), "c" (a constant) or "ct" (and a trend), and the Fourier frequencies.
    lags
        The lagged differences, by default AIC's choice; for "pp" and "kpss", the Newey-West
        bandwidth, by default Schwert's.
    inference, n_boot
        "bootstrap" copies each series' dynamics and volatility, and "simulated" draws Gaussian
        noise, `n_boot` times.
    sig_level
        The level of the verdict.
    seed, threads, progress
        The random seed (None for a fresh one), the threads (default: all cores), and whether to
        show a bar (default: after a second, on a terminal).

    Returns
    -------
    UnitRootResult
        `table` has a row per series: `stat`, `p_value`, `lags` and the critical values.

    Examples
    --------
    >>> rates = ci.load_dataset("danish")[["ibo", "ide"]]
    >>> bool(ci.unit_root(rates).table["p_value"].min() > 0.05)
    True
    """
    name = choice("test", test, tuple(TESTS))
    calibration = Calibration.checked(
        inference, ("n_boot", n_boot), sig_level, seed, Engine(threads, progress)
    )
    panel, terms = _checked_data(data, trend, n)
    if lags is not None:
        lags = whole_number(
            "lags", lags, 0, min(_MAX_LAGS, most_lags(name, len(panel), len(terms)))
        )
    records, notes = [], []
    for label, y in zip(panel.names, panel.values.T):
        if (found := _test(y, name, terms, lags, calibration)) is None:
            raise InputError(
                f"data: column {label!r} is an exact function of its terms and its own past, so "
                "there is nothing to test; leave it out"
            )
        value, order, draws = found
        sign = -1 if name == "kpss" else 1
        critical = sign * draws._replace(values=sign * draws.values).critical_values(SIZES)[0]
        records.append([value, _p_value(name, value, draws), order, *critical])
        notes += draws.notes(len(y))
        assumes_walk = calibration.method == "simulated" and name != "kpss"
        if assumes_walk and (text := departures(y[:, None], y)):
            notes.append(text.replace("these series", label))
            warn(notes[-1])
    if calibration.method == "simulated" and name == "kpss":
        notes.append(
            "The simulated law is that of white noise, and rejects persistent stationary series "
            'too often. Use inference="bootstrap".'
        )
    table = pd.DataFrame(
        records,
        index=pd.Index(panel.names, name="series"),
        columns=["stat", "p_value", "lags", "cv_1", "cv_5", "cv_10"],
    )
    return UnitRootResult(
        table,
        name,
        calibration.method,
        calibration.count,
        calibration.sig_level,
        calibration.seed,
        list(dict.fromkeys(notes)),
        terms,
        panel,
    )


def looks_stationary(y: Floats, terms: Terms, calibration: Calibration) -> bool:
    """Whether the ADF test rejects. A series without noise has no unit root to find."""
    if len(y) < _FEWEST_ROWS + len(terms) - 1:
        return False
    if (u := _random_part(y, terms)) is None:
        return True
    # Few lags keep the power, and the bootstrap copies the dynamics that they miss.
    found = _test(y, "adf", terms, default_lags("adf", terms, u, math.log(len(y))), calibration)
    return found is None or _p_value("adf", found[0], found[2]) <= calibration.sig_level


def has_two_unit_roots(y: Floats, terms: Terms, calibration: Calibration) -> bool:
    """Whether the differences keep a unit root. In a short sample its lags can cost ADF its
    power, so Phillips and Perron's test must agree."""
    changes = np.diff(y)
    terms = terms.of_changes()
    if len(changes) < _FEWEST_ROWS + len(terms) - 1:
        return False
    # A shortcut for the usual case: T(1 − ρ) is far beyond any critical value, and ρ is small.
    centred = changes - changes.mean()
    if centred[1:] @ centred[:-1] < min(0.3, 1 - 50 / len(y)) * (centred @ centred):
        return False
    if looks_stationary(changes, terms, calibration):
        return False
    found = _test(changes, "pp", terms, None, calibration)
    return found is not None and _p_value("pp", found[0], found[2]) > calibration.sig_level


def orders_of(panel: Panel, terms: Terms, calibration: Calibration) -> pd.Series[int]:
    """Pantula's sequence: two unit roots are tested first, since the test for one assumes that
    there is at most one."""

    def order(y: Floats) -> int:
        if has_two_unit_roots(y, terms, calibration):
            return 2
        return 0 if looks_stationary(y, terms, calibration) else 1

    return pd.Series([*map(order, panel.values.T)], index=list(panel.names), name="order")


def integration_order(
    data: object,
    trend: str = "c",
    sig_level: float = 0.05,
    *,
    n: int = 0,
    n_boot: int = 999,
    seed: int | None = 0,
    threads: int | None = None,
    progress: bool | None = None,
) -> pd.Series[int]:
    """How often each series must be differenced to be stationary, by bootstrap ADF tests.

    H0 is first a unit root in the differences; if that is rejected, a unit root in the levels.

    Parameters
    ----------
    data
        An array, or a pandas or Polars frame, with a column per series and rows in time order.
    trend, n
        The terms about which a series may be stationary, as in `unit_root`.
    sig_level, n_boot
        The level and the replications of each test.
    seed, threads, progress
        The random seed (None for a fresh one), the threads (default: all cores), and whether to
        show a bar (default: after a second, on a terminal).

    Returns
    -------
    Series
        0, 1 or 2 for each column; 2 stands for two or more.

    Examples
    --------
    >>> us = ci.load_dataset("us_macro")
    >>> ci.integration_order(np.log(us[["realgdp"]])).tolist()
    [1]
    """
    calibration = Calibration.checked(
        "bootstrap", ("n_boot", n_boot), sig_level, seed, Engine(threads, progress)
    )
    return orders_of(*_checked_data(data, trend, n), calibration)
