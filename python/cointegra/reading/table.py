"""`read_table`: a data file as a DataFrame of complete series in time order."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import IO, Any

import numpy as np
import pandas as pd

from ..base.checks import Floats, choice, optional_text, several
from ..base.errors import InputError, warn
from .calendar import find_calendar, finest_rows
from .cells import Kind, as_text, tidy
from .columns import RawColumn, RawTable, match_name
from .completeness import GAP_RULES, complete_rows, refuse_sentinel
from .date_parsing import Stamps
from .numbers import decimal_marks, parse_numbers
from .periods import rows_between
from .reshape import Dated, from_long_form, from_year_rows, in_time_order, joined_by_date
from .sources import Format, read_bytes, read_columns


@dataclass(frozen=True)
class _Choices:
    columns: object
    exclude: object
    date_column: object
    decimal: str | None
    dayfirst: bool | None
    start: object
    end: object
    gaps: str
    guards_sentinels: bool


def _undated(columns: list[RawColumn], countdown: bool, notices: list[str]) -> list[RawColumn]:
    rows = columns[0].rows if columns else np.arange(1)
    if (skips := np.diff(rows) > 1).any():
        blank = rows[skips.argmax()] + 1
        notices.append(f"skipped empty rows inside the table, the first of them row {blank}")
    if not countdown:
        return columns
    notices.append("the rows were numbered newest first, and were put in time order")
    return [column.take(slice(None, None, -1)) for column in columns]


def _by_date(
    table: RawTable, choices: _Choices, notices: list[str]
) -> tuple[Stamps | None, list[RawColumn], object]:
    """The dates, the other columns with a row for each in time order, and those still wanted."""
    given, wanted = choices.date_column, choices.columns
    undated = given is False or (given is not None and str(given).lower() == "none")
    dated = joined_by_date(table, choices.dayfirst, notices) if given is None else None
    if dated is None:
        if not undated and (rows := finest_rows(table.columns, notices)) is not None:
            table = table._replace(columns=[column.take(rows) for column in table.columns])
        names = [column.name for column in table.columns]
        chosen = None if given is None or undated else table.columns[match_name(names, given)]
        stamps, used, countdown = find_calendar(table, chosen, undated, choices.dayfirst, notices)
        columns = [column for column in table.columns if column.position not in used]
        series = {column.name.casefold() for column in columns}
        for name in [] if wanted is None else several("columns", wanted):
            if (text := tidy(str(name)).casefold()) in map(
                str.casefold, names
            ) and text not in series:
                raise InputError(
                    f"column {name!r} holds dates or row numbers, so it is not a series"
                )
        if stamps is None:
            return None, _undated(columns, countdown, notices), wanted
        dated = Dated(stamps, columns)
    if dated.stamps.dates.has_duplicates:
        dated, wanted = from_long_form(dated, wanted, notices)
    dated = from_year_rows(dated, notices)
    dated = in_time_order(dated, (dated.columns or table.columns)[0].rows, notices)
    if dated.stamps.converted and not dated.stamps.dates.equals(dated.stamps.clock):
        notices.append("converted the times to UTC")
    return dated.stamps, dated.columns, wanted


def _series(
    columns: list[RawColumn],
    every_name: list[str],
    wanted: object,
    choices: _Choices,
    notices: list[str],
) -> list[RawColumn]:
    numeric = [column for column in columns if column.mostly(Kind.NUMBER)]
    for number, column in enumerate(numeric, 1):
        column.name = column.name or f"x{number}"
    names, excluded = [column.name for column in columns], set()
    known = list(dict.fromkeys(names + every_name))
    for name in (
        [] if choices.exclude is None else several("exclude", choices.exclude, allow_empty=True)
    ):
        excluded.add(known[match_name(known, name)])
    if wanted is not None:
        positions = dict.fromkeys(match_name(names, name) for name in several("columns", wanted))
        chosen = [columns[position] for position in positions]
    else:
        # Whoever keeps gaps wants to hear of the empty series too.
        keeps = choices.gaps == "keep"
        chosen = [
            column
            for column in columns
            if column.mostly(Kind.NUMBER)
            or (keeps and column.name and column.kinds.max() <= Kind.MISSING)
        ]
        taken = set(map(id, chosen))
        for column in columns:
            visible = column.name or (column.kinds == Kind.TEXT).any()
            if id(column) not in taken and visible and column.name not in excluded:
                holds = "holds text" if (column.kinds > Kind.MISSING).any() else "has no values"
                notices.append(f"left out {column.label}, which {holds}")
    chosen = [column for column in chosen if column.name not in excluded]
    if not chosen:
        raise InputError(
            "exclude= leaves no series"
            if excluded and numeric
            else "it has no column of numbers besides dates and row numbers"
        )
    name, count = Counter(column.name for column in chosen).most_common(1)[0]
    if count > 1:
        match_name(names, name)
    return chosen


def _interpret(table: RawTable, choices: _Choices, notices: list[str]) -> pd.DataFrame:
    stamps, others, wanted = _by_date(table, choices, notices)
    columns = _series(others, [column.name for column in table.columns], wanted, choices, notices)
    rows = rows_between(stamps, len(columns[0].cells), choices.start, choices.end, notices)
    # Series from one column of a long table share their evidence.
    positions = {column.position for column in others}
    written = [column for column in table.columns if column.position in positions]
    marks = {} if choices.decimal else decimal_marks(written, table, notices)
    columns = [column.take(rows) for column in columns]

    def numbers(column: RawColumn) -> Floats:
        try:
            values = parse_numbers(
                column, choices.decimal or marks.get(column.position, "."), notices
            )
            if choices.guards_sentinels:
                refuse_sentinel(values, column)
        except InputError as error:
            if choices.gaps != "keep":
                raise
            notices.append(f"left a series empty: {error}")
            return np.full(len(column.cells), np.nan)
        return values

    values = np.array([*map(numbers, columns)]).T
    dates = None if stamps is None else stamps.dates[rows].rename("date")
    kept = complete_rows(values, columns, dates, choices.gaps, notices)
    frame = pd.DataFrame(
        values[kept], None if dates is None else dates[kept], [column.name for column in columns]
    )
    if choices.gaps != "error":
        frame.attrs["gaps"] = choices.gaps
    return frame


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
    exclude: str | Iterable[str] | None = None,
) -> pd.DataFrame:
    """Read CSV, TSV, Excel, Stata, gretl or Parquet into complete series in time order.

    Whatever was left out, trimmed or guessed is announced in a warning and listed in
    ``attrs["notices"]``. Whatever is ambiguous raises `InputError` with the row and the option
    that settles it.

    Parameters
    ----------
    path
        A path, an open file, or "-" for standard input, of up to 100 MB and ten million cells.
    columns, exclude
        The series to keep, in order (by default every column of numbers), and those to leave out.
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
        "error", "drop" to close gaps inside the sample, or "keep" to leave missing values as NaN.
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
        exclude,
        date_column,
        None if decimal is None else choice("decimal", decimal, (".", ",")),
        dayfirst,
        start,
        end,
        choice("gaps", gaps, GAP_RULES),
        missing is None,
    )
    given = Format(
        sheet, optional_text("encoding", encoding), delimiter, choices.decimal, header, marks
    )
    content, name = read_bytes(path)
    notices: list[str] = []
    try:
        frame = _interpret(read_columns(content, name, given, notices), choices, notices)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    notices = list(dict.fromkeys(notices))
    frame.attrs["notices"] = notices
    for notice in notices:
        warn(f"{name}: {notice}")
    return frame
