"""A panel's whole story: dependence, unit roots, cointegration, estimates and causality."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from ..base.errors import InputError
from ..calibration.replications import Calibration
from ..document.content import (
    USUAL_LEVEL,
    Column,
    Document,
    Table,
    fixed,
    listed,
    percent,
    significant,
)
from ..document.report import Part, Picture, Report, Section
from ..document.result import Result
from . import causality
from .dependence import measure_dependence
from .long_run import Model, estimate_long_run
from .long_run_results import METHODS, PanelLongRunResult
from .replications import default_lags
from .tables import PRINTED_NOTE
from .unit_roots import RootOptions, find_unit_roots
from .units import Units

# A step's parts of the report, and its sentences of the verdict.
Step = tuple[list[Part], list[str]]


class Plan(NamedTuple):
    roots: RootOptions
    model: Model
    # Whether the diagnostics choose the estimator, in place of the model's.
    chooses: bool = True
    # Whether tables keep all their units.
    whole: bool = False

    @classmethod
    def default(cls, trend: str, fdr: float) -> Plan:
        return cls(RootOptions("cips", trend, None, fdr), Model("pmg", trend.replace("n", "c")))

    def shown(self, result: Result) -> Document:
        return result._document() if self.whole else result._display()


def _variables(units: Units) -> list[Units]:
    return [units.select([column]) for column in range(len(units.names))]


def _dependence(units: Units, plan: Plan, calibration: Calibration) -> Step:
    document = plan.shown(measure_dependence(_variables(units), True, calibration.sig_level))
    return [document], [document.verdict]


def _unit_roots(units: Units, plan: Plan, calibration: Calibration) -> Step:
    levels = find_unit_roots(_variables(units), plan.roots, calibration)
    changes = [
        replace(each.differenced(), names=(f"Δ{each.names[0]}",)) for each in _variables(units)
    ]
    of_changes = find_unit_roots(changes, plan.roots._replace(trend="c"), calibration)
    stationary, settled = (
        found.table["p_value"].to_numpy() <= calibration.sig_level for found in (levels, of_changes)
    )
    sentences = [
        sentence.format(listed(list(levels.table.index[marks])))
        for sentence, marks in (
            ("A unit root in the levels, and not in the changes, fits {}.", ~stationary & settled),
            (
                "Some units are stationary in {}; a stationary y passes for cointegration.",
                stationary,
            ),
            (
                "The test cannot rule out a unit root even in the changes of {}.",
                ~stationary & ~settled,
            ),
        )
        if marks.any()
    ]
    return [plan.shown(levels), replace(plan.shown(of_changes), title="The changes")], sentences


def _chosen(found: dict[str, PanelLongRunResult]) -> tuple[str, str]:
    """The method that the pooled estimate's diagnostics call for, and why."""
    pooled = found.get("pmg")
    if "cce" in found and next(iter(found.values()))._is_dependent:
        return "cce", ", since the other estimates' residuals move together"
    if pooled is None or pooled.hausman is None:
        return next(iter(found)), ""
    if pooled.hausman.p_value <= USUAL_LEVEL:
        return "mg", ", since Hausman's test rejects common slopes"
    return "pmg", ""


def _comparison(found: dict[str, PanelLongRunResult], notes: list[str], level: float) -> Document:
    records = [
        {"method": METHODS[method], "variable": name, "coefficient": value}
        | {bound: result.intervals.at[name, bound] for bound in ("lower", "upper")}
        | {"cd": result.dependence.stat, "units": len(result.units)}
        for method, result in found.items()
        for name, value in result.params.items()
    ]
    order = list(next(iter(found.values())).params.index)
    records.sort(key=lambda record: order.index(record["variable"]))
    columns = [
        Column("variable", "Variable"),
        Column("method", "Method"),
        *(Column(key, key.capitalize(), significant) for key in ("coefficient", "lower", "upper")),
        Column("cd", "Residual CD", fixed(2)),
        Column("units", "Units", str),
    ]
    note = f"The {percent(level)} intervals allow for dependent units."
    return Document(
        "", tables=[Table("methods", "Every method", columns, records, note)], notes=notes
    )


def _estimates(units: Units, plan: Plan, cointegrated: bool) -> Step:
    found, failures = {}, []
    for method in METHODS:
        model = Model(method, plan.model.trend, plan.model.level, plan.model.order)
        try:
            found[method] = estimate_long_run(
                units, plan.model if method == plan.model.method else model
            )
        except InputError as error:
            if method == plan.model.method and not plan.chooses:
                raise
            failures.append(f"{METHODS[method]} has no estimate: {error}.")
    if not found:
        return list(failures), []
    method, reason = _chosen(found) if plan.chooses else (plan.model.method, "")
    result = found[method]
    sentences = [result._verdict(), f'That is by method="{method}"{reason}.']
    if not cointegrated:
        sentences.append("Without cointegration, such slopes may be spurious.")
    picture = Picture(result.plot, "The units' long-run coefficients")
    return [_comparison(found, failures, plan.model.level), plan.shown(result), picture], sentences


def _causality(units: Units, plan: Plan, calibration: Calibration) -> Step:
    changes, lags = units.differenced(), default_lags(units.typical_rows)
    pairs = [pair for x in range(1, len(units.names)) for pair in ([0, x], [x, 0])]
    found = [
        causality.find_causality(changes.select(pair), lags, plan.roots.fdr, calibration)
        for pair in pairs
    ]
    records = [result._record() | {"effect": result.effect} for result in found]
    marked = [result.p_value <= calibration.sig_level for result in found]
    columns = [Column("cause", "Cause"), Column("effect", "Effect"), *causality.COLUMNS]
    note = f"* rejected at {percent(calibration.sig_level)}. " * any(marked) + PRINTED_NOTE
    table = Table("causality", "H0: no causality in any unit", columns, records, note, marked)
    notes = list(dict.fromkeys(note for result in found for note in result.notes))
    title = "Dumitrescu and Hurlin's test, on the changes"
    return [Document(title, [("Lags", str(lags))], [table], notes=notes)], []


def _attempt(step: Callable[[], Step]) -> Step:
    """A side step that these data cannot support does not cost the others."""
    try:
        return step()
    except InputError as error:
        return [f"This step could not run: {error}."], []


def whole_sequence(
    units: Units, test: Document, cointegrated: bool, plan: Plan, calibration: Calibration
) -> Report:
    """Around the cointegration `test`, on the units that it used."""
    sample, units = units.sample(), replace(units, left_out={})
    dependence = _attempt(lambda: _dependence(units, plan, calibration))
    roots = _attempt(lambda: _unit_roots(units, plan, calibration))
    estimates = _estimates(units, plan, cointegrated)
    paragraphs = [test.verdict, " ".join(estimates[1]), " ".join(dependence[1] + roots[1])]
    return Report(
        f"Panel cointegration: {units.names[0]} on {listed(units.names[1:])}",
        [paragraph for paragraph in paragraphs + sample.notes() if paragraph],
        [
            Section("Dependence between units", dependence[0]),
            Section("Unit roots", roots[0]),
            Section("Cointegration", [test]),
            Section("Long-run estimates", estimates[0]),
            Section("Causality", _attempt(lambda: _causality(units, plan, calibration))[0]),
        ],
        [("Sample", sample.describe())],
        provenance=[("Seed", str(calibration.seed))],
    )
