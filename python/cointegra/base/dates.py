"""What an index of dates says about its calendar."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd


def timestamps(index: pd.Index[Any] | None) -> pd.DatetimeIndex | None:
    if isinstance(index, pd.PeriodIndex):
        return index.to_timestamp()
    return index if isinstance(index, pd.DatetimeIndex) else None


def month_numbers(dates: pd.DatetimeIndex) -> np.ndarray[Any, Any]:
    return np.asarray(dates.year * 12 + dates.month - 1)


def months_apart(dates: pd.DatetimeIndex) -> int | None:
    """1, 3, 6 or 12 for monthly to annual dates, which may have gaps; otherwise None."""
    steps = np.abs(np.diff(month_numbers(dates)))
    if len(steps) == 0 or steps.min() == 0:
        return None
    usual = int(np.bincount(steps).argmax())
    return usual if usual in (1, 3, 6, 12) else None


def row_labels(index: pd.Index[Any] | None, rows: list[int]) -> list[str]:
    """Rows, counted from zero, as people write them: 1974, 1974Q1, 1986-12, or a row number."""
    if index is None:
        return [str(row + 1) for row in rows]
    if isinstance(index, pd.MultiIndex):
        return [":".join(map(str, index[row])) for row in rows]
    if not isinstance(index, pd.DatetimeIndex):
        return [str(index[row]) for row in rows]
    daily = "{0:%Y-%m-%d}" if index.is_normalized else "{0}"
    forms = {12: "{0.year}", 3: "{0.year}Q{0.quarter}", 1: "{0:%Y-%m}", 6: "{0:%Y-%m}"}
    return [*map(forms.get(months_apart(index) or 0, daily).format, index[rows])]


def span_label(index: pd.Index[Any] | None, first: int, last: int) -> str:
    return ("rows " if index is None else "") + " to ".join(row_labels(index, [first, last]))


def first_gap(dates: pd.DatetimeIndex) -> int | None:
    """The last row before a gap in rising dates. Monthly to annual and weekly data must have every
    period. Daily data skip weekends and holidays, so there only a hole of over a month counts."""
    if len(dates) < 3:
        return None
    stamps = (dates.tz_convert(None) if dates.tz else dates).to_numpy()
    days = (stamps[1:] - stamps[:-1]) / np.timedelta64(1, "D")
    shortest, longest = days.min(), days.max()
    if longest < 1.25 * shortest or (longest <= 10.5):
        return None
    if step := months_apart(dates):
        skipped = np.diff(month_numbers(dates)) != step
    else:
        usual = np.median(days)
        skipped = days > (10.5 if usual == 7 else max(31, 3 * usual))
    return int(skipped.argmax()) if skipped.any() else None
