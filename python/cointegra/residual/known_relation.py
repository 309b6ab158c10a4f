"""The test of a relation whose weights theory gives."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ..base.checks import Floats, real_array, shown
from ..base.engine import Engine
from ..base.errors import InputError, warn
from ..base.linalg import independent_columns
from ..calibration.lags import Searched
from ..calibration.process import Gaussian
from ..calibration.replications import Calibration, NullDraws
from ..data.outliers import changes_beside
from ..data.series import Panel, as_panel, find_series
from ..data.terms import Terms
from ..unit_roots import null_laws
from ..unit_roots.spread import spread_statistic, spread_statistics
from ..unit_roots.statistics import Statistic, make_statistic
from ..unit_roots.testing import checked_lags, checked_terms
from .known_relation_results import KnownRelationResult

# The other series' changes serve as covariates only if each has this many rows, and are this few.
_ROWS_PER_COVARIATE, _MOST_COVARIATES = 8, 20


def _checked_weights(panel: Panel, weights: object) -> Floats:
    count = len(panel.names)
    if isinstance(weights, pd.Series) and not isinstance(weights.index, pd.RangeIndex):
        named: list[tuple[object, object]] | None = list(weights.items())
    else:
        named = list(weights.items()) if isinstance(weights, Mapping) else None
    given = real_array("weights", weights if named is None else [value for _, value in named])
    if given.ndim != 1 or not (np.abs(given) < 1e100).all():
        raise InputError(f"weights must be one finite number for each series, not {shown(weights)}")
    if named is None and len(given) != count:
        raise InputError(
            f"weights has {len(given)} entries for {count} series; give one for each, or name them"
        )
    vector = np.zeros(count)
    if named is None:
        vector[:] = given
    else:
        vector[list(find_series(panel.names, [name for name, _ in named], "weights"))] = given
    if np.count_nonzero(vector) < 2:
        raise InputError("weights must tie at least two series together; for one, use `unit_root`")
    return vector


def _spread_and_covariates(panel: Panel, weights: Floats, terms: Terms) -> Floats:
    """The spread takes the place of the series that moves it most, so the order does not matter."""
    values = panel.values - panel.values.mean(axis=0) * bool(terms.powers)
    parts = np.abs(weights) / np.abs(weights).max()
    spread = values @ np.copysign(parts, weights)
    rounding = 1e-14 * float(np.linalg.norm(np.abs(panel.values) @ parts))
    adf = make_statistic("adf", terms, None)
    with np.errstate(all="ignore"):
        if np.linalg.norm(adf.detrended(spread)) <= rounding or not abs(adf.of(spread)[0]) < 1e7:
            raise InputError(
                "exact fit: with these weights the spread is an exact function of its terms and "
                "its own past, so there is nothing to test"
            )
    replaced = int((parts * np.diff(values, axis=0).std(axis=0)).argmax())
    series = np.column_stack([spread, np.delete(values, replaced, axis=1)])
    room = min((len(panel) - len(terms)) // _ROWS_PER_COVARIATE - 1, _MOST_COVARIATES)
    if series.shape[1] - 1 > room:
        return series[:, :1]
    changes = changes_beside(series, terms.columns)
    useful = independent_columns(np.column_stack([np.ones(len(changes)), changes]), 1e-5)[1:]
    varies = changes.std(axis=0) > 1e-12 * np.abs(series).max(axis=0)
    return series[:, np.append(True, (useful & varies)[1:])]


def _null_draws(
    test: Statistic, series: Floats, terms: Terms, calibration: Calibration
) -> tuple[NullDraws, tuple[str, ...]]:
    lengths, basis = null_laws.lengths_for(test), test.terms
    errors = series[:, 0] - basis @ (basis.T @ series[:, 0])
    doubt, searched = null_laws.lag_doubt(test), Searched(weights=False)
    walks = null_laws.walks_like(series, errors, terms, len(lengths) == 1, doubt, searched)
    if walks is None:
        warn(note := null_laws.few_shocks_note("these series"))
        process, kernels = Gaussian(*series.shape), null_laws.kernels(test, terms)
        return calibration.simulated(None, process, lengths, kernels), (note,)
    # With its drift in the null law, a spread whose growth slows would be called stationary.
    driftless = walks.process._replace(means=np.append(0, walks.process.means[1:]))
    kernels = null_laws.kernels(test, terms, walks.offsets)
    return calibration.bootstrapped(driftless, lengths, kernels), ()


def coint_known_relation(
    data: object,
    weights: object,
    trend: str = "c",
    *,
    lags: int | None = None,
    n: int = 0,
    seasons: int | None = None,
    exog: object = None,
    n_boot: int = 999,
    sig_level: float = 0.05,
    seed: int | None = 0,
    threads: int | None = None,
    progress: bool | None = None,
) -> KnownRelationResult:
    """Test H0: the spread w′x_t has a unit root, against its being stationary about the terms.

    No relation is searched for, so this has more power than any test that must estimate one. The
    weights must not come from these rows. One wild-bootstrap p-value combines ADF, DF-GLS and
    Horvath and Watson's test that some series responds to the spread, all with the rows weighted
    by their volatility.

    Parameters
    ----------
    data
        An array, or a pandas or Polars frame, with a column per series and rows in time order.
    weights
        A number for each series, or a mapping from names, such as ``{"spot": 1, "forward": -1}``.
        A series with no weight serves as a covariate.
    trend, n, seasons, exog
        The terms about which the spread may be stationary, as in `unit_root`.
    lags
        The spread's lagged differences; by default BIC's choice.
    n_boot, sig_level
        The replications, and the level of the verdict.
    seed, threads, progress
        The random seed (None for a fresh one), the threads (default: all cores), and whether to
        show a bar (default: after a second, on a terminal).

    Returns
    -------
    KnownRelationResult
        `stat`, `p_value`, `cointegrated`, `spread`, `half_life`, `statistics` and `plot()`.

    Examples
    --------
    >>> us = ci.load_dataset("us_macro")
    >>> real_rate = ci.coint_known_relation(us[["tbilrate", "infl"]], [1, -1])
    >>> real_rate.half_life < 4
    True
    """
    calibration = Calibration.checked(
        "bootstrap", ("n_boot", n_boot), sig_level, seed, Engine(threads, progress)
    )
    panel, terms = checked_terms(as_panel(data), trend, n, seasons, exog)
    vector = _checked_weights(panel, weights)
    series = _spread_and_covariates(panel, vector, terms)
    test = spread_statistic(terms, checked_lags("spread", lags, terms, series.shape[1] - 1))
    statistics, chosen = spread_statistics(test, series)
    draws, warnings = _null_draws(test, series, terms, calibration)
    return KnownRelationResult(
        chosen,
        calibration.sig_level,
        calibration.seed,
        panel,
        terms,
        vector,
        statistics,
        draws,
        warnings,
    )
