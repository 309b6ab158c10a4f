"""How loud each row is. Nothing here depends on the rows' signs, so one set of weights serves the
data and every wild replication."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import chdtri, gammaln

from ..base.checks import Floats
from ..base.linalg import r_factor
from . import tuning


def _local_sums(values: Floats, reach: int) -> Floats:
    """Three moving sums make a nearly Gaussian kernel, at a cost that ignores its width."""
    rows = len(values)
    for _ in range(3):
        sums = np.concatenate([[0], values[:reach][::-1], values, values[::-1][:reach]]).cumsum()
        values = sums[2 * reach + 1 :] - sums[:rows]
    return values


def row_weights(changes: Floats) -> Floats:
    """One over the local volatility. Unweighted criteria take a loud stretch for dynamics."""
    rows = len(changes)
    squares = (np.linalg.qr(changes - changes.mean(axis=0))[0] ** 2).sum(axis=1)
    local = _local_sums(squares, min(round(rows**0.6 / 2), rows - 1))
    weights: Floats = np.maximum(local / local.mean(), tuning.QUIETEST)[:, None] ** -0.5
    return weights


class Volatility(NamedTuple):
    """Columns of factors for the rows of a regression."""

    # One over each row's likely deviation, given its neighbours and its own size.
    weights: Floats
    # The same given its neighbours alone. A fit needs these: weights that fall with a row's own
    # size would flatten its coefficients.
    smooth: Floats
    # The rows that no such law explains, loudest first.
    outliers: NDArray[np.intp]


def _local_mean(squares: Floats, width: float) -> tuple[Floats, Floats]:
    """With each row, and without it. The kernel's deviation is about `width` times √T."""
    reach = min(max(round(width * math.sqrt(len(squares)) - 0.5), 1), len(squares) - 1)
    span = 2 * reach + 1
    mean, own = _local_sums(squares, reach) / span**3, (3 * span**2 + 1) / (4 * span**3)
    floor = tuning.QUIETEST * float(np.mean(squares)) / 10
    return np.maximum(mean, floor), np.maximum((mean - own * squares) / (1 - own), floor)


def _squared_lengths(residuals: Floats, weights: Floats) -> Floats:
    """Of the rows after whitening, per series, in units in which the weighted rows have one."""
    factor = r_factor(residuals * weights[:, None])
    whitened = residuals @ np.linalg.pinv(factor, 1e-12)
    squares: Floats = (whitened**2).mean(axis=1) * len(residuals)
    return squares


def _robust_scale(residuals: Floats) -> tuple[Floats, Floats]:
    """The squared lengths and their local mean, neither of which a few huge rows distort."""
    rows, series = residuals.shape
    most = chdtri(series, tuning.CLIPPED_SHARE) / series
    squares = _squared_lengths(residuals, np.ones(rows))
    # Where most rows are zero, so is the median.
    local = np.full(rows, max(np.median(squares) * series / chdtri(series, 0.5), tuning.QUIETEST))
    for _ in range(2):
        local = _local_mean(np.minimum(squares, most * local), 0.5)[0]
        weights = np.maximum(local, 2 * squares / most) ** -0.5
        squares = _squared_lengths(residuals, weights)
        local = local * np.mean(squares * weights**2)
    return squares, _local_mean(np.minimum(squares, most * local), 0.5)[0]


def _best_law(squares: Floats, series: int) -> tuple[float, Floats]:
    """The degrees of freedom of a Student law, and its local variance, that best predict each row
    from the others. Calm Gaussian data so get equal weights, and lose no power."""
    constant = np.full(len(squares), squares.mean())
    local = [_local_mean(squares, width) for width in tuning.VOLATILITY_WIDTHS]
    variances, predicted = np.array([*local, (constant, constant)]).transpose(1, 0, 2)
    freedom = np.array(tuning.TAIL_FREEDOMS)[:, None]
    scaled = series * squares / predicted / (freedom[:, :, None] - 2)
    likelihoods = (
        gammaln((freedom + series) / 2)
        - gammaln(freedom / 2)
        - series / 2 * (np.log(freedom - 2) + np.log(predicted).mean(axis=1))
        - (freedom + series) / 2 * np.log1p(scaled).mean(axis=2)
    )
    tails, width = np.unravel_index(likelihoods.argmax(), likelihoods.shape)
    return tuning.TAIL_FREEDOMS[tails], variances[width]


def fit_volatility(residuals: Floats) -> Volatility:
    """With q_t a row's squared length and h_t its local mean, the row is divided by the root of
    ((ν − 2) h_t + p q_t)/(ν + p), as in the likelihood of a Student law for p series."""
    rows, series = residuals.shape
    squares, local = _robust_scale(residuals)
    excess = series * squares / local
    outlying = excess > chdtri(series, tuning.FALSE_OUTLIERS / rows)
    ordinary = np.where(outlying, local, squares)
    freedom, variance = _best_law(ordinary, series)
    likely = ((freedom - 2) * variance + series * ordinary) / (freedom + series)
    weights, smooth = (
        np.where(outlying, squares / tuning.OUTLIER_WEIGHT**2, each)[:, None] ** -0.5
        for each in (likely, variance)
    )
    return Volatility(weights, smooth, np.argsort(-excess, kind="stable")[: outlying.sum()])
