"""The figure of the limit laws."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from ..base.checks import optional_text, several
from ..base.models import Model, resolve_model
from ..document.style import DASHES, Size, panels
from .distribution import null_distribution

if TYPE_CHECKING:
    from matplotlib.figure import Figure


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

    Parameters
    ----------
    p_minus_r
        The number of common trends: the series less the rank under the null.
    n_values, model, statistic, n_sims
        The laws to draw, as in `null_distribution`.
    figsize, title
        The size in inches, and the heading.

    Returns
    -------
    Figure
        A Matplotlib figure.

    Examples
    --------
    >>> figure = ci.plot_limit_density(2, n_values=[0, 1])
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
