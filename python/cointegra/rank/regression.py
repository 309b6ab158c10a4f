"""Reduced-rank regression: its statistics from the kernel, and from one QR where that must be."""

from __future__ import annotations

import functools
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .. import _core
from ..base.checks import Floats
from ..base.errors import InputError
from ..base.linalg import r_factor
from ..base.models import Term
from ..base.pickles import stored
from .design import Design

# A column is collinear when its own part is no larger than the rounding of the data behind it.
_SERIES_ROUNDING = 1e-14
_TERM_ROUNDING = 1e-10
# Beyond this many regressors, LAPACK's blocked QR is as fast as the kernel.
_WIDEST_MOMENTS = 200


class Canonical(NamedTuple):
    """The canonical analysis of Z0 and Z1, given Z2."""

    # λ/(1 − λ), descending.
    odds: Floats
    # The eigenvectors, scaled so that their combinations of Z1 have length one, and Z0's
    # coefficients on those combinations.
    vectors: Floats
    loadings: Floats


def canonical(triangle: Floats, regressors: int) -> Canonical:
    """From the R factor of [Z1 Z0] given Z2, in which Z1 has `regressors` columns.

    The odds are the squared singular values of R10·R00⁻¹, which keeps their digits at both ends.
    """
    r11, r10 = triangle[:regressors, :regressors], triangle[:regressors, regressors:]
    left, singular, _ = np.linalg.svd(
        r10 @ np.linalg.inv(triangle[regressors:, regressors:]), full_matrices=False
    )
    return Canonical(singular**2, np.linalg.solve(r11, left), r10.T @ left)


def canonical_given(given: Floats, z1: Floats, z0: Floats) -> Canonical:
    skip = given.shape[1]
    return canonical(r_factor(np.hstack([given, z1, z0]))[skip:, skip:], z1.shape[1])


def gaussian_loglik(design: Design, log_determinant: Floats) -> Floats:
    """The maximum, given log det of the residuals' sums of products."""
    rows = design.rows
    return -rows / 2 * (log_determinant + design.p * (1 + math.log(2 * math.pi / rows)))


def triangular_factor(design: Design) -> tuple[Floats, Floats]:
    """The R factor of [Z2 Z1 Z0] with columns of length one, and the columns' true lengths."""
    matrix, p, width2 = design.matrix, design.p, design.widths[1]
    lengths = np.maximum(np.sqrt(np.einsum("ij,ij->j", matrix, matrix)), 1e-150)
    triangle = r_factor(matrix / lengths)

    floors = _TERM_ROUNDING * lengths
    rounding = _SERIES_ROUNDING * np.maximum(lengths[width2 : width2 + p], lengths[-p:])
    floors[: design.lagged].reshape(-1, p)[:] = floors[width2 : width2 + p] = floors[-p:] = rounding
    sound = np.abs(triangle.diagonal()) * lengths > floors
    if not sound.all():
        raise InputError(_collinearity(design, int(sound.argmin())))
    return triangle, lengths


def _collinearity(design: Design, column: int) -> str:
    """Names the cause. A fault among the series' own columns is a series' fault even where a
    deterministic column, coming later, is the first to show it."""
    p, names, (width1, width2) = design.p, design.panel.names, design.widths
    terms = [*range(design.lagged, width2), *range(width2 + p, width2 + width1)]
    exog = list(range(width2 - len(design.exog.names), width2)) if design.exog else []
    order = [i for i in terms if i not in exog] + exog
    order += [
        *range(width2, width2 + p),
        *range(design.lagged),
        *range(width1 + width2, width1 + width2 + p),
    ]
    matrix = design.matrix[:, order]
    own = np.abs(r_factor(matrix).diagonal())
    weak = own <= np.linalg.norm(matrix, axis=0) * np.where(
        np.isin(order, terms), _TERM_ROUNDING, 10 * _SERIES_ROUNDING
    )
    if weak.any():
        column = order[int(weak.argmax())]
    labels = [*design.z2_names, *design.z1_names]
    if column in exog and not design.matrix[:, column].any():
        return f"exog: column {labels[column]!r} is zero in every row in use; leave it out"
    if column in exog:
        hint = "; each break already has a step, and an impulse dummy for the row after it"
        return (
            f"exog: column {labels[column]!r} is collinear with the deterministic terms or the "
            f"other exog columns after the first {design.k} rows{hint * bool(design.breaks)}; "
            "leave it out"
        )
    if column in terms and design.weak and labels[column] in design.weak_labels():
        return (
            f"weakly_exogenous: {labels[column]!r} is collinear with the other regressors; leave "
            "that series out"
        )
    if column in terms:
        return (
            f"the term {labels[column]!r} is collinear with the other regressors; lower n, or "
            "change period or seasons"
        )
    start = 0 if column < design.lagged else width2 if column < width1 + width2 else width1 + width2
    fixed = ", the deterministic terms or exog" if exog else " or the deterministic terms"
    return (
        f"data: column {names[(column - start) % p]!r} is collinear with the other series, their "
        f"lags{fixed}; leave it out"
    )


