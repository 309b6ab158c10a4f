"""How y follows a lasting change in a regressor."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..base.checks import Floats
from ..base.pickles import stored
from ..calibration.p_values import failure_notes, upper_critical_values
from ..calibration.replications import Calibration, count_failed, describe_draws
from ..document.content import Column, Document, Table, percent, significant
from ..document.result import Result
from ..document.style import BLUE, GREY, VERMILION, Size, legend_below, panels, set_title
from ..rank.dynamics.propagation import checked_steps, require_finite
from .equation import Equation, Layout
from .long_run import bootstrap
from .replications import layout_of
from .specification import ArdlSpecification

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def _asymmetry(name: str) -> str:
    return f"{name}+ less {name}-"


@stored
@dataclass(frozen=True, eq=False, repr=False)
class Multipliers(Result):
    """`values` has a row for each step from zero, and a column for each regressor: the change in y
    after a lasting unit rise. A fall in a split x moves y by minus the column "x-", and the column
    "x+ less x-" is the asymmetry. `lower` and `upper` are None without a bootstrap."""

    values: pd.DataFrame
    lower: pd.DataFrame | None
    upper: pd.DataFrame | None
    level: float
    notes: list[str]
    # y and x before the split, and those of x that are split.
    _names: tuple[str, ...]
    _split: tuple[str, ...]
    _facts: list[tuple[str, str]]

    def _document(self) -> Document:
        parts = {"value": self.values, "lower": self.lower, "upper": self.upper}
        frames = {key: frame for key, frame in parts.items() if frame is not None}
        cells = np.dstack([*frames.values()]).tolist()
        records = [
            {"regressor": name, "step": step} | dict(zip(frames, row[column]))
            for column, name in enumerate(self.values.columns)
            for step, row in enumerate(cells)
        ]
        columns = [Column("regressor", "Regressor"), Column("step", "Step", str)]
        columns += [Column(key, key.capitalize(), significant) for key in frames]
        title = f"The change in {self._names[0]} after a lasting unit rise"
        tables = [Table("multipliers", title, columns, records)]
        return Document("Dynamic multipliers", self._facts, tables, notes=self.notes)

    def plot(self, figsize: Size | None = None) -> Figure:
        """A panel for each regressor. A split one has a rise, a fall, and their sum."""
        steps, handles = self.values.index, dict[str, Any]()
        with panels(len(self._names) - 1, 2, figsize, 2.4) as (figure, grid):
            for axes, name in zip(grid, self._names[1:]):
                axes.axhline(0, color=GREY, linewidth=0.8)
                banded, rise = (_asymmetry(name), f"{name}+") if name in self._split else [name] * 2
                (handles["Unit rise"],) = axes.plot(self.values[rise], color=BLUE)
                if name in self._split:
                    fall, gap = -self.values[f"{name}-"], self.values[banded]
                    (handles["Unit fall"],) = axes.plot(fall, color=VERMILION, linestyle="--")
                    (handles["Asymmetry"],) = axes.plot(gap, color="black", linestyle="-.")
                if self.lower is not None and self.upper is not None:
                    handles[f"{percent(self.level)} band"] = axes.fill_between(
                        steps, self.lower[banded], self.upper[banded], color="#E0E0E0", linewidth=0
                    )
                axes.set_xlabel("Step")
                axes.margins(x=0)
                axes.locator_params("x", integer=True)
                set_title(axes, f"{self._names[0]} after a change in {name}")
            legend_below(figure, [*handles.values()], [*handles])
        return figure


def _paths(coefficients: Floats, given: ArdlSpecification, layout: Layout, steps: int) -> Floats:
    """By sample, step and column: m_h = m_{h-1} + ρm_{h-1} + θ + Σφ_iΔm_{h-i} + ω_h, where θ
    enters from h = 1."""
    count, regressors = len(coefficients), range(1, layout.regressors + 1)
    pull, own = coefficients[:, :1], coefficients[:, layout.differences(0)]
    slopes = coefficients[:, [*map(layout.level, regressors)]]
    impacts = np.dstack([coefficients[:, layout.differences(series)] for series in regressors])
    changes = np.zeros((count, steps + 1, len(regressors)))
    changes[:, : layout.longest] = impacts[:, : steps + 1]
    level = changes[:, 0].copy()
    for step in range(1, steps + 1):
        past = changes[:, :step][:, ::-1][:, : own.shape[1]]
        changes[:, step] += pull * level + slopes
        changes[:, step] += np.einsum("bl,blj->bj", own[:, : past.shape[1]], past)
        level += changes[:, step]
    paths = changes.cumsum(axis=1)
    gaps = [paths[:, :, rises - 1] - paths[:, :, rises] for rises in given.rises.values()]
    return np.dstack([paths, *gaps])


def multipliers(
    given: ArdlSpecification,
    equation: Equation,
    steps: object,
    level: float,
    calibration: Calibration | None,
) -> Multipliers:
    names, layout = [*given.series.names[1:], *map(_asymmetry, given.rises)], layout_of(given)
    steps = checked_steps(steps, 0, len(names) * (calibration.count if calibration else 1))
    coefficients = equation.placement(layout) @ equation.fit.coefficients

    def frame(values: Floats) -> pd.DataFrame:
        return pd.DataFrame(values, pd.RangeIndex(steps + 1, name="step"), names)

    lower, upper, notes, facts = None, None, [], []
    with np.errstate(over="ignore", invalid="ignore"):
        (values,) = _paths(coefficients[None], given, layout, steps)
        require_finite(values)
        if calibration:
            truth, drawn = bootstrap(given, equation, np.eye(layout.size), 0, calibration)
            paths = _paths(np.vstack([truth, drawn.values]), given, layout, steps)
            misses = np.abs(paths[1:] - paths[0]).reshape(calibration.count, -1)
            reach = upper_critical_values(misses, [1 - level]).reshape(values.shape)
            lower, upper = frame(values - reach), frame(values + reach)
            notes = failure_notes(count_failed(misses), len(misses))
            draws = describe_draws("bootstrap", calibration.count, calibration.seed)
            facts = [("Bands", f"{percent(level)} at each step, from {draws}")]
    split = tuple(given.rises)
    return Multipliers(frame(values), lower, upper, level, notes, given.panel.names, split, facts)
