"""The short-run dynamics that a null model copies from the data."""

from __future__ import annotations

import functools
import math
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..base.checks import Floats
from ..base.linalg import r_factor, r_factors
from . import tuning

_TRUSTED_SHARE = 1e-4


class Searched(NamedTuple):
    """What was tried in fitting a tested relation, and so lets it fit by chance."""

    # Whether its weights were estimated, or else given.
    weights: bool = True
    breaks: int = 0

    def clear_gain(self, series: int) -> float:
        """In χ²: more than such a relation among walks often gains."""
        weights = tuning.RELATION_PER_SERIES * series * self.weights
        return tuning.CLEAR_RELATION + weights + tuning.RELATION_PER_BREAK * self.breaks


WEIGHTS_ALONE = Searched()


def schwert_lags(rows: int) -> int:
    return int(12 * (rows / 100) ** 0.25)


def lags_of(values: Floats, count: int) -> Floats:
    """A block of columns for each lag, with zeros before the sample."""
    rows, series = values.shape
    lags = np.zeros((rows, count * series))
    for lag in range(1, min(count, rows - 1) + 1):
        lags[lag:, (lag - 1) * series : lag * series] = values[:-lag]
    return lags


def _factor(matrix: Floats) -> Floats:
    """The R factor: from the moments, which is far quicker, unless they would lose digits."""
    moments = matrix.T @ matrix
    with suppress(np.linalg.LinAlgError):
        factor = np.asarray(np.linalg.cholesky(moments).T, float)
        if (factor.diagonal() ** 2 > _TRUSTED_SHARE * moments.diagonal()).all():
            return factor
    return r_factor(np.vstack([matrix, tuning.RIDGE * np.eye(matrix.shape[1])]))


@functools.cache
def _moving_average_lags(count: int) -> Floats:
    """A row for each θ of a grid: the first autoregressive coefficients of e_t + θe_{t-1}."""
    grid = np.linspace(-tuning.LARGEST_MOVING_AVERAGE, tuning.LARGEST_MOVING_AVERAGE, 33)
    lags: Floats = -((-grid[:, None]) ** np.arange(1, count + 1))
    return lags


def _common_fits(triangle: Floats, series: int) -> tuple[Floats, Floats]:
    """The sums of squares and the coefficients of autoregressions of each order, and last of the
    best moving average. `triangle` holds a block of columns for each lag, and then the changes."""
    blocks = triangle.reshape(len(triangle), -1, series)
    whitened = blocks @ np.linalg.inv(_factor(blocks[:, -1]))
    stacked = _factor(whitened.transpose(0, 2, 1).reshape(-1, blocks.shape[1]))
    lags, outcome, count = stacked[:, :-1], stacked[:, -1], len(stacked) - 1
    nested = (np.linalg.inv(lags[:-1]) * outcome[:-1]).cumsum(axis=1).T
    averages = _moving_average_lags(count)
    candidates = np.vstack([np.zeros(count), nested, averages])
    squares = ((outcome - candidates @ lags.T) ** 2).sum(axis=1)
    kept = [*range(count + 1), count + 1 + squares[count + 1 :].argmin()]
    return squares[kept], candidates[kept]


def _noisy_series(
    beside: Floats, without: Floats, shape: tuple[int, ...], doubt: float, searched: Searched
) -> Floats:
    """A column for each series: the lags of a moving average of its own, such as noise in its
    measurement leaves, or zeros. The triangles are `_common_fits`', beside the tested relation and
    without it.

    That relation is then close to the noisy series itself, and hides much of the moving average.
    So the need is judged without the relation, unless that is clear.
    """
    rows, count, series = shape
    averages = _moving_average_lags(count)
    averages = averages[averages[:, 0] <= 0]
    misfits = [
        rows * np.log(((blocks[:, -1:] - averages @ blocks[:, :-1]) ** 2).sum(axis=0))
        for blocks in (each.reshape(len(each), -1, series) for each in (beside, without))
    ]
    # The last of the averages is none at all.
    gain_beside, gain = (misfit[-1] - misfit.min(axis=0) for misfit in misfits)
    relation = misfits[1][-1] - misfits[0][-1]
    clear = searched.clear_gain(series) + tuning.RELATION_PER_NOISE * gain_beside
    # Doubt counts twice, since under a true relation a series' changes resemble a moving average.
    noisy = (gain > tuning.CLEAR_NOISE + 2 * doubt) & (relation < clear)
    lags: Floats = averages[misfits[1].argmin(axis=0)].T * noisy
    return lags


