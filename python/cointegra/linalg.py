"""The QR factor on which every regression here rests."""

from __future__ import annotations

from typing import cast

import numpy as np

from .checks import Floats


def r_factor(matrix: Floats) -> Floats:
    """R with R′R = M′M. Its diagonal holds each column's distance from those before it."""
    return cast(Floats, np.linalg.qr(matrix, mode="r"))


def log_determinant(matrix: Floats, given: int = 0) -> float:
    """Of the sums of squares and products that remain after the first `given` columns."""
    return float(2 * np.log(np.abs(r_factor(matrix).diagonal()[given:])).sum())
