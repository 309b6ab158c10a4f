"""Impulse responses of the model refitted to each bootstrap sample."""

from __future__ import annotations

import itertools
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ... import _core
from ...base.checks import Floats
from ...base.engine import Engine
from ...base.errors import InputError
from ..adaptive import standardized
from ..bootstrap import fitted_process
from ..estimates import Estimates, estimate_at_rank, level_coefficients
from ..regression import Regression
from .propagation import propagate

_MAX_CELLS = 100_000_000


def _transposed(stack: NDArray[Any]) -> Floats:
    return stack.swapaxes(1, 2)


def _refit(moments: Floats, p: int, lagged: int, rank: int) -> tuple[Floats, Floats]:
    """The level coefficients and the residuals' sums of products, for a stack of moment matrices
    of [lagged differences, restricted terms, levels, ΔX]."""
    triangle = _transposed(np.linalg.cholesky(moments).astype(np.float64))
    r11, r10 = triangle[:, lagged:-p, lagged:-p], triangle[:, lagged:-p, -p:]
    r00 = triangle[:, -p:, -p:]
    left = np.linalg.svd(r10 @ np.linalg.inv(r00), full_matrices=False)[0][:, :, :rank]
    explained = left @ (_transposed(left) @ r10)
    impact, top = np.linalg.solve(r11, explained), triangle[:, :lagged]
    lags = np.linalg.solve(top[:, :, :lagged], top[:, :, -p:] - top[:, :, lagged:-p] @ impact)
    rest = np.concatenate([r10 - explained, r00], axis=1)
    coefficients = level_coefficients(_transposed(impact[:, -p:]), _transposed(lags))
    return coefficients, _transposed(rest) @ rest


def replicated_responses(
    fit: Estimates, steps: int, orthogonal: bool, count: int, seed: int, engine: Engine
) -> Floats:
    """By step, replication, response and shock. Residuals are resampled, since random signs would
    leave their covariance, and so the shocks' sizes, without any error."""
    design = fit.regression.design
    p, size = design.p, design.lagged + design.widths[0] + design.p
    if count * size**2 > _MAX_CELLS:
        raise InputError(f"n_boot must be at most {_MAX_CELLS // size**2:,} for a model this large")
    scaled = estimate_at_rank(Regression(standardized(design)), fit.rank)
    process = fitted_process(scaled, "bootstrap")
    with engine.task("Bootstrapping", count):
        moments = _core.replicate(process, "moments", count, seed, engine)
    try:
        coefficients, products = _refit(moments.reshape(-1, size, size), p, design.lagged, fit.rank)
        factors = np.linalg.cholesky(products / design.rows).astype(np.float64)
    except np.linalg.LinAlgError:
        raise InputError(
            "the bootstrap samples are collinear, as with an explosive model or with levels far "
            "from zero and no constant; use n_boot=0, or another model"
        ) from None
    scales = np.sqrt((np.diff(design.panel.values, axis=0) ** 2).mean(axis=0))
    impact = factors if orthogonal else np.broadcast_to(np.diag(1 / scales), factors.shape)
    responses = np.array([*itertools.islice(propagate(coefficients, impact), steps + 1)])
    responses *= scales[:, None]
    return responses


def bias_corrected_bands(values: Floats, draws: Floats, level: float) -> Floats:
    """The draws' percentiles about the estimate less its bias. The draws carry that bias twice,
    once from the fitted model and once from their own fit."""
    low, middle, high = np.quantile(draws, [(1 - level) / 2, 0.5, (1 + level) / 2], axis=1)
    shift = values - middle
    return np.array([low + shift + np.minimum(shift, 0), high + shift + np.maximum(shift, 0)])
