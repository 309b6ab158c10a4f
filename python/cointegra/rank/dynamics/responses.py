"""Impulse responses, and the shares of the forecast error that each shock explains."""

from __future__ import annotations

import itertools
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ...base.checks import Floats, flag, probability, seed_or_fresh, shown, whole_number
from ...base.engine import Engine
from ...base.errors import InputError
from ...base.pickles import stored
from ...calibration.p_values import require_enough_draws
from ...calibration.replications import Calibration
from ...data.series import find_series
from ...document.content import Column, Document, Table, listed, percent, records_of, significant
from ...document.result import Result
from ...document.style import BLUE, GREY, Size, legend_below, panels, set_title, time_axis
from ..estimates import Estimates
from ..stacks import Models, transposed
from .propagation import checked_steps, model_facts, propagate, require_finite
from .response_bands import Shocks, response_bands

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MAX_PANELS = 64


@dataclass(frozen=True, eq=False, repr=False)
class _ByShock(Result):
    values: Floats
    series_names: list[str]
    notes: list[str]
    _facts: list[tuple[str, str]]
    _shocks: tuple[str, ...] = field(default=(), kw_only=True)

    @property
    def shock_names(self) -> list[str]:
        """The series' own, unless the columns of a structural model were named."""
        return list(self._shocks or self.series_names)

    def _long_table(self, first_step: int, **arrays: Floats) -> pd.DataFrame:
        steps, names = range(first_step, first_step + len(self.values)), self.series_names
        index = pd.MultiIndex.from_product(
            [self.shock_names, names, steps], names=["shock", "response", "step"]
        )
        columns = {name: values.T.ravel() for name, values in arrays.items()}
        return pd.DataFrame(columns, index).reset_index()

    def _described(self, title: str, name: str, table: pd.DataFrame) -> Document:
        columns = [Column("shock", "Shock"), Column("response", "Response")]
        columns.append(Column("step", "Step", str))
        columns += [Column(key, key.capitalize(), significant) for key in table.columns[3:]]
        tables = [Table(name, "By shock and step", columns, records_of(table))]
        return Document(title, self._facts, tables, notes=self.notes)


