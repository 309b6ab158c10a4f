"""`read_table`: a data file as a DataFrame of complete series in time order."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import IO, Any

import pandas as pd

from .completeness import Sample, complete_rows
from .options import Choices
from .selection import Selection
from .values import Reading, read_with


def _side_by_side(sample: Sample, selection: Selection, notices: list[str]) -> pd.DataFrame:
    rows, cause = complete_rows(sample, selection.choices.gaps, notices)
    dates = None if sample.stamps is None else sample.stamps.dates[rows].rename("date")
    frame = pd.DataFrame(sample.values[rows], dates, [column.name for column in sample.columns])
    if cause:
        frame.attrs["shortened"] = cause
    return frame


def read_series(source: Any, choices: Choices) -> Reading:
    return read_with(_side_by_side, source, choices)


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
    gaps: str | None = None,
    sheet: str | int | None = None,
    exclude: str | Iterable[str] | None = None,
    units: str | int | Iterable[str | int] | None = None,
) -> pd.DataFrame:
    """Read a text file, a workbook or another program's data into complete series in time order.

    Whatever was left out, trimmed or guessed is announced in a warning and listed in
    ``attrs["notices"]``. Whatever is ambiguous raises `InputError` with the row and the option
    that settles it.

    Parameters
    ----------
    path
        A path, an open file, or "-" for standard input, of up to 100 MB and ten million cells.
    columns, exclude
        The series to keep, in order (by default every column of numbers), and those to leave out.
        Any label that the file gives a series will do, or a part that only one name has.
    units
        In a panel, the units to keep. With one, the columns are its variables.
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
        By default a gap is an error, but for a few holidays in daily data, which are dropped.
    sheet
        The worksheet, file in an archive or R object: its name, or its number from 1.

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
    choices = Choices(
        columns=columns,
        exclude=exclude,
        units=units,
        date_column=date_column,
        start=start,
        end=end,
        dayfirst=dayfirst,
        decimal=decimal,
        delimiter=delimiter,
        encoding=encoding,
        header=header,
        missing=missing,
        gaps=gaps,
        sheet=sheet,
    )
    return read_series(path, choices).frame
