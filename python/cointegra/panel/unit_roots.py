"""Unit-root tests on panels."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import chdtrc, ndtr

from ..base.checks import Floats, choice, probability, whole_number
from ..base.errors import InputError
from ..base.pickles import stored
from ..calibration.pooled import Dynamics, changes_of, pooled_walks
from ..calibration.replications import Calibration, describe_draws
from ..document.content import Column, Document, Table, fixed, listed, p_value_text, percent
from ..document.result import Result
from . import printed
from .frames import LongFrame
from .replications import (
    MAX_LAGS,
    TRENDS,
    Rows,
    Statistic,
    bootstrap,
    default_lags,
    p_values_of,
    replicated,
    testable,
    unit_evidence,
)
from .tables import P_VALUE, PRINTED_NOTE, PRINTED_P_VALUE, TERMS, labelled
from .units import PanelSample, Units, sample_facts, sample_notes, units_of

TESTS = {
    "cips": "Pesaran's CIPS",
    "ips": "Im, Pesaran and Shin's",
    "fisher": "Maddala and Wu's Fisher",
    "llc": "Levin, Lin and Chu's",
}
# The units' mean absorbs one wave in their growth, and a business cycle needs two more.
_CIPS_WAVES = 3


@stored
@dataclass(frozen=True, eq=False, repr=False)
class PanelUnitRootResult(Result):
    """`table` has a row per variable: `stat`, `p_value`, `p_value_asymptotic`, `lags`, and
    `n_selected`, the units that are stationary taken alone. `units` is indexed by both.
    CIPS has no printed law, so its `p_value_asymptotic` is NaN."""

    table: pd.DataFrame
    units: pd.DataFrame
    test: str
    trend: str
    n_boot: int
    sig_level: float
    fdr: float
    seed: int
    notes: list[str]
    _samples: dict[str, PanelSample]

    @property
    def left_out(self) -> dict[str, dict[object, str]]:
        """By variable, the reason for each unit that was left out."""
        return {name: sample.left_out for name, sample in self._samples.items()}

    def _display(self) -> Document:
        return self._described([])

    def _document(self) -> Document:
        keys = [Column("variable", "Variable"), Column("unit", "Unit")]
        columns = [*keys, Column("stat", "t", fixed(3)), P_VALUE]
        by_variable = labelled(self.units.droplevel(1), "variable")
        names = map(str, self.units.index.get_level_values(1))
        records = [{"unit": name} | record for name, record in zip(names, by_variable)]
        return self._described([Table("units", "Each unit's evidence", columns, records)])

    def _described(self, more: list[Table]) -> Document:
        rejected, level = self.table["p_value"] <= self.sig_level, percent(self.sig_level)
        has_law = self.test != "cips"
        columns = [
            Column("variable", "Variable"),
            Column("stat", "Statistic", fixed(3)),
            Column("lags", "Lags", str),
            Column("n_selected", "Units alone", str),
            P_VALUE,
            *[PRINTED_P_VALUE] * has_law,
        ]
        note = (
            f"* rejected at {level}. " * bool(rejected.any())
            + f"Units alone: those that reject at a false-discovery rate of {percent(self.fdr)}."
            + f" {PRINTED_NOTE}" * has_law
        )
        shown = self.table if has_law else self.table.drop(columns=PRINTED_P_VALUE.key)
        records, title = labelled(shown, "variable"), "H0: a unit root in every unit"
        parts = [
            f"{outcome} for {listed(list(rejected.index[marks]))}"
            for outcome, marks in (("rejected", rejected), ("not rejected", ~rejected))
            if marks.any()
        ]
        names = ("test", "trend", "n_boot", "sig_level", "fdr", "seed")
        return Document(
            f"{TESTS[self.test]} panel unit-root test",
            [
                *sample_facts(self._samples),
                ("Terms", TERMS[self.trend]),
                ("Inference", describe_draws("bootstrap", self.n_boot, self.seed)),
            ],
            [Table("table", title, columns, records, note, rejected.tolist()), *more],
            notes=self.notes,
            verdict=f"At the {level} level, a unit root in every unit is {', and '.join(parts)}.",
            data={name: getattr(self, name) for name in names},
        )


class RootOptions(NamedTuple):
    test: str
    trend: str
    lags: int | None
    fdr: float

    @classmethod
    def checked(cls, test: object, trend: object, lags: object, fdr: object) -> RootOptions:
        name, terms = choice("test", test, tuple(TESTS)), choice("trend", trend, TRENDS)
        if name == "ips" and terms == "n":
            raise InputError('trend="n" has no IPS moments; use trend="c", or another test')
        most = printed.MOST_IPS_LAGS if name == "ips" else MAX_LAGS
        order = None if lags is None else whole_number("lags", lags, 0, most)
        return cls(name, terms, order, probability("fdr", fdr))

    def statistic(self, units: Units) -> Statistic:
        rows, terms = units.typical_rows, TRENDS.index(self.trend)
        lags = default_lags(rows) if self.lags is None else self.lags
        if self.test == "cips":
            return Statistic("cips", terms, (lags, lags))
        bandwidth = int(3.21 * rows ** (1 / 3)) if self.test == "llc" else 0
        return Statistic("unit root", terms, (lags, lags), bandwidth=bandwidth)


def _nulls(levels: Floats, test: str) -> list[Dynamics]:
    """The models that must all be rejected. The second keeps slow swings as observed: growth that
    slows, or one business cycle that the units share, would else pass for a return to some level.
    """
    if test != "cips":
        # Their power lies partly in the common cycles, so only growing series pay that price.
        steady = pooled_walks(levels, 0.0)
        return [steady, pooled_walks(levels, 1.0, waves=1)] if steady.grows else [steady]
    # A drift matters here: it makes the units' mean act as a trend.
    changes = changes_of(levels)
    mean = np.nansum(changes, axis=0) / np.maximum((~np.isnan(changes)).sum(axis=0), 1)
    return [pooled_walks(levels, 1.0, factor=mean), pooled_walks(levels, 1.0, waves=_CIPS_WAVES)]


def _statistics(rows: Rows, units: Units, options: RootOptions, lags: int) -> tuple[Floats, float]:
    """The statistic of each row, and the printed law's p-value of the first."""
    t_ratios, trend = rows.own[:, :, 0], options.trend
    if options.test == "cips":
        return t_ratios.mean(axis=1), np.nan
    if options.test == "fisher":
        values = printed.fisher_p(t_ratios, trend)
        return values, float(chdtrc(2 * len(units), values[0]))
    if options.test == "ips":
        values = printed.ips_w(t_ratios, trend, lags, units.rows)
    else:
        used = float(units.rows.mean()) - lags - 1
        values = printed.llc_t(rows.panel[:, 0], rows.panel[:, 1], trend, used)
    return values, float(ndtr(values[0]))


