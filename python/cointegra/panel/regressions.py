"""Least squares in every unit at once, each on the rows where it has all the columns."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..base.checks import Floats
from ..base.linalg import r_factors

# The values of the design matrices that are held at once.
_BLOCK = 2_000_000
# A column is dependent when this share of its length, or less, is its own.
_DEPENDENT = 1e-11
# Sums of products keep nine digits where this share of each column's squares is its own.
_WELL_APART = 1e-7


class Fits(NamedTuple):
    """Every array is by unit. The `focus` is the last few regressors."""

    failed: NDArray[np.bool_]
    rows: Floats
    coefficients: Floats
    # The focus's columns of (Z′Z)⁻¹.
    inverse: Floats
    # The sums of products of the focus and the outcome, net of the other regressors.
    moments: Floats
    # The weight of each date in each of the focus's coefficients.
    weights: Floats
    # Zero on the rows that were not `used`.
    residuals: Floats
    used: NDArray[np.bool_]

    @property
    def slopes(self) -> Floats:
        return self.coefficients[:, -self.weights.shape[1] :]

    @property
    def precision(self) -> Floats:
        """The covariance of `slopes`, over the errors' variance."""
        return self.inverse[:, -self.weights.shape[1] :]

    @property
    def variances(self) -> Floats:
        spare = self.rows - self.coefficients.shape[1]
        variances: Floats = (self.residuals**2).sum(axis=1) / spare
        return variances

    def net_focus(self) -> Floats:
        """The focus net of the other regressors."""
        return self.moments[:, :-1, :-1] @ self.weights


def _designs(regressors: Sequence[Floats], outcome: Floats) -> Iterator[Floats]:
    """Blocks of units, each by unit, column and date."""
    (units, dates), columns = outcome.shape, [*regressors, outcome]
    step = max(1, _BLOCK // (dates * len(columns)))
    for first in range(0, units, step):
        design = np.empty((min(step, units - first), len(columns), dates))
        for place, column in enumerate(columns):
            design[:, place] = column[first : first + step] if column.ndim == 2 else column
        yield design


def fit_units(regressors: Sequence[Floats], outcome: Floats, focus: int) -> Fits:
    """The outcome is by unit and date, as are the regressors that the units do not share."""
    blocks = [_fit(design, focus) for design in _designs(regressors, outcome)]
    return blocks[0] if len(blocks) == 1 else Fits(*map(np.concatenate, zip(*blocks)))


def quick_moments(
    regressors: Sequence[Floats], outcome: Floats, focus: int, lost: int
) -> Floats | None:
    """`Fits.moments` from sums of products, for units that have all but the first `lost` dates.
    None where they do not, or where a regression is too near collinear for such sums."""
    designs = (design[:, :, lost:] for design in _designs(regressors, outcome))
    sums = np.concatenate([design @ design.swapaxes(1, 2) for design in designs])
    try:
        lower = np.linalg.cholesky(sums)
    except np.linalg.LinAlgError:
        return None
    if not (lower.diagonal(0, 1, 2) ** 2 > _WELL_APART * sums.diagonal(0, 1, 2)).all():
        return None
    corner = lower[:, -focus - 1 :, -focus - 1 :]
    moments: Floats = corner @ corner.swapaxes(1, 2)
    return moments


def _fit(design: Floats, focus: int) -> Fits:
    used = np.asarray(~np.isnan(design).any(axis=1))
    design, size = np.where(used[:, None], design, 0.0), design.shape[1]
    triangle = r_factors(design.swapaxes(1, 2))
    own, lengths = triangle.diagonal(axis1=1, axis2=2) ** 2, (triangle**2).sum(axis=1)
    failed = (own <= _DEPENDENT**2 * lengths).any(axis=1)
    triangle[failed] = np.eye(size)

    root = np.linalg.inv(triangle[:, :-1, :-1])
    coefficients = (root @ triangle[:, :-1, -1:]).swapaxes(1, 2)
    last = root[:, -focus:, -focus:]
    inverse = root[:, :, -focus:] @ last.swapaxes(1, 2)
    corner, regressors = triangle[:, -focus - 1 :, -focus - 1 :], design[:, :-1]
    return Fits(
        failed,
        used.sum(axis=1, dtype=float),
        coefficients[:, 0],
        inverse,
        corner.swapaxes(1, 2) @ corner,
        inverse.swapaxes(1, 2) @ regressors,
        design[:, -1] - (coefficients @ regressors)[:, 0],
        used,
    )
