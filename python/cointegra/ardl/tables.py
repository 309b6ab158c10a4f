"""The tables of a bounds test."""

from __future__ import annotations

import pandas as pd

from ..base.dates import span_label
from ..calibration.p_values import failure_notes
from ..calibration.replications import count_failed, describe_draws
from ..document.content import (
    Column,
    Document,
    Table,
    fixed,
    p_value_text,
    percent,
    records_of,
)
from ..residual.intervals import Estimates, t_frame, t_table
from .outcome import BoundsOutcome
from .specification import CASES, CRITERIA

_HYPOTHESES = ("no level enters", "y does not adjust", "no regressor's level enters")
_SCALARS = (
    "order case inference n_boot sig_level seed adjustment r_squared r_squared_adjusted p_value "
    "cointegrated"
)


def order_name(order: tuple[int, ...]) -> str:
    return f"ARDL({', '.join(map(str, order))})"


def _starred(marked: list[bool], level: str, note: str) -> str:
    return f"* rejected at {level}. " * any(marked) + note


def _rule(result: BoundsOutcome) -> str:
    level, p_value = percent(result.sig_level), p_value_text(result.p_value)
    if (result._allowances == 1).all():
        return f"A relation needs all three to reject at {level}. Its p-value is {p_value}."
    return (
        f"A relation needs t to reject at {level}, and F and F_x at "
        f"{percent(2 * result.sig_level)}; to ask {level} of all three would make a stricter test "
        f"than one at {level}. Its p-value, the largest of t's and half the others', is {p_value}."
    )


def tests(result: BoundsOutcome) -> Table:
    levels = result._allowances * result.sig_level
    frame = pd.DataFrame(
        {"null": _HYPOTHESES, "value": result.statistics, "p_value": result.p_values}
    ).assign(level=levels)
    columns = [
        Column("statistic", "Statistic"),
        Column("null", "H0"),
        Column("value", "Value", fixed(3)),
        Column("p_value", "p-value", p_value_text),
        Column("level", "Level", percent),
    ]
    marked, records = result._rejected.tolist(), frame.rename_axis("statistic").reset_index()
    note = _starred(marked, "its level", _rule(result))
    return Table("statistics", "Tests", columns, records_of(records), note, marked)


def bounds(result: BoundsOutcome) -> Table:
    columns = [
        Column("statistic", "Statistic"),
        Column("level", "Level", percent),
        Column("lower", "I(0)", fixed(2)),
        Column("upper", "I(1)", fixed(2)),
    ]
    given = result._specification
    searched = result._draws is None and given.criterion
    note = f"From {result._bound_draws.shape[1]:,} Gaussian samples of this length"
    note += ", each with its own choice of the order." if searched else " and order."
    note += " They are for comparison; the p-values decide." * (result._draws is not None)
    note += " x is drawn, and then split." * bool(given.split)
    return Table("bounds", "Bounds", columns, records_of(result.bounds.reset_index()), note)


def long_run(result: BoundsOutcome) -> Table:
    title, note = "Long-run coefficients", "These hold only if there is a long-run relation."
    if result._given is None:
        return Estimates(result.long_run, result.long_run_se).table("long_run", title, note)
    ratios = result._long_run.ratios
    failures = [] if ratios is None else failure_notes(count_failed(ratios), len(ratios))
    notes = ["The p-values and intervals are the bootstrap's.", note, *failures]
    return result._long_run.table("long_run", title, " ".join(notes))


def error_correction(result: BoundsOutcome) -> Table:
    note = (
        "The long run is taken as known here, which inflates the ratio of ec(-1). Its p-value is "
        f"that of the bounds test's t, {result.statistics['t']:.3f}."
    )
    return t_table("error_correction", "Error-correction form", result.error_correction, note)


def coefficients(result: BoundsOutcome) -> Table:
    freedom = result._equation.freedom
    frame = t_frame(result.params, result.std_errors, freedom)
    if result._given is None:
        frame["p_value"] = Estimates(result.params, result.std_errors).frame()["p_value"]
    law = "normal" if result._given is None else f"t({freedom})"
    note = f"The p-values are {law}. The levels' ratios have another law; use the three tests."
    # The first release called the ratio z.
    return t_table("coefficients", "Conditional equation", frame.assign(z=frame["t"]), note)


def candidates(result: BoundsOutcome) -> Table:
    columns = [Column("order", "Order")]
    columns += [Column(name, name.upper(), fixed(2)) for name in CRITERIA]
    records = [
        record | {"order": order_name(record["order"])} for record in records_of(result.candidates)
    ]
    return Table("candidates", "The best orders", columns, records, "On their common rows.")


def symmetry(result: BoundsOutcome) -> list[Table]:
    if (frame := result.symmetry) is None:
        return []
    columns = [
        Column("series", "Series"),
        Column("test", "H0: equal"),
        Column("stat", "Wald", fixed(3)),
        Column("df", "df", str),
        Column("p_value", "p-value", p_value_text),
        Column("p_value_classical", "Chi-square p", p_value_text),
    ]
    marked = (frame["p_value"] <= result.sig_level).tolist()
    note = _starred(
        marked,
        percent(result.sig_level),
        '"levels" is the linear form of "long run", and "short run" sums the lags.',
    )
    return [Table("symmetry", "Symmetry", columns, records_of(frame.reset_index()), note, marked)]


def facts(result: BoundsOutcome) -> list[tuple[str, str]]:
    design, given = result._equation.design, result._specification
    panel, method = design.panel, describe_draws(result.inference, result.n_boot, result.seed)
    every = [
        ("Regression", f"{panel.names[0]} on {', '.join(panel.names[1:])}"),
        ("Sample", f"{span_label(panel.index, design.k, len(panel) - 1)} (T = {design.rows})"),
        ("Order", order_name(result.order)),
        ("Case", f"{result.case}, {CASES[result.case - 1]}"),
        ("Split", f"{', '.join(given.rises)}, into rises (+) and falls (-)" * bool(given.split)),
        ("Fourier terms", f"n = {design.n}" * bool(design.n)),
        ("Seasons", str(design.seasons) * (design.seasons > 1)),
        ("Exogenous", ", ".join(design.deterministic.exog_names)),
        ("Adjustment", f"{result.adjustment:.4f}"),
        ("R-squared", f"{result.r_squared:.4f}, adjusted {result.r_squared_adjusted:.4f}"),
        ("Inference", "the bounds" if result._draws is None else method),
    ]
    return [fact for fact in every if fact[1]]


def notes(result: BoundsOutcome) -> list[str]:
    return [*result.notes, *filter(None, [result.disagreement])]


def document(result: BoundsOutcome, whole: bool) -> Document:
    """The `whole` adds the best orders."""
    shown = [tests(result), bounds(result), long_run(result), error_correction(result)]
    further = [coefficients(result), *([candidates(result)] if whole else [])]
    return Document(
        "ARDL bounds test",
        facts(result),
        [*shown, *symmetry(result), *further],
        notes=notes(result),
        verdict=result.verdict,
        data={name: getattr(result, name) for name in _SCALARS.split()}
        | {"p_values": result.p_values.to_dict()},
    )
