"""The null model of a panel, and the reading of its replications.

A panel statistic averages N small biases and multiplies them by √N, so each unit's own noisy
autoregression will not do. The lags are pooled across the units, and the statistic is then judged
beside the mean autocorrelations that the pooled lags were fitted to.

Arrays are indexed by unit and, last, by date. They are NaN outside each unit's span.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from scipy.linalg import solve_discrete_lyapunov

from ..base.checks import Floats
from . import tuning
from .lags import stabilized

LONGEST_ORDER = 12
# Each of these that the first autocorrelation falls below adds a lag, since a moving average then
# has a longer tail. Slow error correction, which gives about −0.1, adds none.
LONGER_TAILS = (-0.15, -0.23, -0.31)
# The most that 1 − Σφ of a walk's changes may be; an MA(−0.4) has 1.67. Beyond it the walk would
# mimic white noise, and the strongest relations would be the hardest to find.
LARGEST_DAMPING = 2.2
# The replications that each autocorrelation needs before a statistic is regressed on it.
DRAWS_PER_CONTROL = 10
# The share of a regressor's lead or lag that must be its own for it to have a slope.
NEIGHBOURS_RIDGE = 0.01
# The most principal components that count as the units' common cycles.
MOST_CYCLES = 4
# The changes that a unit needs for each wave in its growth.
STEPS_PER_WAVE = 9


class PanelProcess(NamedTuple):
    """Each series is its fixed path. The first ones, which have `shocks`, add an autoregression in
    them. All units' shocks get the same random sign at a date."""

    paths: Floats
    shocks: Floats
    coefficients: Floats
    # Each unit's first date and its rows.
    spans: list[tuple[int, int]]

    @classmethod
    def fixed(cls, values: Floats) -> PanelProcess:
        """The data themselves, by unit, series and date."""
        present = ~np.isnan(values[:, 0])
        spans = list(zip(present.argmax(axis=1).tolist(), present.sum(axis=1).tolist()))
        shocks = np.zeros((len(values), 0, values.shape[2]))
        return cls(np.ascontiguousarray(values), shocks, np.zeros((len(values), 0, 0)), spans)

    @classmethod
    def of(cls, moving: list[Dynamics], given: Floats) -> PanelProcess:
        """The `given` series stay as they were observed."""
        order = max(series.coefficients.shape[1] for series in moving)
        coefficients = np.zeros((len(given), len(moving), order))
        for place, series in enumerate(moving):
            coefficients[:, place, : series.coefficients.shape[1]] = series.coefficients
        paths = np.concatenate([*(series.path[:, None] for series in moving), given], axis=1)
        shocks = np.ascontiguousarray(np.stack([series.shocks for series in moving], axis=1))
        return cls.fixed(paths)._replace(shocks=shocks, coefficients=coefficients)


class Dynamics(NamedTuple):
    """One variable's path without shocks, and the autoregression of its levels about that path.
    `shocks` are zero outside the spans."""

    path: Floats
    shocks: Floats
    coefficients: Floats
    # How many of the mean autocorrelations of its changes the model was fitted to.
    controls: int = 0
    # Whether the units' mean changes are larger than driftless walks would give.
    grows: bool = False


def shifted(values: Floats, lag: int, fill: float = np.nan) -> Floats:
    """The value `lag` dates earlier; a negative lag is a lead."""
    moved, dates = np.full(values.shape, fill, float), values.shape[-1]
    if abs(lag) < dates:
        source = values[..., max(-lag, 0) : dates - max(lag, 0)]
        moved[..., max(lag, 0) : dates + min(lag, 0)] = source
    return moved


def changes_of(values: Floats) -> Floats:
    return values - shifted(values, 1)


def _zeroed(values: Floats) -> Floats:
    return np.where(np.isnan(values), 0.0, values)


def _means(values: Floats) -> Floats:
    counts = (~np.isnan(values)).sum(axis=-1, keepdims=True)
    means: Floats = _zeroed(values).sum(axis=-1, keepdims=True) / counts
    return means


def centred(values: Floats) -> Floats:
    """Less each unit's mean, and zero outside its span."""
    return _zeroed(values - _means(values))


