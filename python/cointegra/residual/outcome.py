"""The numbers of a residual-based test, which its tables and figure read."""

from __future__ import annotations

import functools
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..base.checks import Floats
from ..base.errors import InputError
from ..base.linalg import half_lives
from ..calibration.p_values import joint_test, upper_p_values
from ..calibration.replications import Calibration, NullDraws
from ..data.outliers import dip_notes
from ..data.seasonality import seasonal_notes
from ..data.series import Panel
from ..data.terms import Terms, make_terms
from ..document.content import listed
from ..unit_roots.null_laws import keeps_dips
from ..unit_roots.orders import looks_stationary
from .long_run import LongRunResult, estimate_long_run
from .options import STATISTICS, SearchOptions
from .printed import SIZES, printed_values


@dataclass(frozen=True, eq=False, repr=False)
class ResidualOutcome(ABC):
    _panel: Panel
    _options: SearchOptions
    _winners: list[tuple[float, int, int, int]]
    # By break (first, last), rows before it and statistic: the minimum over the other break.
    _profiles: Floats
    _draws: NullDraws | None
    inference: str
    sig_level: float
    seed: int
    _warnings: tuple[str, ...] = ()
    # Of the test without a break.
    _terms: Terms | None = None

    @property
    def _printed(self) -> Floats | None:
        breaks, model = self._options[:2]
        return printed_values(breaks, model, len(self._panel.names) - 1) if breaks else None

    def _break_rows(self, position: int) -> tuple[int, ...]:
        return self._winners[position][1:3][2 - self._options.breaks :]

    @property
    def statistics(self) -> pd.Series[float]:
        return pd.Series(
            [winner[0] for winner in self._winners], index=STATISTICS, name="statistic"
        )

    @property
    def p_values(self) -> pd.Series[float] | None:
        """None with ``inference="table"``."""
        if self._draws is None:
            return None
        return pd.Series(
            upper_p_values(-self._draws.values, -np.array(self.statistics)),
            index=STATISTICS,
            name="p_value",
        )

    @property
    def critical_values(self) -> pd.DataFrame | None:
        """The values that decide, with columns 0.01, 0.05 and 0.10."""
        values = self._printed if self._draws is None else self._draws.critical_values(SIZES)
        return None if values is None else pd.DataFrame(values, index=STATISTICS, columns=SIZES)

    @property
    def rejected(self) -> pd.Series[bool] | None:
        """Whether each statistic rejects no cointegration at `sig_level`."""
        if (p_values := self.p_values) is not None:
            return p_values <= self.sig_level
        values = self.critical_values
        return None if values is None else self.statistics < values[self.sig_level]

    @functools.cached_property
    def p_value(self) -> float | None:
        """The rank of the mean of the three standardised statistics among the replications. It
        decides. None with ``inference="table"``."""
        if self._draws is None:
            return None
        observed = np.array([winner[0] for winner in self._winners])
        return joint_test(-self._draws.values, -observed, "mean").p_value

    @property
    def cointegrated(self) -> bool | None:
        """Whether `p_value` is at most `sig_level`; by the printed values, whether two of the
        three statistics reject."""
        if self.p_value is not None:
            return self.p_value <= self.sig_level
        return None if self.rejected is None else bool(self.rejected.sum() >= 2)

    @property
    def index(self) -> pd.Index[Any]:
        """The dates, or row numbers from one."""
        return (
            pd.RangeIndex(1, len(self._panel) + 1)
            if self._panel.index is None
            else self._panel.index
        )

    @property
    def half_life(self) -> float:
        """The rows in which a deviation halves, from the residuals' first autoregression."""
        u = self._fit()[1]
        return float(half_lives(np.array(u[1:] @ u[:-1] / (u[:-1] @ u[:-1]))))

    @abstractmethod
    def _fit(self) -> tuple[Floats, Floats]:
        """The least-squares coefficients and residuals."""

    @property
    def residuals(self) -> pd.Series[float]:
        """Of the least-squares fit, at the ADF breaks if there are any."""
        return pd.Series(self._fit()[1], index=self._panel.index, name="residual")

    @property
    def _regression_terms(self) -> Terms:
        if self._options.breaks or self._terms is None:
            return make_terms(self._panel, "ct" if self._options.model == 2 else "c")
        return self._terms

    @functools.cached_property
    def long_run(self) -> LongRunResult | None:
        """The relation by DOLS, whose standard errors are valid under cointegration; None where
        the sample cannot carry it."""
        shifts = "all" if self._options.model == 3 else "constant"
        try:
            return estimate_long_run(
                self._panel, "dols", self._regression_terms, self._break_rows(0), shifts
            )
        except InputError:
            return None

    @functools.cached_property
    def _stationary_y(self) -> bool:
        """Only a rejection can be due to it, so only then is it tested."""
        y, calibration = self._panel.values[:, 0], Calibration.for_checks(0.01)
        return bool(self.cointegrated) and looks_stationary(y, self._regression_terms, calibration)

    def _about_the_terms(self) -> list[str]:
        """Only the test without a break takes dummies, and keeps a dip in its bootstrap."""
        panel, terms = self._panel, self._regression_terms
        notes = seasonal_notes(panel, terms)
        if not self._options.breaks:
            return notes + dip_notes(panel, terms, keeps_dips(self.inference, len(panel)))
        if self.cointegrated:
            notes += dip_notes(panel, terms, False, "see whether it does so without those rows")
        return notes

    @functools.cached_property
    def notes(self) -> list[str]:
        """Reasons to doubt the result, as the summary prints them."""
        notes, names = list(self._warnings), self._panel.names
        if self._draws is None:
            notes.append(
                'The printed values do not hold their level in most samples; inference="bootstrap" '
                "does."
            )
        else:
            notes += self._draws.notes(len(self._panel))
        notes += self._about_the_terms()
        if self._stationary_y:
            notes.append(
                f"{names[0]} looks stationary by itself, so its residual is stationary whatever "
                "the regressors are."
            )
        elif self.cointegrated:
            terms, calibration = self._regression_terms, Calibration.for_checks(0.01)
            columns = zip(names[1:], self._panel.values[:, 1:].T)
            if found := [name for name, x in columns if looks_stationary(x, terms, calibration)]:
                notes.append(
                    f"Among the regressors, {listed(found)} may be stationary; `ardl_bounds` "
                    "allows for mixed orders."
                )
        return notes
