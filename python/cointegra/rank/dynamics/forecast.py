"""Forecasts of the levels, with intervals."""

from __future__ import annotations

import itertools
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from ...base.checks import Floats, probability, whole_number
from ...base.dates import row_labels, timestamps
from ...base.errors import InputError
from ...base.pickles import stored
from ...data.future import future_rows
from ...data.paces import rising_dates
from ...data.series import Panel
from ...document.content import Column, Document, Table, percent, significant
from ...document.result import Result
from ...document.style import BLUE, Size, legend_below, panels, set_title, time_axis
from ..design import Design
from ..estimates import Estimates
from .propagation import checked_steps, model_facts, propagate, require_finite, shock_factor

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_INNER_FANS = (0.8, 0.5)


@stored
@dataclass(frozen=True, eq=False, repr=False)
class Forecast(Result):
    """Each frame has a row for each step and a column for each modelled series."""

    mean: pd.DataFrame
    std_errors: pd.DataFrame
    level: float
    notes: list[str]
    _history: Panel
    _facts: list[tuple[str, str]]

    def _bound(self, level: float) -> pd.DataFrame:
        return self.mean + self.std_errors * float(np.sign(level) * ndtri((1 + abs(level)) / 2))

    @property
    def lower(self) -> pd.DataFrame:
        return self._bound(-self.level)

    @property
    def upper(self) -> pd.DataFrame:
        return self._bound(self.level)

    def _document(self) -> Document:
        steps, rows = len(self.mean), len(self._history)
        if self._history.index is None:
            dates = row_labels(None, [*range(rows, rows + steps)])
        else:
            # The sample's dates show the frequency, which one future date alone would not.
            known = self._history.index[-3:] if timestamps(self.mean.index) is not None else None
            same = known is not None and known.dtype.kind == self.mean.index.dtype.kind == "M"
            labels = (
                known.append(self.mean.index) if known is not None and same else self.mean.index
            )
            dates = row_labels(labels, [*range(-steps, 0)])
        parts = {"mean": self.mean, "lower": self.lower, "upper": self.upper}
        values = np.dstack([*parts.values(), self.std_errors]).tolist()
        records = [
            {"series": name, "step": step + 1, "date": date}
            | dict(zip([*parts, "std_error"], values[step][column]))
            for column, name in enumerate(self.mean.columns)
            for step, date in enumerate(dates)
        ]
        columns = [Column("series", "Series"), Column("step", "Step", str), Column("date", "Date")]
        columns += [Column(name, name.capitalize(), significant) for name in parts]
        title = f"Forecasts with {percent(self.level)} intervals"
        return Document(
            "Forecast",
            self._facts,
            [Table("forecast", title, columns, records)],
            notes=self.notes,
            data={"steps": steps, "level": self.level},
        )

    def plot(self, history: int | None = None, figsize: Size | None = None) -> Figure:
        """A fan chart after the last `history` rows, by default four times the horizon."""
        past, future = self._history.labels, self.mean.index
        shown = max(4 * len(future), 40) if history is None else history
        shown = min(whole_number("history", shown, 1, 10**9), len(past))
        dates = rising_dates(self._history.index), timestamps(future)
        if dates[0] is not None and dates[1] is not None:
            past, future = dates[0].tz_localize(None), dates[1].tz_localize(None)
        elif past.dtype.kind not in "iuf" or future.name == "step":
            past, future = pd.RangeIndex(1 - len(past), 1), pd.RangeIndex(1, len(future) + 1)
        levels = [self.level, *(level for level in _INNER_FANS if level < self.level)]
        with panels(self.mean.shape[1], 2, figsize, 2.0) as (figure, grid):
            for axes, name, values in zip(grid, self.mean.columns, self._history.values.T):
                x = time_axis(axes, past[-shown:].append(future), 5)
                handles: list[Any] = axes.plot(x[:shown], values[-shown:], color="black")
                ahead, last = x[shown - 1 :], values[-1]
                handles += axes.plot(ahead, np.r_[last, self.mean[name]], color=BLUE)
                for level, shade in zip(levels, ("#D6E8F3", "#B0D3E7", "#85BBDA")):
                    low, high = (np.r_[last, self._bound(side)[name]] for side in (-level, level))
                    handles.append(axes.fill_between(ahead, low, high, color=shade, linewidth=0))
                set_title(axes, name)
            legend_below(figure, handles, ["Data", "Forecast", *map(percent, levels)])
        return figure


def _mean_path(fit: Estimates, steps: int, ahead: Floats) -> Floats:
    design, conditioning = fit.regression.design, fit.regression.design.conditioning()
    p, k, end = design.p, design.k, len(design.panel)
    fixed = design.fixed_at(np.arange(end, end + steps), np.vstack([conditioning, ahead]))
    drift = fixed.T @ np.vstack([fit.short_run[design.lagged :], fit.relations[p:] @ fit.alpha.T])
    coefficients, path = fit.level_coefficients(), np.vstack([design.panel.values[-k:], drift])
    for step in range(steps):
        path[k + step] += coefficients @ path[step : step + k][::-1].ravel()
    return path[k:]


def _notes(design: Design) -> list[str]:
    notes = ["The intervals allow for future shocks, but not for the error in the estimates."]
    if design.n and design.period:
        notes.append(f"The Fourier terms go on as a cycle of {design.period:g} rows.")
    elif design.n:
        notes.append(
            "The Fourier terms are held at their last values, since they would otherwise repeat "
            "the start of the sample."
        )
    if design.breaks:
        notes.append("The last regime is taken to continue.")
    return notes


def forecast(fit: Estimates, steps: object, level: object, exog: object) -> Forecast:
    design, steps, level = fit.regression.design, checked_steps(steps), probability("level", level)
    terms = design.deterministic
    names = design.series_names[design.p :] + terms.exog_names
    if not names and exog is not None:
        raise InputError("exog: the model has no exog and no weakly exogenous series")
    future = future_rows(terms.clock, steps, names, design.conditioning(), exog)
    with np.errstate(over="ignore", invalid="ignore"):
        mean = _mean_path(fit, steps, future.values)
        responses = itertools.islice(propagate(fit.level_coefficients(), shock_factor(fit)), steps)
        errors = np.sqrt(np.cumsum([(each**2).sum(axis=1) for each in responses], axis=0))
    require_finite(mean, errors)
    frames = [
        pd.DataFrame(each, future.labels, list(design.panel.names)) for each in (mean, errors)
    ]
    notes = _notes(design) + future.notes
    return Forecast(frames[0], frames[1], level, notes, design.panel, model_facts(fit))