class _Reading(NamedTuple):
    """The data against one null model."""

    p_value: float
    rows: Rows
    # The units' statistics, as they are to be compared with their first row.
    scores: Floats


def _read(rows: Rows, units: Units, options: RootOptions, lags: int) -> _Reading:
    values = _statistics(rows, units, options, lags)[0]
    sign = 1 if options.test == "fisher" else -1
    scores = rows.judged(np.column_stack([sign * values, -rows.own[:, :, 0]]))
    return _Reading(float(p_values_of(scores[:, :1])[0]), rows, scores[:, 1:])


def _swing_notes(name: str, readings: list[_Reading], level: float) -> list[str]:
    steady, swinging = readings[0].p_value, readings[-1].p_value
    note = (
        f"For {name}, changing growth or a cycle that the units share can explain the statistic. "
        f"Without allowing for those, the p-value would be {p_value_text(steady)}."
    )
    return [note] if steady <= level < swinging else []


def find_unit_roots(
    variables: list[Units], options: RootOptions, calibration: Calibration
) -> PanelUnitRootResult:
    found: dict[str, dict[str, Any]] = {}
    by_unit, samples, notes = {}, {}, []
    for units in variables:
        if options.test == "cips":
            units.require_differences("CIPS", "test it alone with `unit_root`")
        units, statistic = testable(units, options.statistic, calibration)
        (name,), lags = units.names, statistic.lags[1]
        readings = [
            _read(replicated(units, statistic, [null], calibration), units, options, lags)
            for null in _nulls(units.values[:, 0], options.test)
        ]
        p_value, rows, scores = max(readings, key=lambda reading: reading.p_value)
        values, asymptotic = _statistics(rows, units, options, lags)
        evidence = unit_evidence(scores, units, options.fdr, calibration.sig_level).table
        evidence.insert(0, "stat", rows.own[0, :, 0])
        found[name] = {
            "stat": values[0],
            "p_value": p_value,
            "p_value_asymptotic": asymptotic,
            "lags": lags,
            "n_selected": int(evidence["selected"].sum()),
        }
        by_unit[name], samples[name] = evidence, units.sample()
        notes += rows.notes(f" for {name}")
        notes += _swing_notes(name, readings, calibration.sig_level)
    return PanelUnitRootResult(
        pd.DataFrame(list(found.values()), pd.Index(list(found), name="variable")),
        pd.concat(by_unit, names=["variable"]),
        options.test,
        options.trend,
        calibration.count,
        calibration.sig_level,
        options.fdr,
        calibration.seed,
        sample_notes(samples) + notes,
        samples,
    )


