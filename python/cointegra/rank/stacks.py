"""The model refitted to many bootstrap samples at once.

A sample is known by its factor: the R factor of [lagged differences, Z1, Z0], given Z2's other
columns, in the data's own units.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .. import _core
from ..base.checks import Floats
from ..base.engine import Engine
from ..base.errors import InputError
from ..base.linalg import r_factor, r_factors
from ..base.newton import or_nan
from ..calibration.process import ErrorCorrection
from ..calibration.replications import Kernel
from .bootstrap import fitted_process, fixed_terms
from .design import Design
from .estimates import Estimates, level_coefficients

_MAX_CELLS = 100_000_000
# The factors that are worked on together hold about so many numbers, which stay in the cache.
_CHUNK_CELLS = 100_000
# With a pivot below this share of its column's length, the moments have too few digits left.
_TRUSTED_SHARE = 1e-5


def transposed(stack: Floats) -> Floats:
    return stack.swapaxes(-1, -2)


def canonical_bases(factors: Floats, p: int) -> tuple[Floats, Floats]:
    """For factors of [Z1 Z0]: the relations as orthonormal combinations of Z1's rows there, and
    their λ/(1 − λ), descending."""
    ratios = factors[:, :-p, -p:] @ np.linalg.inv(factors[:, -p:, -p:])
    left, singular, _ = np.linalg.svd(ratios, full_matrices=False)
    return left, singular**2


def unrestricted_relations(factors: Floats, p: int, rank: int) -> tuple[Floats, Floats]:
    """α and the relations, from factors of [Z1 Z0]."""
    left = canonical_bases(factors, p)[0][:, :, :rank]
    relations = np.linalg.solve(factors[:, :-p, :-p], left).astype(np.float64)
    return transposed(factors[:, :-p, -p:]) @ left, relations


class Models(NamedTuple):
    """What the responses depend on, for a stack of models."""

    alpha: Floats
    beta: Floats
    # [Γ_1 … Γ_{k-1}], and the lower Cholesky factor of the residual covariance.
    lags: Floats
    shocks: Floats

    @classmethod
    def of(cls, fit: Estimates) -> Models:
        design = fit.regression.design
        shocks = _lower(r_factor(fit.residuals)[None], design.rows)
        lags = fit.short_run[: design.lagged].T
        return cls(fit.alpha[None], fit.relations[None, : design.p], lags[None], shocks)

    @classmethod
    def given(cls, design: Design, factors: Floats, alpha: Floats, relations: Floats) -> Models:
        """The rest of each model, by least squares."""
        p, lagged = design.p, design.lagged
        rest = factors[:, :, -p:] - factors[:, :, lagged:-p] @ relations @ transposed(alpha)
        lags = np.linalg.solve(factors[:, :lagged, :lagged], rest[:, :lagged]).astype(np.float64)
        shocks = _lower(r_factors(rest[:, lagged:]), design.rows)
        return cls(alpha, relations[:, :p], transposed(lags), shocks)

    def level_coefficients(self) -> Floats:
        return level_coefficients(self.alpha @ transposed(self.beta), self.lags)

    def long_run_impact(self) -> Floats:
        """Ξ = β⊥[α⊥′Γβ⊥]⁻¹α⊥′ with Γ = I − ΣΓ_i, which is a corner of [[Γ, α], [β′, 0]]⁻¹."""
        count, p, rank = self.alpha.shape
        units = np.linalg.norm(self.shocks, axis=2, keepdims=True)
        ratios = units / transposed(units)
        lag_sum = self.lags.reshape(count, p, self.lags.shape[2] // p, p).sum(axis=2)
        alpha, beta = (
            each / np.linalg.norm(each, axis=1, keepdims=True)
            for each in (self.alpha / units, self.beta * units)
        )
        corner = np.zeros((count, rank, rank))
        bordered = np.block([[np.eye(p) - lag_sum / ratios, alpha], [transposed(beta), corner]])
        impact: Floats = np.linalg.inv(bordered)[:, :p, :p] * ratios * (rank < p)
        return impact


def _lower(triangles: Floats, rows: int) -> Floats:
    signs = np.sign(triangles.diagonal(axis1=1, axis2=2))
    lower: Floats = transposed(triangles) * signs[:, None, :] / np.sqrt(rows) + 0.0
    return lower


class Resampler:
    """Samples of a fitted model. The kernel draws them centred and with orthonormal shocks, where
    its moments keep most digits."""

    def __init__(self, fit: Estimates, shocks: str) -> None:
        self.design = design = fit.regression.design
        p, lagged, process = design.p, design.lagged, fitted_process(fit, shocks)
        means = design.panel.values.mean(axis=0) * design.spec.has_constant
        self.process: ErrorCorrection = process._replace(
            start=process.start - np.pad(means, (lagged, 0)),
            drift=process.drift + process.coefficients[:, -p:] @ means,
        ).whitened()

        # The kernel's columns are the lags, a basis of the restricted terms, levels and changes.
        free, restricted = fixed_terms(design)
        self.basis, triangle = np.linalg.qr(np.hstack([free, restricted]))
        self.basis = self.basis * np.sign(triangle.diagonal())
        terms, colour = self.basis[:, free.shape[1] :], r_factor(process.residuals)
        self.size = size = lagged + design.widths[0] + p
        self.restore = np.zeros((size, size))
        self.restore[:lagged, :lagged] = np.kron(np.eye(design.k - 1), colour)
        self.restore[lagged : -2 * p, lagged : lagged + p] = np.outer(terms.sum(axis=0), means)
        self.restore[lagged : -2 * p, lagged + p : -p] = terms.T @ restricted
        self.restore[-2 * p : -p, lagged : lagged + p] = self.restore[-p:, -p:] = colour

    def plain_root(self, seed: int, index: int) -> Floats:
        """The root of one sample's moments, by QR."""
        design, process = self.design, self.process
        p, lags, rows = design.p, design.k - 1, design.rows
        changes = _core.replicated_changes(process, seed, index)
        levels = process.start[-p:] + changes.cumsum(axis=0) - changes
        past = np.vstack([process.start[:-p].reshape(lags, p)[::-1], changes])
        lagged = [past[lags - lag :][:rows] for lag in range(1, lags + 1)]
        free, terms = np.hsplit(self.basis, [design.widths[1] - design.lagged])
        return r_factor(np.hstack([free, *lagged, terms, levels, changes]))[
            -self.size :, -self.size :
        ]

    def _roots(self, moments: Floats, seed: int, first: int) -> Floats:
        roots = transposed(or_nan(np.linalg.cholesky, moments.shape[1:], moments))
        pivots, squares = (each.diagonal(axis1=1, axis2=2) for each in (roots, moments))
        trusted = (pivots**2 > _TRUSTED_SHARE**2 * squares).all(axis=1)
        for index in np.flatnonzero(~trusted & np.isfinite(moments).all(axis=(1, 2))).tolist():
            roots[index] = self.plain_root(seed, first + index)
        return roots

    def kernel(self, statistic: Callable[[Floats], Floats], width: int) -> Kernel:
        """`statistic` turns a stack of factors into `width` values for each."""

        def run(count: int, seed: int, engine: Engine) -> Floats:
            size = self.size
            if count * size**2 > _MAX_CELLS:
                limit = _MAX_CELLS // size**2
                raise InputError(f"n_boot must be at most {limit:,} for a model this large")
            moments = _core.replicate(self.process, "moments", count, seed, engine)
            moments, chunk = moments.reshape(count, size, size), _CHUNK_CELLS // size**2 + 1
            draws = np.full((count, width), np.nan)
            with np.errstate(all="ignore"):
                for first in range(0, count, chunk):
                    roots = self._roots(moments[first : first + chunk], seed, first)
                    if len(sound := np.flatnonzero(np.isfinite(roots).all(axis=(1, 2)))):
                        factors = r_factors(roots[sound] @ self.restore)
                        draws[first + sound] = or_nan(statistic, (width,), factors)
            return draws

        return run
