"""Impulse responses, and the shares of the forecast error that each shock explains."""

from __future__ import annotations

import itertools
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ...base.checks import Floats, probability, seed_or_fresh, whole_number
from ...base.engine import Engine
from ...base.errors import InputError
from ...base.pickles import stored
from ...calibration.p_values import require_enough_draws
from ...data.series import find_series
from ...document.content import Column, Document, Table, listed, percent, records_of, significant
from ...document.result import Result
from ...document.style import BLUE, GREY, Size, legend_below, panels, set_title, time_axis
from ..estimates import Estimates
from .propagation import checked_steps, model_facts, propagate, require_finite, shock_factor
from .response_bands import bias_corrected_bands, replicated_responses

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MAX_PANELS = 64


@dataclass(frozen=True, eq=False, repr=False)
class _ByShock(Result):
    values: Floats
    series_names: list[str]
    notes: list[str]
    _facts: list[tuple[str, str]]

    def _long_table(self, first_step: int, **arrays: Floats) -> pd.DataFrame:
        steps, names = range(first_step, first_step + len(self.values)), self.series_names
        index = pd.MultiIndex.from_product(
            [names, names, steps], names=["shock", "response", "step"]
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
        rows, columns = (
            find_series(names, given, argument) or range(len(names))
            for argument, given in (("responses", responses), ("shocks", shocks))
        )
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
                set_title(axes, f"{names[column]} → {names[row]}", 80 // len(columns))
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
            legend_below(figure, layers, self.series_names)
        return figure


def _responses(fit: Estimates, count: int, orthogonal: bool) -> Floats:
    impact = shock_factor(fit) if orthogonal else np.eye(fit.regression.design.p)
    values = np.array([*itertools.islice(propagate(fit.level_coefficients(), impact), count)])
    require_finite(values)
    return values


def _notes(fit: Estimates, orthogonal: bool) -> list[str]:
    design, notes = fit.regression.design, ["Each shock is one unit of one equation's error."]
    if orthogonal:
        notes = [
            "Each shock is one standard deviation, and moves at once only its own series and those "
            f"after it in the order {', '.join(design.panel.names)}."
        ]
    if weak := design.series_names[design.p :]:
        notes.append(f"The paths of {listed(weak)} are held fixed.")
    return notes


def impulse_responses(
    fit: Estimates,
    steps: object,
    orthogonal: bool,
    n_boot: int,
    level: object,
    seed: object,
    engine: Engine,
) -> ImpulseResponses:
    design, level = fit.regression.design, probability("level", level)
    if count := whole_number("n_boot", n_boot, 0, 1_000_000):
        require_enough_draws("n_boot", count, round(1 - level, 12))
    steps, seed = checked_steps(steps, 0, max(count, 1) * design.p**2), seed_or_fresh(seed)
    notes = _notes(fit, orthogonal)
    values, facts, bands = _responses(fit, steps + 1, orthogonal), model_facts(fit), None
    if count:
        draws = replicated_responses(fit, steps, orthogonal, count, seed, engine)
        require_finite(draws)
        bands = bias_corrected_bands(values, draws, level)
        facts.append(("Bands", f"{percent(level)}, {count:,} bootstrap samples, seed {seed}"))
        notes.append("The bands are pointwise, and too narrow if the shocks' variance changes.")
    names = list(design.panel.names)
    return ImpulseResponses(values, names, notes, facts, bands, level)


def variance_decomposition(fit: Estimates, steps: object) -> VarianceDecomposition:
    design = fit.regression.design
    responses = _responses(fit, checked_steps(steps, 1, design.p**2), True)
    with np.errstate(over="ignore", invalid="ignore"):
        parts = (responses**2).cumsum(axis=0)
        shares = parts / parts.sum(axis=2, keepdims=True)
    require_finite(shares)
    names = list(design.panel.names)
    return VarianceDecomposition(shares, names, _notes(fit, True), model_facts(fit))
