"""Impulse responses of the model refitted to each bootstrap sample."""

from __future__ import annotations

import itertools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...base.checks import Floats
from ...calibration.replications import Calibration, count_failed
from ...document.content import listed
from ..diagnostics import shows_arch
from ..estimates import Estimates
from ..identification.estimates import RestrictedEstimates
from ..identification.likelihood import Likelihood
from ..stacks import Models, Resampler, unrestricted_relations
from .propagation import propagate, shock_factor
from .volatility import size_ratios


class Bands(NamedTuple):
    bounds: Floats
    source: str
    notes: list[str]


class Shocks(NamedTuple):
    """A way to tell the shocks apart."""

    # Their effects at step 0, for each of a stack of models.
    impacts: Callable[[Models], Floats]
    note: str
    names: tuple[str, ...] = ()
    # Whether each is one standard deviation.
    standardized: bool = True


def block_length(rows: int) -> int:
    """Longer blocks lose coverage where the variance is constant."""
    return round(float(rows ** (1 / 3)))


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


def bias_corrected_bounds(values: Floats, draws: Floats, level: float, sizes: Floats) -> Floats:
    """The draws' percentiles about the estimate less its bias. The draws carry that bias twice,
    once from the fitted model and once from their own fit. A failed one counts as beyond both
    bounds. `sizes` rescale the shocks, by replication, and are no part of the bias."""
    sound = ~np.isnan(draws).any(axis=(1, 2, 3))
    beyond = (1 - level) / 2 * len(draws) - np.count_nonzero(~sound)
    if beyond < 0:
        return np.array([values - np.inf, values + np.inf])
    draws, tail = draws[sound], beyond / np.count_nonzero(sound)
    shift = values - np.median(draws, axis=0)
    draws *= sizes[sound, None, None, :]
    low, high = np.quantile(draws, [tail, 1 - tail], axis=0, overwrite_input=True)
    low, high = low + shift + np.minimum(shift, 0), high + shift + np.maximum(shift, 0)
    return np.array([np.minimum(low, values), np.maximum(high, values)])


def _resize_volatile(fit: Estimates, impact: Floats, draws: Floats, seed: int) -> Floats:
    """Takes the error in its size out of the `draws` of each shock whose volatility persists, and
    returns the sizes to put in its place, by replication and shock."""
    design, whiten = fit.regression.design, np.linalg.inv(shock_factor(fit))
    random, sizes = np.random.default_rng(seed), np.ones((len(draws), design.p))
    unbiased = np.sqrt(design.rows / (design.rows - design.widths[1] - fit.rank))
    for shock, series in enumerate((whiten @ impact).T @ whiten @ fit.residuals.T):
        if (ratios := size_ratios(series, len(draws), random)) is not None:
            drawn = np.linalg.norm(draws[:, 0, :, shock] @ whiten.T, axis=1)
            draws[..., shock] /= drawn[:, None, None]
            sizes[:, shock] = ratios * unbiased
    return sizes


def response_bands(
    fit: Estimates, shocks: Shocks, values: Floats, level: float, calibration: Calibration
) -> Bands:
    design, notes = fit.regression.design, ["The bands are pointwise."]
    block = block_length(design.rows)
    draws = replicated_responses(fit, shocks.impacts, len(values), block, calibration)
    sizes = np.ones((len(draws), design.p))
    if shocks.standardized:
        sizes = _resize_volatile(fit, values[0], draws, calibration.seed)
    if volatile := [
        *itertools.compress(shocks.names or design.panel.names, (sizes != 1).any(axis=0))
    ]:
        notes.append(
            f"The shocks to {listed(volatile)} seem to have ARCH: spells of volatility. That "
            "leaves the size of one standard deviation in doubt. The bands are widened for it, "
            "and may still be too narrow."
        )
    elif shows_arch(fit.residuals):
        notes.append("The residuals show ARCH, so the bands may be somewhat too narrow.")
    if failed := count_failed(draws):
        notes.append(
            f"{failed:,} of {len(draws):,} replications failed; they count as outside the bands."
        )
    source = f"{len(draws):,} bootstrap samples in blocks of {block}, seed {calibration.seed}"
    return Bands(bias_corrected_bounds(values, draws, level, sizes), source, notes)
