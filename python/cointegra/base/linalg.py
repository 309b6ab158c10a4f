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


def r_factors(stack: Floats) -> Floats:
    """`r_factor` of each matrix in a stack."""
    return np.asarray(np.linalg.qr(stack, mode="r"))


def log_determinant(matrix: Floats, given: int = 0) -> float:
    """Of the sums of squares and products that remain after the first `given` columns."""
    return float(2 * np.log(np.abs(r_factor(matrix).diagonal()[given:])).sum())


def half_lives(roots: Floats) -> Floats:
    """The steps in which root^t falls to a half: infinite from one up, and zero from zero down."""
    with np.errstate(divide="ignore"):
        steps: Floats = np.log(2) / np.abs(np.log(np.clip(roots, 0, 1)))
    return steps


def independent_columns(matrix: Floats, share: float = 1e-10) -> NDArray[np.bool_]:
    """Marks each column of which more than this share lies outside the marked ones before it."""
    lengths = np.linalg.norm(matrix, axis=0)
    kept: NDArray[np.bool_] = lengths > 0
    # A dependent column leaves an arbitrary direction in the factor, so each needs a new one.
    while kept.any():
        positions = np.flatnonzero(kept)
        own = np.abs(r_factor(matrix[:, kept] / lengths[kept]).diagonal())
        if (own > share).all():
            kept[positions[len(own) :]] = False
            break
        kept[positions[(own > share).argmin()]] = False
    return kept
