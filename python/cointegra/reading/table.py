"""`read_table`: a data file as a DataFrame of complete series in time order."""

from __future__ import annotations

import os
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import IO, Any

import numpy as np
import pandas as pd

from ..base.checks import Floats, choice, optional_text, several, shown
from ..base.dates import row_labels
from ..base.errors import InputError, warn
from .calendar import find_calendar, require_no_gap, time_order
from .cells import Kind, as_text, tidy
from .layout import RawColumn, RawTable, find_table
from .numbers import decimal_marks, parse_numbers
from .periods import rows_between
from .sources import Grid, read_bytes, read_grid

GAP_RULES = ("error", "drop")
_SENTINELS = (-99.99, -999.0, -999.9, -999.99, -9999.0, -99999.0)


@dataclass(frozen=True)
class _Choices:
    columns: object
    date_column: object
    decimal: str | None
    dayfirst: bool | None
    start: object
    end: object
    drops_gaps: bool
    guards_sentinels: bool


def match_name(names: list[str], wanted: object) -> int:
    """The position of a name, ignoring stray spaces and, unless that is ambiguous, letter case."""
    text = tidy(str(wanted))
    matches = [i for i, name in enumerate(names) if name == text]
    matches = matches or [i for i, name in enumerate(names) if name.casefold() == text.casefold()]
    if len(matches) > 1:
        raise InputError(
            f"{len(matches)} columns are named {text!r}; rename them, or leave them out with "
            "columns= (--columns)"
        )
    if not matches:
        raise InputError(
            f"there is no column {shown(wanted)}; the columns are {', '.join(filter(None, names))}"
        )
    return matches[0]


def _series(table: RawTable, used: set[int], wanted: object, notices: list[str]) -> list[RawColumn]:
    numeric = [
        column
        for column in table.columns
        if column.position not in used and column.mostly(Kind.NUMBER)
    ]
    for number, column in enumerate(numeric, 1):
        column.name = column.name or f"x{number}"
    if wanted is None:
        for column in table.columns:
            if (
                column.position not in used
                and not column.mostly(Kind.NUMBER)
                and (column.name or (column.kinds == Kind.TEXT).any())
            ):
                notices.append(
                    f"left out {column.label}, which "
                    f"{'holds text' if (column.kinds > Kind.MISSING).any() else 'has no values'}"
                )
        if not numeric:
            raise InputError("it has no column of numbers besides dates and row numbers")
        wanted = [column.name for column in numeric]
    names = [column.name for column in table.columns]
    chosen = [
        table.columns[position]
        for position in dict.fromkeys(
            match_name(names, name) for name in several("columns", wanted)
        )
    ]
    for column in chosen:
        if column.position in used:
            raise InputError(f"{column.label} holds dates or row numbers, so it is not a series")
    return chosen


def _reordered(table: RawTable, order: list[int]) -> RawTable:
    columns = [
        replace(column, cells=[column.cells[row] for row in order], kinds=column.kinds[order])
        for column in table.columns
    ]
    return RawTable(columns, [table.row_numbers[row] for row in order])


def _refuse_sentinels(values: Floats, columns: list[RawColumn], row_numbers: list[int]) -> None:
    for column, series in zip(columns, values.T):
        suspect = np.isin(series, _SENTINELS)
        if suspect.any() and not (series[~suspect] < series[suspect].max() / 2).any():
            code = as_text(float(series[suspect][0]))
            raise InputError(
                f"row {row_numbers[int(suspect.argmax())]}, {column.label}: {code} looks like a "
                f"code for a missing value; set missing=[{code}] (--missing={code}), or "
                "missing=[] (--missing=) if it is data"
            )


def _complete_rows(
    values: Floats,
    columns: list[RawColumn],
    row_numbers: list[int],
    dates: pd.DatetimeIndex | None,
    drops_gaps: bool,
    notices: list[str],
) -> list[int]:
    complete = np.flatnonzero(~np.isnan(values).any(axis=1))
    if len(complete) == 0:
        sparsest = columns[int(np.isnan(values).sum(axis=0).argmax())]
        raise InputError(
            f"no row is complete, and {sparsest.label} has the fewest values; choose columns= "
            "(--columns)"
        )
    first, last = int(complete[0]), int(complete[-1])
    for count, end in ((first, "start"), (len(values) - 1 - last, "end")):
        if count:
            notices.append(f"trimmed {count} incomplete row{'s' * (count > 1)} at the {end}")
    if inside := last + 1 - first - len(complete):
        row, position = (int(i) for i in np.argwhere(np.isnan(values[first:last]))[0])
        if not drops_gaps:
            date = "" if dates is None else f" ({row_labels(dates, [first + row])[0]})"
            raise InputError(
                f"row {row_numbers[first + row]}{date}, {columns[position].label} is missing, "
                "which leaves a gap inside the sample; fill it, choose start= and end= (--start, "
                "--end), or drop such rows with gaps='drop' (--gaps drop)"
            )
        notices.append(f"dropped {inside} incomplete row{'s' * (inside > 1)} inside the sample")
    return [int(row) for row in complete]