def filter_lags(
    given: Floats, tested: Floats, past: Floats, changes: Floats, doubt: float, searched: Searched
) -> Floats:
    """Each series' coefficients on its own lags, in a column: those of an autoregression or a
    moving average that all share, unless it has a stronger moving average to itself.

    All the series pay for the shared ones, so they show in samples that are too short for any
    equation's own lags. They are chosen beside `tested`, and fitted without it. `past` is indexed
    by row, lag and series.
    """
    (rows, count, series), skipped = past.shape, given.shape[1] + tested.shape[1]
    triangle = _factor(np.hstack([given, tested, past.reshape(rows, -1), changes]))[:, skipped:]
    beside, without = triangle[skipped:], triangle[given.shape[1] :]
    misfit = (rows - skipped) * series * np.log(_common_fits(beside, series)[0])
    first = (2 if series > 2 else tuning.FIRST_LAG_OF_FEW) + doubt
    penalties = np.array([0, *(first + 2 * np.arange(count)), first])
    shared: Floats = _common_fits(without, series)[1][(misfit + penalties).argmin(), :, None]
    if series == 1:
        return shared
    own = _noisy_series(beside, without, past.shape, max(doubt, 0), searched)
    return np.where(own.sum(axis=0) < min(shared.sum(), 0), own, shared)


def var_order(
    given: Floats, past: Floats, changes: Floats, penalty: float, doubt: float = 0.0
) -> int:
    """With this penalty per coefficient, beside the `given` columns."""
    (rows, longest, series), skipped = past.shape, given.shape[1]
    tail = _factor(np.hstack([given, past.reshape(rows, -1), changes]))[skipped:, -series:]
    orders = np.arange(longest + 1)
    left = tail * (np.arange(len(tail)) >= series * orders[:, None])[:, :, None]
    spreads = np.abs(np.diagonal(r_factors(left), axis1=1, axis2=2))
    penalties = penalty * series**2 * orders + doubt * (orders > 0)
    return int((2 * rows * np.log(spreads).sum(axis=1) + penalties).argmin())


def own_orders(
    given: Floats, own: Floats, changes: Floats, doubt: float | None
) -> NDArray[np.intp]:
    """For each equation, how many of its `own` lags to add to the `given` regressors.

    Spurious lags cost power, so none is added until some equation clearly needs one, by a
    margin of `doubt`; None skips that. From then on AIC decides, and since it cuts a decaying
    pattern short, an equation gets one lag more.
    """
    equations, rows, count = own.shape
    columns = np.concatenate([own, changes.T[:, :, None]], axis=2).transpose(1, 0, 2)
    triangle = _factor(np.hstack([given, columns.reshape(rows, -1)]))
    rest = triangle[given.shape[1] :, given.shape[1] :].reshape(-1, equations, count + 1)
    parts = r_factors(rest.transpose(1, 0, 2))[:, ::-1, -1]
    misfit, sizes = rows * np.log((parts**2).cumsum(axis=1)[:, ::-1]), np.arange(count + 1)
    orders: NDArray[np.intp] = (misfit + 2 * sizes).argmin(axis=1)
    clear_need = tuning.CLEAR_NEED + math.log(equations)
    if doubt is None or (misfit + clear_need * sizes + doubt * (sizes > 0)).argmin(axis=1).any():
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
        kept: Floats = 1 - np.minimum(self.leverages, tuning.LARGEST_LEVERAGE)
        return self.residuals / kept


def fit_equations(
    shared: Floats,
    own: Floats,
    outcomes: Floats,
    weights: Floats,
    controls: Floats,
    eager: bool,
    doubt: float = 0.0,
) -> Equations:
    """Least squares on `shared` and on as many of each equation's `own` columns, indexed by
    equation, row and lag, as it needs. `controls` take part in that choice alone."""
    orders = own_orders(
        np.hstack([shared, controls]) * weights,
        own * weights,
        outcomes * weights,
        None if eager else doubt,
    )
    inverse = np.linalg.inv(_factor(shared))
    basis = shared @ inverse
    leverages = (basis**2).sum(axis=1, keepdims=True)
    if not orders.any():
        fitted = basis.T @ outcomes
        return Equations(inverse @ fitted, own[:, 0, :0], outcomes - basis @ fitted, leverages)
    own = own[:, :, : orders.max()] * (np.arange(orders.max()) < orders[:, None, None])
    rest, residuals = (part - basis @ (basis.T @ part) for part in (own, outcomes))
    gram = rest.transpose(0, 2, 1) @ rest + tuning.RIDGE**2 * np.eye(own.shape[2])
    solved = rest @ np.linalg.pinv(gram, hermitian=True)
    coefficients = np.einsum("etl,te->el", solved, residuals)
    return Equations(
        inverse @ (basis.T @ (outcomes - np.einsum("etl,el->te", own, coefficients))),
        coefficients,
        residuals - np.einsum("etl,el->te", rest, coefficients),
        leverages + (solved * rest).sum(axis=2).T,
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
