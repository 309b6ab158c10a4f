"""Missing values and missing periods."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from ..base.checks import Floats
from ..base.dates import first_gap, row_labels
from ..base.errors import InputError
from .columns import Positions, RawColumn, is_code

GAP_RULES = ("error", "drop", "keep")
_SENTINELS = (-99.99, -999.0, -999.9, -999.99, -9999.0, -99999.0)


def refuse_sentinel(series: Floats, column: RawColumn) -> None:
    if not (series < -99).any():
        return
    found = {code: rows for code in _SENTINELS if (rows := is_code(series, code)).any()}
    suspect = np.any([np.zeros(len(series), bool), *found.values()], axis=0)
    if found and not (series[~suspect] < max(found) / 2).any():
        codes = ", ".join(f"{code:g}" for code in found)
        raise InputError(
            f"{column.place(int(suspect.argmax()))}: {series[suspect][0]:g} looks like a code for "
            f"a missing value; set missing=[{codes}], or missing=[] if it is data"
        )


def _trading_days(
    absent: np.ndarray[Any, Any], dates: pd.DatetimeIndex | None, notices: list[str]
) -> Positions:
    """Daily files may list weekends and holidays, with no value in any series."""
    rows, closed = np.arange(len(absent)), np.asarray(absent.all(axis=1))
    if dates is None or len(dates) < 5 or not closed[1:-1].any():
        return rows
    if np.median(np.diff(dates.to_numpy())) != np.timedelta64(1, "D"):
        return rows
    notices.append(f"left out {closed.sum()} days without any value, as weekends or holidays")
    return rows[~closed]


def complete_rows(
    values: Floats,
    columns: list[RawColumn],
    dates: pd.DatetimeIndex | None,
    gaps: str,
    notices: list[str],
) -> Positions:
    absent = np.isnan(values)
    rows = _trading_days(absent, dates, notices)
    if gaps == "keep":
        return rows
    complete = np.flatnonzero(~absent[rows].any(axis=1))
    if len(complete) == 0:
        sparsest = columns[int(absent.sum(axis=0).argmax())]
        raise InputError(
            f"no row is complete, and {sparsest.label} has the fewest values; choose columns= or "
            "exclude="
        )
    first, last = int(complete[0]), int(complete[-1])
    for count, end in ((first, "start"), (len(rows) - 1 - last, "end")):
        if count:
            notices.append(f"trimmed {count} incomplete row{'s' * (count > 1)} at the {end}")
    if inside := last + 1 - first - len(complete):
        if gaps == "error":
            offset, position = np.argwhere(absent[rows[first:last]])[0]
            row, column = rows[first + offset], columns[position]
            date = "" if dates is None else f" ({row_labels(dates, [row])[0]})"
            # In a long table, an absent value has no row.
            place = f"row {column.rows[row]}{date}" if column.rows[row] > 0 else date.strip(" ()")
            raise InputError(
                f"{place}, {column.label} is missing, which leaves a gap inside the sample; fill "
                "it, choose start= and end=, or drop such rows with gaps='drop'"
            )
        notices.append(f"dropped {inside} incomplete row{'s' * (inside > 1)} inside the sample")
    kept: Positions = rows[complete]
    if gaps == "error" and dates is not None and (after := first_gap(dates[kept])) is not None:
        before, following = row_labels(dates[kept], [after, after + 1])
        raise InputError(
            f"row {columns[0].rows[kept[after + 1]]}: there is a gap in the dates, from "
            f"{before} to "
            f"{following}; add the missing rows, choose start= and end=, or close it with "
            "gaps='drop'"
        )
    return kept
