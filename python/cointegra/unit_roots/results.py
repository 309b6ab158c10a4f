"""The result of unit-root tests."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import pandas as pd

from ..base.dates import span_label
from ..base.pickles import stored
from ..calibration.replications import describe_draws
from ..data.clock import Clock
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
from .statistics import TESTS

SIZES = (0.01, 0.05, 0.10)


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
    notes: list[str]
    _terms: Terms
    _panel: Panel

    _VERSION = 2

    @staticmethod
    def _upgrade(_: int, state: dict[str, Any]) -> dict[str, Any]:
        return state | {"_terms": Terms(Clock.of(state["_panel"]), state["_terms"])}

    def _document(self) -> Document:
        rejected, level = self.table["p_value"] <= self.sig_level, percent(self.sig_level)
        null = "stationarity" if self.test == "kpss" else "a unit root"
        columns = [
            Column("series", "Series"),
            Column("stat", "Statistic", fixed(3)),
            Column("lags", "Bandwidth" if self.test in ("pp", "kpss") else "Lags", str),
            *(Column(f"cv_{size}", f"{size}% cv", fixed(3)) for size in (1, 5, 10)),
            Column("p_value", "p-value", p_value_text),
        ]
        parts = [
            f"{outcome} for {listed(list(names))}"
            for outcome, names in (
                ("rejected", rejected.index[rejected]),
                ("not rejected", rejected.index[~rejected]),
            )
            if len(names)
        ]
        rows = len(self._panel)
        return Document(
            f"{TESTS[self.test]} test",
            [
                ("Sample", f"{span_label(self._panel.index, 0, rows - 1)} (n = {rows})"),
                ("Terms", self._terms.describe()),
                ("Inference", describe_draws(self.inference, self.n_boot, self.seed)),
            ],
            [
                Table(
                    "table",
                    f"H0: {null}",
                    columns,
                    records_of(self.table.reset_index()),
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
