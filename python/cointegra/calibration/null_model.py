"""The one way to fit a null process, of any rank."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import chdtri

from ..base.checks import Floats
from ..base.linalg import r_factor
from ..data.outliers import changes_beside
from . import tuning
from .lags import (
    WEIGHTS_ALONE,
    Searched,
    filter_lags,
    fit_equations,
    lags_of,
    stabilized,
    var_order,
)
from .process import ErrorCorrection, Wild
from .volatility import row_weights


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
    # A column of factors for the rows, where the statistic weights them. The fit then does too.
    weights: Floats | None = None
    # The least order that may be chosen.
    fewest_lags: int = 0
    # What any lags must gain, in χ², beyond their usual penalty. Below zero, the lags that all
    # series share are taken more readily.
    doubt: float = 0.0
    searched: Searched = WEIGHTS_ALONE


class NullModel(NamedTuple):
    """ΔX_t = lags·(ΔX_{t-1}, ΔX_{t-2}, …) + impact·X_{t-1} + drift_t + shocks_t."""

    rank: int
    # The lagged differences and the levels that the first row starts from.
    start: Floats
    lags: Floats
    impact: Floats
    drift: Floats
    shocks: Floats
    # The shocks before their correction for leverage.
    residuals: Floats

    def process(
        self, lagged: int, terms: list[tuple[Floats, Floats]], shocks: str = "wild"
    ) -> ErrorCorrection:
        """For a regression with `lagged` columns of lagged differences beside these terms."""
        p = len(self.impact)
        lags = _widened(self.lags, max(lagged, self.lags.shape[1]))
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

    def holding(self, rows: NDArray[np.intp]) -> NullModel:
        """With these rows' residuals the same in every replication. Random signs would turn a dip
        and its recovery into a lasting shift."""
        drift, shocks = self.drift.copy(), self.shocks.copy()
        drift[rows] += self.residuals[rows]
        shocks[rows] = 0
        return self._replace(drift=drift, shocks=shocks)

    def with_changing_growth(self, weights: Floats) -> NullModel:
        """Where the series clearly grow, their growth may change over the sample, by half a
        cosine. Growth that slows would else pass for a return to some level."""
        (rows, p), residuals = self.residuals.shape, self.residuals * weights
        wave = np.cos(np.linspace(0, np.pi, rows))[:, None]
        basis = np.linalg.qr(np.hstack([weights, wave * weights]))[0]
        change = basis[:, 1] @ residuals
        rest = r_factor(residuals - np.outer(basis[:, 1], change))
        whiten = np.linalg.pinv(rest) * math.sqrt(max(rows - p - 3, 1))
        growth = basis[:, 0] @ (self.drift * weights)
        if np.sum((growth @ whiten) ** 2) < chdtri(p, tuning.CLEAR_DRIFT):
            return self
        kept = _kept_share(float(np.sum((change @ whiten) ** 2)), tuning.SLOWDOWN_SHRINKAGE * p)
        moved = kept * basis[:, 1:] * change / weights
        return self._replace(
            drift=self.drift + moved, shocks=self.shocks - moved, residuals=self.residuals - moved
        )

    def walks(self) -> Wild:
        """Of rank zero with a constant drift: series that start at zero, one row earlier."""
        p, lags = len(self.impact), stabilized(self.lags)
        lag_sum = lags.reshape(p, -1, p).sum(axis=1)
        means = np.linalg.solve(np.eye(p) - lag_sum, self.drift[0]).astype(np.float64)
        return Wild(lags, np.vstack([np.zeros(p), self.shocks]), means)


def _widened(lags: Floats, width: int) -> Floats:
    return np.hstack([lags, np.zeros((len(lags), width - lags.shape[1]))])


def _kept_share(wald: float, noise: float) -> float:
    """James and Stein's factor, for an estimate whose size matters and not its direction."""
    return math.sqrt(max(0, 1 - noise / max(wald, 1e-300)))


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
    wald = size * float(coordinates @ coordinates)
    kept = _kept_share(wald, tuning.DRIFT_SHRINKAGE * trends.shape[1])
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


def _filtered(changes: Floats, past: Floats, filters: Floats) -> Floats:
    rest: Floats = changes - np.einsum("tls,ls->ts", past[:, : len(filters)], filters)
    return rest


