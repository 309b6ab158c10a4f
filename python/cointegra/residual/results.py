"""The result of a break test."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from ..base.pickles import stored
from ..document.content import Document
from ..document.result import Result
from . import figures, tables

if TYPE_CHECKING:
    from matplotlib.figure import Figure


from .outcome import ResidualOutcome


@stored
@dataclass(frozen=True, eq=False, repr=False)
class BreakTestResult(Result, ResidualOutcome):
    """ADF*, Zt* and Za* with their breaks. It also reads like a dict, in which a break (`TB1_adf`
    and so on) is the number of rows before it, and `cv_adf_zt` and `cv_za` are the printed
    values."""

    def _document(self) -> Document:
        return tables.break_test(self)

    def plot(self, figsize: tuple[float, float] | None = None) -> Figure:
        """The regimes, and each statistic over the candidate dates."""
        return figures.plot_breaks(self, figsize)
