"""What the panel results' documents share."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from ..document.content import Column, Document, Table, p_value_text, percent, records_of
from ..reading.names import listing

TERMS = {"n": "none", "c": "a constant for each unit", "ct": "a constant and a trend for each unit"}
P_VALUE = Column("p_value", "p-value", p_value_text)
PRINTED_P_VALUE = Column("p_value_asymptotic", "Printed law", p_value_text)
PRINTED_NOTE = "The printed law assumes independent units."
_MOST_UNITS_SHOWN = 30


def labelled(frame: pd.DataFrame, key: str) -> list[dict[str, Any]]:
    """The records, each with its label as text."""
    return [{key: str(label)} | row for label, row in zip(frame.index, records_of(frame))]


def evidence_table(units: pd.DataFrame, statistics: Sequence[Column], fdr: float) -> Table:
    ranked = units.sort_values("p_value", kind="stable")
    columns = [Column("unit", "Unit"), Column("rows", "Rows", str), *statistics, P_VALUE]
    columns.append(Column("q_value", "q-value", p_value_text))
    note = f"* selected at a false-discovery rate of {percent(fdr)}."
    marked = ranked["selected"].tolist()
    title = "Each unit's evidence, strongest first"
    return Table("units", title, columns, labelled(ranked, "unit"), note * any(marked), marked)


def shortened(document: Document) -> Document:
    """With only the first of many units."""

    def cut(table: Table) -> Table:
        if table.name != "units" or (hidden := len(table.records) - _MOST_UNITS_SHOWN) <= 0:
            return table
        note = f"{table.note} The CSV, JSON and Excel forms have {hidden:,} more units.".strip()
        records, marked = table.records[:_MOST_UNITS_SHOWN], table.marked[:_MOST_UNITS_SHOWN]
        return replace(table, records=records, marked=marked, note=note)

    return replace(document, tables=[*map(cut, document.tables)])


def how_widespread(units: pd.DataFrame, at_least: int, sig_level: float, fdr: float) -> str:
    """What follows a panel's rejection."""
    names = [str(name) for name in units.index[units["selected"]]]
    rate = f"at a false-discovery rate of {percent(fdr)}"
    singly = f"No unit shows it alone, {rate}."
    if names:
        verb = "shows" if len(names) == 1 else "show"
        singly = f"{len(names):,} of the {len(units):,} units {verb} it alone, {rate}"
        singly += "." if len(names) == len(units) else f": {listing(names, 8)}."
    if at_least > len(names):
        return (
            f"It holds in at least {at_least:,} of the {len(units):,} units, with "
            f"{percent(1 - sig_level)} confidence. {singly}"
        )
    if len(names) == len(units):
        return singly
    return f"{singly} The data cannot say in how many {'others' if names else 'units'} it holds."
