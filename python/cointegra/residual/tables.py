"""The description of a break test."""

from __future__ import annotations

import itertools
from typing import Any

from ..base.dates import row_labels, span_label
from ..document.content import (
    Column,
    Document,
    Table,
    fixed,
    listed,
    p_value_text,
    percent,
    significant,
)
from .outcome import ResidualOutcome

TEST_NAMES = {1: "Gregory-Hansen test, one break", 2: "Hatemi-J test, two breaks"}
_LAG_RULES = ("AIC", "BIC", "the last significant lag")
_VARIANCES = ("bandwidth {bwl:g}", "prewhitened", "Kurozumi's bandwidth")
_SIZES = ("1%", "5%", "10%")


def _break_labels(result: ResidualOutcome, position: int) -> list[str]:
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
            for number, label in enumerate(_break_labels(result, position), 1)
        }
        for position, (name, value) in enumerate(result.statistics.items())
    ]
    columns = [Column("statistic", "Statistic"), Column("value", "Value", fixed(3))]
    columns += [
        Column(f"break_{number}", f"End of regime {number}", str)
        for number in range(1, result["breaks"] + 1)
    ]
    columns += [Column("p_value", "p-value", p_value_text)] * (p_values is not None)
    marked = [] if rejected is None else rejected.tolist()
    note = (
        f"* rejected at {percent(result.sig_level)}. " * any(marked)
        + "Break dates are approximate."
    )
    return Table("statistics", "H0: no cointegration", columns, records, note, marked)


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
    if result._printed is None:
        note = "The printed tables stop at four regressors." + f" {note}" * (calibrated is not None)
    elif result["breaks"] == 2 and result["model"] != 3:
        note += " Hatemi-J prints values for model 3 only."
    return Table(
        "critical_values",
        "Critical values" if calibrated is None else "Calibrated critical values",
        columns,
        records,
        note,
    )


def _coefficients(result: ResidualOutcome) -> Table:
    coefficients, edges = result.coefficients, [0, *result._break_rows(0), result["n"]]
    columns = [Column("variable", "Variable")]
    columns += [
        Column(f"regime_{number}", span_label(result._panel.index, start, end - 1), significant)
        for number, (start, end) in enumerate(itertools.pairwise(edges), 1)
    ]
    records = [
        dict(zip((column.key for column in columns), [name, *values]))
        for name, values in zip(coefficients.columns, coefficients.to_numpy().T.tolist())
    ]
    return Table("coefficients", "Coefficients by regime, at the ADF breaks", columns, records)


def _verdict(result: ResidualOutcome) -> str:
    if (rejected := result.rejected) is None:
        return 'There is no printed table for this many regressors; use inference="simulated".'
    opening = (
        f"At the {percent(result.sig_level)} level, by the "
        f"{'printed' if result._draws is None else 'calibrated'} values,"
    )
    yes, no = (
        [str(name) for name, flag in rejected.items() if flag == wanted] for wanted in (True, False)
    )
    if not yes:
        return f"{opening} no statistic rejects: there is no evidence of cointegration."
    if no:
        return (
            f"{opening} the statistics disagree: cointegration is found by {listed(yes)}, but not "
            f"by {listed(no)}."
        )
    return (
        f"{opening} all three statistics reject: the series are cointegrated, allowing for breaks "
        f"near {listed(_break_labels(result, 0))}."
    )


def break_test(result: ResidualOutcome) -> Document:
    panel, draws, varm = result._panel, result._draws, result["varm"]
    variance = "no correction"
    if varm > 1:
        variance = (
            f"{('Bartlett', 'quadratic spectral')[varm % 2]}, "
            f"{_VARIANCES[varm // 2 - 1].format(bwl=result['bwl'])}"
        )
    inference, notes = "printed table", []
    if draws is None:
        notes.append(
            'The printed values do not hold their level in most samples; inference="simulated" '
            "does."
        )
    else:
        source = (
            "simulated random walks"
            if result.inference == "simulated"
            else "wild bootstrap samples"
        )
        inference = f"{len(draws.values):,} {source}, seed {result.seed}"
        if len(draws.lengths) > 1:
            notes.append(
                f"The null law was calibrated on shorter walks, of {draws.lengths[0]:,} and "
                f"{draws.lengths[1]:,} rows, and extrapolated to {len(panel):,}."
            )
    return Document(
        TEST_NAMES[result["breaks"]],
        [
            ("Regression", f"{panel.names[0]} on {', '.join(panel.names[1:])}"),
            (
                "Sample",
                f"{span_label(panel.index, 0, len(panel) - 1)} (n = {len(panel)}), trimming "
                f"{result['trimm']:g}",
            ),
            ("Model", result["model_name"]),
            (
                "ADF lags",
                f"{result['lag_adf']}, chosen up to {result['pmax']} by "
                f"{_LAG_RULES[result['ic'] - 1]}",
            ),
            ("Long-run variance", variance),
            ("Inference", inference),
        ],
        [_statistics(result), _critical_values(result), _coefficients(result)],
        notes=notes,
        verdict=_verdict(result),
        data={
            **result,
            "inference": result.inference,
            "sig_level": result.sig_level,
            "seed": result.seed,
            "p_values": None if result.p_values is None else result.p_values.to_dict(),
            "break_dates": {
                name: _break_labels(result, position)
                for position, name in enumerate(result.statistics.index)
            },
        },
    )
