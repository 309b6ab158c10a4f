"""Figures that need no fitted model."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ..base.checks import probability, real_array, whole_number
from ..base.errors import InputError
from ..base.models import MAX_DIMENSION
from ..data.series import as_panel
from . import escaping
from .style import DASHES, GREY, Size, legend_below, panels, set_title, time_axis

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def plot_series(
    data: object,
    title: str | None = None,
    ncols: int = 2,
    *,
    figsize: Size | None = None,
    index: Any = None,
) -> Figure:
    """Each series in a panel of its own.

    Parameters
    ----------
    data
        An array, or a pandas or Polars frame, with a column per series and rows in time order.
    title, ncols
        The heading, and the panels in a row.
    figsize
        The width and the height in inches.
    index
        Labels for the rows, in place of the data's own.

    Returns
    -------
    Figure
        A Matplotlib figure.

    Examples
    --------
    >>> figure = ci.plot_series(ci.load_dataset("danish"))
    """
    panel = as_panel(data)
    count = whole_number("the number of series", len(panel.names), 1, MAX_DIMENSION)
    columns = min(whole_number("ncols", ncols, 1, 20), count)
    if index is None:
        index = range(1, len(panel) + 1) if panel.index is None else panel.index
    if np.shape(index) != (len(panel),):
        raise InputError(f"index must have a label for each of the {len(panel)} rows")
    with panels(count, columns, figsize, 1.6, title) as (figure, grid):
        for axes, name, values in zip(grid, panel.names, panel.values.T):
            axes.plot(time_axis(axes, index, max(3, 10 // columns)), values)
            set_title(axes, name, max(10, 76 // columns))
    return figure


def plot_recursive_rejection(
    rejection_curves: Mapping[str, tuple[ArrayLike, ArrayLike]],
    nominal: float = 0.05,
    *,
    title: str | None = None,
    figsize: Size | None = None,
    ylabel: str = "Rejection rate (%)",
    xlabel: str = "T",
) -> Figure:
    """Rejection rates against the sample size, from {label: (sizes, rates)}.

    Rates are shares from 0 to 1, or percentages if any of them exceeds 1.

    Parameters
    ----------
    rejection_curves
        The sample sizes and the rates, by label.
    nominal
        The level to mark with a line.
    title, xlabel, ylabel
        The texts.
    figsize
        The width and the height in inches.

    Returns
    -------
    Figure
        A Matplotlib figure.

    Examples
    --------
    >>> figure = ci.plot_recursive_rejection({"trace": ([50, 100], [0.09, 0.06])})
    """
    if not isinstance(rejection_curves, Mapping) or not rejection_curves:
        raise InputError("rejection_curves must map each label to its sample sizes and rates")
    curves = [
        real_array(f"the curve {label!r}", curve) for label, curve in rejection_curves.items()
    ]
    if any(
        curve.ndim != 2 or len(curve) != 2 or not curve.size or not np.isfinite(curve).all()
        for curve in curves
    ):
        raise InputError(
            "each curve must be a pair of finite sequences of equal length: sizes and rates"
        )
    level = 100 * probability("nominal", nominal)
    scale = 100 if max(curve[1].max() for curve in curves) <= 1 else 1
    with panels(1, 1, figsize, 3.6, title) as (figure, (axes,)):
        lines = [
            axes.plot(
                sizes,
                scale * rates,
                linestyle=DASHES[position % len(DASHES)],
                marker="os^Dv"[position % 5],
                markersize=4,
            )[0]
            for position, (sizes, rates) in enumerate(curves)
        ]
        lines.append(axes.axhline(level, color=GREY, linewidth=0.8))
        axes.set(
            xlabel=escaping.matplotlib(xlabel), ylabel=escaping.matplotlib(ylabel), ylim=(0, None)
        )
        legend_below(figure, lines, [*rejection_curves, f"nominal {level:g}%"])
    return figure
