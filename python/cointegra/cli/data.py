"""The options that turn FILE into series."""

from __future__ import annotations

import argparse
import io
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..base.dates import row_labels
from ..base.errors import InputError, warn
from ..reading.names import listing, match_name
from ..reading.options import Choices
from ..reading.panel import read_units
from ..reading.selection import Selection
from ..reading.sources import read_bytes
from ..reading.table import read_series
from .arguments import Arguments, Parser, add_list, keywords, split_list

_PASSED_ON = "start end sheet header date_column dayfirst decimal delimiter encoding"


class _Gaps(argparse.Action):
    """Holidays are dropped only where the flag is absent, so its presence is noted."""

    def __call__(self, parser: Any, arguments: Any, value: Any, flag: Any = None) -> None:
        arguments.gaps, arguments.gaps_given = value, True


def add_data(parser: Parser, *, columns: bool = True, panel: bool = False) -> None:
    """A `panel` command also gets --unit and --time, and reads with `DataFile.read_panel`."""
    parser.add_argument(
        "file",
        metavar="FILE",
        help="CSV or other text, a workbook, JSON, Stata, R, SAS, SPSS, gretl or Parquet, zipped "
        "or not; - is standard input",
    )
    group = parser.add_argument_group("data")
    if columns:
        what = "variables" if panel else "series"
        add_list(group, "--columns", "NAME", f"the {what}, in order (default: all)")
    add_list(group, "--exclude", "NAME", "series, or a panel's variables or units, to leave out")
    add_list(group, "--units", "NAME", "in a panel, the units to keep")
    if panel:
        group.add_argument("--unit", metavar="COLUMN", help="the column that names the units")
        group.add_argument(
            "--time", dest="date_column", metavar="COLUMN", help="the column with the periods"
        )
    for flag, purpose in (
        ("--log", "take logarithms of these series, or of all"),
        ("--diff", "take first differences of these series, or of all, after any logarithms"),
    ):
        group.add_argument(flag, nargs="*", action="extend", metavar="NAME", help=purpose)
    group.add_argument("--start", metavar="DATE", help="the first date or row number to use")
    group.add_argument("--end", metavar="DATE", help="the last date or row number to use")
    group = parser.add_argument_group("reading the file (each is detected unless given)")
    group.add_argument(
        "--sheet", help="the worksheet, file in an archive or R object: a name, or a number from 1"
    )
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
        action=_Gaps,
        help="what to do with gaps inside the sample (default: an error, but a few holidays in "
        "daily data are dropped)",
    )


