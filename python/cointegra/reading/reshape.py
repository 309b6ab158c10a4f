"""Tables that are not one row per date, and the order of those that are."""

from __future__ import annotations

import functools
import re
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..base.dates import month_numbers, months_apart, row_labels
from ..base.errors import InputError
from .calendar import column_dates
from .cells import YEAR, Kind, part_of_year
from .columns import DATE_NAME, YEAR_NAME, Positions, RawColumn, RawTable
from .date_parsing import Stamps

# A second date of the same observation, and not the start of another series.
_OTHER_DATE = re.compile(
    r".*(settle|matur|expir|close.?(time|date)|end|release|publi|updat|value.?date|vintage|"
    r"realtime|ex.?div|pay|record|deliver|report)",
    re.IGNORECASE,
)


class Dated(NamedTuple):
    stamps: Stamps
    # Without the columns of dates.
    columns: list[RawColumn]


def joined_by_date(table: RawTable, dayfirst: bool | None, notices: list[str]) -> Dated | None:
    """Series that each have a column of dates, on the dates that they share."""
    groups: list[list[RawColumn]] = []
    for column in table.columns:
        if column.mostly(Kind.DATE) and not (
            groups and _OTHER_DATE.match(column.name) and column.name != groups[0][0].name
        ):
            groups.append([column])
        elif groups and not column.mostly(Kind.DATE):
            groups[-1].append(column)
    if len(groups) < 2 or not all(any(c.mostly(Kind.NUMBER) for c in group) for group in groups):
        return None
    if all(np.array_equal(group[0].cells, groups[0][0].cells) for group in groups):
        return None
    calendars, rows = [], []
    for key, *_ in groups:
        rows.append(np.flatnonzero(key.kinds > Kind.MISSING))
        stamps = column_dates(key.take(rows[-1]), False, True, dayfirst, table.source, [])
        if stamps is None or stamps.dates.has_duplicates:
            return None
        calendars.append(stamps)
    keys: list[pd.Index[Any]] = [stamps.dates for stamps in calendars]
    steps = {months_apart(stamps.dates.sort_values()) for stamps in calendars}
    if len(steps) == 1 and (step := steps.pop()):
        # One source may date a month by its first day, and another by its last.
        keys = [pd.Index(month_numbers(stamps.dates) // step) for stamps in calendars]
    shared = functools.reduce(lambda first, second: first[first.isin(second)], keys)
    if shared.empty:
        raise InputError("its series each have their own dates, and no date is common to all")
    notices.append(
        f"joined {len(groups)} columns of dates, on the {len(shared)} dates that they share"
    )
    columns = []
    for (key, *group), own, positions in zip(groups, keys, rows):
        for column in group:
            # The series' name may stand over its dates.
            name = column.name or key.name * (not DATE_NAME.fullmatch(key.name))
            columns.append(replace(column.take(positions[own.get_indexer(shared)]), name=name))
    return Dated(calendars[0].take(keys[0].get_indexer(shared)), columns)


def from_stubs(table: RawTable) -> RawTable:
    """A row for each unit and columns such as gdp1990 and gdp1991, as a long table."""
    stubs: dict[str, dict[str, RawColumn]] = {}
    labels = []
    for column in table.columns:
        if match := re.fullmatch(rf"(.*?[^\W\d_])[ _.]?({YEAR.pattern})", column.name):
            stubs.setdefault(match[1], {})[match[2]] = column
        else:
            labels.append(column)
    years = sorted({year for columns in stubs.values() for year in columns})
    has_dates = any(c.mostly(Kind.DATE) or YEAR_NAME.fullmatch(c.name) for c in labels)
    if not labels or has_dates or not stubs or min(map(len, stubs.values())) < 4:
        return table
    units = np.tile(np.arange(len(labels[0].cells)), len(years))
    blank = labels[0].take(np.full(len(labels[0].cells), -1))
    cells = np.repeat(np.array(years, float), len(blank.cells))
    columns = [column.take(units) for column in labels]
    columns.append(RawColumn.of("year", -1, cells, columns[0].rows, frozenset()))
    for name, by_year in stubs.items():
        parts = [by_year.get(year, blank) for year in years]
        cells = np.concatenate([part.cells.astype(object) for part in parts])
        kinds = np.concatenate([part.kinds for part in parts])
        position = next(iter(by_year.values())).position
        columns.append(RawColumn(name, position, cells, kinds, columns[0].rows))
    return table._replace(columns=columns)


def from_year_rows(dated: Dated, notices: list[str]) -> Dated:
    """A row for each year and a column for each month or quarter, as one series."""
    dates = dated.stamps.dates
    if len(dated.columns) > 20 or not (dates.is_unique and dates.is_year_start.all()):
        return dated
    parts = {part_of_year(column.name): column for column in reversed(dated.columns)}
    for letter, count in (("M", 12), ("Q", 4)):
        spellings = [(f"{letter}{i}", f"{letter}{i:02}") for i in range(1, count + 1)]
        found = [parts.get(short) or parts.get(padded) for short, padded in spellings]
        if len(columns := [column for column in found if column]) == count:
            order = np.argsort(dates)
            cells, kinds, rows = (
                np.column_stack([getattr(column, field)[order] for column in columns]).ravel()
                for field in ("cells", "kinds", "rows")
            )
            months = dates.to_numpy("datetime64[M]")[order, None] + np.arange(0, 12, 12 // count)
            notices.append("each row holds a year, and the rows were joined into one series")
            stamps = Stamps(pd.DatetimeIndex(months.ravel().astype("datetime64[us]")))
            return Dated(stamps, [RawColumn("x1", 1, cells, kinds, rows)])
    return dated


def in_time_order(dated: Dated, rows: Positions, notices: list[str]) -> Dated:
    dates = dated.stamps.dates
    if dates.has_duplicates:
        second = int(dates.duplicated().argmax())
        first, distinct = int(np.argmax(dates == dates[second])), dates.unique()
        # Without its dates, a table that is stacked or newest first would be misread.
        harmless = dates.is_monotonic_increasing and 2 * len(distinct) > len(dates)
        raise InputError(
            f"rows {rows[first]} and {rows[second]} have the same date, "
            f"{row_labels(distinct, [distinct.get_indexer(dates[[second]])[0]])[0]}; remove the "
            "duplicate, or add a column that names each row's series"
            + "; date_column='none' takes the rows as they stand"
            * harmless
        )
    if dates.is_monotonic_increasing:
        return dated
    if dates.is_monotonic_decreasing:
        notices.append("the rows were newest first, and were put in time order")
    else:
        rising = dates[1:] > dates[:-1]
        row = rows[int(np.argmax(rising != (rising.mean() > 0.5))) + 1]
        notices.append(f"the dates were out of order from row {row}, and the rows were sorted")
    order = dates.argsort()
    return Dated(dated.stamps.take(order), [column.take(order) for column in dated.columns])
