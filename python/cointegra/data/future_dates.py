"""The labels of the rows that follow a sample."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from pandas.tseries.frequencies import to_offset

from ..base.dates import months_apart
from .calendars import dates_of
from .series import Panel

_DAY = pd.Timedelta(days=1)


def _step(dates: pd.DatetimeIndex) -> Any:
    """The calendar's own rule where it has one, and else its usual step."""
    if rule := dates.freq or pd.DatetimeIndex(dates, freq="infer").freq:
        return rule
    if months := months_apart(dates):
        if dates.is_month_end.all():
            return pd.offsets.MonthEnd(months)
        if dates.day.min() > 24 and dates.dayofweek.max() < 5 and dates.day.nunique() > 1:
            return pd.offsets.BusinessMonthEnd(months)
        return pd.DateOffset(months=months)
    local = dates.tz_localize(None)
    usual = pd.Series(local[1:] - local[:-1]).mode().iloc[0]
    if usual == _DAY and len(weekdays := set(dates.dayofweek)) < 7:
        mask = "".join(str(int(day in weekdays)) for day in range(7))
        return pd.offsets.CustomBusinessDay(weekmask=mask)
    return pd.DateOffset(days=usual.days) if usual == usual.days * _DAY else to_offset(usual)


def _following_dates(dates: pd.DatetimeIndex, count: int) -> pd.DatetimeIndex:
    step = _step(dates)
    # A step of months moves the day where a month is short, so each is taken from the last date.
    last = step.rollforward(dates[-1]) if dates[-1].day > 24 else dates[-1]
    if type(step) is pd.DateOffset:
        return pd.DatetimeIndex([last + step * i for i in range(1, count + 1)], name=dates.name)
    return pd.date_range(last + step, periods=count, freq=step, name=dates.name)


def following_labels(panel: Panel, count: int) -> pd.Index[Any] | None:
    """None where the index has no rule to go on by. Future holidays are not known."""
    labels = panel.labels
    if isinstance(labels, pd.PeriodIndex):
        return pd.period_range(labels[-1] + 1, periods=count, name=labels.name)
    dates = dates_of(panel.index)
    if labels.dtype.kind in "iuf" and (dates is None or months_apart(dates) == 12):
        steps = np.diff(labels.to_numpy())
        following = labels[-1] + steps[-1] * np.arange(1, count + 1)
        return pd.Index(following, name=labels.name) if np.allclose(steps, steps[-1]) else None
    try:
        return None if dates is None else _following_dates(dates, count)
    except (ValueError, OverflowError):
        # Beyond the last year that pandas can hold.
        return None
