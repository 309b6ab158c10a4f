"""The result of a screen of pairs."""

from __future__ import annotations

import functools
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from ..base.errors import InputError
from ..base.pickles import stored
from ..document.content import Column, Document, Table, fixed, percent, records_of, significant
from ..document.style import Size
from .faults import Fault
from .market import Market
from .pair_law import LagSettings
from .search import HOLDOUT_COLUMN, Search
from .spreads import Relation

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
class ScreenResult(Search):
    """`table` has a row per pair, strongest first. `left_out` lists the series, and the pairs of
    `series` and `other`, that were not tested. `holdout` counts the rows that were held out."""

    table: pd.DataFrame
    left_out: pd.DataFrame
    n_tested: int
    n_selected: int
    fdr: float
    seed: int | None
    _untestable: int
    _market: Market
    _settings: LagSettings
    holdout: int = 0
    sig_level: float = 0.05
    _faults: tuple[Fault, ...] = ()
    _remarks: tuple[str, ...] = ()

    def _relation(self, record: pd.Series[Any]) -> Relation:
        return Relation(record["y"], record["intercept"], {record["x"]: record["hedge_ratio"]})

    def spread(
        self, pair: int = 0, data: object = None, *, row: int | None = None
    ) -> pd.Series[float]:
        """y − intercept − hedge_ratio·x, for the pair in this row of `table`: on the screen's own
        rows, or on those of `data`. `row` is another name for `pair`."""
        if row is None:
            return self._relation_at(pair, "pair").spread(self._market, data)
        if pair not in (0, row):
            raise InputError("pair and row are two names for one argument; give only one")
        return self._relation_at(row).spread(self._market, data)

    def plot(self, count: int = 6, figsize: Size | None = None) -> Figure:
        """The strongest pairs' spreads, with two standard deviations on either side. The holdout
        is shaded."""
        remarks = [f", q = {q_value:.2g}" for q_value in self.table["q_value"].iloc[:40]]
        return self._figure(count, figsize, "pairs", remarks)

    @functools.cached_property
    def notes(self) -> list[str]:
        untestable = [f"{self._untestable:,} of the pairs could not be tested."]
        return [*self._series_notes(), *untestable * bool(self._untestable), *self._remarks]

    def _document(self, rows: int | None = None) -> Document:
        shown, columns = self.table.iloc[:rows], list(_COLUMNS)
        marks, meaning = "selected", f"selected at a false-discovery rate of {percent(self.fdr)}"
        verdict = (
            f"At a false-discovery rate of {percent(self.fdr)}, {self.n_selected:,} of "
            f"{self.n_tested:,} pairs are selected."
        )
        if self.holdout:
            marks, meaning = "confirmed", "confirmed on the holdout"
            columns[-1], verdict = HOLDOUT_COLUMN, f"{verdict} {self._holdout_verdict()}"
        title = f"The {len(shown):,} strongest pairs" if len(shown) < self.n_tested else "All pairs"
        note, marked = f"* {meaning}." * bool(shown[marks].any()), shown[marks].tolist()
        scalars = ["n_tested", "n_selected", "fdr", "seed"]
        scalars += ["holdout", "sig_level"] * bool(self.holdout)
        return Document(
            "Screen of pairs",
            [("Series", f"{len(self._market.names):,}"), *self._facts()],
            [
                Table("table", title, columns, records_of(shown), note, marked),
                *self._side_tables(rows),
            ],
            notes=self.notes,
            verdict=verdict,
            data={name: getattr(self, name) for name in scalars} | {"left_out": []},
        )

    def _display(self) -> Document:
        is_long = max(len(self.table), len(self.left_out)) > 2 * _SHOWN_ROWS
        return self._document(_SHOWN_ROWS if is_long else None)
