"""The Hatemi-J and Gregory-Hansen tests."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from .. import _core
from ..base.checks import Floats, flag
from ..base.dates import row_labels
from ..base.engine import Engine
from ..base.errors import InputError
from ..calibration.p_values import joint_test
from ..calibration.replications import Calibration, NullDraws, either_count
from ..data.seasonal_means import adjustment_notes, without_seasons
from ..data.series import Panel
from ..data.terms import Terms, make_terms
from .calibration import calibrate
from .options import SearchOptions, search_options
from .printed import SIZES
from .regression import combine, fit_regimes, require_independent
from .results import BreakTestResult

METHODS = ("simulated", "bootstrap", "table")


def adjusted(panel: Panel, terms: Terms) -> Panel:
    """Without seasonal means, and checked for collinear regressors."""
    require_independent(panel, terms.columns)
    return replace(panel, values=without_seasons(panel.values, terms.seasons))


def exact_fit(panel: Panel, breaks: Iterable[int]) -> InputError:
    dates = " and ".join(row_labels(panel.index, [rows - 1 for rows in breaks if rows]))
    return InputError(
        f"exact fit: with breaks after {dates}, y is a linear function of the regressors, so "
        "there is no residual to test"
    )


def break_test(
    panel: Panel, options: SearchOptions, calibration: Calibration, seasons: object = None
) -> BreakTestResult:
    """`panel` holds y and then x. The calibration may be one that stops early."""
    if calibration.method == "table" and calibration.sig_level not in SIZES:
        raise InputError(
            f"the printed tables have sig_level 0.01, 0.05 and 0.10, not {calibration.sig_level:g}"
        )
    terms = make_terms(panel, "ct" if options.model == 2 else "c", seasons=seasons)
    if calibration.method == "table" and terms.seasons > 1:
        raise InputError('the printed tables do not allow for seasons; use inference="bootstrap"')
    panel, n = adjusted(panel, terms), len(panel)

    candidates = int(n * (1 - (options.breaks + 1) * options.trimm)) + 1
    with calibration.engine.task("Searching", candidates) as engine:
        winners, profiles = _core.search_breaks(panel.values, options, engine)
    value, first, last, _ = winners[0]
    if value == -math.inf:
        raise exact_fit(panel, (first, last))

    def p_value(values: Floats) -> float:
        return joint_test(-values, -np.array([winner[0] for winner in winners]), "mean").p_value

    draws: NullDraws | None = None
    warnings: tuple[str, ...] = ()
    if calibration.method != "table":
        errors = fit_regimes(panel.values, options.model, (first, last)[-options.breaks :])[1]
        draws, warnings = calibrate(panel.values, errors, options, terms, calibration, p_value)
    return BreakTestResult(
        panel,
        options,
        winners,
        profiles.reshape(2, n + 1, 3),
        draws,
        calibration.method,
        calibration.sig_level,
        calibration.seed,
        warnings + adjustment_notes(terms.seasons),
    )


def _printed_if(verbose: bool, result: BreakTestResult) -> BreakTestResult:
    if verbose:
        print(result.summary())
    return result


def coint_hatemi_j(
    y: object,
    x: object,
    model: int | str = 3,
    bwl: float | None = None,
    ic: int = 3,
    pmax: int = 8,
    varm: int = 1,
    trimm: float = 0.15,
    verbose: bool = True,
    *,
    inference: str = "bootstrap",
    n_sims: int = 999,
    sig_level: float = 0.05,
    seed: int | None = 0,
    threads: int | None = None,
    progress: bool | None = None,
    n_boot: int | None = None,
    seasons: int | None = None,
) -> BreakTestResult:
    """Test H0: no cointegration, against cointegration with two breaks at unknown dates.

    Parameters
    ----------
    y, x
        The dependent series, and one or more regressors on the same rows.
    model
        What shifts: the intercept (1, "C"), the intercept beside a trend (2, "C/T"), or the
        intercept and the slopes (3, "C/S").
    bwl, varm
        Phillips' long-run variance: none (`varm=1`), bandwidth `bwl` (2, 3), prewhitened (4, 5) or
        Kurozumi's (6, 7). Even numbers use the Bartlett kernel, and odd ones the quadratic
        spectral.
    ic, pmax
        The ADF lag, up to `pmax`, is chosen by AIC (1), BIC (2) or the last significant lag (3).
    trimm
        The shortest regime's share of the sample.
    verbose
        Whether to print the summary.
    inference, n_sims, n_boot
        "bootstrap" copies the data's short-run dynamics and volatility, "simulated" draws Gaussian
        random walks, each `n_sims` times; `n_boot` is another name for that count. "table" is the
        printed values, without p-values.
    seasons
        The rows in a year, to take seasonal means out of the data and of each replication.
    sig_level
        The level of the verdict.
    seed, threads, progress
        The random seed (None for a fresh one), the threads (default: all cores), and whether to
        show a bar (default: after a second, on a terminal).

    Returns
    -------
    BreakTestResult
        `p_value`, `cointegrated`, `statistics`, `break_dates`, `coefficients` and `plot()`.

    Examples
    --------
    >>> us = np.log(ci.load_dataset("us_macro")[["realcons", "realdpi"]])
    >>> result = ci.coint_hatemi_j(us["realcons"], us["realdpi"], n_sims=99, verbose=False)
    >>> len(result.break_dates["ADF"])
    2
    """
    panel, verbose = combine(y, x), flag("verbose", verbose)
    options = search_options(
        len(panel), len(panel.names) - 1, 2, model, bwl, ic, pmax, varm, trimm, panel.why_short
    )
    calibration = Calibration.checked(
        inference, either_count(n_sims, n_boot), sig_level, seed, Engine(threads, progress), METHODS
    )
    return _printed_if(verbose, break_test(panel, options, calibration, seasons))


def coint_gregory_hansen(
    y: object,
    x: object,
    model: int | str = 3,
    bwl: float | None = None,
    ic: int = 3,
    pmax: int = 8,
    varm: int = 1,
    trimm: float = 0.15,
    verbose: bool = True,
    *,
    inference: str = "bootstrap",
    n_sims: int = 999,
    sig_level: float = 0.05,
    seed: int | None = 0,
    threads: int | None = None,
    progress: bool | None = None,
    n_boot: int | None = None,
    seasons: int | None = None,
) -> BreakTestResult:
    """Test H0: no cointegration, against cointegration with one break at an unknown date.

    Parameters
    ----------
    y, x, model, bwl, ic, pmax, varm, trimm, verbose, inference, n_sims, n_boot, seasons, sig_level
        As in `coint_hatemi_j`.
    seed, threads, progress
        The random seed (None for a fresh one), the threads (default: all cores), and whether to
        show a bar (default: after a second, on a terminal).

    Returns
    -------
    BreakTestResult
        As from `coint_hatemi_j`.

    Examples
    --------
    >>> us = np.log(ci.load_dataset("us_macro")[["realcons", "realdpi"]])
    >>> result = ci.coint_gregory_hansen(us["realcons"], us["realdpi"], verbose=False)
    >>> len(result.break_dates["ADF"])
    1
    """
    panel, verbose = combine(y, x), flag("verbose", verbose)
    options = search_options(
        len(panel), len(panel.names) - 1, 1, model, bwl, ic, pmax, varm, trimm, panel.why_short
    )
    calibration = Calibration.checked(
        inference, either_count(n_sims, n_boot), sig_level, seed, Engine(threads, progress), METHODS
    )
    return _printed_if(verbose, break_test(panel, options, calibration, seasons))