def unit_length(values: Floats) -> Floats:
    lengths = np.sqrt(np.einsum("...t,...t->...", values, values))[..., None]
    scaled: Floats = values / np.maximum(lengths, 1e-300)
    return scaled


def _slopes(values: Floats, regressors: Floats) -> Floats:
    """By unit, series and regressor, for arrays without NaN."""
    lengths = np.maximum(np.linalg.norm(regressors, axis=2, keepdims=True), 1e-300)
    scaled = regressors / lengths
    gram = scaled @ scaled.swapaxes(1, 2) + tuning.RIDGE**2 * np.eye(scaled.shape[1])
    slopes: Floats = np.linalg.solve(gram, scaled @ values.swapaxes(1, 2)) / lengths
    return slopes.swapaxes(1, 2)


def _net_of(values: Floats, regressors: Floats) -> Floats:
    residuals: Floats = values - _slopes(values, regressors) @ regressors
    return residuals


def _shrunk(estimates: Floats, variances: Floats) -> tuple[Floats, Floats]:
    """By column, the units' mean, and their deviations scaled to the spread that their own
    `variances` do not explain."""
    mean = estimates.mean(axis=0)
    spread = np.maximum(estimates.var(axis=0, ddof=1), 1e-300)
    kept = np.sqrt(np.maximum(1 - variances.mean(axis=0) / spread, 0))
    return mean, (estimates - mean) * kept


def _bias(coefficients: Floats) -> Floats:
    """Rows times the bias of an autoregression with a constant, by Pope's (1990) formula."""
    order = len(coefficients)
    stable = stabilized(coefficients[None], 0.9)
    companion, identity = np.vstack([stable, np.eye(order - 1, order)]), np.eye(order)
    turned, inverse = companion.T, np.linalg.inv
    terms = inverse(identity - turned) + turned @ inverse(identity - turned @ turned)
    roots = np.linalg.eigvals(companion)[:, None, None]
    terms = terms + (roots * inverse(identity - roots * turned)).sum(axis=0).real
    covariance = solve_discrete_lyapunov(companion, np.outer(identity[0], identity[0]))
    bias: Floats = -np.linalg.solve(covariance, terms[0])
    return bias


def _filtered(values: Floats, coefficients: Floats, present: Floats) -> Floats:
    residuals = values.copy()
    for lag in range(1, coefficients.shape[1] + 1):
        residuals[:, lag:] -= coefficients[:, lag - 1, None] * values[:, :-lag]
    return residuals * present


def _order(values: Floats, present: Floats, fewest: int) -> int:
    """Two lags up to 54 rows, and more for longer or negatively autocorrelated series. Each lag
    costs power, since error correction itself looks like one."""
    rows = present.sum(axis=1)
    typical = float(np.median(rows))
    first = float((values[:, 1:] * values[:, :-1]).sum(axis=1).mean()) + 1 / typical
    order = max(2, int(0.41 * math.sqrt(typical))) + sum(first < each for each in LONGER_TAILS)
    return max(fewest, min(order, LONGEST_ORDER, int(typical / 4), int(rows.min()) - 2))


def _pooled_lags(values: Floats, present: Floats, fewest: int) -> Floats:
    """Each unit's coefficients, for centred `values` that are zero before its span."""
    values, (units, dates) = unit_length(values), values.shape
    order = _order(values, present, fewest)
    padded = np.hstack([np.zeros((units, order)), values])
    past = np.lib.stride_tricks.sliding_window_view(padded, dates, axis=1)[:, ::-1]
    gram = np.einsum("uit,ujt,ut->uij", past, past, present)
    inverse = np.linalg.inv(gram[:, 1:, 1:] + tuning.RIDGE * np.eye(order))
    estimates = (inverse @ gram[:, 1:, :1])[:, :, 0]
    # The shocks' variance where each lag is large allows for changing volatility.
    squares = _filtered(values, estimates, present) ** 2
    local = np.einsum("ujt,ujt,ut->uj", past[:, 1:], past[:, 1:], squares)
    mean, deviations = _shrunk(estimates, local * inverse.diagonal(axis1=1, axis2=2))
    return _stable(mean + deviations - _bias(mean) / present.sum(axis=1, keepdims=True))


