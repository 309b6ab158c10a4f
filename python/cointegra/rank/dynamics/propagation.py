"""How a shock travels through the VAR in levels."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ...base.checks import Floats, whole_number
from ...base.dates import span_label
from ...base.errors import InputError
from ...document.content import Column, Table, records_of, significant
from ..estimates import Estimates
from ..identification.estimates import RestrictedEstimates
from ..stacks import Models
from ..tables import model_label

MAX_STEPS = 10_000
_MAX_CELLS = 100_000_000


def checked_steps(steps: object, lowest: int = 1, cells_per_step: int = 1) -> int:
    count = whole_number("steps", steps, lowest, MAX_STEPS)
    if count * cells_per_step > _MAX_CELLS:
        raise InputError(
            f"steps: the responses would exceed {_MAX_CELLS:,} numbers; use fewer steps, series "
            "or replications"
        )
    return count


def shock_factor(fit: Estimates) -> Floats:
    """The lower Cholesky factor of the residual covariance."""
    factor: Floats = Models.of(fit).shocks[0]
    return factor


def propagate(coefficients: Floats, impact: Floats) -> Iterator[Floats]:
    """Φ_h·impact for h = 0, 1, …, where Φ_h = Σ A_i Φ_{h-i}. Both may be stacks of matrices."""
    p, size = coefficients.shape[-2:]
    state = np.zeros((*impact.shape[:-2], size, impact.shape[-1]))
    while True:
        yield impact
        state = np.concatenate([impact, state[..., : size - p, :]], axis=-2)
        with np.errstate(over="ignore", invalid="ignore"):
            impact = coefficients @ state


def require_finite(*values: Floats) -> None:
    if not all(np.isfinite(each).all() for each in values):
        raise InputError("steps: the fitted model explodes within this horizon; use fewer steps")


def model_facts(fit: Estimates) -> list[tuple[str, str]]:
    design = fit.regression.design
    rank = f"rank {fit.rank}" + ", restricted" * isinstance(fit, RestrictedEstimates)
    return [
        ("Sample", span_label(design.panel.index, 0, len(design.panel) - 1)),
        ("Model", f"{model_label(design.spec, design.n)}; k = {design.k}, {rank}"),
    ]


def matrix_table(name: str, title: str, frame: pd.DataFrame, rows: str = "series") -> Table:
    """Keyed by the frame's columns, whatever they are called."""
    key = rows + "_" * (max(map(len, frame.columns)) if rows in frame.columns else 0)
    columns = [Column(key, rows.capitalize())]
    columns += [Column(column, column, significant) for column in frame.columns]
    return Table(name, title, columns, records_of(frame.rename_axis(key).reset_index()))
