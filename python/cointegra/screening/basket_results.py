"""The result of a screen of baskets."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..base.pickles import stored
from ..document.content import Column, Document, Table, fixed, records_of, significant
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
    Column("stat", "ADF", fixed(2)),
    Column("half_life", "Half-life", fixed(1)),
    Column("zscore", "z", fixed(2)),
)


def _flat(record: dict[str, Any]) -> dict[str, Any]:
    """A cell holds one value, so each member and each weight gets its own."""
    cells = {}
    for place, pair in enumerate(zip(record.pop("members"), record.pop("weights")), 1):
        cells[f"member_{place}"], cells[f"weight_{place}"] = pair
    return cells | record


@stored
@dataclass(frozen=True, eq=False, repr=False)
class BasketResult(Search):
    """`table` has a row per basket, strongest first. `left_out` lists the series that were no
    candidates. `holdout` counts the rows that were held out."""

    table: pd.DataFrame
    left_out: pd.DataFrame
    target: str
    size: int
    n_tested: int
    holdout: int
    sig_level: float
    seed: int
    _market: Market
    _settings: LagSettings
    _faults: tuple[Fault, ...]
    # The rows that were searched.
    _rows: NDArray[np.intp]
    _remarks: tuple[str, ...]

    def _relation(self, record: pd.Series[Any]) -> Relation:
        weights = dict(zip(record["members"], record["weights"]))
        return Relation(self.target, record["intercept"], weights)

    def _fitted_rows(self) -> NDArray[np.intp]:
        return self._rows

    def spread(self, row: int = 0, data: object = None) -> pd.Series[float]:
        """target − intercept − Σ weight·member, for the basket in this row of `table`: on the
        screen's own rows, or on those of `data`."""
        return self._relation_at(row).spread(self._market, data)

    def plot(self, count: int = 6, figsize: Size | None = None) -> Figure:
        """The strongest baskets' spreads, with two standard deviations on either side. The
        holdout is shaded."""
        remarks = [f", ADF {stat:.2f}" for stat in self.table["stat"].iloc[:40]]
        return self._figure(count, figsize, "baskets", remarks)

    @property
    def notes(self) -> list[str]:
        return [*self._series_notes(), *self._remarks]

    def _document(self, rows: int | None = None) -> Document:
        shown, columns = self.table.iloc[:rows], []
        for place in range(1, self.size + 1):
            columns.append(Column(f"member_{place}", f"Member {place}"))
            columns.append(Column(f"weight_{place}", "Weight", significant))
        records = [*map(_flat, records_of(shown))]
        title = f"The {len(shown):,} strongest baskets"
        table = Table("table", title, [*columns, *_COLUMNS], records)
        verdict = (
            "Without a holdout nothing is tested: the best of many baskets looks stationary by "
            "chance."
        )
        if self.holdout:
            marked, verdict = shown["confirmed"].tolist(), self._holdout_verdict()
            note = "* confirmed on the holdout." * any(marked)
            table = replace(
                table, columns=[*table.columns, HOLDOUT_COLUMN], note=note, marked=marked
            )
        scalars = ("target", "size", "n_tested", "holdout", "sig_level", "seed")
        return Document(
            "Screen of baskets",
            [
                ("Target", self.target),
                ("Baskets tried", f"{self.n_tested:,}, of {self.size} series"),
                *self._facts(),
            ],
            [table, *self._side_tables(rows)],
            notes=self.notes,
            verdict=verdict,
            data={name: getattr(self, name) for name in scalars} | {"left_out": []},
        )

    def _display(self) -> Document:
        is_long = max(len(self.table), len(self.left_out)) > 2 * _SHOWN_ROWS
        return self._document(_SHOWN_ROWS if is_long else None)
