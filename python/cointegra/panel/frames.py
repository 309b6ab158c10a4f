"""The rows of a long frame, placed by unit and date."""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..base.checks import Floats, shown
from ..base.dates import row_labels
from ..base.errors import InputError
from ..reading.date_parsing import written_dates
from ..reading.names import listing

MAX_UNITS = 5_000
# Units times dates times variables.
MAX_CELLS = 100_000_000
_SMALL = 20_000
_LAYOUT = "a frame indexed by (unit, time), or a long frame whose columns unit= and time= name"

Codes = NDArray[np.intp]


class LongFrame:
    """The user's frame is only read."""

    def __init__(self, panel: object, unit: object = None, time: object = None) -> None:
        self._frame = frame = _as_pandas(panel)
        if (unit is None) != (time is None):
            raise InputError("unit= and time= go together; give both, or index the frame by them")
        if unit is None:
            index = frame.index
            if not isinstance(index, pd.MultiIndex) or index.nlevels != 2:
                raise InputError(f"panel must be {_LAYOUT}")
            keys, coded = [], list(zip(index.codes, index.levels))
        else:
            keys = [str(unit), str(time)]
            if keys[0] == keys[1]:
                raise InputError(f"unit= and time= must name different columns, not {keys[0]!r}")
            coded = [_coded(frame, name, key) for name, key in zip(("unit", "time"), keys)]
        labels = [str(name) for name in frame.columns.tolist()]
        self._positions = [place for place, name in enumerate(labels) if name not in keys]
        self.names = tuple(labels[place] for place in self._positions)
        if len(set(labels)) < len(labels):
            twice = next(name for name in labels if labels.count(name) > 1)
            raise InputError(f"panel has two columns named {twice!r}; drop or rename one")
        (unit_codes, self.units), (time_codes, self.dates) = coded
        # Each row's unit and date, or None where the rows already run through the grid in order.
        self._places: tuple[Codes, Codes] | None = None
        if not _fills_grid(unit_codes, time_codes, len(self.units), self.dates):
            self._place_rows(unit_codes, time_codes)
        # Taking columns from pandas one by one would be a quarter of a small panel's estimate.
        small = len(unit_codes) * len(labels) <= _SMALL
        cells = frame.to_numpy() if small else np.empty(0, object)
        self._doubles = cells if cells.dtype == np.float64 else None

    def _place_rows(self, unit_codes: Any, time_codes: Any) -> None:
        for what, codes in (("unit", unit_codes), ("time", time_codes)):
            if (codes < 0).any():
                raise InputError(f"panel: row {codes.argmin() + 1:,} has no {what}; drop that row")
        units, self.units = _arranged(unit_codes, self.units, pd.unique(unit_codes))
        if not 2 <= len(self.units) <= MAX_UNITS:
            remedy = "for one unit, use `analyze`" if len(self.units) < 2 else "test it in parts"
            raise InputError(
                f"a panel needs from 2 to {MAX_UNITS:,} units, not {len(self.units):,}; {remedy}"
            )
        dates, self.dates = _arranged(time_codes, self.dates, _chronology(time_codes, self.dates))
        self._require_single_rows(units, dates)
        self._places = units, dates

    def _require_single_rows(self, units: Codes, dates: Codes) -> None:
        cells = np.sort(units * len(self.dates) + dates)
        if (repeated := cells[1:] == cells[:-1]).any():
            unit, date = divmod(int(cells[repeated.argmax()]), len(self.dates))
            raise InputError(
                f"panel has duplicate rows: unit {str(self.units[unit])!r} is there twice at "
                f"{row_labels(self.dates, [date])[0]}; keep one row for each unit and time"
            )

    def numeric(self) -> list[int]:
        """The variables: columns of text or dates only describe the rows."""
        if self._doubles is not None and self.names:
            return list(range(len(self.names)))
        kinds = self._frame.dtypes.tolist()
        columns = [
            column
            for column, place in enumerate(self._positions)
            if kinds[place].kind in "biuf"
            or pd.api.types.infer_dtype(self._frame.iloc[:, place])
            in ("floating", "integer", "mixed-integer-float", "decimal", "mixed", "mixed-integer")
        ]
        if not columns:
            raise InputError("panel has no column of numbers")
        return columns

    def grid(self, columns: Sequence[int]) -> Floats:
        """By unit, variable and date, with NaN where the frame has no value."""
        shape = (len(self.units), len(columns), len(self.dates))
        if math.prod(shape) > MAX_CELLS:
            raise InputError(
                f"the panel is too large: {shape[0]:,} units by {shape[2]:,} dates by {shape[1]} "
                f"variables is more than {MAX_CELLS:,} values; use fewer"
            )
        values = np.full(shape, np.nan) if self._places else np.empty(shape)
        for place, column in enumerate(columns):
            if self._places:
                values[:, place][self._places] = self._numbers(column)
            else:
                values[:, place] = self._numbers(column).reshape(len(values), -1)
        return values

    def _numbers(self, column: int) -> Floats:
        if self._doubles is not None:
            return self._doubles[:, self._positions[column]]
        cells = self._frame[self._frame.columns[self._positions[column]]]
        try:
            if cells.dtype.kind in "biufO":
                numbers: Floats = cells.to_numpy(np.float64, na_value=np.nan)
                return numbers
        except (TypeError, ValueError, OverflowError):
            pass
        raise InputError(
            f"panel: column {self.names[column]!r} must hold real numbers; convert it, or leave "
            "it out"
        )


