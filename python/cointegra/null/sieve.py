"""The short-run dynamics that a bootstrap copies from the data."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..base.checks import Floats
from ..base.linalg import r_factor, r_factors
from .process import Wild

# An equation's own lags may go this far beyond the VAR's order.
EXTRA_LAGS = 4
_MAX_VAR_ORDER = 4
_LARGEST_ROOT = 0.99
# The penalty per lag that opens the search for own lags; AIC's is 2.
_CLEAR_NEED = 3.0
# James and Stein's constant, per common trend.
_SHRINKAGE = 0.75
# Keeps a singular set of lags, as a flat or periodic series has, from breaking a factorisation.
_RIDGE = 1e-7


def schwert_lags(rows: int) -> int:
    return int(12 * (rows / 100) ** 0.25)


def lags_of(values: Floats, count: int) -> Floats:
    """A block of columns for each lag, with zeros before the sample."""
    rows, series = values.shape
    lags = np.zeros((rows, count * series))
    for lag in range(1, min(count, rows - 1) + 1):
        lags[lag:, (lag - 1) * series : lag * series] = values[:-lag]
    return lags


def row_weights(changes: Floats) -> Floats:
    """One over the local volatility. Unweighted criteria take a loud stretch for dynamics."""
    rows = len(changes)
    squares = (np.linalg.qr(changes - changes.mean(axis=0))[0] ** 2).sum(axis=1)
    # Three moving averages make a nearly Gaussian kernel, at a cost that ignores its width.
    reach = min(round(rows**0.6 / 2), rows - 1)
    for _ in range(3):
        mirrored = [[0], squares[:reach][::-1], squares, squares[::-1][:reach]]
        sums = np.concatenate(mirrored).cumsum()
        squares = sums[2 * reach + 1 :] - sums[:rows]
    weights: Floats = np.maximum(squares / squares.mean(), 0.01)[:, None] ** -0.5
    return weights


def _own_orders(shared: Floats, own: Floats, outcomes: Floats, eager: bool) -> NDArray[np.intp]:
    """For each equation, how many of its `own` lags to add to the `shared` regressors.

    Spurious lags cost power, so none is added until some equation clearly needs one, or the
    caller is `eager`. From then on AIC decides, and since it cuts a decaying pattern short, an
    equation gets one lag more.
    """
    equations, rows, count = own.shape
    columns = np.concatenate([own, outcomes.T[:, :, None]], axis=2).transpose(1, 0, 2)
    triangle = _factor(np.hstack([shared, columns.reshape(rows, -1)]))
    rest = triangle[shared.shape[1] :, shared.shape[1] :].reshape(-1, equations, count + 1)
    parts = r_factors(rest.transpose(1, 0, 2))[:, ::-1, -1]
    misfit, sizes = rows * np.log((parts**2).cumsum(axis=1)[:, ::-1]), np.arange(count + 1)
    orders: NDArray[np.intp] = (misfit + 2 * sizes).argmin(axis=1)
    if eager or (misfit + (_CLEAR_NEED + math.log(equations)) * sizes).argmin(axis=1).any():
        return np.minimum(orders + (orders > 0), count)
    return 0 * orders


class Equations(NamedTuple):
    # A column for each equation.
    shared: Floats
    # A row for each equation: the coefficients of its own further lags, zero where not chosen.
    own: Floats
    residuals: Floats
    leverages: Floats

    def shocks(self) -> Floats:
        """Residuals understate the shocks most where the rows are influential."""
        return self.residuals / np.maximum(1 - self.leverages, 0.1)


def fit_equations(
    shared: Floats, own: Floats, outcomes: Floats, weights: Floats, controls: Floats, eager: bool
) -> Equations:
    """Least squares on `shared` and on as many of each equation's `own` columns, indexed by
    equation, row and lag, as it needs. `controls` take part in that choice alone."""
    orders = _own_orders(
        np.hstack([shared, controls]) * weights, own * weights, outcomes * weights, eager
    )
    own = own[:, :, : orders.max()] * (np.arange(orders.max()) < orders[:, None, None])
    inverse = np.linalg.inv(_factor(shared))
    basis = shared @ inverse
    rest, residuals = (part - basis @ (basis.T @ part) for part in (own, outcomes))
    gram = rest.transpose(0, 2, 1) @ rest + _RIDGE**2 * np.eye(own.shape[2])
    solved = rest @ np.linalg.pinv(gram, hermitian=True) if own.size else rest
    coefficients = np.einsum("etl,te->el", solved, residuals)
    return Equations(
        inverse @ (basis.T @ (outcomes - np.einsum("etl,el->te", own, coefficients))),
        coefficients,
        residuals - np.einsum("etl,el->te", rest, coefficients),
        (basis**2).sum(axis=1, keepdims=True) + (solved * rest).sum(axis=2).T,
    )


def own_lags(changes: Floats, first: int, count: int, centred: bool = True) -> Floats:
    """Lags `first` + 1 onwards, by series, row and lag. Before the sample they are the mean."""
    rows, series = changes.shape
    mean = changes.mean(axis=0) * centred
    lags: Floats = lags_of(changes - mean, first + count).reshape(rows, -1, series) + mean
    return lags[:, first:].transpose(2, 0, 1)


def as_blocks(own: Floats) -> Floats:
    """Each equation's own coefficients, as diagonal blocks of a VAR."""
    series = len(own)
    return (own[:, :, None] * np.eye(series)[:, None, :]).reshape(series, -1)


