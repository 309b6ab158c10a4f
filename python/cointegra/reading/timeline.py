"""From columns as the file has them to a row for each period, in time order."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..base.errors import InputError
from .calendar import find_calendar, finest_rows
from .cells import Kind
from .columns import RawColumn, RawTable
from .date_parsing import Stamps
from .dimensions import UNIT_NAME
from .long_form import from_long_form, with_shared_labels
from .names import match_name
from .options import Choices
from .reshape import Dated, from_year_rows, in_time_order, joined_by_date

_PERIOD_NAME = re.compile(r"t|time|period|year|yr|wave|obs|trend|\w?date|\w+_?id", re.IGNORECASE)
_FEWEST_PERIODS = 5


class Timeline(NamedTuple):
    stamps: Stamps | None
    columns: list[RawColumn]
    # The numbers of the periods, in a panel that has no dates.
    periods: NDArray[np.int64] | None = None


def _undated(columns: list[RawColumn], countdown: bool, notices: list[str]) -> list[RawColumn]:
    rows = columns[0].rows if columns else np.arange(1)
    if (skips := np.diff(rows) > 1).any():
        blank = rows[skips.argmax()] + 1
        notices.append(f"skipped empty rows inside the table, the first of them row {blank}")
    if not countdown:
        return columns
    notices.append("the rows were numbered newest first, and were put in time order")
    return [column.take(slice(None, None, -1)) for column in columns]


def _counted_panel(
    columns: list[RawColumn], chosen: RawColumn | None, choices: Choices, notices: list[str]
) -> Timeline | None:
    """A long table whose periods are numbered 1, 2, 3, ... and not dated."""
    named = [c for c in columns if _PERIOD_NAME.fullmatch(c.name)]
    named.sort(key=lambda column: column.name.lower().endswith("id"))
    for column in [chosen] if chosen else named:
        if (whole := column.whole_numbers) is None:
            continue
        periods, times = np.unique(whole.astype(np.int64), return_inverse=True)
        if not chosen and (len(periods) < _FEWEST_PERIODS or (np.diff(periods) != 1).any()):
            continue
        others = [other for other in columns if other is not column]
        if (series := from_long_form(others, times, choices, notices)) is not None:
            return Timeline(None, series, periods)
    return None


def _stacked_units(
    columns: list[RawColumn], choices: Choices, notices: list[str]
) -> Timeline | None:
    """Without a column of periods, each unit's rows are counted as they stand."""
    if choices.unit is None:
        if any(UNIT_NAME.fullmatch(c.name) or c.mostly(Kind.TEXT) for c in columns):
            raise InputError("found no column of periods; name the columns with unit= and time=")
        return None
    units = pd.Series(columns[match_name([c.name for c in columns], choices.unit)].cells)
    times = units.groupby(units, dropna=False).cumcount().to_numpy().astype(np.intp)
    if (series := from_long_form(columns, times, choices, notices)) is None:
        raise InputError(f"unit: column {choices.unit!r} has too few rows of each unit")
    notices.append("found no column of periods, and took each unit's rows as they stand; see time=")
    return Timeline(None, series, np.arange(times.max() + 1) + 1)


def _by_calendar(table: RawTable, choices: Choices, notices: list[str]) -> Dated | Timeline:
    given, undated = choices.date_column, choices.undated
    if not undated and (rows := finest_rows(table.columns, notices)) is not None:
        table = table._replace(columns=[column.take(rows) for column in table.columns])
    chosen = None
    if given is not None and not undated:
        chosen = table.columns[match_name([c.name for c in table.columns], given, notices)]
    found: list[str] = []
    try:
        stamps, used, countdown = find_calendar(table, chosen, undated, choices.dayfirst, found)
    except InputError:
        written = any(column.mostly(Kind.DATE) for column in table.columns)
        if not written and (panel := _counted_panel(table.columns, chosen, choices, notices)):
            return panel
        raise
    if not (stamps or undated) and (panel := _counted_panel(table.columns, None, choices, notices)):
        return panel
    if (
        not stamps
        and choices.as_panel
        and (panel := _stacked_units(table.columns, choices, notices))
    ):
        return panel
    notices += found
    columns = [column for column in table.columns if column.position not in used]
    if stamps is None:
        return Timeline(None, with_shared_labels(_undated(columns, countdown, notices)))
    return Dated(stamps, columns)


def find_timeline(table: RawTable, choices: Choices, notices: list[str]) -> Timeline:
    joined = choices.date_column is None and joined_by_date(table, choices.dayfirst, notices)
    dated = joined or _by_calendar(table, choices, notices)
    if isinstance(dated, Timeline):
        return dated
    series = None
    if dated.stamps.dates.has_duplicates:
        dates = dated.stamps.dates.to_numpy()
        _, firsts, times = np.unique(dates, return_index=True, return_inverse=True)
        if (series := from_long_form(dated.columns, times, choices, notices)) is not None:
            dated = Dated(dated.stamps.take(firsts), series)
    if series is None:
        dated = Dated(dated.stamps, with_shared_labels(dated.columns))
    dated = from_year_rows(dated, notices)
    dated = in_time_order(dated, (dated.columns or table.columns)[0].rows, notices)
    if dated.stamps.converted and not dated.stamps.dates.equals(dated.stamps.clock):
        notices.append("converted the times to UTC")
    return Timeline(dated.stamps, dated.columns)
