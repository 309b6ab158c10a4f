"""The descriptions of the test for Fourier terms and of frequency selection."""

from __future__ import annotations

from dataclasses import asdict
from typing import TYPE_CHECKING

from .document import Column, Document, Table, fixed, percent, records_of
from .model_tables import CHI_SQUARE_COLUMNS

if TYPE_CHECKING:
    from ..frequencies.selection import FrequencySelectionResult
    from ..frequencies.wald import PSYTestResult


def wald_test(result: PSYTestResult) -> Document:
    roots = [
        Column("alpha_hat", "AR sum", fixed(4)),
        Column("alpha_corrected", "Corrected", fixed(4)),
        Column("alpha_S", "Used", fixed(4)),
    ]
    columns = [*CHI_SQUARE_COLUMNS, *roots, Column("lags", "Lags", str)]
    data = asdict(result)
    return Document(
        "Perron-Shintani-Yabu test for Fourier terms",
        [
            ("Frequencies", ", ".join(map(str, result.frequencies))),
            ("Tested", ", ".join(map(str, result.test_subset))),
        ],
        [
            Table(
                "test", "Wald test", columns, [{column.key: data[column.key] for column in columns}]
            )
        ],
        verdict=(
            "At the 5% level, the tested terms are "
            f"{'significant' if result.p_value <= 0.05 else 'not significant'}."
        ),
        data=data,
    )


def selection(result: FrequencySelectionResult) -> Document:
    level, series = percent(result.sig_level), Column("series", "Series")
    steps = [series, Column("n", "Frequency", str), *CHI_SQUARE_COLUMNS]
    marked = result.detail["reject"].tolist()
    leaning = (
        "The maximum over several series leans high, and each frequency makes the rank test's "
        "limit law less reliable; test the rank with the bootstrap."
    )
    return Document(
        "Fourier frequency selection",
        [
            ("Test", f"Perron-Shintani-Yabu, {result.version}, polynomial of degree {result.p_d}"),
            ("Steps", f"from n = {result.n_max} down, each at {level}"),
        ],
        [
            Table(
                "per_series",
                "Choice for each series",
                [series, Column("n_selected", "n", str)],
                records_of(result.per_series),
            ),
            Table(
                "detail",
                "Steps",
                steps,
                records_of(result.detail),
                f"* significant at {level}." if any(marked) else "",
                marked,
            ),
        ],
        notes=[leaning] if len(result.per_series) > 1 and result.n_selected else [],
        verdict=f"The selected number of Fourier frequencies is n = {result.n_selected}.",
        data={
            name: getattr(result, name)
            for name in ("n_selected", "n_max", "p_d", "sig_level", "version")
        },
    )
