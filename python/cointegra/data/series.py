"""Whatever the user passed, as checked numbers with their names and dates."""

from __future__ import annotations

import functools
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from ..base.checks import Floats, several, shown
from ..base.dates import row_labels
from ..base.errors import InputError, warn
from ..base.pickles import stored
from ..reading.completeness import counted
from ..reading.names import listing
from .calendars import check_index

# Squares of values beyond these bounds leave the range of a double.
_LARGEST, _SMALLEST = 1e100, 1e-100
_MAX_COLUMNS = 1_000
_UNNAMED = re.compile(r"(x|exog)[0-9]*")


@stored
@dataclass(eq=False)
class Panel:
    """Finite values, a row per date and a column per series."""

    values: Floats
    names: tuple[str, ...]
    # None where the rows are merely numbered from zero.
    index: pd.Index[Any] | None
    from_pandas: bool
    # The incomplete rows that were trimmed from the start and from the end of the user's frame.
    trimmed: tuple[int, int] = (0, 0)
    # Which series cost the others some rows, to follow any complaint of too few.
    why_short: str = ""

    def __len__(self) -> int:
        return len(self.values)

    @property
    def labels(self) -> pd.Index[Any]:
        """The index of the user's frame, or an array's row numbers from one."""
        first = int(not self.from_pandas)
        return pd.RangeIndex(first, first + len(self)) if self.index is None else self.index

    def select(self, columns: list[int]) -> Panel:
        names = tuple(self.names[column] for column in columns)
        return replace(self, values=self.values[:, columns].copy(), names=names)

    def frame(self) -> pd.DataFrame:
        return pd.DataFrame(self.values, index=self.index, columns=list(self.names))

    def require_variation(self, argument: str) -> None:
        if min(map(abs, (self.values[-1] - self.values[0]).tolist())) >= _SMALLEST:
            return
        spread = np.ptp(self.values, axis=0)
        if spread.min() < _SMALLEST:
            name = self.names[int(spread.argmin())]
            if spread.min() == 0:
                raise InputError(f"{argument}: column {name!r} is constant; leave it out")
            raise InputError(
                f"{argument}: column {name!r} varies by less than {_SMALLEST:g}; rescale it"
            )

    def aligned(self, other: Panel, names: str) -> tuple[Panel, Panel]:
        """Both on the rows that neither had trimmed. They must have started as the same rows."""
        ours, theirs = self, other
        if self.trimmed != other.trimmed and len(self) + sum(self.trimmed) == len(other) + sum(
            other.trimmed
        ):
            start, end = map(max, self.trimmed, other.trimmed)
            why = "".join(dict.fromkeys([self.why_short, other.why_short]))
            ours, theirs = (panel._trimmed_to(start, end, why) for panel in (self, other))
            if len(ours) < 2:
                raise InputError(f"{names} have too few rows in common{why}")
        ours.require_same_rows(theirs, names)
        return ours, theirs

    def beside(self, other: Panel, names: str) -> Panel:
        """Its series and then the other's, on their common rows."""
        left, right = self.aligned(other, names)
        return Panel(
            np.hstack([left.values, right.values]),
            left.names + right.names,
            right.index if left.index is None else left.index,
            False,
            max(left.trimmed, right.trimmed),
            left.why_short or right.why_short,
        )

    def _trimmed_to(self, start: int, end: int, why: str) -> Panel:
        rows = slice(start - self.trimmed[0], max(len(self) - (end - self.trimmed[1]), 0))
        index = self.labels[rows] if self.from_pandas or self.index is not None else None
        if self.index is None and rows.start == 0:
            index = None
        return Panel(self.values[rows], self.names, index, self.from_pandas, (start, end), why)

    def require_same_rows(self, other: Panel, names: str) -> None:
        if len(self) != len(other):
            raise InputError(f"{names} must have the same length, not {len(self)} and {len(other)}")
        both_dated = self.index is not None and other.index is not None
        if both_dated or (self.from_pandas and other.from_pandas):
            ours, theirs = (
                pd.RangeIndex(len(self)) if p.index is None else p.index for p in (self, other)
            )
            # To pandas 2.2, the same dates in different units are not `equals`.
            both_stamped = ours.dtype.kind == theirs.dtype.kind == "M"
            if not (ours.equals(theirs) or (both_stamped and (ours == theirs).all())):
                raise InputError(f"{names} must share their index; align them first")


@functools.lru_cache(maxsize=64)
def _numbered(prefix: str, count: int) -> tuple[str, ...]:
    return tuple(f"{prefix}{i + 1}" for i in range(count))


def _is_plain(cells: np.ndarray[Any, Any]) -> bool:
    """A table of doubles that needs no further check."""
    return bool(
        cells.ndim == 2
        and cells.dtype == np.float64
        and len(cells) > 1
        and 0 < cells.shape[1] <= _MAX_COLUMNS
        and np.vdot(cells, cells) < _LARGEST**2
    )