def panel_unit_root(
    panel: object,
    test: str = "cips",
    trend: str = "c",
    lags: int | None = None,
    *,
    unit: str | None = None,
    time: str | None = None,
    n_boot: int = 999,
    sig_level: float = 0.05,
    fdr: float = 0.05,
    seed: int | None = 0,
    threads: int | None = None,
    progress: bool | None = None,
) -> PanelUnitRootResult:
    """Test each variable of a panel for a unit root.

        Δy_it = terms_i + (ρ_i − 1) y_{i,t-1} + Σ φ_ij Δy_{i,t-j} + e_it

    H0 is ρ_i = 1 in every unit. The bootstrap keeps the dependence between the units, and allows
    for growth that changes and for their common cycles.

    Parameters
    ----------
    panel
        A frame indexed by (unit, time), with a column per variable. Spans may differ by unit.
    test
        "cips" (Pesaran 2007), which adds the units' mean and so tests what a common factor leaves;
        "ips" (Im, Pesaran and Shin 2003), "fisher" (Maddala and Wu 1999) or "llc" (Levin, Lin and
        Chu 2002).
    trend
        Each unit's terms: "n", "c" or "ct".
    lags
        The lagged differences. The default is a rule of the sample size: 1 up to 63 rows.
    unit, time
        For a long frame, the columns that name the units and the periods.
    n_boot, sig_level, fdr
        The replications, the level of the verdict, and the false-discovery rate among units.
    seed, threads, progress
        The random seed, the threads (default: all cores), and whether to show a progress bar.

    Returns
    -------
    PanelUnitRootResult
        `table`, with `stat` and `p_value` by variable, `units` and `left_out`.

    Examples
    --------
    >>> ci.panel_unit_root(ci.load_dataset("grunfeld")).table.index.tolist()
    ['invest', 'value', 'capital']
    """
    options = RootOptions.checked(test, trend, lags, fdr)
    calibration = bootstrap(n_boot, sig_level, seed, threads, progress)
    frame = LongFrame(panel, unit, time)
    variables = [units_of(frame, [column]) for column in frame.numeric()]
    return find_unit_roots(variables, options, calibration)