def _as_pandas(panel: Any) -> pd.DataFrame:
    if isinstance(panel, pd.Series):
        return panel.to_frame("y" if panel.name is None else panel.name)
    if type(panel).__module__.startswith("polars") and hasattr(panel, "get_columns"):
        panel = {column.name: column.to_numpy() for column in panel.get_columns()}
    if isinstance(panel, Mapping):
        try:
            return pd.DataFrame(dict(panel))
        except (ValueError, TypeError) as error:
            raise InputError(f"panel is not a table: {error}") from None
    if not isinstance(panel, pd.DataFrame):
        raise InputError(f"panel must be {_LAYOUT}, not {shown(type(panel).__name__)}")
    return panel


def _coded(frame: pd.DataFrame, argument: str, key: str) -> tuple[Any, pd.Index[Any]]:
    """A column or a level of the index, as codes and their labels."""
    columns, levels = [*map(str, frame.columns)], [*map(str, frame.index.names)]
    if key in columns:
        labels = pd.Index(frame.iloc[:, columns.index(key)])
    elif key in levels:
        labels = frame.index.get_level_values(levels.index(key))
    else:
        raise InputError(
            f"{argument}: there is no column {key!r}; choose from {listing(columns, 20)}"
        )
    codes, distinct = labels.factorize()
    return codes, pd.Index(distinct, name=key)


def _fills_grid(unit_codes: Any, time_codes: Any, units: int, times: pd.Index[Any]) -> bool:
    """Whether one unit follows another, each with all the times, earliest first."""
    shape = (units, len(times))
    return bool(
        2 <= units <= MAX_UNITS
        and 0 < len(unit_codes) == math.prod(shape)
        and _is_ordered_kind(times)
        and times.is_monotonic_increasing
        and (np.arange(units) == unit_codes.reshape(shape).T).all()
        and (time_codes.reshape(shape) == np.arange(len(times))).all()
    )


def _is_ordered_kind(times: pd.Index[Any]) -> bool:
    return times.dtype.kind in "iufmM" or isinstance(times, pd.PeriodIndex)


def _arranged(codes: Any, labels: pd.Index[Any], order: Any) -> tuple[Codes, pd.Index[Any]]:
    """With only the labels at `order`, in that order."""
    places = np.zeros(len(labels), np.intp)
    places[order] = np.arange(len(order))
    unchanged = len(order) == len(labels) and (places == np.arange(len(order))).all()
    return places[codes], labels if unchanged else labels[order]


def _plain_dates(texts: pd.Index[str]) -> pd.DatetimeIndex:
    """As a file's dates are read, unless that takes a guess, of which the user would not hear."""
    guesses: list[str] = []
    dates = written_dates(texts.to_numpy(object), None, guesses).dates
    if guesses:
        raise ValueError(guesses[0])
    return dates


def _chronology(codes: Any, times: pd.Index[Any]) -> Codes:
    """The codes in use, earliest first. Text is never sorted as text: "10" precedes "9"."""
    used = np.flatnonzero(np.bincount(codes, minlength=len(times)))
    if _is_ordered_kind(times):
        return used if times.is_monotonic_increasing else used[times[used].argsort()]
    if isinstance(times, pd.CategoricalIndex) and times.ordered:
        return used[times[used].argsort()]
    texts = pd.Index([str(time) for time in times[used]])
    readings: tuple[Callable[[Any], Any], ...] = (
        pd.to_numeric,
        lambda texts: pd.to_datetime(texts, format="ISO8601"),
        lambda texts: pd.to_datetime(texts.str.upper(), format="%YM%m"),
        lambda texts: pd.PeriodIndex(texts.where(texts.str.fullmatch(r"\d{4}\W?[Qq]\d")), freq="Q"),
        _plain_dates,
    )
    for read in readings:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                moments = pd.Index(read(texts))
        except (ValueError, TypeError):
            continue
        if moments.is_unique and not moments.hasnans:
            return np.asarray(used[moments.argsort()])
    raise InputError(
        f"panel: the times, such as {shown(texts[0])}, cannot be put in order. The index must be "
        "(unit, time); make the times numbers or dates, or read the file with `read_panel`"
    )