def _interpret(grid: Grid, table: RawTable, choices: _Choices, notices: list[str]) -> pd.DataFrame:
    undated = choices.date_column is False or (
        str(choices.date_column).lower() == "none" and choices.date_column is not None
    )
    chosen = None
    if choices.date_column is not None and not undated:
        chosen = table.columns[
            match_name([column.name for column in table.columns], choices.date_column)
        ]
    dates, used, countdown = find_calendar(table, chosen, undated, choices.dayfirst, notices)
    if dates is not None:
        order = time_order(dates, table.row_numbers, notices)
        table, dates = _reordered(table, order), dates[order]
    else:
        if blank := next(
            (
                number + 1
                for number, following in zip(table.row_numbers, table.row_numbers[1:])
                if following > number + 1
            ),
            0,
        ):
            notices.append(f"skipped empty rows inside the table, the first of them row {blank}")
        if countdown:
            notices.append("the rows were numbered newest first, and were put in time order")
            table = _reordered(table, list(range(len(table.row_numbers)))[::-1])

    columns = _series(table, used, choices.columns, notices)
    rows = rows_between(dates, len(table.row_numbers), choices.start, choices.end)
    if choices.decimal is None:
        marks = decimal_marks(
            [column for column in table.columns if column.position not in used],
            grid.delimiter,
            table.row_numbers,
            notices,
        )
    else:
        marks = dict.fromkeys((column.position for column in columns), choices.decimal)
    values = np.column_stack(
        [
            parse_numbers(column, marks[column.position], table.row_numbers, rows, notices)
            for column in columns
        ]
    )
    row_numbers = table.row_numbers[rows.start : rows.stop]
    dates = None if dates is None else dates[rows.start : rows.stop]
    if choices.guards_sentinels:
        _refuse_sentinels(values, columns, row_numbers)
    kept = _complete_rows(values, columns, row_numbers, dates, choices.drops_gaps, notices)
    if dates is not None:
        dates = dates[kept].rename("date")
        if not choices.drops_gaps:
            require_no_gap(dates, [row_numbers[row] for row in kept])
    return pd.DataFrame(values[kept], index=dates, columns=[column.name for column in columns])


def read_table(
    path: str | os.PathLike[str] | IO[Any],
    columns: str | Iterable[str] | None = None,
    *,
    start: object = None,
    end: object = None,
    date_column: str | None = None,
    dayfirst: bool | None = None,
    decimal: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    header: int | None = None,
    missing: Iterable[str | float] | None = None,
    gaps: str = "error",
    sheet: str | int | None = None,
) -> pd.DataFrame:
    """Read CSV, TSV, Excel, Stata or Parquet (or standard input, as "-") into complete series.

    Whatever was left out, trimmed or guessed is announced in a warning and listed in
    ``attrs["notices"]``. Whatever is ambiguous raises `InputError` with the row and the option
    that settles it.

    Parameters
    ----------
    path
        A path, an open file, or "-" for standard input, of up to 100 MB and ten million cells.
    columns
        The series to keep, in order; by default every column of numbers.
    start, end
        Dates, or row numbers from 1. Both are included.
    date_column, dayfirst
        The column of dates, or "none"; and whether 01/02/1999 is 1 February.
    decimal, delimiter, encoding
        The marks and the encoding of a text file.
    header
        The row with the names, counted from 1, or 0 for none.
    missing
        More marks for a missing value.
    gaps
        "error", or "drop" to close gaps inside the sample.
    sheet
        The worksheet's name, or its number from 1.

    Returns
    -------
    DataFrame
        In time order, and indexed by its dates if it has any.

    Examples
    --------
    >>> import io
    >>> ci.read_table(io.StringIO("year;rate\\n1974;9,1\\n1975;9,4\\n"))["rate"].tolist()
    [9.1, 9.4]
    """
    marks = (
        frozenset()
        if missing is None
        else frozenset(
            tidy(as_text(mark)).lower() for mark in several("missing", missing, allow_empty=True)
        )
    )
    choices = _Choices(
        columns,
        date_column,
        None if decimal is None else choice("decimal", decimal, (".", ",")),
        dayfirst,
        start,
        end,
        choice("gaps", gaps, GAP_RULES) == "drop",
        missing is None,
    )
    encoding = optional_text("encoding", encoding)
    content, name = read_bytes(path)
    notices: list[str] = []
    try:
        grid = read_grid(content, name, sheet, encoding, delimiter, notices)
        frame = _interpret(grid, find_table(grid, header, marks, notices), choices, notices)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    frame.attrs["notices"] = notices
    for notice in notices:
        warn(f"{name}: {notice}")
    return frame