def _stable(coefficients: Floats) -> Floats:
    for unit in np.flatnonzero(np.abs(coefficients).sum(axis=1) > tuning.LARGEST_ROOT):
        coefficients[unit] = stabilized(coefficients[unit, None])[0]
    return coefficients


def _squared_correlation(shocks: Floats) -> float:
    """Its mean over the pairs of units, less what chance would give."""
    scaled, pairs = unit_length(shocks), len(shocks) * (len(shocks) - 1)
    gram = scaled @ scaled.T if len(scaled) < scaled.shape[1] else scaled.T @ scaled
    squares = scaled**2
    chance = (squares.sum(axis=0) ** 2).sum() - (squares**2).sum()
    return max(float((gram**2).sum() - len(shocks) - chance) / pairs, 0)


def _kept_drift(drifts: Floats, shocks: Floats, lags: Floats, rows: Floats) -> float:
    """The share of the mean changes that is drift. A factor's own wandering looks like a drift in
    every unit, so dependent units count as fewer."""
    errors = np.sqrt((shocks**2).sum(axis=1)) / rows / (1 - lags.sum(axis=1))
    evidence = float(np.mean((drifts / np.maximum(errors, 1e-300)) ** 2))
    doubt = math.sqrt(2 / len(drifts) + 2 * _squared_correlation(shocks))
    return math.sqrt(max(0, 1 - (1 + doubt) / max(evidence, 1e-300)))


def _echo_slopes(surprises: Floats, neighbours: Floats) -> Floats:
    """`_slopes` of one series, pooled as correlations."""
    sizes = np.linalg.norm(surprises, axis=2)
    lengths = np.linalg.norm(neighbours, axis=2)
    surprises, neighbours = unit_length(surprises), unit_length(neighbours)
    ridge = NEIGHBOURS_RIDGE * np.eye(neighbours.shape[1])
    inverse = np.linalg.inv(neighbours @ neighbours.swapaxes(1, 2) + ridge)
    slopes = (inverse @ (neighbours @ surprises.swapaxes(1, 2)))[:, :, 0]
    local = (neighbours**2 * surprises**2).sum(axis=2)
    mean, deviations = _shrunk(slopes, local * inverse.diagonal(axis1=1, axis2=2))
    pooled: Floats = (mean + deviations) * sizes / np.where(lengths, lengths, np.inf)
    return pooled[:, None]


def _explained(changes: Floats, given: Floats) -> Floats:
    """The part of `changes` that the `given` changes explain: at the same date by each unit's own
    slopes, and one date before and after by pooled ones."""
    present = ~np.isnan(changes)[:, None]
    outcome, steps, means = centred(changes)[:, None], centred(given), _means(given)
    neighbours = np.concatenate([shifted(steps, 1, 0), shifted(steps, -1, 0)], axis=1) * present
    news = _net_of(neighbours, steps)
    # A neighbour that the same date's changes all but repeat has no slope of its own.
    news *= ((news**2).sum(axis=2) > NEIGHBOURS_RIDGE * (neighbours**2).sum(axis=2))[:, :, None]
    echoes = _echo_slopes(_net_of(outcome, steps), news)
    slopes = _slopes(outcome - echoes @ neighbours, steps)
    parts = slopes @ (steps + means) + echoes @ (neighbours + np.tile(means, (1, 2, 1)))
    explained: Floats = (parts * present)[:, 0]
    return explained


