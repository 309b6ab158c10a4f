"""Dates that a user types to name a row: 1982, 1982Q4, 1982:4, 1982-10 or 1982-10-15."""

from __future__ import annotations

import datetime as dt
import re

import numpy as np
import pandas as pd

from ..base.checks import shown
from ..base.dates import months_apart
from ..base.errors import InputError
from .cells import match_date
from .date_parsing import UnreadableDate, dates_from_fields, fields_of


def rows_within(dates: pd.DatetimeIndex | None, count: int, value: object, name: str) -> range:
    """The rows in the named period, or the row with this number counted from 1. The range is
    empty, at the right place, where the period holds no row."""
    if isinstance(value, dt.datetime | np.datetime64) and not pd.isna(value):
        value = pd.Timestamp(value).tz_localize(None)
    text = value.isoformat() if isinstance(value, dt.date) else str(value).strip()
    is_year = dates is not None and re.fullmatch(r"[12][0-9]{3}", text)
    if re.fullmatch(r"[0-9]{1,9}", text) and not is_year:
        if not 1 <= int(text) <= count:
            raise InputError(f"{name}: there is no row {text}; the data have {count}")
        return range(int(text) - 1, int(text))
    match = match_date(text)
    if dates is None or not (match or is_year):
        kind = (
            "a row number, because the data have no dates"
            if dates is None
            else "a date such as 1982Q4 or 1982-10-15, or a row number"
        )
        raise InputError(f"{name} must be {kind}, not {shown(value)}")
    fields = fields_of(match) or {"year": text}
    if "part" in fields:
        quarterly = months_apart(dates) == 3 and "-" not in text
        fields["quarter" if quarterly else "month"] = fields.pop("part")
    try:
        opening = dates_from_fields([fields], None, [])[0]
    except UnreadableDate:
        raise InputError(
            f"{name}: {shown(value)} is no date, or an ambiguous one; write it as 1982-10-15"
        ) from None
    months = next(
        (
            length
            for key, length in (
                ("day", 0),
                ("first", 0),
                ("month", 1),
                ("name", 1),
                ("quarter", 3),
                ("half", 6),
            )
            if key in fields
        ),
        12,
    )
    instant = opening != opening.normalize()
    closing = opening + (
        pd.DateOffset(months=months) if months else pd.Timedelta(1, "us" if instant else "D")
    )
    return range(int((dates < opening).sum()), int((dates < closing).sum()))


def rows_between(dates: pd.DatetimeIndex | None, count: int, start: object, end: object) -> range:
    rows = range(
        0 if start is None else rows_within(dates, count, start, "start").start,
        count if end is None else rows_within(dates, count, end, "end").stop,
    )
    if not rows:
        raise InputError(f"no row lies between start={start} and end={end}")
    return rows
