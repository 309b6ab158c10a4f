"""Pesaran, Shin and Smith's pooled mean group, and Hausman's test of its common slopes."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc

from .. import _core
from ..base.checks import Floats
from ..base.errors import InputError
from ..base.pickles import stored
from .estimators import Ardl, PanelEstimate, own_long_run
from .units import Units

# The most units whose own estimates serve as starts.
_OWN_STARTS = 20
# Peaks closer than this are one, in θ for regressors that are scaled like y.
_SAME_PEAK = 1e-4


@stored
class Hausman(NamedTuple):
    """H0: the long-run slopes are the same in every unit."""

    stat: float
    df: int
    p_value: float


class Likelihood(NamedTuple):
    # A row for each peak, the highest first: θ and then the log likelihood.
    peaks: Floats
    # The mean squared residual, over that of the units' unrestricted regressions.
    misfit_ratio: float


def _speeds(moments: Floats, theta: Floats) -> tuple[Floats, Floats, Floats]:
    """By unit: φ, the sum of squared residuals, and the products of each column with the error."""
    relation = np.array([*(-theta).tolist(), 1.0])
    with_error = moments[:, :, :-1] @ relation
    speeds = with_error[:, -1] / (with_error[:, :-1] @ relation)
    return speeds, moments[:, -1, -1] - speeds * with_error[:, -1], with_error


def _starts(moments: Floats) -> list[Floats]:
    """The within regression in levels, the mean and median groups, and a spread of the units."""
    slopes = np.linalg.solve(moments[:, :-1, :-1], moments[:, :-1, -1:])[:, :, 0]
    pooled, own = moments.sum(axis=0), -slopes[:, :-1] / slopes[:, -1:]
    within = np.linalg.lstsq(pooled[:-2, :-2], pooled[:-2, -2], rcond=None)[0]
    places = np.unique(np.linspace(0, len(own) - 1, _OWN_STARTS).round().astype(int))
    return [within, own.mean(axis=0), np.median(own, axis=0), *own[own[:, 0].argsort()[places]]]


def _summits(moments: Floats, rows: Floats, start: Floats | None) -> list[Floats]:
    """The θ of each distinct peak that the starts lead to."""
    sizes = np.sqrt(np.einsum("uii->i", moments))
    sizes[-1] = sizes[-2]
    scaled, to_scaled = moments / (sizes * sizes[:, None]), sizes[:-2] / sizes[-1]
    found: list[Floats] = []
    for first in _starts(scaled) if start is None else [start * to_scaled]:
        reached = _core.climb_pooled_likelihood(scaled, rows, first.tolist())
        if reached and not any(
            np.allclose(peak, reached, _SAME_PEAK, _SAME_PEAK) for peak in found
        ):
            found.append(np.array(reached))
    if not found:
        raise InputError(
            "the pooled mean group did not converge, as happens where y does not adjust to x; "
            'try other initial slopes, or method="mg"'
        )
    return [theta / to_scaled for theta in found]


def _log_likelihood(moments: Floats, rows: Floats, theta: Floats) -> float:
    variances = _speeds(moments, theta)[1] / rows
    return float(-rows @ (1 + np.log(2 * math.pi * variances)) / 2)


@stored
class PooledFit(NamedTuple):
    """The estimate alone. All that needs the units' residuals waits for `completed`."""

    params: Floats
    covariance: Floats
    # The θ of the lower peaks, the highest first.
    rivals: list[Floats]
    units: Units
    model: Ardl


def pooled_mean_group(units: Units, model: Ardl, start: Floats | None) -> PooledFit:
    units, moments, rows = model.moments(units)
    summits = _summits(moments, rows, start)
    if len(summits) > 1:
        summits.sort(key=lambda theta: -_log_likelihood(moments, rows, theta))
    theta, *rivals = summits
    speeds, misfits, with_error = _speeds(moments, theta)

    # Each unit's φ is estimated too, so only the part of x outside its error informs on θ.
    weights, with_x = speeds**2 * rows / misfits, with_error[:, :-2]
    squares = with_error[:, -2] - with_x @ theta
    information = np.einsum("u,uij->ij", weights, moments[:, :-2, :-2])
    information -= (with_x.T * (weights / squares)) @ with_x
    return PooledFit(theta, np.linalg.inv(information), rivals, units, model)


def completed(fit: PooledFit) -> tuple[PanelEstimate, Likelihood]:
    theta, covariance, (_, fits) = fit.params, fit.covariance, fit.model.fit(fit.units)
    own, own_errors, _ = own_long_run(fits)
    peaks = np.array(
        [[*peak, _log_likelihood(fits.moments, fits.rows, peak)] for peak in (theta, *fit.rivals)]
    )
    speeds, misfits, with_error = _speeds(fits.moments, theta)
    relation, net, spreads = np.append(-theta, 1), fits.net_focus(), np.sqrt(misfits / fits.rows)
    errors, restriction = relation @ net, speeds[:, None] * relation - fits.slopes
    residuals = fits.residuals - (restriction[:, None] @ net)[:, 0]

    shares = with_error[:, :-2] / (with_error[:, :-1] @ relation)[:, None]
    outside_error = net[:, :-1] - shares[:, :, None] * errors[:, None]
    gradients = outside_error * (-speeds / spreads)[:, None, None]
    informations = gradients @ gradients.swapaxes(1, 2)
    information = informations.sum(axis=0)
    # One Newton step from the estimate gives each estimate without one unit: a jackknife.
    scores = gradients @ (residuals / spreads[:, None])[:, :, None]
    jackknife = (np.linalg.solve(information - informations, scores)[:, :, 0] ** 2).sum(axis=0)

    moved = fits.inverse @ (fits.moments[:, :-1, :-1] @ restriction[:, :, None])
    others = (fits.coefficients + moved[:, :, 0])[:, : -len(relation)]
    estimate = PanelEstimate(
        theta,
        covariance,
        np.maximum(jackknife, covariance.diagonal()),
        own,
        own_errors,
        np.where(fits.used, residuals, np.nan),
        covariance @ gradients,
        np.hstack([speeds[:, None], others]),
    )
    return estimate, Likelihood(peaks, float(misfits.sum() / (fits.residuals**2).sum()))


def hausman(estimate: PanelEstimate, likelihood: Likelihood) -> Hausman:
    """Against the mean group, with the scaling of Stata's `sigmamore`. Only the directions in which
    pooling gains precision count, and the statistic is NaN if there is none."""
    own, scale = estimate.own, np.sqrt(estimate.covariance.diagonal())
    of_mean = np.atleast_2d(np.cov(own.T)) / len(own) * likelihood.misfit_ratio**2
    gains, directions = np.linalg.eigh((of_mean - estimate.covariance) / np.outer(scale, scale))
    gaps, counted = (own.mean(axis=0) - estimate.params) / scale @ directions, gains > 1e-8
    if not counted.any():
        return Hausman(math.nan, 0, math.nan)
    stat, df = float((gaps**2 / gains)[counted].sum()), int(counted.sum())
    return Hausman(stat, df, float(chdtrc(df, stat)))
