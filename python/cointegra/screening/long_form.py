"""A frame with a row for each date and series, as one with a column for each series."""

from __future__ import annotations

import itertools
import math
import re
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from ..base.errors import InputError
from ..data.calendars import dates_of
from ..reading.cells import as_cell
from ..reading.date_parsing import written_dates
from ..reading.names import listing

_TIME_NAME = re.compile(
    r".*(date|time).*|t|minute|hour|day|week|month|quarter|year|period", re.IGNORECASE
)
# Two columns of whole numbers are labels only if this share of their combinations occurs.
_FILLED_SHARE = 0.25
# A frame with more columns than this is wide.
_MOST_FIELDS = 100


def _written_dates(labels: pd.Index[Any]) -> pd.DatetimeIndex | None:
    """The dates that distinct labels stand for, whatever their order."""
    if labels.dtype.kind in "iuf":
        return None
    if (dates := dates_of(labels)) is None:
        with suppress(InputError):
            dates = written_dates(np.array([*map(as_cell, labels)], object), None, []).dates
    return None if dates is None or dates.hasnans else dates


def _likeness_to_time(column: pd.Series[Any]) -> tuple[bool, bool, bool, int]:
    labels = pd.Index(column.dropna().unique())
    is_dated = column.dtype.kind == "M" or _written_dates(labels) is not None
    is_named = bool(_TIME_NAME.fullmatch(str(column.name)))
    return is_dated, is_named, column.dtype.kind in "iuf", len(labels)


def _are_labels(keys: pd.DataFrame) -> bool:
    """Whether two columns name dates and series, and are not series themselves."""
    distinct, kinds = keys.nunique(), {kind.kind for kind in keys.dtypes}
    if "f" in kinds or distinct.min() < 2 or distinct.max() == len(keys):
        return False
    if not kinds <= set("iu"):
        return True
    is_sorted = any(
        column.is_monotonic_increasing or column.is_monotonic_decreasing
        for _, column in keys.items()
    )
    is_filled = len(keys) >= _FILLED_SHARE * math.prod(distinct.tolist())
    return is_sorted and is_filled and not keys.duplicated().any()


def _three_columns(frame: pd.DataFrame) -> pd.DataFrame | None:
    """Two columns of labels and then the values, or None for a wide frame."""
    if frame.index.nlevels + frame.shape[1] == 3:
        if frame.index.nlevels == 2:
            return frame.reset_index(allow_duplicates=True)
        if frame.index.is_unique or all(kind.kind == "f" for kind in frame.dtypes):
            return None
        return _values_last(frame.reset_index(allow_duplicates=True), 1)
    if frame.shape[1] != 3 or not frame.columns.is_unique:
        return None
    if sum(kind.kind == "f" for kind in frame.dtypes) > 1:
        return None
    frame = _values_last(frame, 0)
    return frame if _are_labels(frame.iloc[:, :2]) else None


def _refuse_several_values(frame: pd.DataFrame) -> None:
    """Read as wide, a long frame of opening and closing prices would be one perfect pair."""
    if frame.shape[1] > _MOST_FIELDS or (frame.index.dtype.kind == "M" and frame.index.is_unique):
        return
    keys = [pd.Series(frame.index.get_level_values(at)) for at in range(frame.index.nlevels)]
    keys += [column.reset_index(drop=True) for _, column in frame.items()]
    keys = [key for key in keys if key.dtype.kind != "f" and 1 < key.nunique() < len(key)]
    dates, names = [], []
    for key in keys:
        is_dated, is_named, _, _ = _likeness_to_time(key)
        if is_dated or "date" in str(key.name).lower():
            dates.append(key)
        elif not is_named:
            names.append(key)
    for date, name in itertools.product(dates, names):
        labels = pd.concat([date, name], axis=1, ignore_index=True)
        cells = date.nunique() * name.nunique()
        if not labels.duplicated().any() and len(labels) >= _FILLED_SHARE * cells:
            values = [str(each) for each in frame.columns if each not in (date.name, name.name)]
            raise InputError(
                "data: the rows are by date and series, so there must be one column of values; "
                f"keep only one of {listing(values, 10)}"
            )


def _values_last(frame: pd.DataFrame, first: int) -> pd.DataFrame:
    kinds = [kind.kind for kind in frame.dtypes]
    last = max(range(first, 3), key=lambda at: (kinds[at] == "f", kinds[at] in "iu", at))
    return frame.iloc[:, [*(at for at in range(3) if at != last), last]]


def _in_time_order(wide: pd.DataFrame, long: pd.DataFrame) -> pd.DataFrame:
    """Text sorts by its letters, which is seldom the order of time."""
    if wide.index.dtype.kind in "iufM" or isinstance(wide.index, pd.PeriodIndex):
        return wide
    labels = pd.Index(long["time"].unique(), name=wide.index.name)
    wide = wide.reindex(labels)
    if (dates := _written_dates(labels)) is not None:
        return wide.set_axis(dates.rename(labels.name)).sort_index()
    places = pd.Series(labels.get_indexer(pd.Index(long["time"])))
    if (places.groupby(long["name"].to_numpy()).diff() < 0).any():
        raise InputError(
            f"data: labels such as {labels[0]!r} are not dates whose order is clear; convert "
            "them with pandas.to_datetime"
        )
    return wide


def widened(frame: pd.DataFrame) -> pd.DataFrame:
    """A frame of dates, names and values, in its columns or its index, gets a column for each
    name. Any other is returned as it is."""
    if (long := _three_columns(frame)) is None:
        _refuse_several_values(frame)
        return frame
    time = int(_likeness_to_time(long.iloc[:, 1]) > _likeness_to_time(long.iloc[:, 0]))
    label = long.columns[time]
    long = long.iloc[:, [time, 1 - time, 2]].set_axis(["time", "name", "value"], axis=1)
    if long[["time", "name"]].isna().any(axis=None):
        raise InputError("data: some row has no date or no name; drop it")
    try:
        wide = long.pivot(index="time", columns="name", values="value")
    except ValueError:
        date, name, _ = long[long.duplicated(["time", "name"])].astype(str).iloc[0]
        raise InputError(f"data: {name!r} has two values for one date, {date}; drop one") from None
    return _in_time_order(wide.rename_axis(label), long)
