"""The result of the panel cointegration tests."""

from __future__ import annotations

from dataclasses import dataclass, replace

import pandas as pd

from ..base.pickles import stored
from ..calibration.replications import describe_draws
from ..document.content import Column, Document, Table, fixed, listed, p_value_text, percent
from ..document.report import Report
from ..document.result import Reportable
from .printed import PEDRONI, WESTERLUND
from .replications import bootstrap
from .sequence import Plan, whole_sequence
from .tables import (
    P_VALUE,
    PRINTED_NOTE,
    PRINTED_P_VALUE,
    TERMS,
    evidence_table,
    how_widespread,
    labelled,
    shortened,
)
from .units import Units

STATISTICS = (*WESTERLUND, *PEDRONI, "kao_adf")
# Neither depends on the units of measurement. The pooled one finds a weak relation in all the
# units, and the other a strong relation in some.
DECIDING = ("panel_rho", "group_rho")
_AUTHORS = ["Westerlund"] * len(WESTERLUND) + ["Pedroni"] * len(PEDRONI) + ["Kao"]
_UNIT_COLUMNS = (
    Column("ecm_t", "Error-correction t", fixed(3)),
    Column("adf_t", "Residual ADF", fixed(3)),
)


def _orders(orders: int | tuple[int, int]) -> str:
    return str(orders) if isinstance(orders, int) else f"{orders[0]} to {orders[1]} by AIC"


@stored
@dataclass(frozen=True, eq=False, repr=False)
class PanelCointegrationResult(Reportable):
    """`p_value` decides. `units` holds each unit's `ecm_t`, `adf_t`, `p_value`, `q_value` and
    `selected`, and `n_at_least` is a lower confidence bound on the number that are cointegrated."""

    statistics: pd.Series[float]
    z_values: pd.Series[float]
    p_values: pd.Series[float]
    p_values_asymptotic: pd.Series[float]
    p_value: float
    units: pd.DataFrame
    n_at_least: int
    trend: str
    lags: int | tuple[int, int]
    leads: int | tuple[int, int]
    bandwidth: int
    original: bool
    n_boot: int
    sig_level: float
    fdr: float
    seed: int
    notes: list[str]
    _units: Units
    _newey_west: bool

    @property
    def cointegrated(self) -> bool:
        return self.p_value <= self.sig_level

    @property
    def left_out(self) -> dict[object, str]:
        """The reason for each unit that was left out."""
        return self._units.left_out

    @property
    def verdict(self) -> str:
        y, *x = self._units.names
        opening = f"At the {percent(self.sig_level)} level (p-value {p_value_text(self.p_value)})"
        if not self.cointegrated:
            return f"{opening}, no cointegration of {y} with {listed(x)} is found in the panel."
        extent = how_widespread(self.units, self.n_at_least, self.sig_level, self.fdr)
        return f"{opening}, {y} is cointegrated with {listed(x)}. {extent}"

    def _statistics_table(self) -> Table:
        parts = [self.statistics, self.z_values, self.p_values, self.p_values_asymptotic]
        frame = pd.concat(parts, axis=1).assign(test=_AUTHORS)
        columns = [
            Column("statistic", "Statistic"),
            Column("test", "Test"),
            Column("stat", "Value", fixed(3)),
            Column("z", "z", fixed(3)),
            P_VALUE,
            PRINTED_P_VALUE,
        ]
        marked = (self.p_values <= self.sig_level).tolist()
        note = (
            f"* rejected at {percent(self.sig_level)}. " * any(marked)
            + f"{listed(DECIDING)} together decide. {PRINTED_NOTE}"
        )
        title = "H0: no cointegration in any unit"
        return Table("statistics", title, columns, labelled(frame, "statistic"), note, marked)

    def _display(self) -> Document:
        return shortened(self._document())

    def _document(self) -> Document:
        y, *x = self._units.names
        names = (
            "p_value cointegrated n_at_least trend lags leads bandwidth original n_boot sig_level "
            "fdr seed"
        )
        left_out = {str(unit): reason for unit, reason in self.left_out.items()}
        return Document(
            "Panel cointegration tests",
            [
                ("Relation", f"{y} on {listed(x)}"),
                ("Sample", self._units.sample().describe()),
                ("Terms", TERMS[self.trend]),
                ("Lags, leads", f"{_orders(self.lags)}, {_orders(self.leads)}"),
                ("Bandwidth", f"{self.bandwidth}" + " (Kao: Newey and West's)" * self._newey_west),
                ("Inference", describe_draws("bootstrap", self.n_boot, self.seed)),
            ],
            [self._statistics_table(), evidence_table(self.units, _UNIT_COLUMNS, self.fdr)],
            notes=self.notes,
            verdict=self.verdict,
            data={name: getattr(self, name) for name in names.split()} | {"left_out": left_out},
        )

    def _sequence(self, plan: Plan, threads: int | None, progress: bool | None) -> Report:
        calibration = bootstrap(self.n_boot, self.sig_level, self.seed, threads, progress)
        test = self._document() if plan.whole else self._display()
        return whole_sequence(self._units, test, self.cointegrated, plan, calibration)

    def _report(self) -> Report:
        y, *x = self._units.names
        settings = ["trend", "lags", "leads", "n_boot", "original", "sig_level", "fdr", "seed"]
        settings += ["bandwidth"] * (not self._newey_west)
        keywords = ", ".join(f"{name}={getattr(self, name)!r}" for name in settings)
        report = self._sequence(Plan.default(self.trend, self.fdr), None, None)
        return replace(report, repeat=f"ci.coint_panel(panel, {y!r}, {x!r}, {keywords}).report()")
