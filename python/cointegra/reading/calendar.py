"""Which columns tell the time or count the rows, and whether their order is sound."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..base.dates import month_numbers, months_apart, row_labels
from ..base.errors import InputError
from .cells import MONTHS, Kind, as_text
from .date_parsing import (
    AmbiguousDate,
    UnreadableDate,
    dates_from_fields,
    numeric_dates,
    written_dates,
)
from .layout import RawColumn, RawTable

_YEAR = re.compile(r"years?|yr|jahr|ann[ée]e|a[ñn]o|anno|år", re.IGNORECASE)
_PARTS = {
    "quarter": re.compile(r"q|qtr|quarter|quartal|trimestre", re.IGNORECASE),
    "month": re.compile(r"m|mo|mon|month|monat|mois|mes", re.IGNORECASE),
    "day": re.compile(r"d|day|tag|jour", re.IGNORECASE),
}
_DATE = re.compile(
    r"(\w+[ _.])?date([ _.]\w+)?|dates|datum|fecha|time(stamp|[ _]period)?|datetime|period|"
    r"quarter|qtr|month|week|day|yyyymm(dd)?|year[ _]?(month|quarter)",
    re.IGNORECASE,
)
_COUNTER = re.compile(
    r"|unnamed: ?\d+|index|id|obs|observation|rows?(names?)?|no\.?|nr\.?|#|t", re.IGNORECASE
)


class Calendar(NamedTuple):
    dates: pd.DatetimeIndex | None
    # The positions of all columns that are not series.
    used: set[int]
    # Row numbers that run down, in a file without dates.
    countdown: bool = False


def _counts_rows(column: RawColumn, leads: bool) -> bool:
    """Steps of one, or rising whole numbers under a name such as "obs"."""
    if not all(re.fullmatch(r"-?[0-9]+(\.0*)?", as_text(cell)) for cell in column.cells):
        return False
    values = np.array([float(as_text(cell)) for cell in column.cells])
    if len(values) < 3 or not (np.abs(values) < 1e15).all():
        return False
    steps = np.diff(values)
    if leads and _COUNTER.fullmatch(column.name) and np.median(np.abs(steps)) == 1:
        return bool((steps > 0).all() or (steps < 0).all())
    return bool((steps == 1).all() or (steps == -1).all())


def _as_dates(
    column: RawColumn, leads: bool, insist: bool, dayfirst: bool | None, notices: list[str]
) -> pd.DatetimeIndex | None:
    if column.mostly(Kind.DATE):
        return written_dates(column.cells, dayfirst, notices)
    named = insist or bool(_DATE.fullmatch(column.name) or _YEAR.fullmatch(column.name))
    counts = _counts_rows(column, leads)
    if (named or leads or counts) and (
        dates := numeric_dates(column.cells, serials=named)
    ) is not None:
        # Under another name, numbers pass for dates only if they mostly step through a calendar.
        steps = np.abs(np.diff(month_numbers(dates)))
        regular = np.isin(steps, (1, 3, 6, 12)).any() and np.mean(steps == np.median(steps)) > 0.6
        daily = (
            len(as_text(column.cells[0])) == 8
            and (dates.is_monotonic_increasing or dates.is_monotonic_decreasing)
            and dates.is_unique
            and as_text(column.cells[0]).isdecimal()
        )
        if named or regular or daily:
            return dates
    if insist or (named and not counts and column.kinds.any() and not _is_cyclic(column)):
        first = (
            numeric_dates(column.cells[:1], serials=True) is not None
            or column.kinds[0] == Kind.DATE
        )
        faults = (
            position
            for position, cell in enumerate(column.cells)
            if column.kinds[position] != Kind.DATE and numeric_dates([cell], serials=True) is None
        )
        raise UnreadableDate(next(faults, 0) if first else 0)
    return None


def _is_cyclic(column: RawColumn) -> bool:
    """Quarters, months or weekdays without their year."""
    return len(set(column.cells)) <= min(53, len(column.cells) // 2)


def _from_parts(table: RawTable) -> Calendar | None:
    """A column of years, which may be filled in only where the year changes, with its parts."""
    year = next((column for column in table.columns if _YEAR.fullmatch(column.name)), None)
    parts = {}
    for key, pattern in _PARTS.items():
        for column in table.columns:
            if pattern.fullmatch(column.name):
                texts = [
                    re.sub(r"^[qm]0?(?=\d)|\.0$", "", as_text(cell).lower())
                    for cell in column.cells
                ]
                texts = [str(MONTHS.get(text, text)) for text in texts]
                if all(re.fullmatch(r"[0-9]{1,2}", text) for text in texts):
                    parts[key] = (column.position, texts)
    if year is None or not parts.keys() & {"quarter", "month"}:
        return None
    used = {year.position, *(position for position, _ in parts.values())}
    if "month" in parts:
        parts.pop("quarter", None)
    fields, current = [], ""
    for row, cell in enumerate(year.cells):
        current = as_text(cell).removesuffix(".0") or current
        if not re.fullmatch(r"[0-9]{2}|[0-9]{4}", current):
            raise InputError(
                f"row {table.row_numbers[row]}, {year.label}: {current!r} is not a year"
            )
        fields.append({"year": current} | {key: texts[row] for key, (_, texts) in parts.items()})
    try:
        return Calendar(dates_from_fields(fields, True, []), used)
    except UnreadableDate as fault:
        raise InputError(
            f"row {table.row_numbers[fault.position]}: {fields[fault.position]} is not a date"
        ) from None


def find_calendar(
    table: RawTable,
    chosen: RawColumn | None,
    undated: bool,
    dayfirst: bool | None,
    notices: list[str],
) -> Calendar:
    columns = table.columns
    written = [column for column in columns if column.mostly(Kind.DATE)]
    found = None if undated or chosen or written else _from_parts(table)
    dates, used = (found.dates, found.used) if found else (None, set())
    for column in [] if undated or found else [chosen] if chosen else written or columns:
        try:
            dates = _as_dates(column, column is columns[0], column is chosen, dayfirst, notices)
        except UnreadableDate as fault:
            place = (
                f"row {table.row_numbers[fault.position]}, {column.label}: "
                f"{as_text(column.cells[fault.position])!r}"
            )
            if isinstance(fault, AmbiguousDate):
                raise InputError(
                    f"{place} may be day first or month first; set dayfirst=True or False "
                    "(--dayfirst, --monthfirst)"
                ) from None
            raise InputError(
                f"{place} is not a date; correct it, or set date_column='none' (--date-column none)"
            ) from None
        if dates is not None:
            used.add(column.position)
            break
    countdown = False
    for column in columns:
        counts = _counts_rows(column, column is columns[0])
        timely = (
            _YEAR.fullmatch(column.name) or _DATE.fullmatch(column.name) or column.mostly(Kind.DATE)
        )
        if column.position not in used and (counts or timely):
            used.add(column.position)
            notices.append(
                f"left out {column.label}, which {'numbers the rows' if counts else 'holds dates'}"
            )
            if counts and dates is None and (timely or column is columns[0]):
                countdown = float(as_text(column.cells[0])) > float(as_text(column.cells[-1]))
    return Calendar(dates, used, countdown)


def time_order(dates: pd.DatetimeIndex, row_numbers: list[int], notices: list[str]) -> list[int]:
    """The positions of the rows, oldest first."""
    if dates.has_duplicates:
        second = int(dates.duplicated().argmax())
        first = int(np.argmax(dates == dates[second]))
        raise InputError(
            f"rows {row_numbers[first]} and {row_numbers[second]} have the same date, "
            f"{row_labels(dates.unique(), [dates.unique().get_indexer(dates[[second]])[0]])[0]}; "
            "remove the duplicate, or set date_column= (--date-column) to another column or to "
            "none"
        )
    if dates.is_monotonic_decreasing and len(dates) > 1:
        notices.append("the rows were newest first, and were put in time order")
    elif not dates.is_monotonic_increasing:
        rising = dates[1:] > dates[:-1]
        row = row_numbers[int(np.argmax(rising != (rising.mean() > 0.5))) + 1]
        notices.append(f"the dates were out of order from row {row}, and the rows were sorted")
    return [int(position) for position in dates.argsort()]


def require_no_gap(dates: pd.DatetimeIndex, row_numbers: list[int]) -> None:
    """Monthly to annual and weekly data must have every period. Daily data skip weekends and
    holidays, so there only a hole of over a month counts."""
    if len(dates) < 3:
        return
    if step := months_apart(dates):
        skipped = np.diff(month_numbers(dates)) != step
    else:
        days = np.diff(dates.to_numpy()) / np.timedelta64(1, "D")
        usual = np.median(days)
        skipped = days > (10.5 if usual == 7 else max(31, 3 * usual))
    if skipped.any():
        after = int(skipped.argmax())
        before, following = row_labels(dates, [after, after + 1])
        raise InputError(
            f"row {row_numbers[after + 1]}: there is a gap in the dates, from {before} to "
            f"{following}; add the missing rows, choose start= and end= (--start, --end), or "
            "close it with gaps='drop' (--gaps drop)"
        )
