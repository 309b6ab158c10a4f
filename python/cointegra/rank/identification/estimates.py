"""The error-correction model under a restriction on each relation."""

from __future__ import annotations

import functools
from dataclasses import dataclass

import numpy as np

from ...base.checks import Floats
from ...base.linalg import r_factor
from ...base.pickles import stored
from ..estimates import Estimates, short_run_given
from ..regression import Regression
from .likelihood import Likelihood
from .spaces import Identification, Restriction


def _spread(columns: list[Floats]) -> Floats:
    """A root of (M′M)⁻¹, with a row for each of M's columns."""
    return np.asarray(np.linalg.inv(r_factor(np.hstack(columns))))


@stored
@dataclass(frozen=True, eq=False)
class RestrictedEstimates(Estimates):
    """`normalized_on` has the series that each relation is solved for."""

    restriction: Restriction
    # The relations that the user left unidentified, which have no standard errors.
    unidentified: tuple[int, ...]

    @property
    def parameters(self) -> int:
        return self.restriction.parameters

    @functools.cached_property
    def alpha_roots(self) -> Floats:
        """From the information β′S₁₁β ⊗ Σ⁻¹ about the free entries."""
        z = self._z1() @ self.relations
        whiten, adjusts = np.linalg.inv(self._noise()).T, self.restriction.adjusts
        root = _spread([np.kron(z[:, [i]], whiten[:, [row]]) for row, i in np.argwhere(adjusts)])
        roots = np.zeros((*adjusts.shape, len(root)))
        roots[adjusts] = root
        return roots

    @functools.cached_property
    def standard_errors(self) -> tuple[Floats, Floats]:
        """The relations' are from the information α′Σ⁻¹α ⊗ S₁₁ about their free coefficients."""
        spaces, z1 = self.restriction.spaces, self._z1()
        alpha: Floats = np.linalg.inv(self._noise()).T @ self.alpha
        blocks = [np.kron(z1 @ space.basis, alpha[:, [i]]) for i, space in enumerate(spaces)]
        root = _spread([np.asarray(block, float) for block in blocks])
        parts = np.vsplit(root, np.cumsum([len(space.free) for space in spaces[:-1]], dtype=int))
        errors = [np.hypot.reduce(space.basis @ part, 1) for space, part in zip(spaces, parts)]
        alpha_errors, relation_errors = np.hypot.reduce(self.alpha_roots, 2), np.array(errors).T
        if self.unidentified:
            alpha_errors[self.restriction.adjusts] = np.nan
            relation_errors[:, list(self.unidentified)] = np.nan
        return alpha_errors, relation_errors

    def better_normalization(self) -> None:
        return None


def observed_factor(regression: Regression) -> Floats:
    """Of [Z1 Z0] given Z2, as a stack of one."""
    skip = regression.design.widths[1]
    return (regression.triangle[skip:, skip:] * regression.lengths[skip:])[None]


def restricted_estimates(
    regression: Regression, found: Identification, unidentified: tuple[int, ...]
) -> tuple[RestrictedEstimates, float]:
    """With the likelihood-ratio statistic."""
    design, restriction = regression.design, found.completed
    alpha, vectors, loss = (
        each[0] for each in Likelihood(restriction, observed_factor(regression)).maximum()
    )
    relations = np.array(
        [space.scaled(each) for space, each in zip(restriction.spaces, vectors.T)]
    ).T
    alpha = alpha * (vectors * relations).sum(axis=0) / (relations**2).sum(axis=0) + 0.0
    short_run = short_run_given(regression, alpha, relations)
    estimates = RestrictedEstimates(
        regression, found.pivots, alpha, relations, short_run, restriction, unidentified
    )
    return estimates, design.rows * float(loss)
