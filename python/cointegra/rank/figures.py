"""Figures of a rank test."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from ..base.checks import several, shown, whole_number
from ..base.errors import InputError
from ..document import escaping
from ..document.style import BLUE, GREY, VERMILION, Size, legend_below, panels, set_title, time_axis
from .outcome import RankOutcome

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def _require_rank_test(results: object) -> None:
    if not hasattr(results, "trace_stats"):
        raise InputError(f"results must be the result of a rank test, not {shown(results)}")


def plot_eigenvalues(results: RankOutcome, figsize: Size | None = None) -> Figure:
    """The squared canonical correlations; those within the selected rank are filled.

    Parameters
    ----------
    results
        What `johansen` returned.
    figsize
        The width and the height in inches.

    Returns
    -------
    Figure
        A Matplotlib figure.

    Examples
    --------
    >>> figure = ci.plot_eigenvalues(ci.johansen(ci.generate_f_dgp1(), 1, "CNR"))
    """
    from matplotlib.ticker import MaxNLocator

    _require_rank_test(results)
    rank = results.selected_rank
    title = "Eigenvalues" + ("" if rank is None else f" (filled: within the selected rank, {rank})")
    with panels(1, 1, figsize, 2.4, title) as (figure, (axes,)):
        fills = [BLUE if position < (rank or 0) else "white" for position in range(results.p)]
        bars = axes.bar(
            np.arange(1, results.p + 1), results.eigenvalues, 0.6, color=fills, edgecolor=BLUE
        )
        if results.p <= 14:
            axes.bar_label(bars, fmt="%.3f", padding=2, fontsize=8)
        axes.xaxis.set_major_locator(MaxNLocator(16, integer=True, min_n_ticks=1))
        axes.grid(axis="x", visible=False)
        axes.margins(y=0.12)
        axes.set(xlabel="Number", ylabel="Squared correlation", xlim=(0.4, results.p + 0.6))
    return figure


def _relation_columns(count: int) -> int:
    return 1 if count <= 3 else 2


def plot_long_run(results: RankOutcome, figsize: Size | None = None) -> Figure:
    """Each cointegrating relation with its restricted terms, which should look stationary.

    Parameters
    ----------
    results
        What `johansen` returned.
    figsize
        The width and the height in inches.

    Returns
    -------
    Figure
        A Matplotlib figure.

    Examples
    --------
    >>> figure = ci.plot_long_run(ci.johansen(ci.generate_f_dgp1(), 1, "CNR"))
    """
    _require_rank_test(results)
    estimates = results._fitted("plot_long_run")
    with panels(
        estimates.rank, _relation_columns(estimates.rank), figsize, 1.7, "Long-run relations"
    ) as (figure, grid):
        for number, (axes, values, row) in enumerate(
            zip(grid, estimates.long_run.T, estimates.normalized_on), 1
        ):
            axes.plot(time_axis(axes, results.index), values)
            axes.axhline(values.mean(), color=GREY, linewidth=0.8)
            set_title(axes, f"ec{number}: {estimates.regression.design.series_names[row]}")
    return figure


def plot_residual_diagnostics(
    results: RankOutcome, figsize: Size | None = None, max_lag: int = 14
) -> Figure:
    """A row per series: scaled residuals, their autocorrelations and a normal Q-Q plot.

    Parameters
    ----------
    results
        What `johansen` returned.
    figsize
        The width and the height in inches.
    max_lag
        The last autocorrelation.

    Returns
    -------
    Figure
        A Matplotlib figure.

    Examples
    --------
    >>> figure = ci.plot_residual_diagnostics(ci.johansen(ci.generate_f_dgp1(), 1, "CNR"))
    """
    from matplotlib.ticker import MaxNLocator

    _require_rank_test(results)
    residuals = results._fitted("plot_residual_diagnostics", lowest_rank=0).residuals
    scaled = (residuals - residuals.mean(axis=0)) / residuals.std(axis=0)
    count = len(scaled)
    lags = np.arange(1, min(whole_number("max_lag", max_lag, 1, 1_000), count - 1) + 1)
    normal = ndtri((np.arange(count) + 0.5) / count)
    with panels(3 * results.p, 3, figsize, 1.35) as (figure, grid):
        for row, (name, values) in enumerate(zip(results.series_names, scaled.T)):
            path, correlogram, quantiles = grid[3 * row : 3 * row + 3]
            path.plot(time_axis(path, results.index, 4), values, linewidth=0.8)
            path.set_ylabel(
                "\n".join(
                    map(
                        escaping.matplotlib, textwrap.wrap(name, 16, max_lines=3, placeholder="...")
                    )
                )
            )
            correlogram.axhspan(
                -1.96 / np.sqrt(count), 1.96 / np.sqrt(count), color=GREY, alpha=0.18, linewidth=0
            )
            correlogram.bar(lags, [values[lag:] @ values[:-lag] / count for lag in lags], 0.5)
            correlogram.xaxis.set_major_locator(MaxNLocator(5, integer=True))
            quantiles.plot(normal[[0, -1]], normal[[0, -1]], color=GREY, linewidth=0.8)
            quantiles.plot(normal, np.sort(values), ".", color=BLUE, markersize=2.5)
        for axes, heading in zip(grid, ("Scaled residuals", "Autocorrelations", "Normal Q-Q")):
            set_title(axes, heading)
        grid[-2].set_xlabel("Lag (band: 95%)")
        grid[-1].set_xlabel("Normal quantile")
        figure.align_ylabels(grid[::3])
    return figure


def plot_risk_premium(
    results: RankOutcome,
    index: ArrayLike | None = None,
    titles: Sequence[str] | None = None,
    figsize: Size | None = None,
) -> Figure:
    """The implied risk premium −β′X_{t-1} − γ of each relation, and its smooth part δ′F_t.

    `index` labels either all the rows of the data or the effective sample.

    Parameters
    ----------
    results
        What `johansen` returned.
    figsize
        The width and the height in inches.
    index, titles
        Labels for the rows and for the panels.

    Returns
    -------
    Figure
        A Matplotlib figure.

    Examples
    --------
    >>> figure = ci.plot_risk_premium(ci.johansen(ci.generate_f_dgp1(), 1, "CNR"))
    """
    _require_rank_test(results)
    premium, smooth = results._risk_premium()
    count = premium.shape[1]
    if index is None:
        index = results.index
    if np.shape(index) not in ((results.T_eff,), (results.T_eff + results.k,)):
        raise InputError(f"index must have {results.T_eff} or {results.T_eff + results.k} labels")
    names = [results.z1_names[row] for row in results._fitted("plot_risk_premium").normalized_on]
    given = [] if titles is None else several("titles", titles)
    with panels(count, _relation_columns(count), figsize, 1.8, "Implied risk premia") as (
        figure,
        grid,
    ):
        for position, (axes, title) in enumerate(zip(grid, given + names[len(given) :])):
            x = time_axis(axes, index)[-results.T_eff :]
            lines = axes.plot(x, premium[:, position])
            if smooth.any():
                lines += axes.plot(x, smooth[:, position], color=VERMILION, linestyle="--")
            set_title(axes, title)
        legend_below(figure, lines, ["Risk premium", "Smooth (Fourier) part"])
    return figure
