"""The look of the figures. Matplotlib is imported only when one is drawn."""

from __future__ import annotations

import io
import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import pandas as pd

from ..base.checks import number, optional_text, several
from ..base.dates import timestamps
from ..base.errors import InputError
from . import escaping
from .fonts import cover_all_scripts

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Size = tuple[float, float]

# Okabe and Ito's palette, which readers with any colour vision can tell apart.
BLUE, VERMILION, GREEN, GREY = "#0072B2", "#D55E00", "#009E73", "#666666"
_PALETTE = [BLUE, VERMILION, GREEN, "#CC79A7", "#E69F00", "#56B4E9", "#000000"]
DASHES = ("-", "--", "-.", ":")
WIDTH = 7.0
_REPORT_DPI = 160


def _settings() -> dict[Any, Any]:
    from matplotlib.rcsetup import cycler

    return {
        "axes.prop_cycle": cycler("color", _PALETTE),
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.grid": True,
        "axes.axisbelow": True,
        "axes.titlesize": 10,
        "axes.formatter.useoffset": False,
        "figure.titlesize": 11,
        "font.family": "serif",
        "font.size": 9,
        "grid.color": "#E6E6E6",
        "grid.linewidth": 0.6,
        "legend.frameon": False,
        "lines.linewidth": 1.2,
        "savefig.dpi": 200,
        "text.usetex": False,
    }


def set_paper_style() -> None:
    """Give every later Matplotlib figure the style of cointegra's own.

    Examples
    --------
    >>> ci.set_paper_style()
    """
    import matplotlib

    matplotlib.rcParams.update(_settings())


@contextmanager
def panels(
    count: int, columns: int, figsize: Size | None, panel_height: float, title: str | None = None
) -> Iterator[tuple[Figure, list[Axes]]]:
    """A figure with `count` panels, in our style for as long as it is being drawn."""
    import matplotlib.pyplot as plt

    columns = min(columns, count)
    rows = math.ceil(count / columns)
    size = [WIDTH, 0.4 + panel_height * rows]
    if figsize is not None:
        size = [number("figsize", inches, 0, 500) for inches in several("figsize", figsize)]
        if len(size) != 2:
            raise InputError("figsize must be a width and a height in inches")
    with plt.rc_context(_settings()):
        figure = plt.figure(figsize=(size[0], size[1]), layout="constrained")
        if optional_text("title", title):
            figure.suptitle(escaping.matplotlib(title), wrap=True)
        yield figure, [figure.add_subplot(rows, columns, position + 1) for position in range(count)]
        cover_all_scripts(figure)


def png(figure: Figure) -> bytes:
    """The figure as a report shows it. This closes the figure."""
    import matplotlib.pyplot as plt

    figure.set_dpi(_REPORT_DPI)
    # While it has a layout engine, a figure is drawn twice for each save.
    if (engine := figure.get_layout_engine()) is not None:
        engine.execute(figure)
    with plt.rc_context({"figure.autolayout": False, "figure.constrained_layout.use": False}):
        figure.set_layout_engine(None)
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=_REPORT_DPI, metadata={"Software": None})
    plt.close(figure)
    return buffer.getvalue()


def time_axis(axes: Axes, index: Any, ticks: int = 6) -> Any:
    """Sets up the horizontal axis, and returns the position of each row on it."""
    from matplotlib import dates as mdates
    from matplotlib.ticker import MaxNLocator

    labels = pd.Index(index)
    axes.margins(x=0.01)
    if (dates := timestamps(labels)) is not None:
        locator = mdates.AutoDateLocator(minticks=2, maxticks=ticks + 1)  # type: ignore[no-untyped-call]
        axes.xaxis.set_major_locator(locator)
        axes.xaxis.set_major_formatter(mdates.ConciseDateFormatter(locator, show_offset=False))  # type: ignore[no-untyped-call]
        return dates.tz_localize(None).to_numpy()
    axes.xaxis.set_major_locator(MaxNLocator(ticks, integer=True))
    return (
        labels.to_numpy()
        if labels.dtype.kind in "iuf"
        else pd.RangeIndex(1, len(labels) + 1).to_numpy()
    )


def set_title(axes: Axes, text: object, width: int = 40) -> None:
    import textwrap

    axes.set_title(
        "\n".join(map(escaping.matplotlib, textwrap.wrap(str(text), width))), loc="center"
    )


def legend_below(figure: Figure, handles: Sequence[Any], labels: Sequence[object]) -> None:
    # Matplotlib hides a label that starts with an underscore, so the texts are set afterwards.
    legend = figure.legend(
        handles,
        ["-"] * len(handles),
        loc="outside lower center",
        ncols=len(handles) if sum(len(str(label)) + 6 for label in labels) < 90 else 2,
    )
    for text, label in zip(legend.get_texts(), labels):
        text.set_text(escaping.matplotlib(label))