@functools.lru_cache(maxsize=64)
def _constant_columns(terms: tuple[Term, ...], first: int) -> tuple[int, ...]:
    """Those of the terms that sum to one, counted from `first`."""
    numbered = enumerate(terms, first)
    return tuple(at for at, term in numbered if term == ("power", 0) or term[0] == "regime")


class Spectrum(NamedTuple):
    # λ/(1 − λ), descending.
    odds: Floats
    # The trace and the max-eigenvalue statistics, each for r = 0..p − 1.
    statistics: Floats
    # Where the limit law needs a drift: its Wald statistic at rank 0, χ²(p) if there is none.
    drift: float | None


@stored
@dataclass(eq=False)
class Regression:
    """`triangle` and `solution` are in units in which every column has length one."""

    design: Design
    _spectrum = None

    @property
    def spectrum(self) -> Spectrum:
        # Before Python 3.12 a cached property takes a lock, which a rank test would notice.
        if self._spectrum is None:
            self._spectrum = self._find_spectrum()
        return self._spectrum

    def _find_spectrum(self) -> Spectrum:
        """From the kernel's moments or, where those lose digits, from the QR factor."""
        design, spec = self.design, self.design.spec
        (width1, width2), p = design.widths, design.p
        drift = spec.drift_term
        if width1 + width2 <= _WIDEST_MOMENTS and (
            found := _core.fit_rank(
                design.panel.values,
                design.k,
                design.fixed_columns(),
                width2 - design.lagged,
                spec.has_constant,
                drift,
            )
        ):
            return Spectrum(*found)
        odds, wald = self.solution.odds, None
        if drift is not None:
            term = design.lagged + drift
            order = [*range(term), *range(term + 1, width2), term, *range(-p, 0)]
            products = r_factor(self.triangle[:width2, order])[-1, -p:]
            scaled = np.linalg.solve(self.triangle[-p:, -p:].T, products)
            wald = design.rows * float(scaled @ scaled)
        largest = design.rows * np.log1p(odds)
        return Spectrum(odds, np.array([largest[::-1].cumsum()[::-1], largest]), wald)

    def kernel_estimates(self, normalized_on: tuple[int, ...]) -> list[Floats] | None:
        """α, the relations, Z2's coefficients and Σ; None where the moments lose digits."""
        design = self.design
        (width1, width2), (restricted, free) = design.widths, design.terms
        if width1 + width2 > _WIDEST_MOMENTS:
            return None
        count = width2 - design.lagged
        constant = _constant_columns(free, 0) or _constant_columns(restricted, count + design.q)
        return _core.estimate_rank(
            design.panel.values, design.k, design.fixed_columns(), count, constant, normalized_on
        )

    @functools.cached_property
    def _factor(self) -> tuple[Floats, Floats]:
        return triangular_factor(self.design)

    @property
    def triangle(self) -> Floats:
        return self._factor[0]

    @property
    def lengths(self) -> Floats:
        return self._factor[1]

    @functools.cached_property
    def solution(self) -> Canonical:
        width1, width2 = self.design.widths
        return canonical(self.triangle[width2:, width2:], width1)

    @property
    def z1_lengths(self) -> Floats:
        return self.lengths[self.design.widths[1] : -self.design.p]

    @property
    def z0_lengths(self) -> Floats:
        return self.lengths[-self.design.p :]

    def partialled(self) -> tuple[Floats, Floats]:
        """Short matrices with the same products as Z1 and Z0 given Z2."""
        width2, p = self.design.widths[1], self.design.p
        return self.triangle[width2:, width2:-p], self.triangle[width2:, -p:]

    def loglik(self, rank: int) -> float:
        p = self.design.p
        log_determinant = 2 * np.log(np.abs(self.triangle.diagonal()[-p:]) * self.z0_lengths).sum()
        log_determinant += np.log1p(self.solution.odds[rank:]).sum()
        return float(gaussian_loglik(self.design, log_determinant))