def _unpacked(data: object, argument: str, prefix: str) -> object:
    """Every kind of table with names, as a pandas frame."""
    if type(data).__module__.startswith("polars"):
        data = _from_polars(data)
    elif isinstance(data, Mapping):
        try:
            data = pd.DataFrame(dict(data))
        except (ValueError, TypeError) as error:
            raise InputError(f"{argument} is not a table: {error}") from None
    if isinstance(data, pd.Series):
        data = data.to_frame(prefix if data.name is None else data.name)
    return data


def _dated(frame: pd.DataFrame) -> pd.DataFrame:
    """A frame's one column of dates becomes its index."""
    dated = [
        name
        for name, kind in frame.dtypes.items()
        if kind.kind == "M" or isinstance(kind, pd.PeriodDtype)
    ]
    return frame.set_index(dated[0]) if len(dated) == 1 and frame.columns.is_unique else frame


def as_frame(data: object, argument: str = "data") -> pd.DataFrame:
    """With its names and dates, and its values unchecked."""
    data = _unpacked(data, argument, "x")
    if isinstance(data, pd.DataFrame):
        return data if all(kind.kind == "f" for kind in set(data.dtypes)) else _dated(data)
    cells = _from_array(data, argument)
    return pd.DataFrame(cells, columns=_numbered("x", cells.shape[1]), copy=False)


def as_panel(
    data: object, argument: str = "data", prefix: str = "x", shortest: int = 2, trims: bool = True
) -> Panel:
    """Unnamed columns are called `prefix` and a number. The input is copied, never changed. If it
    `trims`, a frame loses its incomplete first and last rows, with a warning."""
    if type(data) is np.ndarray:
        cells = (data[:, None] if data.ndim == 1 else data).copy()
        if _is_plain(cells):
            return Panel(cells, _numbered(prefix, cells.shape[1]), None, False)
    if isinstance(data, Panel):
        return data
    from_pandas = isinstance(data, pd.DataFrame | pd.Series)
    names, index, why_short = None, None, ""
    data = _unpacked(data, argument, prefix)
    if isinstance(data, pd.DataFrame):
        cells, names, index = _from_pandas(data, argument)
        if cause := data.attrs.get("shortened"):
            why_short = f". Rows were lost in reading, because {cause}"
    else:
        trims = False
        cells = _from_array(data, argument)
    if cells.shape[0] < shortest or cells.shape[1] == 0:
        raise InputError(
            f"{argument} has too few rows or no column: its shape is {cells.shape}{why_short}"
        )
    if cells.shape[1] > _MAX_COLUMNS:
        raise InputError(
            f"{argument} has {cells.shape[1]:,} columns; put series in columns and dates in rows"
        )
    names = names or _numbered(prefix, cells.shape[1])
    if len(set(names)) < len(names):
        twice = next(name for name in names if names.count(name) > 1)
        raise InputError(f"{argument} has two columns named {twice!r}; drop or rename one")

    def place(row: int, column: int) -> str:
        date = "" if index is None else f" ({row_labels(index, [row])[0]})"
        return f"{argument}: column {names[column]!r}, row {row + 1}{date}"

    if cells.dtype.kind not in "biuf":
        cells = cells.astype(object)
        for (row, column), cell in np.ndenumerate(cells):
            if cell is None or cell is pd.NA:
                cells[row, column] = np.nan
            elif not isinstance(cell, Real | Decimal | np.bool_) or (
                isinstance(cell, int) and abs(cell) > _LARGEST
            ):
                raise InputError(
                    f"{place(row, column)} holds {shown(cell)}, which is not a usable number"
                )
    values = np.array(cells, dtype=np.float64, order="C")
    panel = Panel(values, names, index, from_pandas, (0, 0), why_short)
    if _is_plain(values) or np.abs(values).max() < _LARGEST:
        return panel
    panel = _without_missing_ends(panel, argument, shortest) if trims else panel
    for row, column in np.argwhere(~(np.abs(panel.values) < _LARGEST))[:1].tolist():
        value, where = panel.values[row, column], place(row + panel.trimmed[0], column)
        if np.isnan(value):
            raise InputError(f"{where} is missing; fill it, or cut the sample there")
        fault = "infinite" if np.isinf(value) else f"beyond {_LARGEST:g}"
        raise InputError(f"{where} is {fault}; correct or rescale it")
    ends = [
        f"{counted(count, 'incomplete row')} at the {end}"
        for count, end in zip(panel.trimmed, ("start", "end"))
        if count
    ]
    warn(f"{argument}: trimmed {' and '.join(ends)}, {panel.why_short.partition(', ')[2]}")
    return panel


