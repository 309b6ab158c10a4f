"""Unit-root tests, and the order of integration."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..base.checks import Floats, choice, whole_number
from ..base.engine import Engine
from ..base.errors import InputError, warn
from ..calibration.assumptions import departs
from ..calibration.p_values import upper_critical_values
from ..calibration.replications import Calibration, NullDraws
from ..data.series import Panel, as_panel
from ..data.terms import Terms, make_terms, with_exog
from ..reading.names import listing
from . import null_laws
from .breaks import BREAK_TESTS, break_table
from .orders import FEWEST_ROWS, orders_of
from .results import SIZES, UnitRootResult, as_table
from .statistics import TESTS, Statistic, make_statistic, most_lags

TRENDS = ("n", "c", "ct")
NAMES = (*TESTS, *BREAK_TESTS)
_MAX_LAGS = 500
_MOST_NAMED = 10
_KPSS_NOTE = (
    "The simulated law is that of white noise, and rejects persistent stationary series too "
    'often. Use inference="bootstrap".'
)


def checked_terms(
    panel: Panel, trend: object, n: object, seasons: object, exog: object
) -> tuple[Panel, Terms]:
    panel, exog = with_exog(panel, exog)
    terms = make_terms(panel, trend, n, seasons, exog, trends=TRENDS)
    if len(panel) < FEWEST_ROWS + len(terms):
        raise InputError(
            f"too few rows: a unit-root test with these terms needs {FEWEST_ROWS + len(terms)}, "
            f"and the data have {len(panel)}{panel.why_short}"
        )
    panel.require_variation("data")
    return panel, terms


def checked_lags(name: str, lags: object, terms: Terms, covariates: int = 0) -> int | None:
    if lags is None:
        return None
    most = min(_MAX_LAGS, most_lags(name, terms.clock.rows, len(terms) + covariates))
    return whole_number("lags", lags, 0, most)


def _checked_statistic(name: str, terms: Terms, lags: object, max_lags: object) -> Statistic:
    test = make_statistic(name, terms, checked_lags(name, lags, terms))
    if max_lags is None:
        return test
    if test.penalty is None:
        cause = f"{TESTS[name]} chooses no lags" if lags is None else "lags fixes them"
        raise InputError(f"max_lags limits the choice of lags, but {cause}; leave it out")
    most = min(_MAX_LAGS, most_lags(name, terms.clock.rows, len(terms)))
    return test._replace(lags=whole_number("max_lags", max_lags, 0, most))


def _inferences(name: str, draws: NullDraws, observed: Floats) -> Floats:
    """For each statistic, its p-value and the critical values."""
    sign, found = 1 if name == "kpss" else -1, np.empty((len(observed), 1 + len(SIZES)))
    found[:, 0] = null_laws.p_values(name, draws.values, observed)
    found[:, 1:] = sign * upper_critical_values(sign * draws.values, SIZES)
    return found


def _by_simulation(
    test: Statistic, panel: Panel, terms: Terms, found: Floats, calibration: Calibration
) -> tuple[Floats, list[str]]:
    """Series that share their law are read off it at once."""
    inferences, notes = np.empty((len(found), 1 + len(SIZES))), []
    shared = null_laws.as_replicated(test, 0) is test
    for lags in [0] if shared else sorted(set(found[:, 1].tolist())):
        series = slice(None) if shared else found[:, 1] == lags
        draws = null_laws.simulated_law(
            null_laws.as_replicated(test, int(lags)), terms, calibration
        )
        inferences[series] = _inferences(test.name, draws, found[series, 0])
        notes += draws.notes(len(panel))
    if test.name == "kpss":
        return inferences, [*notes, _KPSS_NOTE]
    kinds = departs(found[:, 2], found[:, 3], 1).tolist()
    for kind in sorted(set(kinds) - {0}):
        names = (name for name, own in zip(panel.names, kinds) if own == kind)
        notes.append(null_laws.departure_warning(listing(names, _MOST_NAMED), kind))
        warn(notes[-1])
    return inferences, notes


def _by_bootstrap(
    test: Statistic, panel: Panel, terms: Terms, found: Floats, calibration: Calibration
) -> tuple[Floats, list[str]]:
    inferences, notes = [], []
    for name, y, (value, lags) in zip(panel.names, panel.values.T, found[:, :2].tolist()):
        if (draws := null_laws.bootstrap_law(test, terms, y, (value, lags), calibration)) is None:
            again = null_laws.as_replicated(test, int(lags))
            draws = null_laws.simulated_law(again, terms, calibration)
            notes.append(null_laws.few_shocks_note(name))
            warn(notes[-1])
        inferences.append(_inferences(test.name, draws, np.array([value])))
        notes += draws.notes(len(panel))
    return np.vstack(inferences), notes


def _table(
    test: Statistic, panel: Panel, terms: Terms, calibration: Calibration
) -> tuple[pd.DataFrame, list[str]]:
    simulated = calibration.method == "simulated"
    found = null_laws.observe(test, panel.values, calibration, simulated)
    if (exact := np.isnan(found[:, 0])).any():
        raise InputError(
            f"data: column {panel.names[int(exact.argmax())]!r} is an exact function of its terms "
            "and its own past, as a straight line is, so there is nothing to test; leave it out"
        )
    calibrated = _by_simulation if simulated else _by_bootstrap
    inferences, notes = calibrated(test, panel, terms, found, calibration)
    return as_table(panel.names, found[:, 0], found[:, 1], inferences), notes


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
    seasons: int | None = None,
    exog: object = None,
    max_lags: int | None = None,
    breaks: int = 1,
    trimm: float | None = None,
) -> UnitRootResult:
    """Test each series for a unit root.

        Δy_t = terms + (ρ − 1) y_{t-1} + Σ φ_i Δy_{t-i} + e_t

    H0 is a unit root, ρ = 1, against stationarity about the terms. KPSS swaps the two.

    Parameters
    ----------
    data
        An array, or a pandas or Polars frame, with a column per series and rows in time order.
    test
        "adf", "dfgls", "pp" (Phillips and Perron's Zt) or "kpss"; or, with breaks at unknown dates,
        "za" (Zivot and Andrews) or "ls" (Lee and Strazicich).
    trend, n
        "n" (no terms), "c" (a constant) or "ct" (and a trend), and the Fourier frequencies. For
        "za" and "ls", "c" breaks the level of a trend, and "ct" its level and its slope.
    lags, max_lags
        The lagged differences, or else the most that AIC may choose; "za" and "ls" take the last
        significant one. For "pp" and "kpss", the Newey-West bandwidth, by default Schwert's.
    breaks, trimm
        For "za" and "ls": the breaks (2 only for "ls"), and the share of the rows at each end that
        has none, by default 0.15 and 0.10.
    seasons, exog
        Further terms: centred dummies for this many seasons, and columns such as impulse dummies.
        They act on the level, so adding any multiple of them to a series changes nothing.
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
        `table` has a row per series: `stat`, `p_value`, `lags`, the critical values, and the last
        date before any break.

    Examples
    --------
    >>> rates = ci.load_dataset("danish")[["ibo", "ide"]]
    >>> bool(ci.unit_root(rates).table["p_value"].min() > 0.05)
    True
    """
    name = choice("test", test, NAMES)
    calibration = Calibration.checked(
        inference, ("n_boot", n_boot), sig_level, seed, Engine(threads, progress)
    )
    panel, terms = checked_terms(as_panel(data), trend, n, seasons, exog)
    if name in BREAK_TESTS:
        table, notes = break_table(panel, terms, name, lags, max_lags, breaks, trimm, calibration)
    elif trimm is not None or whole_number("breaks", breaks, 1, 2) > 1:
        option = "breaks" if trimm is None else "trimm"
        raise InputError(f'{option} needs test="za" or "ls"; {TESTS[name]} has no break')
    else:
        statistic = _checked_statistic(name, terms, lags, max_lags)
        table, notes = _table(statistic, panel, terms, calibration)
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
    seasons: int | None = None,
    exog: object = None,
) -> pd.Series[int]:
    """How often each series must be differenced to be stationary, by bootstrap ADF tests.

    H0 is first a unit root in the differences; if that is rejected, a unit root in the levels.
    A series is I(2) only if its differences are also clearly persistent.

    Parameters
    ----------
    data
        An array, or a pandas or Polars frame, with a column per series and rows in time order.
    trend, n, seasons, exog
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
    return orders_of(*checked_terms(as_panel(data), trend, n, seasons, exog), calibration)
