"""The short-run dynamics that a null model copies from the data."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..base.checks import Floats
from ..base.linalg import r_factor, r_factors
from . import tuning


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


def _factor(matrix: Floats) -> Floats:
    return r_factor(np.vstack([matrix, tuning.RIDGE * np.eye(matrix.shape[1])]))


def var_order(given: Floats, past: Floats, changes: Floats) -> int:
    """By AIC, beside the `given` columns. `past` is indexed by row, lag and series."""
    (rows, longest, series), skipped = past.shape, given.shape[1]
    triangle = _factor(np.hstack([given, past.reshape(rows, -1), changes]))

    def aic(order: int) -> float:
        spread = np.abs(r_factor(triangle[skipped + order * series :, -series:]).diagonal())
        return float(rows * np.log(spread).sum() + order * series**2)

    return min(range(longest + 1), key=aic)


def own_orders(given: Floats, own: Floats, changes: Floats, eager: bool) -> NDArray[np.intp]:
    """For each equation, how many of its `own` lags to add to the `given` regressors.

    Spurious lags cost power, so none is added until some equation clearly needs one, or the
    caller is `eager`. From then on AIC decides, and since it cuts a decaying pattern short, an
    equation gets one lag more.
    """
    equations, rows, count = own.shape
    columns = np.concatenate([own, changes.T[:, :, None]], axis=2).transpose(1, 0, 2)
    triangle = _factor(np.hstack([given, columns.reshape(rows, -1)]))
    rest = triangle[given.shape[1] :, given.shape[1] :].reshape(-1, equations, count + 1)
    parts = r_factors(rest.transpose(1, 0, 2))[:, ::-1, -1]
    misfit, sizes = rows * np.log((parts**2).cumsum(axis=1)[:, ::-1]), np.arange(count + 1)
    orders: NDArray[np.intp] = (misfit + 2 * sizes).argmin(axis=1)
    clear_need = tuning.CLEAR_NEED + math.log(equations)
    if eager or (misfit + clear_need * sizes).argmin(axis=1).any():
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
        return self.residuals / (1 - np.minimum(self.leverages, tuning.LARGEST_LEVERAGE))


def fit_equations(
    shared: Floats, own: Floats, outcomes: Floats, weights: Floats, controls: Floats, eager: bool
) -> Equations:
    """Least squares on `shared` and on as many of each equation's `own` columns, indexed by
    equation, row and lag, as it needs. `controls` take part in that choice alone."""
    orders = own_orders(
        np.hstack([shared, controls]) * weights, own * weights, outcomes * weights, eager
    )
    own = own[:, :, : orders.max()] * (np.arange(orders.max()) < orders[:, None, None])
    inverse = np.linalg.inv(_factor(shared))
    basis = shared @ inverse
    rest, residuals = (part - basis @ (basis.T @ part) for part in (own, outcomes))
    gram = rest.transpose(0, 2, 1) @ rest + tuning.RIDGE**2 * np.eye(own.shape[2])
    solved = rest @ np.linalg.pinv(gram, hermitian=True) if own.size else rest
    coefficients = np.einsum("etl,te->el", solved, residuals)
    return Equations(
        inverse @ (basis.T @ (outcomes - np.einsum("etl,el->te", own, coefficients))),
        coefficients,
        residuals - np.einsum("etl,el->te", rest, coefficients),
        (basis**2).sum(axis=1, keepdims=True) + (solved * rest).sum(axis=2).T,
    )


def stabilized(coefficients: Floats, largest_root: float = tuning.LARGEST_ROOT) -> Floats:
    """The VAR with all its roots scaled down, if need be."""
    series, size = coefficients.shape
    if not size:
        return coefficients
    companion = np.vstack([coefficients, np.eye(size - series, size)])
    shrink = largest_root / max(largest_root, np.abs(np.linalg.eigvals(companion)).max())
    scaled: Floats = coefficients * shrink ** (1 + np.arange(size) // series)
    return scaled
