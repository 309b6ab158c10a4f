"""The options that turn FILE into series."""

from __future__ import annotations

import argparse
import io
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..base.dates import row_labels
from ..base.errors import InputError, warn
from ..reading.columns import match_name
from ..reading.sources import read_bytes
from ..reading.table import read_table
from .arguments import Arguments, Parser, add_list, keywords, split_list


def add_data(parser: Parser, *, columns: bool = True) -> None:
    parser.add_argument(
        "file", metavar="FILE", help="CSV, TSV, Excel, Stata, gretl or Parquet; - is standard input"
    )
    group = parser.add_argument_group("data")
    if columns:
        add_list(
            group, "--columns", "NAME", "the series, in order (default: every column of numbers)"
        )
    add_list(group, "--exclude", "NAME", "columns to leave out")
    group.add_argument(
        "--log",
        nargs="*",
        action="extend",
        metavar="NAME",
        help="take logarithms of these series, or of all",
    )
    group.add_argument("--start", metavar="DATE", help="the first date or row number to use")
    group.add_argument("--end", metavar="DATE", help="the last date or row number to use")
    group = parser.add_argument_group("reading the file (each is detected unless given)")
    group.add_argument("--sheet", help="the worksheet's name, or its number from 1")
    group.add_argument(
        "--header", type=int, metavar="ROW", help="the row with the names; 0 for none"
    )
    group.add_argument("--date-column", metavar="NAME", help="the column with the dates, or none")
    group.add_argument(
        "--dayfirst", action="store_const", const=True, help="01/02/1999 is 1 February"
    )
    group.add_argument(
        "--monthfirst",
        action="store_const",
        const=False,
        dest="dayfirst",
        help="01/02/1999 is 2 January",
    )
    group.add_argument("--decimal", metavar="MARK", help="the decimal mark, . or ,")
    group.add_argument("--delimiter", metavar="MARK", help="one character, tab or space")
    group.add_argument("--encoding", metavar="NAME", help="such as utf-8, cp1252 or shift_jis")
    add_list(group, "--missing", "MARK", "more marks for a missing value, as in --missing=-999")
    group.add_argument(
        "--gaps",
        choices=("error", "drop"),
        default="error",
        help="what to do with gaps inside the sample (default: error)",
    )


class DataFile:
    """FILE's content, read once because standard input cannot be read again."""

    def __init__(self, arguments: Arguments) -> None:
        self.arguments = arguments
        self.content, self.name = read_bytes(arguments.file)

    def names(self, words: Sequence[str] | None) -> list[str]:
        """Column names from a flag. Commas separate them, unless the file has that very name."""
        quoted = [
            word
            for word in words or ()
            if f'"{word}"'.encode() in self.content[:100_000] or ", " in word
        ]
        return [
            name
            for word in words or ()
            for name in ([word] if word in quoted else split_list([word]))
        ]

    def read(
        self, columns: Sequence[str] | None, unlogged: Sequence[str] = (), ragged: bool = False
    ) -> pd.DataFrame:
        """A `ragged` table keeps its missing values, and loses only its faulty columns."""
        arguments, source = self.arguments, io.BytesIO(self.content)
        source.name = self.name
        options = keywords(
            arguments,
            "start",
            "end",
            "sheet",
            "header",
            "date_column",
            "dayfirst",
            "decimal",
            "delimiter",
            "encoding",
            "gaps",
        )
        options |= {"gaps": "keep"} if ragged else {}
        missing = None if arguments.missing is None else split_list(arguments.missing)
        exclude = self.names(arguments.exclude)
        frame = read_table(source, columns or None, missing=missing, exclude=exclude, **options)
        if arguments.log is None:
            return frame
        plain, named = self.find(frame, unlogged), self.find(frame, self.names(arguments.log))
        logged = frame.columns.isin(named) if named else ~frame.columns.isin(plain)
        values = frame.to_numpy(copy=True)
        for column in np.flatnonzero(logged & (values <= 0).any(axis=0)).tolist():
            row = int((values[:, column] <= 0).argmax())
            dated = isinstance(frame.index, pd.DatetimeIndex)
            where = row_labels(frame.index, [row])[0] if dated else f"row {row + 1}"
            fault = f"--log: column {frame.columns[column]!r} is {values[row, column]:g} at {where}"
            if not ragged:
                raise InputError(f"{fault}; list only positive series after --log")
            warn(f"{fault}, so it was left out")
            values[:, column] = np.nan
        values[:, logged] = np.log(values[:, logged])
        result = pd.DataFrame(values, frame.index, frame.columns)
        result.attrs = frame.attrs
        return result

    @staticmethod
    def find(frame: pd.DataFrame, names: Sequence[str]) -> list[str]:
        """The frame's own spelling of each name."""
        columns = list(frame.columns)
        return list(dict.fromkeys(columns[match_name(columns, name)] for name in names))


def add_relation(parser: Parser) -> argparse._ArgumentGroup:
    """The data of a single-equation test. It returns the group for the test's own options."""
    add_data(parser, columns=False)
    group = parser.add_argument_group("test")
    group.add_argument("--y", required=True, metavar="COLUMN", help="the dependent series")
    add_list(group, "--x", "COLUMN", "the regressors (default: all the other series)")
    return group


def read_relation(arguments: Arguments) -> tuple[pd.Series[float], pd.DataFrame, pd.DataFrame]:
    """y, the regressors, and any --exog columns."""
    file = DataFile(arguments)
    regressors, exog = file.names(arguments.x), file.names(getattr(arguments, "exog", None))
    frame = file.read(regressors and [arguments.y, *regressors, *exog], unlogged=exog)
    (y,), exog = file.find(frame, [arguments.y]), file.find(frame, exog)
    x = frame.drop(columns=[y, *exog])
    if y in file.find(frame, regressors) or x.columns.empty:
        raise InputError(f"--x needs at least one series, and not {y!r} itself")
    return frame[y], x, frame[exog]
