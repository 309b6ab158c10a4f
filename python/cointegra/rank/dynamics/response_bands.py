"""Impulse responses of the model refitted to each bootstrap sample."""

from __future__ import annotations

import itertools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...base.checks import Floats
from ...calibration.replications import Calibration, count_failed
from ..diagnostics import shows_arch
from ..estimates import Estimates
from ..identification.estimates import RestrictedEstimates
from ..identification.likelihood import Likelihood
from ..stacks import Models, Resampler, unrestricted_relations
from .propagation import propagate


class Bands(NamedTuple):
    bounds: Floats
    source: str
    notes: list[str]


def block_length(fit: Estimates) -> int:
    return round(len(fit.residuals) ** 0.5)


def _refitted(fit: Estimates, factors: Floats) -> Models:
    design = fit.regression.design
    long_run = factors[:, design.lagged :, design.lagged :]
    if isinstance(fit, RestrictedEstimates):
        alpha, relations, _ = Likelihood(fit.restriction, long_run).maximum_near(fit.relations)
    else:
        alpha, relations = unrestricted_relations(long_run, design.p, fit.rank)
    return Models.given(design, factors, alpha, relations)


def replicated_responses(
    fit: Estimates,
    impacts: Callable[[Models], Floats],
    count: int,
    block: int,
    calibration: Calibration,
) -> Floats:
    """By replication, `count` steps, response and shock.

    Random signs would leave the residuals' covariance, and so the shocks' sizes, without any error.
    Single rows would understate that error where volatility persists. So blocks of rows are drawn
    (Brüggemann, Jentsch and Trenkler 2016).
    """
    p = len(fit.alpha)

    def responses(factors: Floats) -> Floats:
        models = _refitted(fit, factors)
        steps = propagate(models.level_coefficients(), impacts(models))
        return np.stack([*itertools.islice(steps, count)], axis=1)

    kernel = Resampler(fit, f"blocks of {block}").kernel(responses, count * p * p)
    return calibration.draw([kernel])[0].reshape(-1, count, p, p)


def bias_corrected_bounds(values: Floats, draws: Floats, level: float) -> Floats:
    """The draws' percentiles about the estimate less its bias. The draws carry that bias twice,
    once from the fitted model and once from their own fit. A failed one counts as beyond both
    bounds."""
    sound = draws[~np.isnan(draws).any(axis=(1, 2, 3))]
    beyond = (1 - level) / 2 * len(draws) - (len(draws) - len(sound))
    if beyond < 0:
        return np.array([values - np.inf, values + np.inf])
    tail = beyond / len(sound)
    low, middle, high = np.quantile(sound, [tail, 0.5, 1 - tail], axis=0)
    shift = values - middle
    return np.array([low + shift + np.minimum(shift, 0), high + shift + np.maximum(shift, 0)])


def response_bands(
    fit: Estimates,
    impacts: Callable[[Models], Floats],
    values: Floats,
    level: float,
    calibration: Calibration,
) -> Bands:
    block = block_length(fit)
    draws = replicated_responses(fit, impacts, len(values), block, calibration)
    notes = ["The bands are pointwise."]
    if shows_arch(fit.residuals):
        notes.append(
            "The residuals show ARCH. Where volatility persists, the size of a typical shock is "
            "hard to know, and bands for shocks of one standard deviation are too narrow."
        )
    if failed := count_failed(draws):
        notes.append(
            f"{failed:,} of {len(draws):,} replications failed; they count as outside the bands."
        )
    source = f"{len(draws):,} bootstrap samples in blocks of {block}, seed {calibration.seed}"
    return Bands(bias_corrected_bounds(values, draws, level), source, notes)
