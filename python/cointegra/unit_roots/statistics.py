"""The statistics, as formulas. The kernel computes the same, with a series in each lane."""

from __future__ import annotations

import functools
import math
from typing import NamedTuple

import numpy as np

from ..base.checks import Floats
from ..base.linalg import independent_columns, r_factor
from ..base.models import Term
from ..calibration.lags import schwert_lags
from ..calibration.volatility import row_weights
from ..data.clock import Clock
from ..data.terms import Terms

TESTS = {
    "adf": "Augmented Dickey-Fuller",
    "dfgls": "DF-GLS",
    "pp": "Phillips-Perron",
    "kpss": "KPSS",
}
AKAIKE = 2.0
# What is left of a series is its rounding error when it is this small beside the series.
_ROUNDING = 1e-14
# The columns of terms are remembered up to this many entries.
_REMEMBERED = 100_000


class Statistic(NamedTuple):
    # One of `TESTS`, or "spread".
    name: str
    # The lagged differences, the most that may be chosen, or the Newey-West bandwidth.
    lags: int
    # The information criterion's price of a lag, where the lags are chosen.
    penalty: float | None
    # The series first loses these orthonormal terms, with coefficients weights′y.
    terms: Floats
    weights: Floats
    # Phillips and Perron's orthonormal terms, from the second row on.
    inner: Floats
    # For a spread: the share of a row's own square in the variance that weighs it.
    own_share: float = 0.0

    def detrended(self, y: Floats) -> Floats:
        u = y - self.terms @ (self.weights.T @ y)
        # A second pass removes what rounding left of a large mean.
        return u - self.terms @ (self.weights.T @ u)

    def terms_from(self, row: int) -> Floats:
        """Orthonormal columns for the later rows, on which a dummy may have vanished."""
        vectors, sizes, _ = np.linalg.svd(self.terms[row:], full_matrices=False)
        return np.asarray(vectors[:, sizes > 1e-6])

    def chosen_lags(self, u: Floats) -> int:
        """By the criterion, with the rows weighted by their volatility."""
        if self.penalty is None:
            return self.lags
        columns, basis = autoregression(u, self.lags), self.terms_from(self.lags + 1)
        regressors = [basis, columns[:, -2:-1], columns[:, :-2]]
        weighted = np.hstack([*regressors, columns[:, -1:]]) * self.row_weights(columns[:, -1:])
        parts = r_factor(weighted)[basis.shape[1] + 1 :, -1]
        squares = np.maximum((parts[::-1] ** 2).cumsum()[::-1], 1e-300)
        misfit = len(columns) * np.log(squares)
        return int(np.argmin(misfit + self.penalty * np.arange(self.lags + 1)))

    def row_weights(self, changes: Floats) -> Floats:
        if not self.own_share:
            return row_weights(changes)
        own = (changes - changes.mean()) ** 2
        local = (1 - self.own_share) / row_weights(changes) ** 2
        weights: Floats = (local + self.own_share * own / own.mean()) ** -0.5
        return weights

    def of(self, y: Floats) -> tuple[float, int]:
        """The statistic and its lags. It is NaN for a series that its terms and past explain."""
        u, rounding = self.detrended(y), _ROUNDING * float(np.linalg.norm(y))
        if (length := float(np.linalg.norm(u))) <= rounding:
            return math.nan, 0
        u /= length
        if self.name == "kpss":
            return float((u.cumsum() ** 2).sum() / (len(u) * _newey_west(u, self.lags))), self.lags
        lags = 0 if self.name == "pp" else self.chosen_lags(u)
        columns, inner = autoregression(u, lags), self.terms_from(lags + 1)
        inner = inner[:, :0] if self.name == "dfgls" else inner
        columns -= inner @ (inner.T @ columns)
        needed = independent_columns(columns[:, :lags])
        columns = columns[:, np.append(needed, [True, True])]
        (level, cross), (_, noise) = r_factor(columns)[-2:, -2:]
        if min(abs(level), abs(noise)) * length <= rounding:
            return math.nan, lags
        freedom = len(columns) - 1 - int(needed.sum()) - inner.shape[1]
        t_ratio = float(np.sign(level) * cross / abs(noise) * math.sqrt(freedom))
        if self.name != "pp":
            return t_ratio, lags
        long_run = _newey_west(columns[:, 1] - cross / level * columns[:, 0], self.lags)
        correction = (long_run - noise**2) * math.sqrt(len(columns)) / (2 * abs(level))
        return float((t_ratio * abs(noise) - correction) / math.sqrt(long_run)), self.lags


