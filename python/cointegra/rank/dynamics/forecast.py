"""Forecasts of the levels, with intervals."""

from __future__ import annotations

import itertools
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from ...base.checks import Floats, probability, whole_number
from ...base.dates import first_gap, row_labels, timestamps
from ...base.errors import InputError
from ...base.pickles import stored
from ...data.calendars import dates_of
from ...data.future_dates import following_labels
from ...data.series import Panel, as_named_rows
from ...document.content import Column, Document, Table, listed, percent, significant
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
        dates = dates_of(self._history.index), timestamps(future)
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


def _future_values(design: Design, given: object, steps: int) -> Panel | None:
    """Of the weakly exogenous series and then of `exog`, without any rows of the sample."""
    names = design.series_names[design.p :] + (design.exog.names if design.exog else ())
    if not names and given is not None:
        raise InputError("exog: the model has no exog and no weakly exogenous series")
    if not names:
        return None
    if given is None:
        raise InputError(
            f"the forecast needs the future values of {listed(names)}; give them with exog="
        )
    future, first = as_named_rows(given, names, "exog"), 0
    known, dates = dates_of(design.panel.index), dates_of(future.index)
    if known is not None and dates is not None and (known.tz is None) == (dates.tz is None):
        first = int((dates <= known[-1]).sum())
        joined = pd.DatetimeIndex(known.append(dates[first : first + 1]))
        if first_gap(joined[-20:]) == len(joined[-20:]) - 2 and first < len(dates):
            last, start = row_labels(joined, [-2, -1])
            raise InputError(f"exog starts at {start}, and must follow the sample's end, {last}")
    elif np.array_equal(future.values[: len(design.panel)], design.conditioning()):
        first = len(design.panel)
    if len(future) - first < steps:
        raise InputError(
            f"exog: {steps} steps need {steps} rows after the sample, not {len(future) - first}"
        )
    rows = slice(first, first + steps)
    index = None if future.index is None else future.index[rows]
    return Panel(future.values[rows], names, index, future.from_pandas)


def _mean_path(fit: Estimates, steps: int, future: Panel | None) -> Floats:
    design, conditioning = fit.regression.design, fit.regression.design.conditioning()
    p, k, end = design.p, design.k, len(design.panel)
    ahead = np.empty((steps, 0)) if future is None else future.values
    fixed = design.fixed_at(np.arange(end, end + steps), np.vstack([conditioning, ahead]))
    drift = fixed.T @ np.vstack([fit.short_run[design.lagged :], fit.relations[p:] @ fit.alpha.T])
    coefficients, path = fit.level_coefficients(), np.vstack([design.panel.values[-k:], drift])
    for step in range(steps):
        path[k + step] += coefficients @ path[step : step + k][::-1].ravel()
    return path[k:]


def _notes(design: Design, future: Panel | None) -> list[str]:
    notes = ["The intervals allow for future shocks, but not for the error in the estimates."]
    if design.n:
        notes.append(
            "The Fourier terms are held at their last values, since they would otherwise repeat "
            "the start of the sample."
        )
    if design.breaks:
        notes.append("The last regime is taken to continue.")
    if future is not None:
        notes.append(f"The future values of {listed(future.names)} are taken as certain.")
    return notes


def forecast(fit: Estimates, steps: object, level: object, exog: object) -> Forecast:
    design, steps, level = fit.regression.design, checked_steps(steps), probability("level", level)
    future = _future_values(design, exog, steps)
    with np.errstate(over="ignore", invalid="ignore"):
        mean = _mean_path(fit, steps, future)
        responses = itertools.islice(propagate(fit.level_coefficients(), shock_factor(fit)), steps)
        errors = np.sqrt(np.cumsum([(each**2).sum(axis=1) for each in responses], axis=0))
    require_finite(mean, errors)
    index, notes = following_labels(design.panel, steps), _notes(design, future)
    if future and all(timestamps(each.index) is not None for each in (future, design.panel)):
        index = future.index
    if index is None:
        index = pd.RangeIndex(1, steps + 1, name="step")
        notes.append("The index cannot be continued, so the rows are numbered by their step.")
    frames = [pd.DataFrame(values, index, list(design.panel.names)) for values in (mean, errors)]
    return Forecast(frames[0], frames[1], level, notes, design.panel, model_facts(fit))
