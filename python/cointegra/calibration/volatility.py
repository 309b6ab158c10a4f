"""How loud each row is. Nothing here depends on the rows' signs, so one set of weights serves the
data and every wild replication."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import chdtri, gammaln

from ..base.checks import Floats
from . import tuning

# Of a local variance, as a share of the mean.
_FLOOR = tuning.QUIETEST / 10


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


def _local_mean(squares: Floats, width: float, floor: float) -> tuple[Floats, float]:
    """And each row's own share of it. The kernel's deviation is about `width` times √T."""
    reach = min(max(round(width * math.sqrt(len(squares)) - 0.5), 1), len(squares) - 1)
    span = 2 * reach + 1
    own = (3 * span**2 + 1) / (4 * span**3)
    return np.maximum(_local_sums(squares, reach) / span**3, floor), own


def _squared_lengths(basis: Floats, precisions: Floats) -> Floats:
    """Of the rows, per series, after the whitening that these row precisions give."""
    moments = (basis.T * precisions) @ basis
    squares: Floats = ((basis @ np.linalg.inv(moments)) * basis).sum(axis=1)
    return squares * float(len(basis) / basis.shape[1])


def _robust_scale(residuals: Floats, outlying: float) -> tuple[Floats, Floats]:
    """The rows' squared lengths after whitening, and their local mean, neither of which a few huge
    rows distort. Their unit is about that of an ordinary row. One that is `outlying` times its
    local mean has no say."""
    (rows, series), basis = residuals.shape, np.linalg.qr(residuals)[0]
    middle, most = chdtri(series, [0.5, tuning.CLIPPED_SHARE]) / series
    squares = (basis * basis).sum(axis=1) * (rows / series)
    # Where most rows are zero, so is the median.
    local = max(np.partition(squares, rows // 2)[rows // 2] / middle, tuning.QUIETEST)
    for _ in range(2):
        local = _local_mean(np.minimum(squares, most * local), 0.5, _FLOOR)[0]
        squares = _squared_lengths(basis, 1 / np.maximum(local, 2 * squares / most))
    local = _local_mean(np.minimum(squares, most * local), 0.5, _FLOOR)[0]
    if not (far := squares > outlying * local).any():
        return squares, local
    # Even clipped, the loudest rows of an episode would hide the others.
    ordinary = np.where(far, local, np.minimum(squares, most * local))
    likely = np.where(
        far, squares / tuning.OUTLIER_WEIGHT**2, np.maximum(local, 2 * squares / most)
    )
    refined = _squared_lengths(basis, 1 / likely)
    rescaled = np.where(far, local, ordinary * refined / np.maximum(squares, 1e-300))
    return refined, _local_mean(rescaled, 0.5, _FLOOR)[0]


def _best_law(squares: Floats, series: int) -> tuple[float, Floats]:
    """The degrees of freedom of a Student law, and its local variance, that best predict each row
    from the others. Calm Gaussian data so get equal weights, and lose no power."""
    rows, overall = len(squares), squares.sum() / len(squares)
    local = [_local_mean(squares, width, _FLOOR * overall) for width in tuning.VOLATILITY_WIDTHS]
    variances = np.array([*(mean for mean, _ in local), np.full(rows, overall)])
    own = np.array([*(share for _, share in local), 0])[:, None]
    predicted = np.maximum((variances - own * squares) / (1 - own), _FLOOR * overall)
    freedom = np.array(tuning.TAIL_FREEDOMS)[:, None]
    scaled = series * squares / predicted / (freedom[:, :, None] - 2)
    likelihoods = (
        gammaln((freedom + series) / 2)
        - gammaln(freedom / 2)
        - series / 2 * (np.log(freedom - 2) + np.log(predicted).sum(axis=1) / rows)
        - (freedom + series) / 2 * np.log1p(scaled).sum(axis=2) / rows
    )
    tails, width = np.unravel_index(likelihoods.argmax(), likelihoods.shape)
    return tuning.TAIL_FREEDOMS[tails], variances[width]


def fit_volatility(residuals: Floats) -> Volatility:
    """With q_t a row's squared length and h_t its local mean, the row is divided by the root of
    ((ν − 2) h_t + p q_t)/(ν + p), as in the likelihood of a Student law for p series."""
    rows, series = residuals.shape
    limit = chdtri(series, tuning.FALSE_OUTLIERS / rows) / series
    squares, local = _robust_scale(residuals, limit)
    excess = squares / local
    outlying = excess > limit
    if outlying.any():
        # A dip's onset and its recovery are often too gentle to stand out by themselves.
        near = np.convolve(outlying, np.ones(5))[2:-2] > 0
        outlying |= near & (excess > chdtri(series, tuning.NEAR_OUTLIER) / series)
    ordinary = np.where(outlying, local, squares)
    freedom, variance = _best_law(ordinary, series)
    likely = ((freedom - 2) * variance + series * ordinary) / (freedom + series)
    weights, smooth = (
        np.where(outlying, squares / tuning.OUTLIER_WEIGHT**2, each)[:, None] ** -0.5
        for each in (likely, variance)
    )
    loud = np.flatnonzero(outlying)
    return Volatility(weights, smooth, loud[np.argsort(-excess[loud], kind="stable")])
