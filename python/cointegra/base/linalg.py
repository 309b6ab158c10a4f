"""The QR factor on which every regression here rests."""

from __future__ import annotations

import functools

import numpy as np
from numpy.typing import NDArray

from .checks import Floats


@functools.lru_cache(maxsize=64)
def _upper_mask(rows: int, columns: int) -> NDArray[np.bool_]:
    return np.arange(rows)[:, None] <= np.arange(columns)


def r_factor(matrix: Floats) -> Floats:
    """R with R′R = M′M. Its diagonal holds each column's distance from those before it."""
    # On matrices this small, NumPy's own masking of the triangle takes as long as the QR.
    packed = np.linalg.qr(matrix, mode="raw")[0].T[: matrix.shape[1]]
    triangle: Floats = packed * _upper_mask(*packed.shape)
    return triangle


def log_determinant(matrix: Floats, given: int = 0) -> float:
    """Of the sums of squares and products that remain after the first `given` columns."""
    return float(2 * np.log(np.abs(r_factor(matrix).diagonal()[given:])).sum())
