"""The error-correction model at one rank."""

from __future__ import annotations

import functools
from dataclasses import dataclass, field, replace

import numpy as np

from ..base.checks import Floats
from ..base.errors import InputError
from ..base.linalg import r_factor
from ..base.pickles import stored
from .regression import Regression

_SINGULAR = 1e-8
# Below this strength, a normalisation inflates the other coefficients fiftyfold.
_WEAK = 0.02
_MODEST, _CLEAR_T_RATIO = 0.3, 2.5


@stored
@dataclass(frozen=True, eq=False)
class Estimates:
    """ΔX_t = α·relations′Z1_t + short_run′Z2_t + ε_t."""

    regression: Regression
    # The series on which `relations` is the identity.
    normalized_on: tuple[int, ...]
    alpha: Floats
    relations: Floats
    short_run: Floats
    # The residuals', where the kernel gave it.
    covariance: Floats | None = field(default=None, kw_only=True)

    @property
    def rank(self) -> int:
        return len(self.normalized_on)

    @property
    def parameters(self) -> int:
        """The free ones in α and the relations."""
        return self.rank * (len(self.alpha) + len(self.relations) - self.rank)

    @functools.cached_property
    def long_run(self) -> Floats:
        return self.regression.design.z1 @ self.relations

    @functools.cached_property
    def residuals(self) -> Floats:
        design = self.regression.design
        return design.z0 - self.long_run @ self.alpha.T - design.z2 @ self.short_run

    @property
    def sigma(self) -> Floats:
        if self.covariance is not None:
            return self.covariance.copy()
        return self.residuals.T @ self.residuals / len(self.residuals)

    def _noise(self) -> Floats:
        """A root of the residual covariance, with gretl's degrees of freedom: T less the whole
        number of free parameters per equation."""
        design = self.regression.design
        freedom = design.rows - design.widths[1] - self.parameters // design.p
        noise: Floats = r_factor(self.residuals) / np.sqrt(freedom)
        return noise

    def _z1(self) -> Floats:
        """A short matrix with the products of Z1 given Z2."""
        return self.regression.partialled()[0] * self.regression.z1_lengths

    @functools.cached_property
    def alpha_roots(self) -> Floats:
        """For each equation, a root of the covariance of its row of α."""
        root = np.linalg.inv(r_factor(self._z1() @ self.relations))
        roots: Floats = np.linalg.norm(self._noise(), axis=0)[:, None, None] * root
        return roots

    @functools.cached_property
    def standard_errors(self) -> tuple[Floats, Floats]:
        """Of α and of `relations`. A normalised coefficient has a standard error of zero."""
        free = [row for row in range(len(self.relations)) if row not in self.normalized_on]
        whitened = np.linalg.inv(self._noise()).T @ self.alpha
        relation_errors = np.zeros_like(self.relations)
        relation_errors[free] = np.outer(
            _inverse_lengths(self._z1()[:, free]), _inverse_lengths(whitened)
        )
        # These are ratios of two series' units, whose squares may overflow.
        return np.hypot.reduce(self.alpha_roots, axis=2), relation_errors

    @functools.cached_property
    def short_run_errors(self) -> Floats:
        """With the relations taken as known, since they converge faster. The error with α known
        too is independent of that which α's own error brings."""
        regression, (width1, width2) = self.regression, self.regression.design.widths
        top = (regression.triangle * regression.lengths)[:width2]
        root = np.linalg.inv(top[:, :width2])
        own = np.outer(np.linalg.norm(root, axis=1), np.linalg.norm(self._noise(), axis=0))
        through_alpha = root @ top[:, width2 : width2 + width1] @ self.relations @ self.alpha_roots
        errors: Floats = np.hypot(own, np.hypot.reduce(through_alpha, axis=2).T)
        return errors

    def level_coefficients(self) -> Floats:
        """[A_1 … A_k] of the VAR in levels."""
        design = self.regression.design
        impact = self.alpha @ self.relations[: design.p].T
        return level_coefficients(impact, self.short_run[: design.lagged].T)

    def companion_roots(self) -> np.ndarray[tuple[int], np.dtype[np.complex128]]:
        """The eigenvalues of the levels VAR's companion matrix, by descending modulus."""
        design, scale = self.regression.design, self.regression.z0_lengths
        companion = np.eye(design.p * design.k, k=-design.p)
        companion[: design.p] = (
            self.level_coefficients() * np.tile(scale, design.k) / scale[:, None]
        )
        roots = np.linalg.eigvals(companion).astype(np.complex128)
        return roots[np.argsort(-np.abs(roots), kind="stable")]

    def better_normalization(self) -> tuple[int, ...] | None:
        """Series to normalise on instead, where the present ones hardly enter the relations: by
        a tiny weight, or by a modest one that cannot be told from zero."""
        basis = _series_basis(self.regression, self.relations)
        strength, strongest = _strength(basis, self.normalized_on), strongest_rows(basis)
        if strength >= _MODEST or set(strongest) == set(self.normalized_on):
            return None
        if strength < _WEAK:
            return strongest
        other = self.renormalized(strongest)
        dropped = [row for row in self.normalized_on if row not in strongest]
        added = [column for column, row in enumerate(strongest) if row not in self.normalized_on]
        block = np.ix_(dropped, added)
        ratios = np.abs(other.relations[block] / other.standard_errors[1][block])
        return strongest if ratios.max(axis=1).min() < _CLEAR_T_RATIO else None

    def renormalized(self, rows: tuple[int, ...]) -> Estimates:
        block = self.relations[list(rows)]
        relations = self.relations @ np.linalg.inv(block)
        relations[list(rows)] = np.eye(self.rank)
        return replace(self, normalized_on=rows, alpha=self.alpha @ block.T, relations=relations)


