"""The one way to fit a null process, of any rank."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..base.checks import Floats
from ..base.linalg import independent_columns, r_factor
from . import tuning
from .lags import fit_equations, lags_of, row_weights, stabilized, var_order
from .process import ErrorCorrection, Wild


class Null(NamedTuple):
    """A hypothesis as a test names it:

        ΔX_t = Σ Γ_i ΔX_{t-i} + α β′(X_{t-1}, restricted_t) + Φ free_t + ε_t

    `free`, `restricted` and `tested` have a row for each equation, and those are the last rows of
    `levels`.
    """

    levels: Floats
    free: Floats
    # What the alternative adds, such as the next relation. Differences of cointegrated series take
    # long lags that mimic it, so the lags are chosen beside it, and then fitted without it.
    tested: Floats
    # β, with a row for each series and each restricted column. None is rank zero.
    relations: Floats | None = None
    restricted: Floats | None = None
    # The lags of every series in every equation, or None to choose them.
    order: int | None = None
    # The column of `free` that drives the common trends. Its coefficients are shrunk.
    drift: int | None = None
    # Whether the changes have a mean, which stands for them before the sample.
    centred: bool = True


class NullModel(NamedTuple):
    """ΔX_t = lags·(ΔX_{t-1}, ΔX_{t-2}, …) + impact·X_{t-1} + drift_t + shocks_t."""

    rank: int
    # The lagged differences and the levels that the first row starts from.
    start: Floats
    lags: Floats
    impact: Floats
    drift: Floats
    shocks: Floats

    def process(
        self, lagged: int, terms: list[tuple[Floats, Floats]], shocks: str = "wild"
    ) -> ErrorCorrection:
        """For a regression with `lagged` columns of lagged differences beside these terms."""
        p, missing = len(self.impact), max(lagged - self.lags.shape[1], 0)
        lags = np.pad(self.lags, ((0, 0), (0, missing))) if missing else self.lags
        return ErrorCorrection(
            self.rank,
            np.concatenate([self.start[: lags.shape[1]], self.start[-p:]]),
            np.hstack([lags, self.impact]),
            self.drift,
            self.shocks - self.shocks.mean(axis=0) * (shocks != "wild"),
            lagged,
            terms,
            shocks,
        )

    def walks(self) -> Wild:
        """Of rank zero with a constant drift: series that start at zero, one row earlier."""
        p, lags = len(self.impact), stabilized(self.lags)
        lag_sum = lags.reshape(p, -1, p).sum(axis=1)
        means = np.linalg.solve(np.eye(p) - lag_sum, self.drift[0]).astype(np.float64)
        return Wild(lags, np.vstack([np.zeros(p), self.shocks]), means)


def shrunk_drift(
    drift: Floats, impact: Floats, rank: int, residuals: Floats, size: float
) -> Floats:
    """The coefficients of a term that drives the common trends, shrunk as by James and Stein.

    Their error cumulates to the size of the walks themselves, so a bootstrap that trusted them
    would give driftless series a drift. `size` is the term's sum of squares.
    """
    scale = r_factor(residuals) / math.sqrt(len(residuals))
    whiten = np.linalg.pinv(scale)
    trends = np.linalg.svd(whiten.T @ impact)[0][:, rank:]
    coordinates = drift @ whiten @ trends
    wald = max(size * float(coordinates @ coordinates), 1e-300)
    kept = math.sqrt(max(0, 1 - tuning.DRIFT_SHRINKAGE * trends.shape[1] / wald))
    shrunk: Floats = drift - (1 - kept) * (trends @ coordinates) @ scale
    return shrunk


def past_changes(levels: Floats, rows: int, count: int, centred: bool = True) -> Floats:
    """Of the last `rows` rows, by row, lag and series. Before the sample they are the mean."""
    changes = np.diff(levels, axis=0)
    mean = changes.mean(axis=0) * centred
    past: Floats = lags_of(changes - mean, count).reshape(len(changes), count, len(mean)) + mean
    return past[-rows:]


def _unit_columns(columns: Floats) -> tuple[Floats, Floats]:
    lengths = np.maximum(np.linalg.norm(columns, axis=0), 1e-300)
    return columns / lengths, lengths


def fit_null(null: Null) -> NullModel:
    """Least squares, with three changes that keep a test's level: each equation may have further
    lags of its own, the shocks are corrected for leverage, and a doubtful drift is shrunk. The
    series should be in units of their typical change."""
    (rows, terms), p = null.free.shape, null.levels.shape[1]
    changes, levels = np.diff(null.levels[-rows - 1 :], axis=0), null.levels[-rows - 1 : -1]
    restricted = levels[:, :0] if null.restricted is None else null.restricted
    relations = np.zeros((p + restricted.shape[1], 0)) if null.relations is None else null.relations
    given = np.hstack([null.free, np.hstack([levels, restricted]) @ relations])
    tested, weights = _unit_columns(null.tested)[0], row_weights(changes)

    order = null.order
    longest = min(tuning.LONGEST_VAR, rows // (tuning.ROWS_PER_COEFFICIENT * p))
    reach = (longest if order is None else order) + tuning.OWN_LAGS
    past = past_changes(null.levels, rows, reach, null.centred)
    if order is None:
        beside = np.hstack([_unit_columns(given)[0], tested]) * weights
        order = var_order(beside, past[:, :longest] * weights[:, :, None], changes * weights)
    shared, lengths = _unit_columns(np.hstack([past[:, :order].reshape(rows, -1), given]))
    spare = rows - terms - restricted.shape[1] - (order + 2) * p
    own = past[:, order : order + np.clip(spare // tuning.ROWS_PER_OWN_LAG, 0, tuning.OWN_LAGS)]
    eager = order > 0 and (null.order is None or not tested.size)
    fit = fit_equations(shared, own.transpose(2, 0, 1), changes, weights, tested, eager)

    lags, fixed, alpha = np.vsplit(fit.shared / lengths[:, None], [order * p, order * p + terms])
    own_blocks = (fit.own[:, :, None] * np.eye(p)[:, None, :]).reshape(p, -1)
    impact, rank = relations @ alpha, len(alpha)
    drift = null.free @ fixed + restricted @ impact[p:]
    if null.drift is not None:
        term, estimate = null.free[:, null.drift], fixed[null.drift]
        # A trend's mean belongs to the constant before it.
        term = term - term.mean() * bool(null.drift)
        kept = shrunk_drift(estimate, impact[:p].T, rank, fit.residuals, float(term @ term))
        drift += np.outer(term, kept - estimate)
    start = np.concatenate([past[0].ravel(), levels[0]])
    return NullModel(
        rank, start, np.hstack([lags.T, own_blocks]), impact[:p].T, drift, fit.shocks()
    )


def fitted_walks(levels: Floats, errors: Floats, terms: Floats) -> Wild:
    """Walks that are not cointegrated, with the dynamics and the volatility of `levels`, for a
    statistic that the columns of `terms` do not affect. `errors` are the tested relation's."""
    changes = np.diff(levels, axis=0)
    changes /= np.maximum(changes.std(axis=0), 1e-8 * np.abs(changes).max(axis=0))
    constant, moving = np.ones((len(changes), 1)), np.diff(terms, axis=0)
    columns = np.hstack([constant, moving])
    if columns[:, 1:].any():
        moving = np.linalg.qr(columns[:, independent_columns(columns)])[0][:, 1:]
        changes -= moving @ (moving.T @ changes)
    cleaned = np.vstack([0 * changes[:1], changes.cumsum(axis=0)])
    return fit_null(Null(cleaned, constant, errors[:-1, None], drift=0)).walks()


def fitted_stationary(series: Floats) -> Wild:
    """An autoregression in levels, which are the differences of their own sums. Its largest root
    is capped at 1 − 1/√T, or else a unit root would pass for a slow stationary process."""
    rows, sums = len(series), np.append(0, series.cumsum())[:, None] / series.std()
    model = fit_null(Null(sums, np.ones((rows, 1)), sums[1:, :0]))
    return Wild(stabilized(model.lags, 1 - rows**-0.5), model.shocks, np.zeros(1), False)