@stored
@dataclass(frozen=True, eq=False, repr=False)
class ImpulseResponses(_ByShock):
    """`values[step, response, shock]`, from step 0. `bands` holds the lower and the upper bounds,
    each shaped as `values`, or is None without `n_boot`."""

    bands: Floats | None
    level: float

    @property
    def lower(self) -> Floats | None:
        return None if self.bands is None else self.bands[0]

    @property
    def upper(self) -> Floats | None:
        return None if self.bands is None else self.bands[1]

    @property
    def table(self) -> pd.DataFrame:
        """A row for each shock, response and step."""
        bounds = {} if self.bands is None else dict(zip(("lower", "upper"), self.bands))
        return self._long_table(0, value=self.values, **bounds)

    def _document(self) -> Document:
        return self._described("Impulse responses", "responses", self.table)

    def plot(
        self, responses: object = None, shocks: object = None, figsize: Size | None = None
    ) -> Figure:
        """A row for each response and a column for each shock, of those named or of all."""
        names = tuple(self.series_names)
        rows = find_series(names, responses, "responses") or range(len(names))
        columns = find_series(tuple(self.shock_names), shocks, "shocks") or range(len(names))
        if (count := len(rows) * len(columns)) > _MAX_PANELS:
            raise InputError(f"{count} panels do not fit a page; name some responses or shocks")
        title = None if self.bands is None else f"Responses with {percent(self.level)} bands"
        with panels(count, len(columns), figsize, 1.5, title) as (figure, grid):
            for axes, (row, column) in zip(grid, itertools.product(rows, columns)):
                steps = time_axis(axes, range(len(self.values)), 4)
                axes.axhline(0, color=GREY, linewidth=0.8)
                axes.plot(steps, self.values[:, row, column])
                if self.bands is not None:
                    low, high = self.bands[:, :, row, column]
                    axes.fill_between(steps, low, high, color=BLUE, alpha=0.2, linewidth=0)
                set_title(axes, f"{self.shock_names[column]} → {names[row]}", 80 // len(columns))
            figure.supxlabel("Steps after the shock", fontsize=9)
        return figure


@stored
@dataclass(frozen=True, eq=False, repr=False)
class VarianceDecomposition(_ByShock):
    """`values[step − 1, response, shock]` is that shock's share of the forecast error variance."""

    @property
    def table(self) -> pd.DataFrame:
        """A row for each shock, response and step."""
        return self._long_table(1, share=self.values)

    def _document(self) -> Document:
        return self._described("Forecast error variance decomposition", "shares", self.table)

    def plot(self, figsize: Size | None = None) -> Figure:
        """The shares, stacked, in a panel for each series."""
        edges = np.arange(len(self.values) + 1) + 0.5
        title = "Shares of the forecast error variance, by step and shock"
        with panels(len(self.series_names), 2, figsize, 1.8, title) as (figure, grid):
            for axes, name, shares in zip(grid, self.series_names, self.values.transpose(1, 2, 0)):
                layers = axes.stackplot(edges, np.c_[shares, shares[:, -1]], step="post")
                time_axis(axes, edges)
                axes.set(ylim=(0, 1), xlim=edges[[0, -1]])
                set_title(axes, name)
            legend_below(figure, layers, self.shock_names)
        return figure


def _generalized(models: Models) -> Floats:
    """Σe_j/√Σ_jj (Pesaran and Shin 1998)."""
    deviations = np.linalg.norm(models.shocks, axis=2, keepdims=True)
    return models.shocks @ transposed(models.shocks / deviations)


def chosen_shocks(fit: Estimates, orthogonal: object) -> Shocks:
    if isinstance(orthogonal, str):
        if orthogonal.strip().lower() not in ("generalized", "generalised"):
            raise InputError(
                f'orthogonal must be True, False or "generalized", not {shown(orthogonal)}'
            )
        return Shocks(
            _generalized,
            "Each shock is one standard deviation of one equation's error, with the moves of the "
            "others that usually go with it. So the shocks overlap, and no order matters.",
        )
    if not flag("orthogonal", orthogonal):
        return Shocks(
            lambda models: np.broadcast_to(np.eye(len(fit.alpha)), models.shocks.shape),
            "Each shock is one unit of one equation's error.",
            standardized=False,
        )
    return Shocks(
        lambda models: models.shocks,
        "Each shock is one standard deviation, and moves at once only its own series and those "
        f"after it in the order {', '.join(fit.regression.design.panel.names)}.",
    )


def _responses(fit: Estimates, count: int, shocks: Shocks) -> Floats:
    impact = shocks.impacts(Models.of(fit))[0]
    values = np.array([*itertools.islice(propagate(fit.level_coefficients(), impact), count)])
    require_finite(values)
    return values


def _notes(fit: Estimates, shocks: Shocks) -> list[str]:
    design = fit.regression.design
    weak = design.series_names[design.p :]
    return [shocks.note, f"The paths of {listed(weak)} are held fixed."] if weak else [shocks.note]


def impulse_responses(
    fit: Estimates,
    shocks: Shocks,
    steps: object,
    n_boot: object,
    level: object,
    seed: object,
    engine: Engine,
) -> ImpulseResponses:
    design, level = fit.regression.design, probability("level", level)
    if count := whole_number("n_boot", n_boot, 0, 1_000_000):
        require_enough_draws("n_boot", count, round(1 - level, 12))
    steps, seed = checked_steps(steps, 0, max(count, 1) * design.p**2), seed_or_fresh(seed)
    notes = _notes(fit, shocks)
    values, facts, bands = _responses(fit, steps + 1, shocks), model_facts(fit), None
    if count:
        calibration = Calibration("bootstrap", count, 1 - level, seed, True, engine)
        found = response_bands(fit, shocks, values, level, calibration)
        bands, notes = found.bounds, notes + found.notes
        facts.append(("Bands", f"{percent(level)}, {found.source}"))
    names = list(design.panel.names)
    return ImpulseResponses(values, names, notes, facts, bands, level, _shocks=shocks.names)


def variance_decomposition(fit: Estimates, shocks: Shocks, steps: object) -> VarianceDecomposition:
    design = fit.regression.design
    responses = _responses(fit, checked_steps(steps, 1, design.p**2), shocks)
    with np.errstate(over="ignore", invalid="ignore"):
        parts = (responses**2).cumsum(axis=0)
        shares = parts / parts.sum(axis=2, keepdims=True)
    require_finite(shares)
    names, notes = list(design.panel.names), _notes(fit, shocks)
    notes += ["Each series' shares are scaled to sum to one."] * (shocks.impacts is _generalized)
    return VarianceDecomposition(shares, names, notes, model_facts(fit), _shocks=shocks.names)