def autoregression(u: Floats, lags: int) -> Floats:
    """Columns Δu_{t-1}, …, Δu_{t-lags}, u_{t-1} and Δu_t."""
    changes = np.diff(u)
    past = [changes[lags - lag : len(changes) - lag] for lag in range(1, lags + 1)]
    return np.column_stack([*past, u[lags:-1], changes[lags:]])


def _newey_west(errors: Floats, bandwidth: int) -> float:
    """n times the Bartlett estimate of the long-run variance."""
    products = [errors[lag:] @ errors[: len(errors) - lag] for lag in range(bandwidth + 1)]
    return float(2 * np.dot(products, 1 - np.arange(bandwidth + 1) / (bandwidth + 1)) - products[0])


def _has_dummies(terms: Terms) -> bool:
    """Whether a lag of some term lies outside their span."""
    return bool(terms.exog or terms.breaks or terms.presample)


def _can_be_remembered(terms: Terms) -> bool:
    plain = not (_has_dummies(terms) or terms.restricted or terms.period)
    return plain and terms.clock.rows * len(terms) <= _REMEMBERED


@functools.lru_cache(maxsize=32)
def _plain_basis(rows: int, free: tuple[Term, ...], seasons: int) -> Floats:
    return Terms(Clock(rows), free, seasons).basis()


def basis_of(terms: Terms) -> Floats:
    """`terms.basis()`, which the caller must not change."""
    if _can_be_remembered(terms):
        return _plain_basis(terms.clock.rows, terms.free, terms.seasons)
    return terms.basis()


def _quasi_difference_weights(basis: Floats, root: float) -> Floats:
    """The terms' coefficients by least squares on y_1 and y_t − root·y_{t-1}, as weights on y."""
    quasi = np.vstack([basis[:1], basis[1:] - root * basis[:-1]])
    weights = np.linalg.pinv(quasi).T.astype(np.float64)
    return np.vstack([weights[:-1] - root * weights[1:], weights[-1:]])


def _detrending(name: str, terms: Terms) -> tuple[Floats, Floats, Floats]:
    weights = basis = basis_of(terms)
    if name in ("dfgls", "spread"):
        # Elliott, Rothenberg and Stock's local alternative. Further terms cost power, and move
        # the point at which it is one half.
        distance = (13.5 if terms.powers > 1 else 7.0) * (1 + 0.7 * terms.frequencies)
        weights = _quasi_difference_weights(basis, 1 - distance / len(basis))
    elif name != "kpss" and _has_dummies(terms):
        # In levels, an impulse dummy would pull its row to the mean, which is mean reversion.
        weights = _quasi_difference_weights(basis, 1.0)
    return basis, weights, terms.basis(1) if name == "pp" else basis[1:, :0]


@functools.lru_cache(maxsize=32)
def _plain_detrending(
    name: str, rows: int, free: tuple[Term, ...], seasons: int
) -> tuple[Floats, Floats, Floats]:
    return _detrending(name, Terms(Clock(rows), free, seasons))


def make_statistic(
    name: str, terms: Terms, lags: int | None, penalty: float = AKAIKE, longest: int | None = None
) -> Statistic:
    """Without `lags`: Schwert's bandwidth, or a choice of up to as many lags, or `longest`."""
    rows = terms.clock.rows
    if _can_be_remembered(terms):
        parts = _plain_detrending(name, rows, terms.free, terms.seasons)
    else:
        parts = _detrending(name, terms)
    if lags is not None:
        return Statistic(name, lags, None, *parts)
    most = max(0, min(schwert_lags(rows), (rows - len(terms)) // 5 - 1))
    if name in ("pp", "kpss"):
        return Statistic(name, most, None, *parts)
    return Statistic(name, most if longest is None else min(most, longest), penalty, *parts)


def most_lags(name: str, rows: int, terms: int) -> int:
    return rows - terms - 4 if name in ("pp", "kpss") else (rows - terms - 6) // 2
