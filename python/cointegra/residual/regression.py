"""The levels regression of y on x: its data, its checks and its least-squares fit."""

from __future__ import annotations

import numpy as np

from ..base.checks import Floats
from ..base.errors import InputError
from ..base.linalg import r_factor
from ..data.series import Panel, as_panel, as_single_series


def combine(y: object, x: object) -> Panel:
    """y and then the regressors, in one panel."""
    dependent, regressors = as_single_series(y), as_panel(x, "x")
    panel = dependent.beside(regressors, "y and x")
    if len(panel) < max(len(dependent), len(regressors)):
        dependent, regressors = panel.select([0]), panel.select([*range(1, len(panel.names))])
    dependent.require_variation("y")
    regressors.require_variation("x")
    return panel


def first_dependent(columns: Floats) -> int | None:
    """The first column that those before it explain to within rounding."""
    lengths = np.maximum(np.linalg.norm(columns, axis=0), 1e-300)
    weak = np.abs(r_factor(columns / lengths).diagonal()) < 1e-12
    return int(weak.argmax()) if weak.any() else None


def require_independent(panel: Panel, terms: Floats) -> None:
    column = first_dependent(np.hstack([terms, panel.values[:, 1:]]))
    if column is not None and column < terms.shape[1]:
        raise InputError("the deterministic terms are collinear; lower n, or use a longer sample")
    if column is not None:
        raise InputError(
            f"x: column {panel.names[column - terms.shape[1] + 1]!r} is collinear with the other "
            "regressors or the deterministic terms; leave it out"
        )


def least_squares(regressors: Floats, outcome: Floats) -> tuple[Floats, Floats, Floats]:
    """The coefficients, the residuals, and a factor F with FF′ = (X′X)⁻¹."""
    basis, triangle = np.linalg.qr(regressors)
    factor, coordinates = np.linalg.inv(triangle).astype(np.float64), basis.T @ outcome
    return factor @ coordinates, outcome - basis @ coordinates, factor


def fit_regimes(values: Floats, model: int, breaks: tuple[int, ...]) -> tuple[Floats, Floats]:
    """A row of coefficients per regime (constant, any trend, slopes), and the residuals."""
    n, y, x = len(values), values[:, 0], values[:, 1:]
    if model == 2:
        x = np.column_stack([np.arange(1, n + 1), x])
    members = [slice(*edges) for edges in zip((0, *breaks), (*breaks, n))]
    # Measuring each regime from its first row and its mean removes the intercepts exactly.
    within = np.column_stack([y, x])
    for rows in members:
        within[rows] -= within[rows][0].copy()
        within[rows] -= within[rows].mean(axis=0)
    records, residuals = [], np.empty(n)
    for rows in members:
        sample = within[rows] if model == 3 else within
        scale = np.maximum(np.linalg.norm(sample[:, 1:], axis=0), 1e-300)
        slopes = np.linalg.lstsq(sample[:, 1:] / scale, sample[:, 0], rcond=1e-12)[0] / scale
        residuals[rows] = within[rows, 0] - within[rows, 1:] @ slopes
        records.append([y[rows].mean() - x[rows].mean(axis=0) @ slopes, *slopes])
    return np.array(records), residuals
