"""The description of a table of simulated critical values."""

from __future__ import annotations

import pandas as pd

from ..document.content import Column, Document, Table, fixed, percent, records_of


def critical_values(table: pd.DataFrame) -> Document:
    steps, n_sims = table.attrs["grid_size"], int(table["n_sims"].iloc[0])
    columns = [
        Column("model", "Model"),
        Column("n", "n", str),
        Column("p_minus_r", "p - r", str),
        Column("statistic", "Statistic"),
        Column("level", "Level", percent),
        Column("value", "Value", fixed(4)),
        Column("std_error", "Std. error", fixed(4)),
    ]
    return Document(
        "Simulated critical values",
        [
            ("Sampler", "series" if steps is None else f"grid of {steps:,} steps"),
            ("Draws", f"{n_sims:,}, seed {table.attrs['seed']}"),
        ],
        [Table("critical_values", "Quantiles of the limit laws", columns, records_of(table))],
        data={"n_sims": n_sims, "seed": table.attrs["seed"], "grid_size": steps},
    )
