"""Synthetic data: the six processes of Kurita and Shintani (2025), and a yield curve.

Each process is ΔX_t = α(β′X_{t-1} + H_t + γ) + ε_t, started at log 100, with 20 periods
discarded. The shocks have standard deviation 0.01 and correlation 0.25. The first of the T rows
is the presample value and u = t/(T − 1), so a fit with k = 1 nests the process; the paper's
sample size is T − 1.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..base.checks import Floats, seed_or_fresh, whole_number
from ..base.fourier import waves

_BURN_IN = 20
_MAX_ROWS = 1_000_000


def _generate(
    T: int, seed: int | None, alpha: ArrayLike, beta: ArrayLike, offset: Callable[[Floats], Floats]
) -> pd.DataFrame:
    """`alpha` and `beta` have a row per relation; `offset` maps u to H + γ."""
    rows = whole_number("T", T, 2, _MAX_ROWS)
    loadings, relations = np.atleast_2d(alpha), np.atleast_2d(beta)
    p = relations.shape[1]
    u = np.arange(-_BURN_IN + 1, rows) / (rows - 1)
    mixing = 0.01 * np.linalg.cholesky(0.75 * np.eye(p) + 0.25).T
    shocks = np.random.default_rng(seed_or_fresh(seed)).standard_normal((len(u), p)) @ mixing
    path = offset(u).reshape(len(u), -1) @ loadings + shocks
    transition, level = np.eye(p) + relations.T @ loadings, np.full(p, np.log(100))
    for row in path:
        row += level @ transition
        level = row
    return pd.DataFrame(path[-rows:], columns=[f"x{i + 1}" for i in range(p)])


def _non_fourier(T: int, seed: int | None, shift: Callable[[Floats], Floats]) -> pd.DataFrame:
    return _generate(T, seed, (-0.2, 0.1), (1, -0.5), lambda u: shift(u) - 2.3)


def generate_nf_dgp1(T: int = 400, seed: int | None = 0) -> pd.DataFrame:
    """Two correlated random walks: rank 0.

    Parameters
    ----------
    T, seed
        The rows, and the random seed.

    Returns
    -------
    DataFrame
        A sample of that process of Kurita and Shintani (2025).

    Examples
    --------
    >>> ci.generate_nf_dgp1(200).shape
    (200, 2)
    """
    return _generate(T, seed, (0, 0), (1, -0.5), np.zeros_like)


def generate_nf_dgp2(T: int = 400, seed: int | None = 0) -> pd.DataFrame:
    """Two series of rank 1, with a sharp level shift at 40% of the sample.

    Parameters
    ----------
    T, seed
        The rows, and the random seed.

    Returns
    -------
    DataFrame
        A sample of that process of Kurita and Shintani (2025).

    Examples
    --------
    >>> ci.generate_nf_dgp2(200).shape
    (200, 2)
    """
    return _non_fourier(T, seed, lambda u: np.where(u >= 0.4, -0.05, 0.0))


def generate_nf_dgp3(T: int = 400, seed: int | None = 0) -> pd.DataFrame:
    """Two series of rank 1, with a smooth swing centred at 40% of the sample.

    Parameters
    ----------
    T, seed
        The rows, and the random seed.

    Returns
    -------
    DataFrame
        A sample of that process of Kurita and Shintani (2025).

    Examples
    --------
    >>> ci.generate_nf_dgp3(200).shape
    (200, 2)
    """
    return _non_fourier(T, seed, lambda u: -0.1 * (1 - np.exp(-10 * (u - 0.4) ** 2)))


def generate_nf_dgp4(T: int = 400, seed: int | None = 0) -> pd.DataFrame:
    """Two series of rank 1, with a larger and faster swing centred at 80% of the sample.

    Parameters
    ----------
    T, seed
        The rows, and the random seed.

    Returns
    -------
    DataFrame
        A sample of that process of Kurita and Shintani (2025).

    Examples
    --------
    >>> ci.generate_nf_dgp4(200).shape
    (200, 2)
    """
    return _non_fourier(T, seed, lambda u: -0.2 * (1 - np.exp(-30 * (u - 0.8) ** 2)))


def generate_f_dgp1(T: int = 400, seed: int | None = 0) -> pd.DataFrame:
    """Four series of rank 1, with one Fourier frequency in the relation.

    Parameters
    ----------
    T, seed
        The rows, and the random seed.

    Returns
    -------
    DataFrame
        A sample of that process of Kurita and Shintani (2025).

    Examples
    --------
    >>> ci.generate_f_dgp1(200).shape
    (200, 4)
    """
    return _generate(
        T,
        seed,
        (-0.2, 0.1, 0, 0),
        (1, -1, -1, 0.5),
        lambda u: waves(u, [1]) @ np.array([0.1, -0.1]) + 2.3,
    )


def generate_f_dgp2(T: int = 400, seed: int | None = 0) -> pd.DataFrame:
    """Four series of rank 2, with two Fourier frequencies in the relations.

    Parameters
    ----------
    T, seed
        The rows, and the random seed.

    Returns
    -------
    DataFrame
        A sample of that process of Kurita and Shintani (2025).

    Examples
    --------
    >>> ci.generate_f_dgp2(200).shape
    (200, 4)
    """
    alpha = ((-0.4, 0, -0.2, 0), (0, -0.3, -0.1, 0))
    beta = ((1, 0, 0.5, -0.5), (0, 1, 0.5, 0.5))
    delta = np.array([(0.08, 0.06, -0.03, -0.06), (0, -0.08, 0.04, 0.04)])
    return _generate(
        T, seed, alpha, beta, lambda u: waves(u, [1, 2]) @ delta.T + np.array([-4.6, -9.2])
    )


def sample_jgb_data(T: int = 108, seed: int | None = 7) -> pd.DataFrame:
    """SYNTHETIC monthly yields in per cent, shaped like Japan's from 1986-12. Not market data.

    The call rate is a random walk. Each of the five bond yields adds a smooth term premium of two
    Fourier frequencies and a stationary deviation, so there is one common trend and the rank is 5.

    Parameters
    ----------
    T, seed
        The rows, and the random seed.

    Returns
    -------
    DataFrame
        Six dated yields, the longest maturity first.

    Examples
    --------
    >>> ci.sample_jgb_data().shape
    (108, 6)
    """
    rows = whole_number("T", T, 2, 3_000)
    rng = np.random.default_rng(seed_or_fresh(seed))
    call_rate = 4.3 + np.cumsum(0.18 * rng.standard_normal(rows))
    maturity = np.array([1.0, 0.85, 0.6, 0.4, 0.15])
    cycle = waves(np.arange(rows) / rows, [1, 2]) @ np.array([-0.6, 0.5, 0.25, 0.15])
    deviations = 0.08 * rng.standard_normal((rows, 5)) + np.outer(
        0.06 * rng.standard_normal(rows), maturity
    )
    for t in range(1, rows):
        deviations[t] += 0.1 * deviations[t - 1]
    bonds = call_rate[:, None] + np.outer(1.4 + cycle, maturity) + deviations
    frame = pd.DataFrame(
        np.column_stack([bonds, call_rate]),
        index=pd.date_range("1986-12-01", periods=rows, freq="MS", name="date"),
        columns=["i_20yr", "i_10yr", "i_5yr", "i_3yr", "i_1yr", "i_call"],
    )
    frame.attrs["source"] = "synthetic"
    return frame
