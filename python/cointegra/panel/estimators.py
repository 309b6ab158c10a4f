"""The long-run estimators that average the units' own: mean group, CCE, CS-ARDL, FMOLS, DOLS."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..base.checks import Floats
from ..base.pickles import stored
from ..calibration.pooled import centred, changes_of, shifted
from ..residual.kernel_variance import bartlett
from .regressions import Fits, fit_units, quick_moments
from .replications import SPARE_ROWS
from .units import Units

# A regression's regressors and its outcome.
Design = tuple[list[Floats], Floats]


@stored
class PanelEstimate(NamedTuple):
    """Arrays have a last axis of regressors, or of dates where the comment says so."""

    params: Floats
    # As the method's authors give it, for independent units.
    covariance: Floats
    # The variances that the units' disagreement shows, before any allowance for dependence.
    between: Floats
    # Each unit's own estimates.
    own: Floats
    own_errors: Floats
    # By unit and date, NaN on the rows that were not used.
    residuals: Floats
    # By unit, regressor and date: the effect of a standardised shock on the estimate.
    influence: Floats
    # By unit, the speed of adjustment and then the other short-run coefficients.
    short_run: Floats | None = None


@stored
class Ardl(NamedTuple):
    """Δy on terms, short-run changes, any means of the units, x_t and y_{t-1}. With no lag of y,
    the outcome is y itself."""

    terms: int
    y_lags: int
    x_lags: int
    # The lags of the units' means, or None for no means.
    mean_lags: int | None = None

    def short_run_names(self, names: tuple[str, ...]) -> list[str]:
        def change(name: str, lag: int) -> str:
            return f"Δ{name}" + f"(t-{lag})" * bool(lag)

        changes = [change(name, lag) for lag in range(self.x_lags) for name in names[1:]]
        changes += [change(names[0], lag) for lag in range(1, self.y_lags)]
        return [*changes, *["constant", "trend"][: self.terms]]

    def design(self, units: Units) -> Design:
        levels, changes = units.values.swapaxes(0, 1), changes_of(units.values).swapaxes(0, 1)
        columns = [*changes[1:]] if self.x_lags else []
        columns += [shifted(x, lag) for lag in range(1, self.x_lags) for x in changes[1:]]
        columns += [shifted(changes[0], lag) for lag in range(1, self.y_lags)]
        columns += _terms(units, self.terms)
        if self.mean_lags is not None:
            present = (~np.isnan(levels)).sum(axis=1)
            means = np.nansum(levels, axis=1) / np.where(present, present, np.nan)
            columns += [shifted(mean, lag) for lag in range(self.mean_lags + 1) for mean in means]
        if not self.y_lags:
            return [*columns, *levels[1:]], levels[0]
        return [*columns, *levels[1:], shifted(levels[0], 1)], changes[0]

    def _shape(self, units: Units) -> tuple[int, int, int]:
        """The rows that the lags use up, the regressors, and those of them in the focus."""
        series, lost = len(units.names), max(self.y_lags, self.x_lags, self.mean_lags or 0)
        size = self.terms + self.y_lags + (series - 1) * (self.x_lags + 1)
        size += 0 if self.mean_lags is None else series * (self.mean_lags + 1)
        return lost, size, series - (not self.y_lags)

    def fit(self, units: Units) -> tuple[Units, Fits]:
        lost, size, focus = self._shape(units)
        return _fitted(units, self.design, lost + size, focus)

    def moments(self, units: Units) -> tuple[Units, Floats, Floats]:
        """The `moments` and the `rows` of `fit`, sooner where the panel is balanced."""
        (lost, size, focus), dates = self._shape(units), units.values.shape[2]
        if units.rows.min() == dates >= lost + size + SPARE_ROWS:
            moments = quick_moments(*self.design(units), focus, lost)
            if moments is not None:
                return units, moments, (units.rows - lost).astype(float)
        units, fits = self.fit(units)
        return units, fits.moments, fits.rows


def _terms(units: Units, count: int) -> list[Floats]:
    dates = np.arange(1.0, units.values.shape[2] + 1)
    return [dates**power for power in range(count)]


def _fitted(
    units: Units, design: Callable[[Units], Design], rows: int, focus: int
) -> tuple[Units, Fits]:
    """`rows` are those that the lags and the coefficients use up."""
    units = units.at_least(rows + SPARE_ROWS)
    while (fits := fit_units(*design(units), focus)).failed.any():
        units = units.without(fits.failed, "its regression is collinear or fits exactly")
    return units, fits


def _averaged(own: Floats, errors: Floats, fits: Fits, weights: Floats) -> PanelEstimate:
    mean, count = own.mean(axis=0), len(own)
    covariance = (own - mean).T @ (own - mean) / (count * (count - 1))
    influence = weights * np.sqrt(fits.variances)[:, None, None]
    residuals = np.where(fits.used, fits.residuals, np.nan)
    return PanelEstimate(mean, covariance, covariance.diagonal(), own, errors, residuals, influence)


def _long_run_variances(fits: Fits, bandwidth: int) -> Floats:
    spans = (residuals[used, None] for residuals, used in zip(fits.residuals, fits.used))
    return np.array([bartlett(residuals, bandwidth)[0][0, 0] for residuals in spans])


def own_long_run(fits: Fits) -> tuple[Floats, Floats, Floats]:
    """Of error-correction regressions: each unit's θ, its standard errors, and its weights."""
    speeds = fits.slopes[:, -1:]
    own = -fits.slopes[:, :-1] / speeds
    # The delta method.
    weights = -(fits.weights[:, :-1] + own[:, :, None] * fits.weights[:, -1:]) / speeds[:, None]
    return own, np.sqrt((weights**2).sum(axis=2) * fits.variances[:, None]), weights