def shrunk_drift(
    drift: Floats, impact: Floats, rank: int, residuals: Floats, size: float
) -> Floats:
    """The coefficients of a term that drives the common trends, shrunk as by James and Stein.

    Their error cumulates to the size of the walks themselves, so a bootstrap that trusted them
    would give driftless series a drift. `size` is the term's sum of squares.
    """
    scale = r_factor(residuals) / math.sqrt(len(residuals))
    whiten = np.linalg.pinv(scale)
    trends = np.linalg.svd(whiten.T @ impact)[0][:, rank:]
    coordinates = drift @ whiten @ trends
    wald = max(size * float(coordinates @ coordinates), 1e-300)
    kept = math.sqrt(max(0, 1 - _SHRINKAGE * trends.shape[1] / wald))
    shrunk: Floats = drift - (1 - kept) * (trends @ coordinates) @ scale
    return shrunk


def stabilized(coefficients: Floats, largest_root: float = _LARGEST_ROOT) -> Floats:
    """The VAR with all its roots scaled down, if need be."""
    series, size = coefficients.shape
    if not size:
        return coefficients
    companion = np.vstack([coefficients, np.eye(size - series, size)])
    shrink = largest_root / max(largest_root, np.abs(np.linalg.eigvals(companion)).max())
    scaled: Floats = coefficients * shrink ** (1 + np.arange(size) // series)
    return scaled


def _factor(matrix: Floats) -> Floats:
    return r_factor(np.vstack([matrix, _RIDGE * np.eye(matrix.shape[1])]))


def _autoregression(changes: Floats, controls: Floats) -> tuple[Floats, Floats]:
    """The coefficients and the lags of a VAR, whose order AIC chooses beside the `controls`, and
    in which each series may have further lags of its own."""
    (rows, series), given = changes.shape, controls.shape[1]
    longest, weights = min(_MAX_VAR_ORDER, rows // (4 * series)), row_weights(changes)
    lags = lags_of(changes, longest)
    triangle = _factor(np.hstack([controls, lags, changes]) * weights)

    def aic(order: int) -> float:
        spread = np.abs(r_factor(triangle[given + order * series :, -series:]).diagonal())
        return float(rows * np.log(spread).sum() + order * series**2)

    order = min(range(longest + 1), key=aic)
    own = own_lags(changes, order, min(EXTRA_LAGS, rows // 10), centred=False)
    fit = fit_equations(lags[:, : order * series], own, changes, weights, controls, order > 0)
    return np.hstack([fit.shared.T, as_blocks(fit.own)]), lags_of(changes, order + fit.own.shape[1])


def fitted_walks(levels: Floats, errors: Floats, terms: Floats) -> Wild:
    """Walks that are not cointegrated, with the dynamics and the volatility of `levels`.

    If the data are cointegrated, their differences are over-differenced, and a VAR in them takes
    long lags that mimic the cointegration. So the lags are chosen beside the lagged `errors` of
    the tested relation, and then fitted without them. `terms` are the test's own.
    """
    changes = np.diff(levels, axis=0)
    changes /= np.maximum(changes.std(axis=0), 1e-8 * np.abs(changes).max(axis=0))
    (rows, series), means = changes.shape, changes.mean(axis=0)
    waves = np.diff(terms, axis=0)
    waves = waves[:, np.ptp(waves, axis=0) > 1e-9]
    waves = np.linalg.qr(waves - waves.mean(axis=0))[0]
    centred = changes - means - waves @ (waves.T @ changes)
    controls = np.column_stack([np.ones(rows), errors[:-1] / np.abs(errors).max()])
    coefficients, lags = _autoregression(centred, controls)
    coefficients, order = stabilized(coefficients), lags.shape[1] // series
    residuals = centred - lags @ coefficients.T

    # The error of an estimated drift cumulates to the size of the walk itself, so a drift is
    # kept only where it is clear.
    lag_sum = coefficients.reshape(series, order, series).sum(axis=1)
    long_run = np.linalg.solve(np.eye(series) - lag_sum, residuals.T).std(axis=1)
    unclear = means**2 * rows < math.log(rows) * long_run**2
    residuals += (np.eye(series) - lag_sum) @ (means * unclear)
    return Wild(coefficients, np.vstack([np.zeros(series), residuals]), means * ~unclear)


def fitted_stationary(series: Floats) -> Wild:
    """An autoregression in levels. Its largest root is capped at 1 − 1/√T, or else a unit root
    would pass for a slow stationary process."""
    rows, column = len(series), series[:, None] / series.std()
    fitted, lags = _autoregression(column, np.ones((rows, 1)))
    residuals = column - lags @ fitted.T
    return Wild(stabilized(fitted, 1 - rows**-0.5), residuals, np.zeros(1), integrated=False)
