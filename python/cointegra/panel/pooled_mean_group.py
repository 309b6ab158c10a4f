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
from .regressions import Fits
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


@stored
class Likelihood(NamedTuple):
    # A row for each peak, the highest first: θ and then the log likelihood.
    peaks: Floats
    # The mean squared residual, over that of the units' unrestricted regressions.
    misfit_ratio: float


def _speeds(moments: Floats, theta: Floats) -> tuple[Floats, Floats, Floats]:
    """By unit: φ, the sum of squared residuals, and the products of each column with the error."""
    relation = np.append(-theta, 1)
    with_error = moments[:, :, :-1] @ relation
    speeds = with_error[:, -1] / (with_error[:, :-1] @ relation)
    return speeds, moments[:, -1, -1] - speeds * with_error[:, -1], with_error


def _starts(moments: Floats, own: Floats) -> list[Floats]:
    """The within regression in levels, the mean and median groups, and a spread of the units."""
    pooled = moments.sum(axis=0)
    within = np.linalg.lstsq(pooled[:-2, :-2], pooled[:-2, -2], rcond=None)[0]
    places = np.unique(np.linspace(0, len(own) - 1, _OWN_STARTS).round().astype(int))
    return [within, own.mean(axis=0), np.median(own, axis=0), *own[own[:, 0].argsort()[places]]]


def _peaks(fits: Fits, own: Floats, start: Floats | None) -> Floats:
    sizes = np.sqrt(fits.moments.diagonal(axis1=1, axis2=2).sum(axis=0))
    sizes[-1] = sizes[-2]
    scaled, to_scaled = fits.moments / sizes / sizes[:, None], sizes[:-2] / sizes[-1]
    found: list[Floats] = []
    for first in _starts(scaled, own * to_scaled) if start is None else [start * to_scaled]:
        reached = _core.climb_pooled_likelihood(scaled, fits.rows, first.tolist())
        if reached and not any(
            np.allclose(peak, reached, _SAME_PEAK, _SAME_PEAK) for peak in found
        ):
            found.append(np.array(reached))
    if not found:
        raise InputError(
            "the pooled mean group did not converge, as happens where y does not adjust to x; "
            'try other initial slopes, or method="mg"'
        )
    peaks = []
    for theta in np.array(found) / to_scaled:
        variances = _speeds(fits.moments, theta)[1] / fits.rows
        peaks.append([*theta, -fits.rows @ (1 + np.log(2 * math.pi * variances)) / 2])
    return np.array(sorted(peaks, key=lambda peak: -peak[-1]))


def pooled_mean_group(
    units: Units, model: Ardl, start: Floats | None
) -> tuple[Units, PanelEstimate, Likelihood]:
    units, fits = model.fit(units)
    own, own_errors, _ = own_long_run(fits)
    peaks = _peaks(fits, own, start)
    theta = peaks[0, :-1]
    speeds, misfits, with_error = _speeds(fits.moments, theta)
    relation, net, spreads = np.append(-theta, 1), fits.net_focus(), np.sqrt(misfits / fits.rows)
    errors, restriction = relation @ net, speeds[:, None] * relation - fits.slopes
    residuals = fits.residuals - (restriction[:, None] @ net)[:, 0]

    # Each unit's φ is estimated too, so only the part of x outside its error informs on θ.
    shares = with_error[:, :-2] / (with_error[:, :-1] @ relation)[:, None]
    gradients = (net[:, :-1] - shares[:, :, None] * errors[:, None]) * (-speeds / spreads).reshape(
        -1, 1, 1
    )
    informations = gradients @ gradients.swapaxes(1, 2)
    information = informations.sum(axis=0)
    covariance = np.linalg.inv(information)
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
    return units, estimate, Likelihood(peaks, float(misfits.sum() / (fits.residuals**2).sum()))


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
