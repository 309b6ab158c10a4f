"""The result of the test of a known relation."""

from __future__ import annotations

import functools
import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ..base.checks import Floats
from ..base.dates import span_label
from ..base.linalg import half_lives
from ..base.pickles import stored
from ..calibration.p_values import joint_test, upper_p_values
from ..calibration.replications import Calibration, NullDraws, describe_draws
from ..data.outliers import dip_notes
from ..data.seasonality import seasonal_notes
from ..data.series import Panel
from ..data.terms import Terms
from ..document.content import Column, Document, Table, fixed, listed, p_value_text, percent
from ..document.result import Result
from ..document.style import BLUE, GREY, Size, panels, set_title, time_axis
from ..unit_roots.null_laws import keeps_dips
from ..unit_roots.orders import looks_stationary
from ..unit_roots.results import SIZES
from ..unit_roots.spread import STATISTICS
from ..unit_roots.statistics import basis_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_TITLE = "Test of a known relation"


@stored
@dataclass(frozen=True, eq=False, repr=False)
class KnownRelationResult(Result):
    """Whether the spread with the given weights is stationary."""

    lags: int
    sig_level: float
    seed: int
    _panel: Panel
    _terms: Terms
    _weights: Floats
    _statistics: Floats
    _draws: NullDraws
    _warnings: tuple[str, ...]

    @property
    def weights(self) -> pd.Series[float]:
        return pd.Series(self._weights, list(self._panel.names), name="weight", copy=True)

    @property
    def stat(self) -> float:
        """The spread's ADF t-ratio, with the rows weighted by their volatility."""
        return float(self._statistics[0])

    @property
    def statistics(self) -> pd.Series[float]:
        """ADF, DF-GLS, and the system's signed root of a Wald statistic. Small values reject."""
        return pd.Series(self._statistics, STATISTICS, name="statistic", copy=True)

    @property
    def p_values(self) -> pd.Series[float]:
        """Of each statistic by itself."""
        found = upper_p_values(-self._draws.values, -self._statistics)
        return pd.Series(found, STATISTICS, name="p_value")

    @functools.cached_property
    def p_value(self) -> float:
        """The rank of the three statistics together among the replications. It decides."""
        return joint_test(-self._draws.values, -self._statistics, "mean").p_value

    @property
    def cointegrated(self) -> bool:
        """Whether `p_value` is at most `sig_level`."""
        return self.p_value <= self.sig_level

    @property
    def spread(self) -> pd.Series[float]:
        """The weighted sum of the series."""
        return pd.Series(self._panel.values @ self._weights, self._panel.labels, name="spread")

    @property
    def _deviations(self) -> Floats:
        spread, basis = self._panel.values @ self._weights, basis_of(self._terms)
        return spread - basis @ (basis.T @ spread)

    @property
    def half_life(self) -> float:
        """The rows in which a deviation from the terms halves, from its first autoregression."""
        u = self._deviations / np.abs(self._deviations).max()
        return float(half_lives(np.array(u[1:] @ u[:-1] / (u[:-1] @ u[:-1]))))

    @functools.cached_property
    def _stationary(self) -> list[str]:
        """Only a rejection can be due to such series, so only then are they sought."""
        if not self.cointegrated:
            return []
        calibration = Calibration.for_checks(0.01)
        return [
            name
            for name, weight, y in zip(self._panel.names, self._weights, self._panel.values.T)
            if weight and looks_stationary(y, self._terms, calibration)
        ]

    @functools.cached_property
    def notes(self) -> list[str]:
        """Reasons to doubt the result, as the summary prints them."""
        values = (self._panel.values @ self._weights)[:, None]
        spread = Panel(values, ("the spread",), self._panel.index, False)
        notes = [*self._warnings, *self._draws.notes(len(spread))]
        notes += seasonal_notes(spread, self._terms)
        notes += dip_notes(spread, self._terms, keeps_dips("bootstrap", len(spread)))
        if self._stationary:
            notes.append(f"{listed(self._stationary)} may be stationary without any relation.")
        return notes

    def _formula(self) -> str:
        parts = [
            f"{'-' if weight < 0 else '+'} " + f"{abs(weight):g} " * (abs(weight) != 1) + name
            for name, weight in zip(self._panel.names, self._weights.tolist())
            if weight
        ]
        return " ".join(parts).removeprefix("+ ")

    def _verdict(self) -> str:
        opening = f"At the {percent(self.sig_level)} level, with p = {self.p_value:.3g},"
        if not self.cointegrated:
            return f"{opening} there is no evidence that the spread is stationary."
        if len(self._stationary) == np.count_nonzero(self._weights):
            return f"{opening} the spread is stationary, but so is each series by itself."
        return f"{opening} the spread is stationary, so the series are cointegrated."

    def _table(self) -> Table:
        sizes = [f"cv_{round(100 * size)}" for size in SIZES]
        critical, p_values = self._draws.critical_values(SIZES).tolist(), self.p_values
        records = [
            {"statistic": name, "value": value, **dict(zip(sizes, limits)), "p_value": p_value}
            for name, value, limits, p_value in zip(
                STATISTICS, self._statistics.tolist(), critical, p_values.tolist()
            )
        ]
        columns = [
            Column("statistic", "Statistic"),
            Column("value", "Value", fixed(3)),
            *(Column(key, f"{percent(size)} cv", fixed(3)) for key, size in zip(sizes, SIZES)),
            Column("p_value", "p-value", p_value_text),
        ]
        marked = (p_values <= self.sig_level).tolist()
        note = f"* rejected at {percent(self.sig_level)}. " * any(marked)
        note += "Rows are weighted by their volatility. One p-value for all three decides."
        return Table("statistics", "H0: the spread has a unit root", columns, records, note, marked)

    def _document(self) -> Document:
        rows, half_life, clock = len(self._panel), self.half_life, self._terms.clock
        names = ("stat", "p_value", "cointegrated", "half_life", "lags", "sig_level", "seed")
        return Document(
            _TITLE,
            [
                ("Spread", self._formula()),
                ("Sample", f"{span_label(self._panel.index, 0, rows - 1)} (n = {rows})"),
                ("Terms", self._terms.describe()),
                ("Lags", str(self.lags)),
                ("Half-life", clock.duration(half_life) if math.isfinite(half_life) else "none"),
                ("Inference", describe_draws("bootstrap", len(self._draws.values), self.seed)),
            ],
            [self._table()],
            notes=self.notes,
            verdict=self._verdict(),
            data={name: getattr(self, name) for name in names}
            | {"weights": self.weights.to_dict()},
        )

    def plot(self, figsize: Size | None = None) -> Figure:
        """The spread, and its fitted terms."""
        spread = self.spread.to_numpy()
        with panels(1, 1, figsize, 2.6, _TITLE) as (figure, (axes,)):
            x = time_axis(axes, self._panel.labels, 8)
            axes.plot(x, spread - self._deviations, color=GREY, linestyle="--")
            axes.plot(x, spread, color=BLUE)
            set_title(axes, self._formula(), 80)
        return figure