def _chosen_dynamics(
    null: Null, given: Floats, past: Floats, changes: Floats, weights: Floats
) -> tuple[Floats, int]:
    """The `filter_lags`, and the order of the VAR beside them."""
    rows, reach, p = past.shape
    given, tested = (_unit_columns(each)[0] * weights for each in (given, null.tested))
    past, changes, filters = past * weights[:, :, None], changes * weights, np.zeros((0, p))
    # A relation that is held has dynamics of its own, which would pull the common ones askew.
    if null.relations is None or not null.relations.size:
        count = min(rows // tuning.ROWS_PER_COMMON_LAG, 2 * tuning.COMMON_LAGS, reach)
        recent = past[:, : max(count, tuning.COMMON_LAGS)]
        filters = filter_lags(given, tested, recent, changes, null.doubt, null.searched)
        filters = filters[: np.count_nonzero(filters.any(axis=1))]
    rest = _filtered(changes, past, filters)
    spare = rows - given.shape[1] + 1
    longest = min(reach - tuning.OWN_LAGS, spare // (tuning.ROWS_PER_COEFFICIENT * p))
    beside, doubt = np.hstack([given, tested]), max(null.doubt, 0)
    # AIC, with Hurvich and Tsai's correction for a first lag.
    penalty = 2 * rows / max(rows - beside.shape[1] - 2 * p - 1, 1)
    order = var_order(beside, past[:, :longest], rest, penalty, doubt) if longest else 0
    return filters, max(order, null.fewest_lags)


def fit_null(null: Null) -> NullModel:
    """Least squares, with three changes that keep a test's level: each equation may have further
    lags of its own, the shocks are corrected for leverage, and a doubtful drift is shrunk. The
    series should be in units of their typical change."""
    (rows, terms), p = null.free.shape, null.levels.shape[1]
    changes, levels = np.diff(null.levels[-rows - 1 :], axis=0), null.levels[-rows - 1 : -1]
    restricted = levels[:, :0] if null.restricted is None else null.restricted
    relations = np.zeros((p + restricted.shape[1], 0)) if null.relations is None else null.relations
    given = np.hstack([null.free, np.hstack([levels, restricted]) @ relations])
    # The lags are always chosen on weighted rows.
    scale = np.ones((rows, 1)) if null.weights is None else null.weights
    weights = row_weights(changes) if null.weights is None else null.weights

    longest = max(tuning.LONGEST_VAR, null.fewest_lags) if null.order is None else null.order
    past = past_changes(null.levels, rows, longest + tuning.OWN_LAGS, null.centred)
    filters, order = np.zeros((0, p)), longest
    if null.order is None:
        filters, order = _chosen_dynamics(null, given, past, changes, weights)
    shared, lengths = _unit_columns(np.hstack([past[:, :order].reshape(rows, -1), given]))
    spare = rows - terms - restricted.shape[1] - (order + 2) * p
    count = min(max(spare // tuning.ROWS_PER_OWN_LAG, 0), tuning.OWN_LAGS)
    fit = fit_equations(
        shared * scale,
        past[:, order : order + count].transpose(2, 0, 1) * scale,
        _filtered(changes, past, filters) * scale,
        weights / scale,
        _unit_columns(null.tested)[0] * scale,
        eager=order > 0 and (null.order is None or not null.tested.size),
        doubt=max(null.doubt, 0),
    )

    var, fixed, alpha = np.vsplit(fit.shared / lengths[:, None], [order * p, order * p + terms])
    own = (fit.own[:, :, None] * np.eye(p)[:, None, :]).reshape(p, -1)
    parts = np.hstack([var.T, own]), (filters * np.eye(p)[:, None, :]).reshape(p, -1)
    width = max(part.shape[1] for part in parts)
    impact, rank, residuals = relations @ alpha, len(alpha), fit.residuals / scale
    drift = null.free @ fixed + restricted @ impact[p:]
    if null.drift is not None:
        term, estimate = null.free[:, null.drift], fixed[null.drift]
        # A trend's mean belongs to the constant before it.
        term = term - term.mean() * bool(null.drift)
        kept = shrunk_drift(estimate, impact[:p].T, rank, residuals, float(term @ term))
        drift += np.outer(term, kept - estimate)
    return NullModel(
        rank,
        np.concatenate([past[0].ravel(), levels[0]]),
        _widened(parts[0], width) + _widened(parts[1], width),
        impact[:p].T,
        drift,
        fit.shocks() / scale,
        residuals,
    )


def _typical_sizes(changes: Floats) -> Floats:
    sizes: Floats = np.maximum(changes.std(axis=0), 1e-8 * np.abs(changes).max(axis=0))
    return sizes


def fitted_walks(
    levels: Floats,
    errors: Floats,
    terms: Floats,
    doubt: float = 0.0,
    searched: Searched = WEIGHTS_ALONE,
) -> Wild:
    """Walks that are not cointegrated, with the dynamics and the volatility of `levels`, for a
    statistic that the columns of `terms` do not affect. `errors` are the tested relation's,
    and `doubt` and `searched` are those of `Null`."""
    raw = np.diff(levels, axis=0)
    changes, constant = changes_beside(levels, terms) / _typical_sizes(raw), np.ones((len(raw), 1))
    cleaned = np.vstack([0 * changes[:1], changes.cumsum(axis=0)])
    null = Null(cleaned, constant, errors[:-1, None], drift=0, doubt=doubt, searched=searched)
    return fit_null(null).walks()


def walks_without_lags(levels: Floats) -> Wild:
    """Walks with the drift and the volatility of `levels` alone, and in their units."""
    shocks, rows = np.zeros_like(levels), len(levels) - 1
    means = (levels[-1] - levels[0]) / rows
    shocks[1:] = levels[1:] - levels[:-1] - means
    return Wild(np.zeros((len(means), 0)), shocks, means)


def fitted_stationary(series: Floats) -> Wild:
    """An autoregression in levels, which are the differences of their own sums. Its largest root
    is capped at 1 − 1/√T, or else a unit root would pass for a slow stationary process."""
    rows, sums = len(series), np.append(0, series.cumsum())[:, None] / series.std()
    model = fit_null(Null(sums, np.ones((rows, 1)), sums[1:, :0]))
    return Wild(stabilized(model.lags, 1 - rows**-0.5), model.shocks, np.zeros(1), False)
