"""The Hatemi-J and Gregory-Hansen tests."""

from __future__ import annotations

import math

import numpy as np

from .. import _core
from ..base.checks import choice, probability, seed_or_fresh, whole_number
from ..base.dates import row_labels
from ..base.engine import Engine
from ..base.errors import InputError
from ..base.linalg import r_factor
from ..base.monte_carlo import require_enough_draws
from ..data.series import Panel, as_panel, as_single_series
from .calibration import MAX_SIMS, bootstrap_draws, simulated_draws
from .options import SearchOptions, search_options
from .printed import SIZES
from .results import BreakTestResult

METHODS = ("simulated", "bootstrap", "table")


def _combine(y: object, x: object) -> Panel:
    """y and then the regressors, in one panel."""
    dependent, regressors = as_single_series(y), as_panel(x, "x")
    dependent.require_same_rows(regressors, "y and x")
    dependent.require_variation("y")
    regressors.require_variation("x")
    index = regressors.index if dependent.index is None else dependent.index
    return Panel(
        np.hstack([dependent.values, regressors.values]),
        dependent.names + regressors.names,
        index,
        False,
    )


def _require_independent(panel: Panel, options: SearchOptions) -> None:
    fixed = np.arange(len(panel))[:, None] ** np.arange(2 if options.model == 2 else 1)
    columns = np.hstack([fixed, panel.values[:, 1:]])
    own = np.abs(r_factor(columns).diagonal()) / np.linalg.norm(columns, axis=0)
    if own.min() < 1e-12:
        name = panel.names[int((own < 1e-12).argmax()) - fixed.shape[1] + 1]
        raise InputError(
            f"x: column {name!r} is collinear with the other regressors or the deterministic "
            "terms; leave it out"
        )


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
    method, sig_level = choice("inference", inference, METHODS), probability("sig_level", sig_level)
    count, drawn_seed = whole_number("n_sims", n_sims, 9, MAX_SIMS), seed_or_fresh(seed)
    if method != "table":
        require_enough_draws("n_sims", count, sig_level)
    elif sig_level not in SIZES:
        raise InputError(
            f"the printed tables have sig_level 0.01, 0.05 and 0.10, not {sig_level:g}"
        )
    _require_independent(panel, options)

    n, k = len(panel), len(panel.names) - 1
    with engine.task("Searching", int(n * (1 - (options.breaks + 1) * options.trimm)) + 1):
        winners, profiles = _core.search_breaks(panel.values, options, engine)
    value, first, last, _ = winners[0]
    if value == -math.inf:
        dates = " and ".join(row_labels(panel.index, [rows - 1 for rows in (first, last) if rows]))
        raise InputError(
            f"exact fit: with breaks after {dates}, y is a linear function of the regressors, so "
            "there is no residual to test"
        )
    draws = None
    if method == "simulated":
        draws = simulated_draws(n, k, options, count, drawn_seed, seed is not None, engine)
    elif method == "bootstrap":
        draws = bootstrap_draws(panel.values, options, count, drawn_seed, engine)
    result = BreakTestResult(
        panel, options, winners, profiles.reshape(2, n + 1, 3), draws, method, sig_level, drawn_seed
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
    inference: str = "simulated",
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
        `statistics`, `p_values`, `break_dates`, `coefficients` and `plot()`.

    Examples
    --------
    >>> us = np.log(ci.load_dataset("us_macro")[["realcons", "realdpi"]])
    >>> result = ci.coint_hatemi_j(us["realcons"], us["realdpi"], n_sims=99, verbose=False)
    >>> len(result.break_dates["ADF"])
    2
    """
    panel = _combine(y, x)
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
    inference: str = "simulated",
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
    panel = _combine(y, x)
    options = search_options(len(panel), len(panel.names) - 1, 1, model, bwl, ic, pmax, varm, trimm)
    return _test(
        panel, options, verbose, inference, n_sims, sig_level, seed, Engine(threads, progress)
    )