def _common_cycles(changes: Floats) -> Floats:
    """The part of `changes` along the principal components that independent units would not give:
    those beyond the edge of Marchenko and Pastur's law for the components that follow."""
    deviations = centred(changes)
    scaled, (units, dates) = unit_length(deviations), changes.shape
    sizes, directions = np.linalg.eigh(scaled @ scaled.T)
    count = 0
    while count < min(MOST_CYCLES, units - 1, dates // 4):
        rest = sizes[: units - count]
        if rest[-1] <= rest.mean() * (1 + math.sqrt(len(rest) / (dates - 2 - count))) ** 2:
            break
        count += 1
    cycles = unit_length(directions[:, units - count :].T @ scaled)
    return centred(deviations @ cycles.T @ cycles + 0 * changes)


def _changing_growth(deviations: Floats, present: Floats, waves: int) -> Floats:
    """The part of the centred changes that follows the slowest cosines over each unit's span."""
    steps, change = present.sum(axis=1, keepdims=True), np.zeros(deviations.shape)
    phases = (present.cumsum(axis=1) - 0.5) / steps
    for halves in range(1, waves + 1):
        has_room = halves * STEPS_PER_WAVE <= steps
        wave = unit_length(np.cos(np.pi * halves * phases) * present) * has_room
        change += wave * (wave * deviations).sum(axis=1, keepdims=True)
    return change


def pooled_walks(
    levels: Floats,
    drift: float,
    *,
    given: Floats | None = None,
    factor: Floats | None = None,
    fewest_lags: int = 1,
    waves: int = 0,
) -> Dynamics:
    """Unit roots in `levels`, and no cointegration with the `given` series, which keep their
    observed paths. They keep the share `drift` of any drift that is clear across the units. The
    lags are fitted net of the changes of a `factor` that the test removes. With `waves`, that many
    slow waves in each unit's growth, and the units' common cycles, stay as observed too."""
    changes = changes_of(levels)
    present = 1.0 - np.isnan(changes)
    explained = 0 * present if given is None else _explained(changes, changes_of(given))
    if waves:
        explained = explained + _common_cycles(changes - explained)
    own = changes - explained
    deviations = typical = centred(own)
    if factor is not None:
        common = centred(np.where(present, factor, np.nan))
        typical = _net_of(deviations[:, None], common[:, None])[:, 0]
    lags = _pooled_lags(typical, present, fewest_lags)
    reversal, controls = -float(lags.sum(axis=1).mean()), lags.shape[1]
    if reversal > LARGEST_DAMPING - 1:
        lags, controls = _stable(lags * (LARGEST_DAMPING - 1) / reversal), 0
    shocks, mean = _filtered(deviations, lags, present), _means(own)
    clear = _kept_drift(mean[:, 0], shocks, lags, present.sum(axis=1))
    if waves:
        change = _changing_growth(deviations, present, waves)
        explained, shocks = explained + change, _filtered(deviations - change, lags, present)
    inside = ~np.isnan(levels)
    start = np.take_along_axis(levels, inside.argmax(axis=1)[:, None], axis=1)
    path = start + (explained + drift * clear * mean * present).cumsum(axis=1)
    # (1 − L)(1 − Σ φ_j L^j), as an autoregression of the levels.
    padded = np.pad(lags, ((0, 0), (1, 1)), constant_values=((0, 0), (-1, 0)))
    return Dynamics(np.where(inside, path, np.nan), shocks, np.diff(padded), controls, clear > 0)


def pooled_stationary(levels: Floats, fewest_lags: int) -> Dynamics:
    """An autoregression about each unit's mean."""
    present, deviations = 1.0 - np.isnan(levels), centred(levels)
    lags = _pooled_lags(deviations, present, fewest_lags)
    shocks = _filtered(deviations, lags, present)
    return Dynamics(_means(levels) + 0 * levels, shocks, lags)


def conditioned(rows: Floats, controls: Floats) -> Floats:
    """The statistics less their regression on `controls`, over the observed row and the draws.

    A sample whose changes happen to be negatively autocorrelated has both a low statistic and a
    null model that predicts one, so plain draws are too widely spread. Under the null the mean
    autocorrelations are nearly sufficient for the pooled lags: the regression does to each
    replication what fitting the model again would do, and removes the fit's remaining error.
    """
    complete = ~(np.isnan(rows).any(axis=1) | np.isnan(controls).any(axis=1))
    controls = controls[:, : complete.sum() // DRAWS_PER_CONTROL]
    if not controls.size:
        return rows
    controls = controls - controls[complete].mean(axis=0)
    adjusted: Floats = rows - controls @ (np.linalg.pinv(controls[complete]) @ rows[complete])
    return adjusted
