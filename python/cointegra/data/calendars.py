"""The checks that files get, for the index of a frame."""

from __future__ import annotations

import datetime as dt
from contextlib import suppress
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from ..base.dates import first_gap, row_labels, timestamps
from ..base.errors import InputError, warn
from ..reading.cells import as_cell, match_date, part_of_year
from ..reading.date_parsing import numeric_dates, written_dates

_STACKED = "several units seem to be stacked; select one, or unstack them into columns"


def _readings(index: pd.Index[Any]) -> list[pd.DatetimeIndex]:
    """The dates that an index may stand for; two where day and month may be swapped."""
    if (dates := timestamps(index)) is not None:
        return [dates]
    if index.hasnans:
        return []
    first = index[0]
    if isinstance(first, dt.date | pd.Period) or (
        isinstance(first, str) and match_date(first.strip())
    ):
        cells = index.to_numpy(object)
        cells, found = (
            cells if isinstance(first, str) else np.array([*map(as_cell, cells)], object),
            [],
        )
        for orders in ([None], [True, False]):
            for dayfirst in orders:
                with suppress(InputError):
                    found.append(written_dates(cells, dayfirst, []).dates)
            if found:
                break
        return found
    # Row numbers that are left from a longer frame are no years.
    if isinstance(index, pd.RangeIndex) and not 1800 <= index.min() <= index.max() <= 2100:
        return []
    dates = numeric_dates(index.to_numpy(object)) if isinstance(first, str | Real) else None
    return (
        [dates]
        if dates is not None and 1600 <= dates.year.min() <= dates.year.max() <= 2100
        else []
    )


def dates_of(index: pd.Index[Any] | None) -> pd.DatetimeIndex | None:
    """The rising dates that an index of any type stands for, if it does."""
    readings = [] if index is None else _readings(index)
    return next((dates for dates in readings if dates.is_monotonic_increasing), None)


def _fault(dates: pd.DatetimeIndex, allows_gaps: bool) -> str | None:
    if dates.has_duplicates:
        return f"the dates repeat, so {_STACKED}"
    if not dates.is_monotonic_increasing:
        order = "newest first" if dates.is_monotonic_decreasing else "not in time order"
        return f"the rows are {order}, and are taken as they stand; sort them by date, oldest first"
    if not allows_gaps and (after := first_gap(dates)) is not None:
        before, following = row_labels(dates, [after, after + 1])
        return (
            f"there is a gap in the dates, from {before} to {following}, and the rows are taken as "
            "consecutive; fill it, or use the rows on one side"
        )
    return None


def _stacked_fault(index: pd.MultiIndex, allows_gaps: bool) -> str | None:
    levels = [index.get_level_values(level) for level in range(index.nlevels)]
    for position, level in enumerate(levels):
        if not (readings := _readings(level)):
            continue
        inner = [value for other in levels[position + 1 :] for value in other.unique()]
        within_year = bool(inner) and all(
            isinstance(value, Real) or part_of_year(str(value)) for value in inner
        )
        outer_varies = any(other.nunique() > 1 for other in levels[:position])
        if within_year and readings[0].is_year_start.all() and not outer_varies:
            return _fault(readings[0].unique(), allows_gaps)
        return _fault(readings[0], allows_gaps)
    restarts = index.nlevels == 2 and levels[0].dtype.kind not in "iuf" and levels[1].has_duplicates
    return f"the index restarts, so {_STACKED}" if restarts else None


def check_index(frame: pd.DataFrame, argument: str) -> None:
    """Dates of pandas' own types must rise. Any other fault is a warning."""
    index = frame.index
    dates = timestamps(index)
    if dates is not None and not (dates.is_monotonic_increasing and dates.is_unique):
        row = int(np.argmin(dates[1:] > dates[:-1])) + 1
        raise InputError(
            f"{argument}: the date of row {row + 1} ({index[row]}) does not follow the one "
            "before; sort the rows by date and remove duplicates"
        )
    if len(index) < 3 or (isinstance(index, pd.DatetimeIndex) and index.freq is not None):
        return
    allows_gaps = "gaps" in frame.attrs
    if isinstance(index, pd.MultiIndex):
        faults = [_stacked_fault(index, allows_gaps)]
    else:
        faults = [_fault(reading, allows_gaps) for reading in _readings(index)]
    if faults and all(faults):
        warn(f"{argument}: {faults[0]}")
