"""Sines and cosines of whole frequencies."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .checks import Floats, whole_number

_MAX_VALUES = 100_000_000


def waves(u: Floats, frequencies: Sequence[int]) -> Floats:
    """sin 2πju and cos 2πju for each frequency j in turn, a row per value of u."""
    angles = np.outer(u, 2 * np.pi * np.asarray(frequencies))
    columns = np.empty((len(u), 2 * len(frequencies)))
    columns[:, 0::2], columns[:, 1::2] = np.sin(angles), np.cos(angles)
    return columns


def fourier_basis(T: int, n: int, t_start: int = 1) -> Floats:
    """The (T, 2n) array of sin 2πjt/T and cos 2πjt/T, j = 1..n, for T values of t from `t_start`.

    Parameters
    ----------
    T, n, t_start
        The rows and the period, the frequencies, and the first t.

    Returns
    -------
    ndarray
        Columns sin 1, cos 1, sin 2, cos 2 and so on.

    Examples
    --------
    >>> ci.fourier_basis(100, 2).shape
    (100, 4)
    """
    rows = whole_number("T", T, 1, _MAX_VALUES // 2)
    count = whole_number("n", n, 0, _MAX_VALUES // (2 * rows))
    start = whole_number("t_start", t_start, -(10**12), 10**12)
    return waves(np.arange(start, start + rows) / rows, range(1, count + 1))
