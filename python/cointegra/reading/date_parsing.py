"""Columns of dates. What one cell leaves open, such as its century, the column settles."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..base.dates import month_numbers, months_apart
from ..base.errors import InputError
from .cells import MONTHS, Cell, as_text, match_date

Fields = dict[str, str]

_EXCEL_EPOCH = dt.datetime(1899, 12, 30)
_NUMERIC_FORMS = tuple(
    re.compile(pattern, re.ASCII)
    for pattern in (
        r"(?P<year>[12]\d{3})(?:[.,]0+)?",
        r"(?P<year>[12]\d{3})(?P<month>[01]\d)(?P<day>[0-3]\d)",
        r"(?P<year>[12]\d{3})[.,]?(?P<part>[01]\d)",
        r"(?P<year>[12]\d{3})[., ](?P<part>[1-9]|1[0-2])",
        r"(?P<month>[01]?\d)\.(?P<year>[12]\d{3})",
    )
)


class UnreadableDate(InputError):
    """The cell at `position` is no date."""

    def __init__(self, position: int) -> None:
        super().__init__(position)
        self.position = position


class AmbiguousDate(UnreadableDate):
    """The cell at `position` can be read day first or month first."""


def is_complete(dates: pd.DatetimeIndex) -> bool:
    """Monthly to annual dates, one for each period."""
    dates = dates.sort_values()
    step = months_apart(dates)
    return step is not None and bool((np.diff(month_numbers(dates)) == step).all())


def _full_years(fields: Sequence[Fields], notices: list[str]) -> list[int]:
    """Two-digit years continue across a century, and end by ten years from now."""
    years = np.array([int(entry["year"]) for entry in fields])
    short = np.array([len(entry["year"]) == 2 for entry in fields])
    if short.any():
        unwrapped = np.cumsum([years[0], *((np.diff(years) + 50) % 100 - 50)])
        if short.all():
            unwrapped += (dt.date.today().year + 10 - unwrapped.max()) // 100 * 100
            notices.append(f"read the two-digit years as {unwrapped.min()} to {unwrapped.max()}")
        else:
            unwrapped += (years - unwrapped)[~short][0]
        years = np.where(short, unwrapped, years)
    return [int(year) for year in years]


def _build(fields: Sequence[Fields], years: list[int], dayfirst: bool) -> pd.DatetimeIndex:
    parts = [int(entry["part"]) for entry in fields if "part" in entry]
    per_year = next(count for count in (2, 4, 12, 10**3) if max(parts, default=1) <= count)
    if len(set(years)) == 1 or per_year > 12:
        per_year = 12
    dates = []
    for position, (entry, year) in enumerate(zip(fields, years)):
        month, day = (
            MONTHS.get(entry.get("name", "").lower()) or int(entry.get("month", 1)),
            int(entry.get("day", 1)),
        )
        for key, length in (("quarter", 3), ("half", 6), ("part", 12 // per_year)):
            if key in entry:
                month = (int(entry[key]) - 1) * length + 1
        if "first" in entry:
            month, day = (
                int(entry[key])
                for key in (("second", "first") if dayfirst else ("first", "second"))
            )
        try:
            date = dt.datetime(year, month, day)
            if "time" in entry:
                stamp = pd.Timestamp(f"{date:%Y-%m-%d} {entry['time']}{entry.get('zone', '')}")
                # Midnight marks a plain date, which a change of zone must not move.
                if stamp != stamp.normalize():
                    date = (stamp.tz_convert(None) if stamp.tz else stamp).to_pydatetime(warn=False)
        except ValueError:
            raise UnreadableDate(position) from None
        dates.append(date)
    return pd.DatetimeIndex(np.array(dates, "datetime64[us]"))


def dates_from_fields(
    fields: Sequence[Fields], dayfirst: bool | None, notices: list[str]
) -> pd.DatetimeIndex:
    years = _full_years(fields, notices)
    open_order = [
        position
        for position, entry in enumerate(fields)
        if "first" in entry and int(entry["first"]) != int(entry["second"])
    ]
    if dayfirst is not None or not open_order:
        return _build(fields, years, bool(dayfirst))
    readings, failures = [], []
    for order in (True, False):
        try:
            readings.append(_build(fields, years, order))
        except UnreadableDate as failure:
            failures.append(failure)
    if not readings:
        raise max(failures, key=lambda failure: failure.position)
    if len(readings) == 2:
        # Nobody writes the month first with dots; otherwise only one order may give a calendar.
        dotted = fields[open_order[0]]["mark"] == "."
        readings = (
            readings[:1]
            if dotted
            else [dates for dates in readings if months_apart(dates.unique().sort_values())]
        )
    if len(readings) != 1:
        raise AmbiguousDate(open_order[0])
    return readings[0]


def fields_of(match: re.Match[str] | None) -> Fields | None:
    return {key: value for key, value in match.groupdict().items() if value} if match else None


def written_dates(
    cells: Sequence[Cell], dayfirst: bool | None, notices: list[str]
) -> pd.DatetimeIndex:
    fields = []
    for position, cell in enumerate(cells):
        entry = fields_of(
            match_date(cell.isoformat() if isinstance(cell, dt.datetime) else as_text(cell))
        )
        if entry is None:
            raise UnreadableDate(position)
        fields.append(entry)
    return dates_from_fields(fields, dayfirst, notices)


def numeric_dates(cells: Sequence[Cell], *, serials: bool) -> pd.DatetimeIndex | None:
    """Dates written as numbers: 1974, 197401, 19740131, 1974.1, 1974.25 and, if `serials` allows
    it, Excel's count of days."""
    texts = [as_text(cell) for cell in cells]
    try:
        values = np.array([float(text.replace(",", ".")) for text in texts])
    except ValueError:
        values = np.full(len(texts), np.nan)
    values[~(np.abs(values) < 1e9)] = np.nan
    # As a number, October 1974 loses its last zero.
    padded = (
        [f"{value:.2f}" for value in values]
        if (np.abs(values * 100 - np.round(values * 100)) < 1e-6).all()
        else texts
    )
    readings = []
    for form in _NUMERIC_FORMS:
        for spelling in (texts, padded):
            if form.fullmatch(spelling[0]) and all(
                fields := [fields_of(form.fullmatch(text)) for text in spelling]
            ):
                try:
                    readings.append(
                        dates_from_fields([entry for entry in fields if entry], True, [])
                    )
                except UnreadableDate:
                    continue
    if ((values >= 1000) & (values < 3000)).all() and (
        np.abs(values * 12 - np.round(values * 12)) < 0.07
    ).all():
        readings.append(
            pd.DatetimeIndex(
                (np.round(values * 12).astype(int) - 1970 * 12)
                .astype("datetime64[M]")
                .astype("datetime64[us]")
            )
        )
    if serials and ((values > 3000) & (values < 80_000)).all():
        readings.append(
            pd.DatetimeIndex(
                np.array(
                    [_EXCEL_EPOCH + dt.timedelta(days=value) for value in values], "datetime64[us]"
                )
            )
        )
    return next(filter(is_complete, readings), readings[0] if readings else None)
