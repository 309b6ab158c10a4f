"""The results of the residual-based tests."""

from __future__ import annotations

import functools
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..base.checks import Floats, choice
from ..base.pickles import stored
from ..data.clock import Clock
from ..data.terms import Terms
from ..document.content import Document
from ..document.result import Result
from . import figures, tables
from .options import MODEL_NAMES, STATISTICS
from .outcome import ResidualOutcome
from .regression import fit_regimes, least_squares

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@stored
@dataclass(frozen=True, eq=False, repr=False)
class EngleGrangerResult(Result, ResidualOutcome):
    """ADF, Zt and Za on the residuals of one relation."""

    _VERSION = 2

    @staticmethod
    def _upgrade(_: int, state: dict[str, Any]) -> dict[str, Any]:
        return state | {"_terms": Terms(Clock.of(state["_panel"]), state["_terms"])}

    def _fit(self) -> tuple[Floats, Floats]:
        values = self._panel.values
        regressors = np.hstack([self._regression_terms.columns, values[:, 1:]])
        return least_squares(regressors, values[:, 0])[:2]

    @property
    def coefficients(self) -> pd.Series[float]:
        """By least squares. `long_run` has standard errors."""
        names = [*self._regression_terms.names, *self._panel.names[1:]]
        return pd.Series(self._fit()[0], index=names, name="coefficient")

    @property
    def lags(self) -> int:
        """Of the ADF regression."""
        return self._winners[0][3]

    def _document(self) -> Document:
        document = tables.residual_test(self, self.coefficients.to_frame().T)
        sizes = {"n": len(self._panel), "k": len(self._panel.names) - 1, "lags": self.lags}
        return replace(document, data={**sizes, **document.data})

    def plot(self, figsize: tuple[float, float] | None = None) -> Figure:
        """The series with its fit, and the residuals."""
        return figures.plot_relation(self, figsize)


@stored
@dataclass(frozen=True, eq=False, repr=False)
class BreakTestResult(Result, ResidualOutcome, Mapping[str, Any]):
    """ADF*, Zt* and Za* with their breaks. It also reads like a dict, in which a break (`TB1_adf`
    and so on) is the number of rows before it, and `cv_adf_zt` and `cv_za` are the printed
    values."""

    @functools.cached_property
    def _entries(self) -> dict[str, Any]:
        options, printed = self._options, self._printed
        entries: dict[str, Any] = {}
        for position, name in enumerate(STATISTICS):
            entries[f"{name}_min"] = self._winners[position][0]
            for key, rows in zip(
                ("TB",) if options.breaks == 1 else ("TB1", "TB2"), self._break_rows(position)
            ):
                entries[f"{key}_{name.lower()}"] = rows
        for key, row in (("cv_adf_zt", 0), ("cv_za", 2)):
            entries[key] = (
                None if printed is None else dict(zip(("1%", "5%", "10%"), printed[row].tolist()))
            )
        entries |= {
            "n": len(self._panel),
            "k": len(self._panel.names) - 1,
            "model_name": MODEL_NAMES[options.model - 1],
        }
        bandwidth = int(options.bwl) if options.bwl.is_integer() else options.bwl
        return entries | options._asdict() | {"bwl": bandwidth, "lag_adf": self._winners[0][3]}

    def __getitem__(self, key: str) -> Any:
        return self._entries[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._entries)

    def __len__(self) -> int:
        return len(self._entries)

    @property
    def break_dates(self) -> dict[str, tuple[Any, ...]]:
        """For each statistic, the last observation before each break. The minimising candidate
        is often an observation or two off the true date."""
        return {
            name: tuple(self.index[rows - 1] for rows in self._break_rows(position))
            for position, name in enumerate(STATISTICS)
        }

    def _fit(self, position: int = 0) -> tuple[Floats, Floats]:
        return fit_regimes(self._panel.values, self._options.model, self._break_rows(position))

    def regression(self, statistic: str = "ADF") -> tuple[pd.DataFrame, pd.Series[float]]:
        """The coefficients by regime, and the residuals, at one statistic's breaks. A regressor
        that is constant within a regime gets a slope of zero there."""
        names = [name.lower() for name in STATISTICS]
        coefficients, residuals = self._fit(names.index(choice("statistic", statistic, names)))
        return (
            pd.DataFrame(
                coefficients,
                index=pd.RangeIndex(1, len(coefficients) + 1, name="regime"),
                columns=[*self._regression_terms.names, *self._panel.names[1:]],
            ),
            pd.Series(residuals, index=self._panel.index, name="residual"),
        )

    @property
    def coefficients(self) -> pd.DataFrame:
        """A row per regime, at the ADF breaks. `long_run` has standard errors."""
        return self.regression()[0]

    def _document(self) -> Document:
        document = tables.residual_test(self, self.coefficients)
        dates = {name: tables.break_labels(self, row) for row, name in enumerate(STATISTICS)}
        return replace(document, data={**self, **document.data, "break_dates": dates})

    def plot(self, figsize: tuple[float, float] | None = None) -> Figure:
        """The regimes, and each statistic over the candidate dates."""
        return figures.plot_breaks(self, figsize)