def _without_missing_ends(panel: Panel, argument: str, shortest: int) -> Panel:
    absent = np.isnan(panel.values)
    complete = np.flatnonzero(~absent.any(axis=1))
    if len(complete) == 0:
        sparsest = panel.names[int(absent.sum(axis=0).argmax())]
        raise InputError(
            f"{argument}: no row is complete, and column {sparsest!r} is missing most often; "
            "leave it out"
        )
    start, end = int(complete[0]), len(panel) - 1 - int(complete[-1])
    lacking = absent[:start].sum(axis=0) + absent[len(panel) - end :].sum(axis=0)
    order = np.argsort(-lacking, kind="stable")[: np.count_nonzero(lacking)]
    names = listing((repr(panel.names[column]) for column in order), 10)
    why = f". Rows were trimmed, because values are missing in {names}"
    if len(panel) - start - end < shortest:
        raise InputError(f"{argument} has too few rows: {len(complete)}{why}")
    return panel._trimmed_to(start, end, why)


def as_single_series(data: object, argument: str = "y") -> Panel:
    panel = as_panel(data, argument, prefix=argument)
    if len(panel.names) > 1:
        raise InputError(f"{argument} must be one series, not {len(panel.names)}")
    if panel.names == (f"{argument}1",) and not panel.from_pandas:
        return replace(panel, names=(argument,))
    return panel


def as_named_rows(data: object, names: tuple[str, ...], argument: str) -> Panel:
    """Further rows of known series: by name where the columns have names, and else in order."""
    if isinstance(data, pd.Series) and set(names) <= set(map(str, data.index)):
        data = pd.DataFrame([data])
    table = _unpacked(data, argument, names[0])
    if not isinstance(table, pd.DataFrame):
        cells = _from_array(table, argument)
        table = cells.T if np.ndim(np.asarray(table)) == 1 and len(names) > 1 else cells
    elif set(names) <= set(given := [*map(str, (table := _dated(table)).columns)]):
        table = table.iloc[:, [given.index(name) for name in names]]
    elif not isinstance(table.columns, pd.RangeIndex) and not all(map(_UNNAMED.fullmatch, names)):
        absent = next(name for name in names if name not in given)
        raise InputError(f"{argument} has no column {absent!r}; it needs {', '.join(names)}")
    panel = as_panel(table, argument, shortest=1, trims=False)
    if len(panel.names) != len(names):
        raise InputError(
            f"{argument} needs a column for each of {', '.join(names)}, and has {len(panel.names)}"
        )
    return Panel(panel.values, names, panel.index, panel.from_pandas)


def _from_polars(data: Any) -> pd.DataFrame:
    columns = data.get_columns() if hasattr(data, "get_columns") else [data]
    if not all(hasattr(column, "to_numpy") for column in columns):
        raise InputError("a Polars input must be a DataFrame or a Series; collect it first")
    return pd.DataFrame(
        {column.name or f"x{i + 1}": column.to_numpy() for i, column in enumerate(columns)}
    )


def _from_pandas(
    frame: pd.DataFrame, argument: str
) -> tuple[np.ndarray[Any, Any], tuple[str, ...], pd.Index[Any] | None]:
    cells = frame.to_numpy()
    if cells.dtype.kind == "O":
        frame = _dated(frame)
        cells = frame.to_numpy()
    elif cells.dtype.kind in "mM":
        raise InputError(f"{argument} holds dates and no numbers")
    index = frame.index
    numbered = index.dtype.kind == "i" and index.equals(pd.RangeIndex(len(index)))
    if not numbered:
        check_index(frame, argument)
    return cells, tuple(map(str, frame.columns.tolist())), None if numbered else index


def _from_array(data: object, argument: str) -> np.ndarray[Any, Any]:
    if isinstance(data, np.ma.MaskedArray):
        data = np.where(np.ma.getmaskarray(data), np.nan, data.data)
    try:
        cells = np.asarray(data)
        if cells.dtype.kind in "US":
            cells = np.asarray(data, dtype=object)
    except (ValueError, TypeError):
        raise InputError(
            f"{argument} must be a table whose rows all have the same length"
        ) from None
    if cells.ndim not in (1, 2) or cells.dtype.kind in "mM":
        raise InputError(
            f"{argument} must be a table of numbers with a row per date, not {shown(data)}"
        )
    return cells[:, None] if cells.ndim == 1 else cells


def find_series(names: tuple[str, ...], given: object, argument: str) -> tuple[int, ...]:
    """The positions of the series in `given`, by name or by position from zero."""
    if given is None:
        return ()
    rows = []
    for item in several(argument, given, allow_empty=True):
        if str(item) in names:
            rows.append(names.index(str(item)))
        elif isinstance(item, int | np.integer) and 0 <= item < len(names):
            rows.append(int(item))
        else:
            raise InputError(
                f"{argument}: there is no series {shown(item)}; choose from {', '.join(names)}"
            )
    if len(set(rows)) < len(rows):
        raise InputError(f"{argument} names a series twice; name different series")
    return tuple(rows)
