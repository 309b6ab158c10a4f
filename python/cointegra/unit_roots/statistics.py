"""The four statistics, as formulas. The kernel computes the same for each replication."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..base.checks import Floats
from ..base.linalg import r_factor
from ..calibration.lags import row_weights, schwert_lags
from ..data.terms import Terms

TESTS = {
    "adf": "Augmented Dickey-Fuller",
    "dfgls": "DF-GLS",
    "pp": "Phillips-Perron",
    "kpss": "KPSS",
}


class Statistic(NamedTuple):
    name: str
    # The lagged differences, or the Newey-West bandwidth.
    lags: int
    # The series first loses `terms`, with coefficients weights′y.
    terms: Floats
    weights: Floats
    # Orthonormal terms within the autoregression, over the rows that it uses.
    inner: Floats

    def detrended(self, y: Floats) -> Floats:
        return y - self.terms @ (self.weights.T @ y)

    def of(self, y: Floats) -> float:
        u = self.detrended(y)
        if self.name == "kpss":
            return float((u.cumsum() ** 2).sum() / (len(u) * _newey_west(u, self.lags)))
        lags = 0 if self.name == "pp" else self.lags
        columns = _autoregression(u, lags)
        columns -= self.inner @ (self.inner.T @ columns)
        (level, cross), (_, noise) = r_factor(columns)[-2:, -2:]
        freedom = len(columns) - 1 - lags - self.inner.shape[1]
        t_ratio = float(np.sign(level) * cross / abs(noise) * math.sqrt(freedom))
        if self.name != "pp":
            return t_ratio
        long_run = _newey_west(columns[:, 1] - cross / level * columns[:, 0], self.lags)
        correction = (long_run - noise**2) * math.sqrt(len(columns)) / (2 * abs(level))
        return float((t_ratio * abs(noise) - correction) / math.sqrt(long_run))


def _autoregression(u: Floats, lags: int) -> Floats:
    """Columns Δu_{t-1}, …, Δu_{t-lags}, u_{t-1} and Δu_t."""
    changes = np.diff(u)
    past = [changes[lags - lag : len(changes) - lag] for lag in range(1, lags + 1)]
    return np.column_stack([*past, u[lags:-1], changes[lags:]])


def _newey_west(errors: Floats, bandwidth: int) -> float:
    """n times the Bartlett estimate of the long-run variance."""
    products = [errors[lag:] @ errors[: len(errors) - lag] for lag in range(bandwidth + 1)]
    return float(2 * np.dot(products, 1 - np.arange(bandwidth + 1) / (bandwidth + 1)) - products[0])


def make_statistic(name: str, terms: Terms, lags: int) -> Statistic:
    weights = basis = terms.basis()
    rows = len(basis)
    lost = 1 + lags * (name in ("adf", "dfgls"))
    inner = terms.basis(lost) if name in ("adf", "pp") else basis[lost:, :0]
    if name == "dfgls":
        # Elliott, Rothenberg and Stock's local alternative. Further terms cost power, and move
        # the point at which it is one half.
        distance = 13.5 if terms.powers > 1 else 7.0
        root = 1 - distance * (1 + 0.7 * terms.frequencies) / rows
        quasi = np.vstack([basis[:1], basis[1:] - root * basis[:-1]])
        weights = np.linalg.pinv(quasi).T.astype(np.float64)
        weights = np.vstack([weights[:-1] - root * weights[1:], weights[-1:]])
    return Statistic(name, lags, basis, weights, inner)


def most_lags(name: str, rows: int, terms: int) -> int:
    return rows - terms - 4 if name in ("pp", "kpss") else (rows - terms - 6) // 2


def default_lags(name: str, terms: Terms, y: Floats, penalty: float = 2) -> int:
    """Schwert's bandwidth, or AIC's lag order with the rows weighted by their volatility."""
    rows = len(y)
    longest = max(0, min(schwert_lags(rows), (rows - len(terms)) // 5 - 1))
    if name in ("pp", "kpss"):
        return longest
    columns = _autoregression(y, longest)
    basis = terms.basis(longest + 1)
    regressors = [basis, columns[:, -2:-1], columns[:, :-2]]
    weighted = np.hstack([*regressors, columns[:, -1:]]) * row_weights(columns[:, -1:])
    parts = r_factor(weighted)[basis.shape[1] + 1 :, -1]
    squares = np.maximum((parts[::-1] ** 2).cumsum()[::-1], 1e-300)
    return int(np.argmin(len(columns) * np.log(squares) + penalty * np.arange(longest + 1)))