def level_coefficients(impact: Floats, lags: Floats) -> Floats:
    """A_i = Γ_i − Γ_{i-1}, with Γ_0 = −(I + Π) and Γ_k = 0, for one model or a stack of them."""
    first = -impact - np.eye(impact.shape[-1])
    later: Floats = np.concatenate([lags, 0 * impact], axis=-1)
    return later - np.concatenate([first, lags], axis=-1, dtype=np.float64)


def _inverse_lengths(matrix: Floats) -> Floats:
    """The square roots of the diagonal of (M′M)⁻¹."""
    lengths: Floats = np.hypot.reduce(np.linalg.inv(r_factor(matrix)), axis=1)
    return lengths


def _series_basis(regression: Regression, relations: Floats) -> Floats:
    """An orthonormal basis of β, with each series measured in its own typical change."""
    basis: Floats = np.linalg.qr(relations[: regression.design.p] * regression.z0_lengths[:, None])[
        0
    ]
    return basis


def _strength(basis: Floats, rows: tuple[int, ...]) -> float:
    return float(np.linalg.svd(basis[list(rows)], compute_uv=False).min(initial=1.0))


def strongest_rows(basis: Floats) -> tuple[int, ...]:
    """Rows chosen as QR with pivoting would choose them."""
    rows = []
    for _ in range(basis.shape[1]):
        rows.append(int(np.linalg.norm(basis, axis=1).argmax()))
        direction = basis[rows[-1]] / np.linalg.norm(basis[rows[-1]])
        basis = basis - np.outer(basis @ direction, direction)
    return tuple(sorted(rows))


def _first_series(preferred: tuple[int, ...], p: int, rank: int) -> tuple[int, ...]:
    if not preferred:
        return tuple(range(rank))
    return (*preferred, *(row for row in range(p) if row not in preferred))[:rank]


def estimate(
    regression: Regression,
    loadings: Floats,
    vectors: Floats,
    preferred: tuple[int, ...],
    *,
    insist: bool,
) -> Estimates:
    """The model with Π = loadings·vectors′ (in scaled units), normalised on the first series of
    `preferred` and then on the others in order. Where that is singular, `insist` makes it an
    error; otherwise the strongest series take their place."""
    design, rank = regression.design, vectors.shape[1]
    relations = vectors / regression.z1_lengths[:, None]
    rows = _first_series(preferred, design.p, rank)
    basis = _series_basis(regression, relations)
    if _strength(basis, rows) < _SINGULAR:
        asked, rows = rows, strongest_rows(basis)
        if insist:
            singular, sound = (
                [design.panel.names[row] for row in chosen] for chosen in (asked, rows)
            )
            raise InputError(
                f"β is singular on {singular}, so it cannot be normalised there; use "
                f"normalize={sound}"
            )
    block = relations[list(rows)]
    relations = np.linalg.solve(block.T, relations.T).T.astype(np.float64)
    relations[list(rows)] = np.eye(rank)
    alpha = regression.z0_lengths[:, None] * loadings @ block.T
    return Estimates(
        regression, rows, alpha, relations, short_run_given(regression, alpha, relations)
    )


def short_run_given(regression: Regression, alpha: Floats, relations: Floats) -> Floats:
    """Z2's coefficients, by least squares."""
    p, width2 = regression.design.p, regression.design.widths[1]
    top = regression.triangle[:width2]
    explained = top[:, width2:-p] * regression.z1_lengths @ relations @ alpha.T
    remainder = top[:, -p:] * regression.z0_lengths - explained
    scaled = np.linalg.solve(top[:, :width2], remainder).astype(np.float64)
    return scaled / regression.lengths[:width2, None]


def estimate_at_rank(
    regression: Regression, rank: int, preferred: tuple[int, ...] = (), *, insist: bool = False
) -> Estimates:
    """From the kernel's moments or, where those lose digits, from the QR factor."""
    rows = _first_series(preferred, regression.design.p, rank)
    if found := regression.kernel_estimates(rows):
        return Estimates(regression, rows, found[0], found[1], found[2], covariance=found[3])
    _, vectors, loadings = regression.solution
    return estimate(regression, loadings[:, :rank], vectors[:, :rank], preferred, insist=insist)
