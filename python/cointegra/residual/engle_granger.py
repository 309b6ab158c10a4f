"""The Engle-Granger and Phillips-Ouliaris tests."""

from __future__ import annotations

import numpy as np

from .. import _core
from ..base.checks import Floats
from ..base.engine import Engine
from ..base.errors import InputError, warn
from ..calibration.replications import Calibration, either_count
from ..data.series import Panel
from ..data.terms import Terms, make_terms, with_exog
from ..unit_roots.statistics import basis_of
from .calibration import calibrate
from .options import SearchOptions, stable_options
from .regression import combine, first_dependent, require_independent
from .results import EngleGrangerResult

# With more of each series its own than this, none can be collinear with the others.
_CLEARLY_INDEPENDENT = 1e-8
_MOST_LAGS = 8


def _require_a_residual(panel: Panel, basis: Floats) -> None:
    require_independent(panel, basis)
    if first_dependent(np.hstack([basis, panel.values[:, ::-1]])) is not None:
        raise InputError(
            "exact fit: y is a linear function of the regressors and the terms, so there is no "
            "residual to test"
        )


def _fit(panel: Panel, terms: Terms, options: SearchOptions) -> tuple[list[float], int, Floats]:
    """The statistics, the ADF lag and the residuals. The checks that name a faulty column take
    longer than the test, so they run only when the kernel finds cause."""
    basis = basis_of(terms)
    try:
        statistics, lag, errors, own = _core.test_stable(
            panel.values, basis, options, bool(terms.powers)
        )
    except InputError:
        _require_a_residual(panel, basis)
        raise
    if own < _CLEARLY_INDEPENDENT:
        _require_a_residual(panel, basis)
    return statistics, lag, errors


def coint_engle_granger(
    y: object,
    x: object,
    trend: str = "c",
    *,
    lags: int | None = None,
    n: int = 0,
    inference: str = "bootstrap",
    n_sims: int = 999,
    max_lags: int = _MOST_LAGS,
    bwl: float | None = None,
    varm: int = 2,
    sig_level: float = 0.05,
    seed: int | None = 0,
    threads: int | None = None,
    progress: bool | None = None,
    seasons: int | None = None,
    exog: object = None,
    n_boot: int | None = None,
) -> EngleGrangerResult:
    """Test H0: no cointegration, against a stationary u in y_t = terms + β′x_t + u_t.

    ADF is Engle and Granger's statistic on the residuals, and Zt and Za are Phillips and
    Ouliaris's. One p-value combines the three.

    Parameters
    ----------
    y, x
        The dependent series, and one or more regressors on the same rows.
    trend, n
        "n" (no terms), "c" (a constant), "ct" (and a trend) or "ctt" (and its square), and the
        Fourier frequencies.
    seasons, exog
        Further terms: centred dummies for this many seasons, and columns such as impulse dummies.
    lags, max_lags
        The ADF lag, or else the largest that AIC may choose.
    inference, n_sims, n_boot
        "bootstrap" copies the data's short-run dynamics and volatility, and "simulated" draws
        Gaussian random walks, `n_sims` times. `n_boot` is another name for that count.
    bwl, varm
        The long-run variance of Zt and Za, as in `coint_hatemi_j`; by default Bartlett's.
    sig_level
        The level of the verdict.
    seed, threads, progress
        The random seed (None for a fresh one), the threads (default: all cores), and whether to
        show a bar (default: after a second, on a terminal).

    Returns
    -------
    EngleGrangerResult
        `p_value`, `cointegrated`, `statistics`, `coefficients`, `residuals`, `half_life`, and
        `long_run` with valid standard errors.

    Examples
    --------
    >>> money = ci.load_dataset("danish")
    >>> result = ci.coint_engle_granger(money["lrm"], money[["lry", "ibo", "ide"]])
    >>> list(result.statistics.index)
    ['ADF', 'Zt', 'Za']
    """
    panel, exog = with_exog(combine(y, x), exog, "y")
    terms = make_terms(panel, trend, n, seasons, exog, argument="y")
    rows, k = len(panel), len(panel.names) - 1
    options = stable_options(rows, k, len(terms), lags, max_lags, bwl, varm, panel.why_short)
    # Calls with these options have always run, so they are warned of and not refused.
    if lags is not None and max_lags != _MOST_LAGS:
        warn("The lags were given, so max_lags= has no effect; leave one of them out.")
    if bwl is not None and varm not in (2, 3):
        warn(f"varm={varm} takes no bandwidth, so bwl= has no effect; set varm=2 or 3.")
    calibration = Calibration.checked(
        inference, either_count(n_sims, n_boot), sig_level, seed, Engine(threads, progress)
    )
    statistics, lag, errors = _fit(panel, terms, options)
    draws, warnings = calibrate(panel.values, errors, options, terms, calibration)
    return EngleGrangerResult(
        panel,
        options,
        [(value, 0, 0, lag) for value in statistics],
        np.empty((2, 0, 3)),
        draws,
        calibration.method,
        calibration.sig_level,
        calibration.seed,
        warnings,
        terms,
    )
