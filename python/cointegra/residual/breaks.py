"""The Hatemi-J and Gregory-Hansen tests."""

from __future__ import annotations

import math

from .. import _core
from ..base.dates import row_labels
from ..base.engine import Engine
from ..base.errors import InputError
from ..calibration.replications import Calibration, NullDraws
from ..data.series import Panel
from ..data.terms import make_terms
from .calibration import calibrate
from .options import SearchOptions, search_options
from .printed import SIZES
from .regression import combine, fit_regimes, require_independent
from .results import BreakTestResult

METHODS = ("simulated", "bootstrap", "table")


def _test(
    panel: Panel,
    options: SearchOptions,
    verbose: bool,
    inference: str,
    n_sims: int,
    sig_level: float,
    seed: int | None,
    engine: Engine,
) -> BreakTestResult:
    calibration = Calibration.checked(
        inference, ("n_sims", n_sims), sig_level, seed, engine, METHODS
    )
    if calibration.method == "table" and calibration.sig_level not in SIZES:
        raise InputError(
            f"the printed tables have sig_level 0.01, 0.05 and 0.10, not {calibration.sig_level:g}"
        )
    terms = make_terms(panel, "ct" if options.model == 2 else "c")
    require_independent(panel, terms.columns)

    n = len(panel)
    with engine.task("Searching", int(n * (1 - (options.breaks + 1) * options.trimm)) + 1):
        winners, profiles = _core.search_breaks(panel.values, options, engine)
    value, first, last, _ = winners[0]
    if value == -math.inf:
        dates = " and ".join(row_labels(panel.index, [rows - 1 for rows in (first, last) if rows]))
        raise InputError(
            f"exact fit: with breaks after {dates}, y is a linear function of the regressors, so "
            "there is no residual to test"
        )
    draws: NullDraws | None = None
    warnings: tuple[str, ...] = ()
    if calibration.method != "table":
        errors = fit_regimes(panel.values, options.model, (first, last)[-options.breaks :])[1]
        draws, warnings = calibrate(panel.values, errors, options, terms, calibration)
    result = BreakTestResult(
        panel,
        options,
        winners,
        profiles.reshape(2, n + 1, 3),
        draws,
        calibration.method,
        calibration.sig_level,
        calibration.seed,
        warnings,
    )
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
    inference, n_sims
        "bootstrap" copies the data's short-run dynamics and volatility, "simulated" draws Gaussian
        random walks, each `n_sims` times. "table" is the printed values, without p-values.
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
    panel = combine(y, x)
    options = search_options(len(panel), len(panel.names) - 1, 2, model, bwl, ic, pmax, varm, trimm)
    return _test(
        panel, options, verbose, inference, n_sims, sig_level, seed, Engine(threads, progress)
    )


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
) -> BreakTestResult:
    """Test H0: no cointegration, against cointegration with one break at an unknown date.

    Parameters
    ----------
    y, x, model, bwl, ic, pmax, varm, trimm, verbose, inference, n_sims, sig_level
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
    panel = combine(y, x)
    options = search_options(len(panel), len(panel.names) - 1, 1, model, bwl, ic, pmax, varm, trimm)
    return _test(
        panel, options, verbose, inference, n_sims, sig_level, seed, Engine(threads, progress)
    )
