"""What `read_table` and `read_panel` share: from a file to its chosen series as numbers."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..base.checks import Floats
from ..base.errors import InputError, warn
from .columns import RawColumn, RawTable
from .completeness import Sample, refuse_sentinel
from .numbers import decimal_marks, merge_flag_notices, parse_numbers
from .options import Choices
from .periods import rows_between
from .reshape import from_stubs
from .selection import Selection
from .sources import read_bytes, read_columns
from .timeline import find_timeline


class Reading(NamedTuple):
    frame: pd.DataFrame
    selection: Selection


def _sample(table: RawTable, choices: Choices, notices: list[str]) -> tuple[Sample, Selection]:
    table = from_stubs(table) if choices.wants_units else table
    stamps, candidates, periods = find_timeline(table, choices, notices)
    selection = Selection(candidates, [column.name for column in table.columns], choices, notices)
    rows = rows_between(
        stamps, len(candidates[0].cells), choices.start, choices.end, notices, periods
    )
    # Series from one column of a long table share their evidence.
    positions = {column.position for column in candidates}
    written = [column for column in table.columns if column.position in positions]
    marks = {} if choices.decimal else decimal_marks(written, table, notices)
    columns = [column.take(rows) for column in selection.chosen()]

    def numbers(column: RawColumn) -> Floats:
        try:
            mark = choices.decimal or marks.get(column.position, ".")
            values = parse_numbers(column, mark, notices)
            if choices.missing is None:
                refuse_sentinel(values, column)
        except InputError as error:
            if choices.gaps != "keep":
                raise
            notices.append(f"left a series empty: {error}")
            return np.full(len(column.cells), np.nan)
        return values

    values = np.array([*map(numbers, columns)]).T
    merge_flag_notices(notices)
    counts = np.arange(rows.start, rows.stop) + 1 if periods is None else periods[rows]
    return Sample(values, columns, None if stamps is None else stamps.take(rows), counts), selection


def read_with(
    finish: Callable[[Sample, Selection, list[str]], pd.DataFrame], source: Any, choices: Choices
) -> Reading:
    """`finish` makes the frame. Errors and notices get the file's name."""
    content, name = read_bytes(source)
    notices: list[str] = []
    try:
        sample, selection = _sample(read_columns(content, name, choices, notices), choices, notices)
        frame = finish(sample, selection, notices)
    except InputError as error:
        panel = [f". Besides, {notice}" for notice in notices if "`read_panel`" in notice]
        fault = str(error)
        if choices.as_panel:
            fault = fault.replace("date_column='none'", "time='none' and name the units with unit=")
        raise InputError(f"{name}: {fault}{''.join(panel)}") from None
    if choices.gaps in ("drop", "keep"):
        frame.attrs["gaps"] = choices.gaps
    frame.attrs["notices"] = list(dict.fromkeys(notices))
    for notice in frame.attrs["notices"]:
        warn(f"{name}: {notice}")
    return Reading(frame, selection)
