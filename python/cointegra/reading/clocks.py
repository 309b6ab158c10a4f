"""Columns of numbers that tell the time a second time, or that a spreadsheet has rounded."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from ..base.checks import Floats
from ..base.errors import InputError
from .cells import Cell, Kind, as_text
from .columns import RawColumn

CLOCK_NAME = re.compile(r".*(time|date|stamp|epoch|unix).*|ts?|dt", re.IGNORECASE)
_UNIX_NAME = re.compile(
    r"(\w+[ _.])?(unix|epoch|time|timestamp|date|datetime|ts)([ _.]?(time|stamp|timestamp|m?s))?",
    re.IGNORECASE,
)
_DAY = 86_400
_EXCEL_1970 = 25_569


def _number(cell: Cell) -> float:
    try:
        return float(cell.replace(",", ".") if isinstance(cell, str) else cell)  # type: ignore[arg-type]
    except (ValueError, TypeError):
        return np.nan


def _numbers(column: RawColumn, rows: slice = slice(None)) -> Floats:
    cells = column.cells[rows]
    return np.array([*map(_number, cells)]) if cells.dtype == object else cells


def _unix_seconds(values: Floats) -> Floats:
    """From seconds down to nanoseconds, which one column may mix. NaN outside 1973 to 2103."""
    seconds = np.full(len(values), np.nan)
    for per_second in (1, 1e3, 1e6, 1e9):
        fits = (values > 1e8 * per_second) & (values < 4.2e9 * per_second)
        seconds[fits] = values[fits] / per_second
    return seconds


def is_rounded(column: RawColumn) -> bool:
    """Unix times with the six digits or fewer that a spreadsheet shows, as in 1.64791E+12."""
    if not _UNIX_NAME.fullmatch(column.name) or len(column.cells) < 3 or column.mostly(Kind.DATE):
        return False
    return all(
        (_unix_seconds(_numbers(column, rows)) % 1_000 == 0).all()
        for rows in (slice(5), slice(None))
    ) and bool((_unix_seconds(_numbers(column)) % _DAY).any())


def rounded_days(column: RawColumn, notices: list[str]) -> pd.DatetimeIndex | None:
    """Six digits are right to 5,000 seconds, which still tells one midnight from the next."""
    if not is_rounded(column):
        return None
    seconds = _unix_seconds(_numbers(column))
    days = np.round(seconds / _DAY)
    if np.abs(seconds - days * _DAY).max() > 5_000:
        raise InputError(
            f"{column.place(0)}: {as_text(column.cells[0])!r} is a Unix time that a spreadsheet "
            "has rounded; download the file again or, if the rows run oldest first, set "
            "date_column='none'"
        )
    notices.append(f"{column.label} holds Unix times that a spreadsheet has rounded; read as days")
    return pd.DatetimeIndex(days.astype("datetime64[D]").astype("datetime64[us]"))


def excel_days(whole: Floats) -> pd.DatetimeIndex | None:
    """Excel's day numbers under any name, if they step through weekdays or months."""
    steps = np.diff(whole) * np.sign(whole[-1] - whole[0])
    if len(whole) < 10 or not (steps > 0).all() or not 10_000 < whole.min() < whole.max() < 60_000:
        return None
    dates = pd.DatetimeIndex((whole - _EXCEL_1970).astype("datetime64[D]").astype("datetime64[us]"))
    weekdays = np.median(steps) == 1 and (dates.day_of_week < 5).all()
    monthly = dates.is_month_start.all() or dates.is_month_end.all()
    return dates if weekdays or monthly else None


def mirrors(column: RawColumn, dates: pd.DatetimeIndex) -> bool:
    """Whether it repeats the dates as Unix times, Excel's day numbers or decimal years."""
    if len(dates) < 5 or not _number(column.cells[0]) > 1_000:
        return False
    for rows in (slice(5), slice(None)):
        values = _numbers(column, rows)
        days = dates.to_numpy()[rows].astype("datetime64[s]").astype(float) / _DAY
        unix = _unix_seconds(values) / _DAY
        # A spreadsheet may keep three digits, which is to within two months.
        coarse = not (_unix_seconds(values) % 1e6).any()
        readings = (
            (unix, 60 if coarse else 1.5),
            (values - _EXCEL_1970, 1),
            ((values - 1970) * 365.2425, 32),
        )
        if not any((np.abs(reading - days) <= slack).all() for reading, slack in readings):
            return False
    return True
