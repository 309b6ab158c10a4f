"""The rank bootstrap of Cavaliere, Rahbek and Taylor (2012; wild: 2014)."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .. import _core
from ..base.checks import Floats
from ..base.engine import Engine
from ..base.linalg import r_factor
from .design import Design
from .estimates import Estimates, estimate_at_rank
from .regression import Regression


class NullModel(NamedTuple):
    """ΔX_t = coefficients·(ΔX_{t-1}, …, ΔX_{t-k+1}, X_{t-1}) + drift_t + ε_t, from `start`."""

    rank: int
    start: Floats
    coefficients: Floats
    drift: Floats
    residuals: Floats
    unrestricted: Floats
    restricted: Floats

    @classmethod
    def of(cls, fit: Estimates) -> NullModel:
        design = fit.regression.design
        p, lagged = design.p, design.lagged
        unrestricted, restricted = design.z2[:, lagged:], design.z1[:, p:]
        impact = fit.relations @ fit.alpha.T
        return cls(
            fit.rank,
            np.concatenate([design.z2[0, :lagged], design.z1[0, :p]]),
            np.vstack([fit.short_run[:lagged], impact[:p]]).T,
            unrestricted @ fit.short_run[lagged:] + restricted @ impact[p:],
            fit.residuals - fit.residuals.mean(axis=0),
            unrestricted,
            restricted,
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


def replicate(design: Design, wild: bool, count: int, seed: int, engine: Engine) -> Replications:
    """For each r, draws from the model with all its parameters estimated under rank r."""
    regression = Regression.of(_whitened(design))
    draws, explosive = [], []
    with engine.task("Bootstrapping", count * design.p):
        for rank in range(design.p):
            fit = estimate_at_rank(regression, rank)
            if abs(fit.companion_roots()[0]) > 1 + 1e-6:
                explosive.append(rank)
            draws.append(_core.bootstrap_rank(NullModel.of(fit), wild, count, seed, engine))
            engine.finish(count)
    return Replications(np.array(draws), tuple(explosive))
