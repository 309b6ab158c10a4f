"""The numbers of a residual-based test, which its tables and figure read."""

from __future__ import annotations

import functools
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..base.checks import Floats, choice
from ..base.monte_carlo import upper_p_values
from ..data.series import Panel
from .calibration import NullDraws
from .options import MODEL_NAMES, STATISTICS, SearchOptions
from .printed import SIZES, printed_values

if TYPE_CHECKING:
    pass


@dataclass(frozen=True, eq=False, repr=False)
class ResidualOutcome(Mapping[str, Any]):
    _panel: Panel
    _options: SearchOptions
    _winners: list[tuple[float, int, int, int]]
    # By break (first, last), rows before it and statistic: the minimum over the other break.
    _profiles: Floats
    _draws: NullDraws | None
    inference: str
    sig_level: float
    seed: int

    @property
    def _printed(self) -> Floats | None:
        return printed_values(self._options.breaks, self._options.model, len(self._panel.names) - 1)

    def _break_rows(self, position: int) -> tuple[int, ...]:
        return self._winners[position][1:3][-self._options.breaks :]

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

    @property
    def index(self) -> pd.Index[Any]:
        """The dates, or row numbers from one."""
        return (
            pd.RangeIndex(1, len(self._panel) + 1)
            if self._panel.index is None
            else self._panel.index
        )

    @property
    def break_dates(self) -> dict[str, tuple[Any, ...]]:
        """For each statistic, the last observation before each break. The minimising candidate
        is often an observation or two off the true date."""
        return {
            name: tuple(self.index[rows - 1] for rows in self._break_rows(position))
            for position, name in enumerate(STATISTICS)
        }

    def regression(self, statistic: str = "ADF") -> tuple[pd.DataFrame, pd.Series[float]]:
        """The coefficients by regime, and the residuals, at one statistic's breaks. A regressor
        that is constant within a regime gets a slope of zero there."""
        names = [name.lower() for name in STATISTICS]
        breaks = self._break_rows(names.index(choice("statistic", statistic, names)))
        n, model = len(self._panel), self._options.model
        y, x = self._panel.values[:, 0], self._panel.values[:, 1:]
        if model == 2:
            x = np.column_stack([np.arange(1, n + 1), x])
        regime = np.searchsorted(breaks, np.arange(n), side="right")
        members = [regime == number for number in range(len(breaks) + 1)]
        # Measuring each regime from its first row and its mean removes the intercepts exactly.
        within = np.column_stack([y, x])
        for rows in members:
            within[rows] -= within[rows][0]
            within[rows] -= within[rows].mean(axis=0)
        records, residuals = [], np.empty(n)
        for rows in members:
            sample = within[rows] if model == 3 else within
            scale = np.maximum(np.linalg.norm(sample[:, 1:], axis=0), 1e-300)
            slopes = np.linalg.lstsq(sample[:, 1:] / scale, sample[:, 0], rcond=1e-12)[0] / scale
            residuals[rows] = within[rows, 0] - within[rows, 1:] @ slopes
            records.append([y[rows].mean() - x[rows].mean(axis=0) @ slopes, *slopes])
        columns = ["const", *["trend"] * (model == 2), *self._panel.names[1:]]
        return (
            pd.DataFrame(
                records, index=pd.RangeIndex(1, len(members) + 1, name="regime"), columns=columns
            ),
            pd.Series(residuals, index=self._panel.index, name="residual"),
        )

    @property
    def coefficients(self) -> pd.DataFrame:
        """A row per regime, at the ADF breaks."""
        return self.regression()[0]

    @property
    def residuals(self) -> pd.Series[float]:
        """At the ADF breaks."""
        return self.regression()[1]
