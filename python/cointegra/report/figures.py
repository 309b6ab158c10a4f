"""Figures that need no fitted model."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ..checks import optional_text, probability, real_array, several, whole_number
from ..data.series import as_panel
from ..errors import InputError
from ..models import MAX_DIMENSION, Model, resolve_model
from ..null.distribution import null_distribution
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
    """Each series in a panel of its own."""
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


def plot_limit_density(
    p_minus_r: int,
    n_values: Iterable[int] = (0, 1, 2, 3, 4),
    model: Model = "CNR",
    *,
    statistic: str = "trace",
    n_sims: int | None = None,
    grid_size: int | None = None,
    figsize: Size | None = None,
    title: str | None = None,
) -> Figure:
    """The limit density for each number of frequencies, with a dot at its 5% critical value.

    `grid_size` is accepted for scripts written for fjohansen; the limit itself is always drawn.
    """
    cases = dict.fromkeys(resolve_model(model, n) for n in several("n_values", n_values))
    laws = {
        n: null_distribution(p_minus_r, n, model=spec, statistic=statistic, n_sims=n_sims)
        for spec, n in cases
    }
    x = np.linspace(
        min(law.ppf(0.0005) for law in laws.values()),
        max(law.ppf(0.999) for law in laws.values()),
        600,
    )
    title = optional_text("title", title)
    title = title or f"Limit densities, model {next(iter(cases))[0].key}, p − r = {p_minus_r}"
    with panels(1, 1, figsize, 3.4, title) as (figure, (axes,)):
        lines = []
        for position, law in enumerate(laws.values()):
            lines += axes.plot(x, law.pdf(x), linestyle=DASHES[position % len(DASHES)])
            axes.plot(
                law.ppf(0.95),
                law.pdf(law.ppf(0.95)),
                "o",
                color=lines[-1].get_color(),
                markersize=4,
            )
        # With one degree of freedom the density is unbounded at zero.
        axes.set_ylim(
            0, 1.1 * max(law.pdf(law.ppf(np.linspace(0.2, 0.8, 25))).max() for law in laws.values())
        )
        axes.set(
            xlabel=(
                f"{'Trace' if statistic == 'trace' else 'Maximum-eigenvalue'} statistic (dots: 5% "
                "critical values)"
            ),
            ylabel="Density",
        )
        axes.legend(lines, [f"n = {n}" for n in laws], loc="upper right")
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
