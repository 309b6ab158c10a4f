"""The figures of the residual-based tests."""

from __future__ import annotations

import itertools
from typing import TYPE_CHECKING, Any

import numpy as np

from ..document.style import (
    BLUE,
    GREEN,
    GREY,
    VERMILION,
    Size,
    legend_below,
    panels,
    set_title,
    time_axis,
)
from .outcome import ResidualOutcome
from .tables import TEST_NAMES

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_ROUND_DASHES = ("-", "-.", "--", (0, (5, 1)), (0, (3, 1, 1, 1, 1, 1)))


def _draw_regimes(axes: Axes, result: ResidualOutcome, title: str) -> tuple[Any, dict[str, Artist]]:
    """The series and its fit. Returns the time axis and the legend's entries."""
    y, x = result._panel.values[:, 0], time_axis(axes, result.index, 8)
    fitted, edges = y - result.residuals.to_numpy(), [0, *result._break_rows(0), len(y)]
    legend: dict[str, Artist] = {"Data": axes.plot(x, y, color=GREY)[0]}
    for regime, (start, end) in enumerate(itertools.pairwise(edges)):
        legend["Fit"] = axes.plot(x[start:end], fitted[start:end], color=VERMILION, linestyle="--")[
            0
        ]
        if regime % 2:
            axes.axvspan(x[start - 1], x[end - 1], color=GREY, alpha=0.12, linewidth=0)
    set_title(axes, f"{result._panel.names[0]}, {title}", 80)
    return x, legend


def _draw_critical_value(
    axes: Axes, result: ResidualOutcome, position: int, legend: dict[str, Artist]
) -> None:
    critical = result.critical_values
    if critical is not None and np.isfinite(value := critical.to_numpy()[position, 1]):
        legend["5% critical value"] = axes.axhline(
            value, color="black", linewidth=0.9, linestyle=":"
        )


def plot_rounds(result: ResidualOutcome, kept: tuple[int, ...], figsize: Size | None) -> Figure:
    """Of Maki's search, which kept these dates in turn."""
    with panels(2, 1, figsize, 2.1, "Maki test") as (figure, (top, bottom)):
        x, legend = _draw_regimes(top, result, "with its regimes")
        time_axis(bottom, result.index, 8)
        for number, (profile, rows) in enumerate(zip(result._profiles[:, 1:], kept)):
            shown = np.where(np.isfinite(profile), profile, np.nan)
            line = bottom.plot(x, shown, linestyle=_ROUND_DASHES[number], linewidth=1)[0]
            bottom.plot(x[rows - 1], shown[rows - 1], "o", color=line.get_color(), markersize=4)
            legend[f"Round {number + 1}"] = line
        # A date is kept for its fit, so the lowest statistic is often at another.
        profiles = result._profiles[:, 1:]
        lowest = np.where(np.isfinite(profiles), profiles, np.inf).min(axis=0)
        (legend["Lowest"],) = bottom.plot(x[lowest.argmin()], lowest.min(), "x", color="black")
        _draw_critical_value(bottom, result, 0, legend)
        bottom.set(xlim=top.get_xlim(), ylabel="ADF")
        set_title(
            bottom,
            "Statistic by the next break's date; a dot marks the best fit, which is kept",
            80,
        )
        legend_below(figure, list(legend.values()), list(legend))
    return figure


def plot_breaks(result: ResidualOutcome, figsize: Size | None = None) -> Figure:
    count = result._options.breaks
    with panels(4, 1, figsize, 1.55, TEST_NAMES[count]) as (figure, (top, *lower)):
        x, legend = _draw_regimes(top, result, "with the regimes at the ADF breaks")
        for position, (axes, name) in enumerate(zip(lower, result.statistics.index)):
            time_axis(axes, result.index, 8)
            curves = zip(
                result._profiles[-count:, 1:, position],
                result._break_rows(position),
                (BLUE, GREEN),
                ("-", "-."),
            )
            for number, (profile, rows, colour, dashes) in enumerate(curves):
                label = "Break" if count == 1 else ("First break", "Second break")[number]
                legend[label] = axes.plot(
                    x,
                    np.where(np.isfinite(profile), profile, np.nan),
                    color=colour,
                    linestyle=dashes,
                )[0]
                axes.plot(x[rows - 1], profile[rows - 1], "o", color=colour, markersize=4)
            _draw_critical_value(axes, result, position, legend)
            axes.set(xlim=top.get_xlim(), ylabel=name)
        set_title(
            lower[0],
            "Statistic by candidate date" + ", minimised over the other break" * (count == 2),
            80,
        )
        figure.align_ylabels(lower)
        legend_below(figure, list(legend.values()), list(legend))
    return figure


def plot_relation(result: ResidualOutcome, figsize: Size | None = None) -> Figure:
    y, residuals = result._panel.values[:, 0], result.residuals.to_numpy()
    with panels(2, 1, figsize, 1.9) as (figure, (top, bottom)):
        x = time_axis(top, result.index, 8)
        lines = top.plot(x, y, color=GREY) + top.plot(x, y - residuals, "--", color=VERMILION)
        set_title(top, result._panel.names[0], 80)
        bottom.plot(time_axis(bottom, result.index, 8), residuals, color=BLUE)
        bottom.axhline(0, color="black", linewidth=0.8)
        set_title(bottom, "Residual")
        legend_below(figure, lines, ["Data", "Fit"])
    return figure
