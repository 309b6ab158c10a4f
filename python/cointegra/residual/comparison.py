"""Several estimates of one long-run relation, side by side."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import pandas as pd

from ..base.dates import span_label
from ..document.content import Column, Document, Table, in_brackets, records_of, significant
from .intervals import Estimates
from .long_run import LongRunResult


def _overview(estimates: Mapping[str, Estimates]) -> Table:
    columns = [Column("variable", "Variable")]
    parts: dict[str, pd.Series[float]] = {}
    for name, (values, errors, _) in estimates.items():
        key = name.lower()
        columns += [Column(key, name, significant), Column(f"{key}_se", "(s.e.)", in_brackets)]
        parts |= {key: values, f"{key}_se": errors}
    longest = max(parts.values(), key=len).index
    frame = pd.DataFrame(parts, longest).rename_axis("variable").reset_index()
    return Table("comparison", "Long-run coefficients", columns, records_of(frame))


def _settings(result: LongRunResult) -> str:
    shifts = f"leads {result.leads}, lags {result.lags}; " * (result.method == "dols")
    return f"{shifts}bandwidth {result.bandwidth:.3g}" + ", prewhitened" * result._prewhitened


def side_by_side(
    results: Sequence[LongRunResult], others: Mapping[str, Estimates] | None = None
) -> Document:
    """`others` come first in the overview, and have no table of their own."""
    first, own = results[0], {result.method.upper(): result._estimates for result in results}
    panel, notes = first._panel, [note for result in results for note in result._notes]
    facts = [
        ("Regression", f"{panel.names[0]} on {', '.join(panel.names[1:])}"),
        ("Sample", span_label(panel.index, 0, len(panel) - 1)),
        *((result.method.upper(), _settings(result)) for result in results),
        ("Intervals", first._inference),
    ]
    if first._model and first._model.terms.powers > 1:
        notes.append("Each method starts the trend at its own first row, which moves the constant.")
    return Document(
        "Estimates of the long-run relation",
        facts,
        [
            _overview({**(others or {}), **own}),
            *(estimates.table(name.lower(), name) for name, estimates in own.items()),
        ],
        notes=notes,
        verdict="The standard errors hold only if the series are cointegrated.",
        data={"n_boot": first.n_boot, "seed": first.seed},
    )