class DataFile:
    """FILE's content, read once because standard input cannot be read again."""

    def __init__(self, arguments: Arguments) -> None:
        self.arguments = arguments
        self.content, self.name = read_bytes(arguments.file)
        self._selection: Selection | None = None

    def names(self, words: Sequence[str] | None) -> list[str]:
        """Column names from a flag. Commas separate them, unless the file has that very name."""
        head = self.content[:100_000]
        return [
            name
            for word in words or ()
            for name in (
                [word] if ", " in word or f'"{word}"'.encode() in head else split_list([word])
            )
        ]

    def read(
        self, columns: Sequence[str] | None, unlogged: Sequence[str] = (), ragged: bool = False
    ) -> pd.DataFrame:
        """A `ragged` table keeps its missing values, and loses only its faulty columns."""
        choices = self._choices(columns)
        choices.gaps = "keep" if ragged else choices.gaps
        frame, self._selection = read_series(self._source(), choices)
        return self._differenced(self._logged(frame, unlogged, ragged), unlogged)

    def read_panel(
        self, columns: Sequence[str] | None, unlogged: Sequence[str] = ()
    ) -> pd.DataFrame:
        """A frame indexed by (unit, time), with a column for each variable."""
        choices = self._choices(columns)
        choices.unit, choices.as_panel = self.arguments.unit, True
        frame, self._selection = read_units(self._source(), choices)
        return self._differenced(self._logged(frame, unlogged, False), unlogged)

    def find(self, frame: pd.DataFrame, names: Sequence[str]) -> list[str]:
        """The frame's own name for each label."""
        found = []
        for name in names:
            if len(meant := self._meant(frame, name)) > 1:
                raise InputError(
                    f"{name!r} fits {len(meant)} series: {listing(map(repr, meant), 20)}; name "
                    "one, take one unit of this panel with units=, or use `read_panel`"
                )
            found += meant
        return list(dict.fromkeys(found))

    def _meant(self, frame: pd.DataFrame, name: str) -> list[str]:
        columns, notices = list(frame.columns), list[str]()
        if name in columns:
            return [name]
        known = self._selection.find(name, notices) if self._selection else []
        meant = [column for column in known if column in columns]
        meant = meant or [columns[match_name(columns, name, notices)]]
        for notice in notices:
            self._announce(frame, notice)
        return meant

    def _announce(self, frame: pd.DataFrame, notice: str) -> None:
        if notice not in (notices := frame.attrs.setdefault("notices", [])):
            notices.append(notice)
            warn(f"{self.name}: {notice}")

    def _source(self) -> io.BytesIO:
        source = io.BytesIO(self.content)
        source.name = self.name
        return source

    def _choices(self, columns: Sequence[str] | None) -> Choices:
        arguments = self.arguments
        given = arguments.gaps != "error" or hasattr(arguments, "gaps_given")
        return Choices(
            columns=columns or None,
            exclude=self.names(arguments.exclude),
            units=self.names(arguments.units) or None,
            missing=None if arguments.missing is None else split_list(arguments.missing),
            gaps=arguments.gaps if given else None,
            **keywords(arguments, *_PASSED_ON.split()),
        )

    def _affected(self, frame: pd.DataFrame, words: list[str], spared: Sequence[str]) -> Any:
        """Which columns a flag names; on its own, all but the `spared` ones."""
        names = self.names(words) or spared
        named = frame.columns.isin([each for name in names for each in self._meant(frame, name)])
        return named if words else ~named

    def _logged(self, frame: pd.DataFrame, spared: Sequence[str], ragged: bool) -> pd.DataFrame:
        if self.arguments.log is None:
            return frame
        logged = self._affected(frame, self.arguments.log, spared)
        values = frame.to_numpy(copy=True)
        for column in np.flatnonzero(logged & (values <= 0).any(axis=0)).tolist():
            row = int((values[:, column] <= 0).argmax())
            fault = (
                f"--log: column {frame.columns[column]!r} is {values[row, column]:g} at "
                f"{_place(frame.index, row)}"
            )
            if not ragged:
                raise InputError(f"{fault}; list only positive series after --log")
            warn(f"{fault}, so it was left out")
            values[:, column] = np.nan
        values[:, logged] = np.log(values[:, logged])
        return _like(frame, values, frame.index)

    def _differenced(self, frame: pd.DataFrame, spared: Sequence[str]) -> pd.DataFrame:
        if self.arguments.diff is None:
            return frame
        chosen = self._affected(frame, self.arguments.diff, spared)
        values, index = frame.to_numpy(copy=True), frame.index
        values[1:, chosen] = np.diff(values[:, chosen], axis=0)
        follows = np.arange(len(index)) > 0
        if isinstance(index, pd.MultiIndex):
            # Each unit loses its own first row, and the row after a hole.
            units, periods = index.codes
            follows[1:] = (np.diff(units) == 0) & (np.diff(periods) == 1)
        names = "every series" if chosen.all() else listing(frame.columns[chosen], 10)
        self._announce(frame, f"took first differences of {names}, which costs the first row")
        numbered = isinstance(index, pd.RangeIndex)
        return _like(frame, values[follows], None if numbered else index[follows])


def _like(frame: pd.DataFrame, values: Any, index: pd.Index[Any] | None) -> pd.DataFrame:
    result = pd.DataFrame(values, index, frame.columns)
    result.attrs = frame.attrs
    return result


def _place(index: pd.Index[Any], row: int) -> str:
    if isinstance(index, pd.MultiIndex):
        time = row_labels(index.levels[1], [index.codes[1][row]])[0]
        return f"{time} in unit {str(index[row][0])!r}"
    return row_labels(index, [row])[0] if isinstance(index, pd.DatetimeIndex) else f"row {row + 1}"


def add_relation(parser: Parser) -> argparse._ArgumentGroup:
    """The data of a single-equation test. It returns the group for the test's own options."""
    add_data(parser, columns=False)
    group = parser.add_argument_group("test")
    group.add_argument("--y", required=True, metavar="COLUMN", help="the dependent series")
    add_list(group, "--x", "COLUMN", "the regressors (default: all the other series)")
    return group


def read_relation(
    arguments: Arguments, file: DataFile | None = None
) -> tuple[pd.Series[float], pd.DataFrame, pd.DataFrame]:
    """y, the regressors, and any --exog columns."""
    file = file or DataFile(arguments)
    regressors, exog = file.names(arguments.x), file.names(getattr(arguments, "exog", None))
    frame = file.read(regressors and [arguments.y, *regressors, *exog], unlogged=exog)
    (y,), exog = file.find(frame, [arguments.y]), file.find(frame, exog)
    x = frame.drop(columns=[y, *exog])
    if y in file.find(frame, regressors) or x.columns.empty:
        raise InputError(f"--x needs at least one series, and not {y!r} itself")
    return frame[y], x, frame[exog]
