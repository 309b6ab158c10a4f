"""The description of a residual-based test."""

from __future__ import annotations

import itertools
import math
from typing import Any

import pandas as pd

from ..base.dates import row_labels, span_label
from ..calibration.replications import describe_draws
from ..document.content import (
    Column,
    Document,
    Table,
    fixed,
    in_brackets,
    listed,
    p_value_text,
    percent,
    significant,
)
from .options import FIXED_LAG, MODEL_NAMES
from .outcome import ResidualOutcome

TEST_NAMES = (
    "Engle-Granger and Phillips-Ouliaris test",
    "Gregory-Hansen test, one break",
    "Hatemi-J test, two breaks",
)
_LAG_RULES = ("AIC", "BIC", "the last significant lag")
_VARIANCES = ("bandwidth {bwl:g}", "prewhitened", "Kurozumi's bandwidth")
_SIZES = ("1%", "5%", "10%")


def break_labels(result: ResidualOutcome, position: int) -> list[str]:
    return row_labels(result._panel.index, [rows - 1 for rows in result._break_rows(position)])


def _statistics(result: ResidualOutcome) -> Table:
    p_values, rejected = result.p_values, result.rejected
    records = [
        {
            "statistic": name,
            "value": value,
            "p_value": None if p_values is None else p_values.iloc[position],
        }
        | {
            f"break_{number}": label
            for number, label in enumerate(break_labels(result, position), 1)
        }
        for position, (name, value) in enumerate(result.statistics.items())
    ]
    columns = [Column("statistic", "Statistic"), Column("value", "Value", fixed(3))]
    columns += [
        Column(f"break_{number}", f"End of regime {number}", str)
        for number in range(1, result._options.breaks + 1)
    ]
    columns += [Column("p_value", "p-value", p_value_text)] * (p_values is not None)
    marked = [] if rejected is None else rejected.tolist()
    note = (
        f"* rejected at {percent(result.sig_level)}. " * any(marked)
        + "Break dates are approximate. " * bool(result._options.breaks)
        + "One p-value for all three decides." * (p_values is not None)
    )
    return Table("statistics", "H0: no cointegration", columns, records, note.strip(), marked)


def _critical_values(result: ResidualOutcome) -> Table:
    calibrated = None if result._draws is None else result.critical_values
    columns = [Column("statistic", "Statistic")]
    records: list[dict[str, Any]] = [{"statistic": name} for name in result.statistics.index]
    for prefix, values in (
        ("", None if calibrated is None else calibrated.to_numpy()),
        ("printed ", result._printed),
    ):
        if values is not None:
            columns += [Column(prefix + size, prefix + size, fixed(3)) for size in _SIZES]
            for record, row in zip(records, values.tolist()):
                record.update(zip((prefix + size for size in _SIZES), row))
    note = "The printed values decide." if calibrated is None else "The calibrated values decide."
    if not result._options.breaks:
        note = ""
    elif result._printed is None:
        note = "The printed tables stop at four regressors." + f" {note}" * (calibrated is not None)
    elif result._options.breaks == 2 and result._options.model != 3:
        note += " Hatemi-J prints values for model 3 only."
    return Table(
        "critical_values",
        "Critical values" if calibrated is None else "Calibrated critical values",
        columns,
        records,
        note,
    )


def _coefficients(result: ResidualOutcome, fitted: pd.DataFrame) -> Table:
    """`fitted` has a row of least-squares coefficients for each regime."""
    panel, breaks, long_run = result._panel, result._break_rows(0), result.long_run
    columns = [Column("variable", "Variable")]
    records: list[dict[str, Any]] = [{"variable": name} for name in fitted.columns]
    spans = [
        span_label(panel.index, start, end - 1)
        for start, end in itertools.pairwise([0, *breaks, len(panel)])
    ]
    for regime, span in enumerate(spans):
        suffix = f"_{regime + 1}" * bool(breaks)
        parts: list[tuple[Column, Any]] = [
            (
                Column(
                    f"regime{suffix}" if breaks else "ols", span if breaks else "OLS", significant
                ),
                fitted.iloc[regime],
            )
        ]
        if long_run is not None:
            estimates, errors = long_run._in_regime(regime)
            parts += [
                (Column(f"dols{suffix}", "DOLS", significant), estimates),
                (Column(f"se{suffix}", "(s.e.)", in_brackets), errors),
            ]
        for column, values in parts:
            columns.append(column)
            for record, value in zip(records, values.tolist()):
                record[column.key] = value
    title = "Coefficients by regime, at the ADF breaks" if breaks else "Coefficients"
    note = "The DOLS errors hold only if the series are cointegrated" + (
        ", and take the breaks as known." if breaks else "."
    )
    if long_run is None:
        note = "There are too few rows, or too little variation, for DOLS standard errors."
    return Table("coefficients", title, columns, records, note, width=7)


def _verdict(result: ResidualOutcome) -> str:
    if result.cointegrated is None:
        return 'There is no printed table for this many regressors; use inference="bootstrap".'
    basis = "by the printed values" if result.p_value is None else f"with p = {result.p_value:.3g}"
    opening = f"At the {percent(result.sig_level)} level, {basis},"
    if not result.cointegrated:
        return f"{opening} there is no evidence of cointegration."
    if result._stationary_y:
        return (
            f"{opening} the test rejects, but {result._panel.names[0]} looks stationary by itself, "
            "so this is no evidence of a long-run relation."
        )
    dates = break_labels(result, 0)
    ending = f", allowing for breaks near {listed(dates)}" if dates else ""
    return f"{opening} the series are cointegrated{ending}."


def residual_test(result: ResidualOutcome, fitted: pd.DataFrame) -> Document:
    panel, draws, options = result._panel, result._draws, result._options
    variance = "no correction"
    if options.varm > 1:
        variance = (
            f"{('Bartlett', 'quadratic spectral')[options.varm % 2]}, "
            f"{_VARIANCES[options.varm // 2 - 1].format(bwl=options.bwl)}"
        )
    lags = str(result._winners[0][3])
    if options.ic != FIXED_LAG:
        lags += f", chosen up to {options.pmax} by {_LAG_RULES[options.ic - 1]}"
    half_life = result.half_life
    return Document(
        TEST_NAMES[options.breaks],
        [
            ("Regression", f"{panel.names[0]} on {', '.join(panel.names[1:])}"),
            (
                "Sample",
                f"{span_label(panel.index, 0, len(panel) - 1)} (n = {len(panel)})"
                + f", trimming {options.trimm:g}" * bool(options.breaks),
            ),
            ("Model", MODEL_NAMES[options.model - 1])
            if options.breaks
            else ("Terms", result._regression_terms.describe()),
            ("ADF lags", lags),
            ("Long-run variance", variance),
            ("Half-life", f"{half_life:.1f} rows" if math.isfinite(half_life) else "none"),
            (
                "Inference",
                "printed table"
                if draws is None
                else describe_draws(result.inference, len(draws.values), result.seed),
            ),
        ],
        [_statistics(result), _critical_values(result), _coefficients(result, fitted)],
        notes=result.notes,
        verdict=_verdict(result),
        data={
            "inference": result.inference,
            "sig_level": result.sig_level,
            "seed": result.seed,
            "p_value": result.p_value,
            "cointegrated": result.cointegrated,
            "half_life": half_life,
            "p_values": None if result.p_values is None else result.p_values.to_dict(),
        },
    )
