"""The null law of the residual statistics, for the user's own length, regressors and options."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Iterable

import numpy as np
import pandas as pd

from .. import _core
from ..base.checks import Floats, probability, several, whole_number
from ..base.engine import Engine
from ..base.errors import warn
from ..calibration.assumptions import departures
from ..calibration.lags import Searched
from ..calibration.process import Gaussian, Wild
from ..calibration.replications import (
    Calibration,
    Kernel,
    NullDraws,
    Statistic,
    calibration_lengths,
)
from ..calibration.tuning import HALF_LENGTH
from ..data.clock import Clock
from ..data.outliers import changes_beside
from ..data.terms import Terms
from ..unit_roots.null_laws import departure_warning, few_shocks_note, walks_like
from ..unit_roots.statistics import basis_of
from .options import MAX_REGRESSORS, STATISTICS, SearchOptions, search_options

# By the number of breaks: half of the longest sample that is calibrated at its own length.
_HALF_LENGTH = (HALF_LENGTH, 2_500, 300)


def _lengths(n: int, k: int, options: SearchOptions) -> tuple[int, ...]:
    """Shorter walks must still be long beside the regressors, the lags and the bandwidth."""
    half = max(
        _HALF_LENGTH[options.breaks],
        30 * (k + 1),
        10 * options.pmax,
        math.ceil(10 * options.bwl) if options.varm in (2, 3) else 0,
        math.ceil(3 * options.shortest_regime_needed(k) / options.trimm),
    )
    # A round length keeps the trimmed ends in the same proportion.
    half = -(-half // 100) * 100
    crowded = options.trimm * (options.breaks + 1) > 0.98
    return (n,) if crowded else calibration_lengths(n, half)


def rough_seconds(n: int, k: int, options: SearchOptions, count: int) -> float:
    """Of a break test on one core, to within a factor of a few."""
    lags, lengths = options.pmax + 2, _lengths(n, k, options)

    def search(rows: int) -> float:
        candidates = 2 * rows + rows**2 / 5 * (options.breaks == 2)
        return candidates * lags * (lags + (k + 1) ** 2) / 2e9

    return search(n) + count * sum(map(search, lengths))


def _statistic(options: SearchOptions, terms: Terms, offsets: Floats | None = None) -> Statistic:
    def kernel(process: Gaussian | Wild) -> Kernel:
        if options.breaks:
            return functools.partial(_core.simulate_breaks, process, options, seasons=terms.seasons)
        basis = basis_of(terms.resized(process.rows))
        return functools.partial(_core.simulate_test, process, (options, basis), offsets=offsets)

    return kernel


def simulated_draws(
    n: int, k: int, options: SearchOptions, terms: Terms, calibration: Calibration
) -> NullDraws:
    """The test on independent Gaussian random walks."""
    return calibration.simulated(
        terms.key and ["residual", options, terms.key],
        Gaussian(n, k + 1),
        _lengths(n, k, options),
        _statistic(options, terms),
    )


def calibrate(
    data: Floats,
    errors: Floats,
    options: SearchOptions,
    terms: Terms,
    calibration: Calibration,
    p_value: Callable[[Floats], float] | None = None,
) -> tuple[NullDraws | None, tuple[str, ...]]:
    """The draws, and any warning about them. `errors` are the tested relation's residuals, and
    `p_value` lets a calibration stop early."""
    n, k = len(data), data.shape[1] - 1
    if calibration.method == "table":
        return None, ()
    if calibration.method == "bootstrap":
        lengths = _lengths(n, k, options)
        keeps_outliers = not options.breaks and len(lengths) == 1
        # Beside two searched breaks, spurious lags cost much power; short samples need them for
        # the level.
        doubt = float(np.interp(n, (60, 100), (0, 1.5))) * (options.breaks == 2)
        searched = Searched(breaks=options.breaks)
        if (walks := walks_like(data, errors, terms, keeps_outliers, doubt, searched)) is not None:
            test = _statistic(options, terms, walks.offsets)
            return calibration.bootstrapped(walks.process, lengths, test, p_value), ()
        warnings: tuple[str, ...] = (few_shocks_note("these series"),)
    else:
        if terms.seasons > 1 or terms.exog:
            data = np.vstack([0 * data[:1], changes_beside(data, terms.columns).cumsum(axis=0)])
        kind = departures(data, errors)
        warnings = (departure_warning("these series", kind),) if kind else ()
    for text in warnings:
        warn(text)
    return simulated_draws(n, k, options, terms, calibration), warnings


def break_critical_values(
    n: int,
    k: int,
    model: int | str = 3,
    *,
    breaks: int = 2,
    levels: float | Iterable[float | str] = (0.01, 0.05, 0.10),
    n_sims: int = 10_000,
    bwl: float | None = None,
    ic: int = 3,
    pmax: int = 8,
    varm: int = 1,
    trimm: float = 0.15,
    seed: int | None = 0,
    threads: int | None = None,
    progress: bool | None = None,
) -> pd.DataFrame:
    """Simulated critical values for n rows and k regressors: rows ADF, Zt and Za, and a column per
    level. A statistic below its value rejects the null of no cointegration.

    Parameters
    ----------
    n, k, breaks
        The rows, the regressors, and 1 or 2 breaks.
    levels, n_sims
        The sizes of the tests, and the random walks to draw.
    model, bwl, ic, pmax, varm, trimm
        As in `coint_hatemi_j`.
    seed, threads, progress
        The random seed (None for a fresh one), the threads (default: all cores), and whether to
        show a bar (default: after a second, on a terminal).

    Returns
    -------
    DataFrame
        The critical values.

    Examples
    --------
    >>> ci.break_critical_values(100, 1, breaks=1, n_sims=199).shape
    (3, 3)
    """
    n, k = whole_number("n", n, 1, 10**9), whole_number("k", k, 1, MAX_REGRESSORS)
    options = search_options(n, k, breaks, model, bwl, ic, pmax, varm, trimm)
    sizes = [probability("each of levels", level) for level in several("levels", levels)]
    calibration = Calibration.checked(
        "simulated", ("n_sims", n_sims), min(sizes), seed, Engine(threads, progress)
    )
    draws = simulated_draws(n, k, options, Terms(Clock(n), ()), calibration)
    return pd.DataFrame(draws.critical_values(sizes), index=STATISTICS, columns=sizes)