def mean_group(units: Units, model: Ardl, bandwidth: int) -> tuple[Units, PanelEstimate]:
    """`bandwidth` is for the units' own errors in a static regression."""
    units, fits = model.fit(units)
    if not model.y_lags:
        variances = _long_run_variances(fits, bandwidth)[:, None]
        errors = np.sqrt(variances * fits.precision.diagonal(axis1=1, axis2=2))
        return units, _averaged(fits.slopes, errors, fits, fits.weights)
    own, errors, weights = own_long_run(fits)
    others = fits.coefficients[:, : len(model.short_run_names(units.names))]
    short_run = np.hstack([fits.slopes[:, -1:], others])
    return units, _averaged(own, errors, fits, weights)._replace(short_run=short_run)


def _group_mean(own: Floats, variances: Floats, fits: Fits) -> PanelEstimate:
    """Pedroni's estimators take the slopes to be equal, so the units' own variances add up."""
    covariances = variances[:, None, None] * fits.precision
    errors = np.sqrt(covariances.diagonal(axis1=1, axis2=2))
    estimate = _averaged(own, errors, fits, fits.weights)
    return estimate._replace(covariance=covariances.sum(axis=0) / len(own) ** 2)


def dols(
    units: Units, terms: int, lags: int, leads: int, bandwidth: int
) -> tuple[Units, PanelEstimate]:
    def design(units: Units) -> Design:
        y, *x = units.values.swapaxes(0, 1)
        changes = [shifted(changes_of(each), lag) for each in x for lag in range(-leads, lags + 1)]
        return [*_terms(units, terms), *changes, *x], y

    regressors, lost = len(units.names) - 1, lags + leads + 1
    units, fits = _fitted(units, design, lost + terms + regressors * (lost + 1), regressors)
    # xtpedroni divides the sums by the rows before the leads and lags were lost.
    variances = _long_run_variances(fits, bandwidth) * fits.rows / (fits.rows + lags + leads)
    return units, _group_mean(fits.slopes, variances, fits)


def fmols(units: Units, terms: int, bandwidth: int) -> tuple[Units, PanelEstimate]:
    def design(units: Units) -> Design:
        y, *x = units.values.swapaxes(0, 1)
        return [*_terms(units, terms), *x], y + 0 * shifted(y, 1)

    regressors = len(units.names) - 1
    units, fits = _fitted(units, design, 1 + terms + 2 * regressors, regressors)
    own, variances = fits.slopes.copy(), np.zeros(len(units))
    for unit, (steps, used) in enumerate(zip(centred(changes_of(units.values[:, 1:])), fits.used)):
        shocks = np.vstack([fits.residuals[unit], steps])[:, used].T
        sizes = np.maximum(np.linalg.norm(shocks, axis=0), 1e-300)
        omega, one_sided = bartlett(shocks / sizes, bandwidth)
        feedback = np.linalg.pinv(omega[1:, 1:]) @ omega[1:, 0]
        serial = (one_sided[0, 1:] - feedback @ one_sided[1:, 1:]) * sizes[0] * sizes[1:]
        explained = (feedback * sizes[0] / sizes[1:]) @ steps
        own[unit] -= fits.weights[unit] @ explained + len(shocks) * fits.precision[unit] @ serial
        variances[unit] = (omega[0, 0] - omega[0, 1:] @ feedback) * sizes[0] ** 2
    return units, _group_mean(own, variances, fits)
