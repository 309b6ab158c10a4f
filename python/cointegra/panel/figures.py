"""The units' own coefficients beside the panel's."""

from __future__ import annotations

import textwrap
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from ..base.checks import Floats
from ..document import escaping
from ..document.style import BLUE, GREY, VERMILION, Size, legend_below, panels, set_title
from .estimators import PanelEstimate

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_LABELS = 50


def _limits(own: Floats, errors: Floats, bounds: Floats) -> tuple[float, float]:
    """A unit that barely adjusts has a huge coefficient, which must not flatten the rest."""
    first, third = np.quantile(own, [0.25, 0.75])
    reach = 3 * max(third - first, np.median(errors))
    near = own[(own >= first - reach) & (own <= third + reach)]
    ends = np.concatenate([near, np.clip(bounds, first - reach, third + reach)])
    margin = 0.1 * np.ptp(ends) + np.median(errors)
    return float(ends.min() - margin), float(ends.max() + margin)


def plot_units(
    estimate: PanelEstimate,
    labels: pd.Index[Any],
    bounds: pd.DataFrame,
    level: float,
    label: str,
    title: str | None,
    figsize: Size | None,
) -> Figure:
    """A panel for each regressor, with the units in the order of their first coefficient."""
    order, named = estimate.own[:, 0].argsort(), len(labels) <= _MOST_LABELS
    height, places = 1.3 + 0.15 * len(labels) if named else 4.5, np.arange(len(labels))
    names = [textwrap.shorten(str(unit), 24, placeholder="…") for unit in labels[order]]
    with panels(len(bounds), 3, figsize, height, title) as (figure, grid):
        for column, (axes, band) in enumerate(zip(grid, bounds.to_numpy())):
            own, errors = estimate.own[order, column], estimate.own_errors[order, column]
            (low, high), margin = _limits(own, errors, band), ndtri((1 + level) / 2) * errors
            axes.axvspan(band[0], band[1], color=VERMILION, alpha=0.15, linewidth=0)
            line = axes.axvline(estimate.params[column], color=VERMILION)
            axes.hlines(places, own - margin, own + margin, GREY, linewidth=0.8 if named else 0.2)
            (dots,) = axes.plot(own, places, "o", color=BLUE, markersize=4 if named else 1.5)
            # A unit beyond the axis shows as an arrow at its edge.
            for marker, edge, beyond in (("<", low, own < low), (">", high, own > high)):
                edges = np.full(beyond.sum(), edge)
                axes.scatter(edges, places[beyond], 16, BLUE, marker=marker, clip_on=False)
            axes.set(xlim=(low, high), ylim=(-0.7, len(labels) - 0.3))
            shown = named and column % 3 == 0
            texts = [escaping.matplotlib(name) if shown else "" for name in names]
            axes.set_yticks(places if named else [], texts if named else [])
            set_title(axes, bounds.index[column], 70 // min(len(bounds), 3))
        legend_below(figure, [dots, line], ["A unit's own, with its interval", label])
    return figure
