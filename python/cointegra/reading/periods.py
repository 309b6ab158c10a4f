"""Dates that a user types to name a row: 1982, 1982Q4, 1982:4, 1982-10 or 1982-10-15."""

from __future__ import annotations

import datetime as dt
import re

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..base.checks import shown
from ..base.dates import months_apart
from ..base.errors import InputError
from .cells import match_date
from .date_parsing import (
    RESOLUTIONS,
    Stamps,
    UnreadableDate,
    dates_from_fields,
    fields_of,
    zone_minutes,
)


def rows_within(stamps: Stamps | None, count: int, value: object, name: str) -> range:
    """The rows in the named period, or the row with this number counted from 1. The range is
    empty, at the right place, where the period holds no row. A plain date is on the data's own
    clock, and one with a zone is that instant."""
    dates = None if stamps is None else stamps.clock
    if isinstance(value, np.datetime64) and not pd.isna(value):
        value = pd.Timestamp(value)
    text = value.isoformat() if isinstance(value, dt.date) else str(value).strip()
    is_year = dates is not None and re.fullmatch(r"[12][0-9]{3}", text)
    if re.fullmatch(r"[0-9]{1,9}", text) and not is_year:
        if not 1 <= int(text) <= count:
            raise InputError(f"{name}: there is no row {text}; the data have {count}")
        return range(int(text) - 1, int(text))
    match = match_date(text)
    if stamps is None or dates is None or not (match or is_year):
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
    months = next((span for key, span in RESOLUTIONS.items() if key in fields), 12)
    # A midnight means its whole day, unless it is spelled out and is one of the rows.
    spelled = isinstance(value, str) and "time" in fields and opening in dates
    instant = spelled or opening != opening.normalize()
    # Plain dates without a zone have no instants to compare with.
    if "zone" in fields and (stamps.utc is not None or not dates.is_normalized):
        dates, instant = dates if stamps.utc is None else stamps.utc, True
        opening -= pd.Timedelta(minutes=zone_minutes(fields["zone"]))
    closing = opening + (
        pd.DateOffset(months=months) if months else pd.Timedelta(1, "us" if instant else "D")
    )
    return range(int((dates < opening).sum()), int((dates < closing).sum()))


def _period(name: str, value: object) -> int:
    if not re.fullmatch(r"-?[0-9]{1,18}", str(value).strip()):
        raise InputError(
            f"{name} must be a period's number, as the data have no dates, not {shown(value)}"
        )
    return int(str(value))


def rows_between(
    stamps: Stamps | None,
    count: int,
    start: object,
    end: object,
    notices: list[str],
    periods: NDArray[np.int64] | None = None,
) -> slice:
    """Where the file numbers its `periods`, `start` and `end` are those numbers."""
    if periods is not None:
        bounds = [
            default
            if value is None
            else int(np.searchsorted(periods, _period(name, value) + shift))
            for name, value, shift, default in (("start", start, 0, 0), ("end", end, 1, count))
        ]
        if bounds[0] >= bounds[1]:
            raise InputError(f"no row lies between start={start} and end={end}")
        return slice(*bounds)
    first = 0 if start is None else rows_within(stamps, count, start, "start").start
    last = count if end is None else rows_within(stamps, count, end, "end").stop
    if first >= last:
        raise InputError(f"no row lies between start={start} and end={end}")
    for name, value in (("start", start), ("end", end)):
        if stamps is None and re.fullmatch(r"(1[89]|20)[0-9]{2}", str(value).strip()):
            notices.append(
                f"the data have no dates, so {name}={value} means that row, and not a year"
            )
    return slice(first, last)
