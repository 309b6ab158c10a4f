"""Percentiles of the unit-root t-ratio after removing a polynomial and Fourier terms."""

from __future__ import annotations

import functools

import numpy as np

from ..base.cache import cached
from ..base.checks import Floats
from ..base.fourier import waves

# Table 1 of Perron, Shintani and Yabu (2017): the 50% and 15% lower quantiles, by (n, p_d) for
# frequencies 1..n, and by (k, p_d) for the single frequency k.
PSY_TAU_TABLE = {
    (1, 0): (-2.39, -3.26), (2, 0): (-2.99, -3.93), (3, 0): (-3.51, -4.49),
    (4, 0): (-3.98, -4.99), (5, 0): (-4.36, -5.44),
    (1, 1): (-3.09, -3.83), (2, 1): (-3.79, -4.50), (3, 1): (-4.40, -5.10),
    (4, 1): (-4.92, -5.64), (5, 1): (-5.41, -6.11),
}  # fmt: skip
_SINGLE = {
    (2, 0): (-1.71, -2.67), (3, 0): (-1.63, -2.51), (4, 0): (-1.60, -2.45), (5, 0): (-1.59, -2.43),
    (2, 1): (-2.56, -3.45), (3, 1): (-2.33, -3.21), (4, 1): (-2.27, -3.09), (5, 1): (-2.23, -3.05),
}  # fmt: skip
_PRINTED = {(tuple(range(1, n + 1)), p_d): pair for (n, p_d), pair in PSY_TAU_TABLE.items()}
_PRINTED |= {((k,), p_d): pair for (k, p_d), pair in _SINGLE.items()}

_WALKS, _STEPS = 20_000, 1_000


def trend_columns(rows: int, frequencies: tuple[int, ...], degree: int) -> Floats:
    """The polynomial, then a sine and a cosine for each frequency."""
    u = np.arange(1, rows + 1) / rows
    return np.hstack([u[:, None] ** np.arange(degree + 1), waves(u, frequencies)])


def simulate_percentiles(frequencies: tuple[int, ...], degree: int) -> Floats:
    # A random walk has next to no power above frequency 100, so the higher ones are left out.
    basis = np.linalg.qr(trend_columns(_STEPS, tuple(j for j in frequencies if j <= 100), degree))[
        0
    ]
    rng, ratios = np.random.default_rng(2017), []
    for _ in range(_WALKS // 1_000):
        walks = rng.standard_normal((1_000, _STEPS)).cumsum(axis=1)
        residuals = walks - walks @ basis @ basis.T
        lagged, changes = residuals[:, :-1], np.diff(residuals)
        squares, cross = (lagged**2).sum(axis=1), (lagged * changes).sum(axis=1)
        variance = ((changes**2).sum(axis=1) - cross**2 / squares) / (_STEPS - 2)
        ratios.append(cross / np.sqrt(squares * variance))
    return np.quantile(np.concatenate(ratios), [0.5, 0.15])


@functools.lru_cache(maxsize=256)
def tau_percentiles(frequencies: tuple[int, ...], degree: int) -> tuple[float, float]:
    """As printed where the paper has them, and otherwise simulated."""
    if printed := _PRINTED.get((frequencies, degree)):
        return printed
    median, lower = cached(
        ["tau", frequencies, degree], lambda: simulate_percentiles(frequencies, degree)
    )
    return float(median), float(lower)
