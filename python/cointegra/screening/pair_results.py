"""The result of a screen."""

from __future__ import annotations

import functools
from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd

from ..base.checks import whole_number
from ..base.dates import span_label
from ..base.errors import InputError
from ..base.pickles import stored
from ..document.content import (
    Column,
    Document,
    Table,
    fixed,
    listed,
    percent,
    records_of,
    significant,
)
from ..document.result import Result
from ..document.style import GREY, Size, panels, set_title, time_axis
from .market import Market
from .pair_law import LagSettings

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SHOWN_ROWS = 20
_COLUMNS = (
    Column("y", "y"),
    Column("x", "x"),
    Column("stat", "ADF", fixed(2)),
    Column("p_value", "p-value", "{:.2g}".format),
    Column("q_value", "q-value", "{:.2g}".format),
    Column("hedge_ratio", "Hedge", significant),
    Column("half_life", "Half-life", fixed(1)),
    Column("zscore", "z", fixed(2)),
    Column("rows", "Rows", str),
)


@stored
@dataclass(frozen=True, eq=False, repr=False)
class ScreenResult(Result):
    """`table` has a row per pair, strongest first. `left_out` lists the series, and the pairs of
    `series` and `other`, that could not be tested."""

    table: pd.DataFrame
    left_out: pd.DataFrame
    n_tested: int
    n_selected: int
    fdr: float
    seed: int | None
    _untestable: int
    _market: Market
    _settings: LagSettings

    def spread(self, pair: int = 0) -> pd.Series[float]:
        """y − intercept − hedge_ratio·x, for the pair in this row of `table`."""
        if self.table.empty:
            raise InputError("no pair could be tested; see left_out")
        row, market = (
            self.table.iloc[whole_number("pair", pair, 0, len(self.table) - 1)],
            self._market,
        )
        y, x = (
            market.values[i] * market.scales[i] for i in map(market.names.index, row[["y", "x"]])
        )
        values = y - row["intercept"] - row["hedge_ratio"] * x
        return pd.Series(values, market.index, name=f"{row['y']} on {row['x']}").dropna()

    def plot(self, count: int = 6, figsize: Size | None = None) -> Figure:
        """The strongest pairs' spreads, with two standard deviations on either side."""
        count = min(whole_number("count", count, 1, 40), max(len(self.table), 1))
        spreads = [self.spread(pair) for pair in range(count)]
        with panels(count, 2, figsize, 1.7, "Spreads of the strongest pairs") as (figure, grid):
            for axes, spread, q_value in zip(grid, spreads, self.table["q_value"]):
                axes.plot(time_axis(axes, spread.index, 4), spread.to_numpy(), linewidth=0.7)
                for multiple, dashes in ((-2, ":"), (0, "-"), (2, ":")):
                    axes.axhline(
                        multiple * spread.std(), color=GREY, linewidth=0.8, linestyle=dashes
                    )
                set_title(axes, f"{spread.name}, q = {q_value:.2g}")
        return figure

    @functools.cached_property
    def notes(self) -> list[str]:
        notes, series = [], [name for name, _ in self._market.left_out]
        if series:
            more = [f"{len(series) - 10} more"] * (len(series) > 10)
            notes.append(f"These series were left out: {listed(series[:10] + more)}.")
        if self._untestable:
            notes.append(f"{self._untestable:,} of the pairs could not be tested.")
        chosen = self.table[self.table["selected"]]
        counts = chosen["y"].value_counts()
        if hubs := list(counts.index[counts > max(10, len(self._market.names) / 2)][:10]):
            notes.append(
                f"{listed(hubs)} pair with most other series, as a series that is stationary by "
                "itself would."
            )
        return notes

    def _document(self, rows: int | None = None) -> Document:
        market, (max_lag, is_fixed, _) = self._market, self._settings
        shown, left_out = self.table.iloc[:rows], self.left_out.iloc[:rows]
        index = None if isinstance(market.index, pd.RangeIndex) else market.index
        note = f"* selected at a false-discovery rate of {percent(self.fdr)}." * bool(
            self.n_selected
        )
        reasons = [Column("series", "Series"), Column("other", "With"), Column("reason", "Reason")]
        title = f"The {len(shown):,} strongest pairs" if len(shown) < self.n_tested else "All pairs"
        return Document(
            "Screen of pairs",
            [
                ("Series", f"{len(market.names):,}"),
                ("Sample", span_label(index, 0, len(market.index) - 1)),
                ("ADF lags", str(max_lag) if is_fixed else f"chosen up to {max_lag} by AIC"),
            ],
            [
                Table(
                    "table", title, _COLUMNS, records_of(shown), note, shown["selected"].tolist()
                ),
                *[Table("left_out", "Left out", reasons, records_of(left_out))]
                * (len(left_out) > 0),
            ],
            notes=self.notes,
            verdict=f"At a false-discovery rate of {percent(self.fdr)}, {self.n_selected:,} of "
            f"{self.n_tested:,} pairs are selected.",
            data={name: getattr(self, name) for name in ("n_tested", "n_selected", "fdr", "seed")}
            | {"left_out": []},
        )

    def _display(self) -> Document:
        return self._document(_SHOWN_ROWS if len(self.table) > 2 * _SHOWN_ROWS else None)
