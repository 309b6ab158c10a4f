"""The result of unit-root tests."""

from __future__ import annotations

import functools
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..base.checks import Floats
from ..base.dates import row_labels, span_label
from ..base.pickles import stored
from ..calibration.replications import describe_draws
from ..data.clock import Clock
from ..data.outliers import dip_notes
from ..data.seasonality import seasonal_notes
from ..data.series import Panel
from ..data.terms import Terms
from ..document.content import (
    Column,
    Document,
    Table,
    fixed,
    listed,
    p_value_text,
    percent,
    records_of,
)
from ..document.result import Result
from .breaks import BREAK_TESTS, describe_break_terms
from .null_laws import keeps_dips
from .statistics import TESTS

SIZES = (0.01, 0.05, 0.10)
_COLUMNS = pd.Index(["stat", "p_value", "lags", "cv_1", "cv_5", "cv_10"])
_BREAK_COLUMNS = ["break_1", "break_2"]
_REAL_COLUMNS, _WHOLE_COLUMNS = np.array([0, 1, 3, 4, 5]), np.array([2])
# From pandas 3 on. Its usual constructor takes longer than the test.
_from_blocks = getattr(getattr(pd.api, "internals", None), "create_dataframe_from_blocks", None)


@functools.lru_cache(maxsize=16)
def _series_index(names: tuple[str, ...]) -> pd.Index[str]:
    return pd.Index(names, name="series")


def as_table(names: tuple[str, ...], values: Floats, lags: Floats, rest: Floats) -> pd.DataFrame:
    """`rest` has a row for each series: the p-value and the critical values."""
    index, reals, whole = _series_index(names).view(), np.vstack([values, rest.T]), lags.astype(int)
    if _from_blocks is None:
        return pd.DataFrame(dict(zip(_COLUMNS, [*reals[:2], whole, *reals[2:]])), index)
    blocks = [(reals, _REAL_COLUMNS), (whole[None], _WHOLE_COLUMNS)]
    table: pd.DataFrame = _from_blocks(blocks, index, _COLUMNS.view())
    return table


@stored
@dataclass(frozen=True, eq=False, repr=False)
class UnitRootResult(Result):
    """`table` has a row per series: `stat`, `p_value`, `lags`, and the 1%, 5% and 10% values."""

    table: pd.DataFrame
    test: str
    inference: str
    n_boot: int
    sig_level: float
    seed: int
    _notes: list[str]
    _terms: Terms
    _panel: Panel

    _VERSION = 3

    @staticmethod
    def _upgrade(version: int, state: dict[str, Any]) -> dict[str, Any]:
        if version < 2:
            state = state | {"_terms": Terms(Clock.of(state["_panel"]), state["_terms"])}
        return {("_notes" if key == "notes" else key): value for key, value in state.items()}

    @functools.cached_property
    def notes(self) -> list[str]:
        """Reasons to doubt the result, as the summary prints them."""
        notes = [*self._notes, *seasonal_notes(self._panel, self._terms)]
        if self.test != "kpss":
            remedy = "see whether the result holds without those rows" * (self.test == "ls")
            withstood = keeps_dips(self.inference, len(self._panel))
            notes += dip_notes(self._panel, self._terms, withstood, remedy)
        return notes

    def _records(self) -> list[dict[str, Any]]:
        """With the dates of any breaks as people write them."""
        table, index = self.table.reset_index(), self._panel.index
        for column in table.columns.intersection(_BREAK_COLUMNS):
            labels = range(1, len(self._panel) + 1) if index is None else index
            row_of = {label: row for row, label in enumerate(labels)}
            table[column] = row_labels(index, [row_of[label] for label in table[column]])
        return records_of(table)

    def _document(self) -> Document:
        rejected, level = self.table["p_value"] <= self.sig_level, percent(self.sig_level)
        null = "stationarity" if self.test == "kpss" else "a unit root"
        columns = [
            Column("series", "Series"),
            Column("stat", "Statistic", fixed(3)),
            Column("lags", "Bandwidth" if self.test in ("pp", "kpss") else "Lags", str),
            *(Column(f"cv_{size}", f"{size}% cv", fixed(3)) for size in (1, 5, 10)),
            Column("p_value", "p-value", p_value_text),
            *(
                Column(key, f"End of regime {number}", str)
                for number, key in enumerate(_BREAK_COLUMNS, 1)
                if key in self.table
            ),
        ]
        parts = [
            f"{outcome} for {listed(list(names))}"
            for outcome, names in (
                ("rejected", rejected.index[rejected]),
                ("not rejected", rejected.index[~rejected]),
            )
            if len(names)
        ]
        rows, terms = len(self._panel), self._terms.describe()
        if self.test in BREAK_TESTS:
            terms = describe_break_terms(self.test, self._terms, self.table)
        return Document(
            f"{(TESTS | BREAK_TESTS)[self.test]} test",
            [
                ("Sample", f"{span_label(self._panel.index, 0, rows - 1)} (n = {rows})"),
                ("Terms", terms),
                ("Inference", describe_draws(self.inference, self.n_boot, self.seed)),
            ],
            [
                Table(
                    "table",
                    f"H0: {null}",
                    columns,
                    self._records(),
                    f"* rejected at {level}." * bool(rejected.any()),
                    rejected.tolist(),
                )
            ],
            notes=self.notes,
            verdict=f"At the {level} level, {null} is {', and '.join(parts)}.",
            data={
                name: getattr(self, name)
                for name in ("test", "inference", "n_boot", "sig_level", "seed")
            },
        )
