"""The rank bootstrap of Cavaliere, Rahbek and Taylor (2012; wild: 2014)."""

from __future__ import annotations

import functools
from typing import NamedTuple

import numpy as np

from .. import _core
from ..base.checks import Floats
from ..base.engine import Engine
from ..base.linalg import r_factor
from ..calibration.process import ErrorCorrection
from ..calibration.replications import Calibration
from .design import Design
from .estimates import Estimates, estimate_at_rank
from .regression import Regression


def fixed_terms(design: Design) -> tuple[Floats, Floats]:
    """The columns of Z2 and of Z1 that stay as they are in every replication."""
    return design.z2[:, design.lagged :], design.z1[:, design.p :]


def fitted_process(fit: Estimates, shocks: str) -> ErrorCorrection:
    design = fit.regression.design
    p, lagged = design.p, design.lagged
    unrestricted, restricted = fixed_terms(design)
    impact = fit.relations @ fit.alpha.T
    return ErrorCorrection(
        fit.rank,
        np.concatenate([design.z2[0, :lagged], design.z1[0, :p]]),
        np.vstack([fit.short_run[:lagged], impact[:p]]).T,
        unrestricted @ fit.short_run[lagged:] + restricted @ impact[p:],
        fit.residuals - fit.residuals.mean(axis=0),
        lagged,
        [(unrestricted, restricted)],
        shocks,
    )


class Replications(NamedTuple):
    # By null rank, replication and statistic; NaN where a replication failed.
    draws: Floats
    explosive_ranks: tuple[int, ...]


def _whitened(design: Design) -> Design:
    """The same model in series whose changes are orthonormal. No statistic changes, and the
    kernel's moment matrices are as well conditioned as they can be."""
    values = design.panel.values
    if design.spec.has_constant:
        values = values - values.mean(axis=0)
    return design.with_values(values @ np.linalg.inv(r_factor(design.z0)))


def replicate(design: Design, calibration: Calibration) -> Replications:
    """For each r, draws from the model with all its parameters estimated under rank r."""
    regression, explosive = Regression(_whitened(design)), []

    def kernel(rank: int, count: int, seed: int, engine: Engine) -> Floats:
        fit = estimate_at_rank(regression, rank)
        if abs(fit.companion_roots()[0]) > 1 + 1e-6:
            explosive.append(rank)
        return _core.replicate(fitted_process(fit, calibration.method), "rank", count, seed, engine)

    draws = calibration.draw([functools.partial(kernel, rank) for rank in range(design.p)])
    return Replications(np.array(draws), tuple(explosive))
