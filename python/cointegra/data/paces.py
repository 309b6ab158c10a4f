"""The rules by which a sample's labels go on. `Clock` is their only user.

A pace turns labels into ticks, of which a row takes one. Nights and weekends take none.
"""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pandas.tseries.frequencies import to_offset

from ..base.checks import Floats
from ..base.dates import month_numbers, months_apart
from .calendars import dates_of

_DAY = np.timedelta64(1, "D")
_WEEK = 7 * _DAY
_MONDAY = np.datetime64("2001-01-01")
# The last days show the present trading hours, which move with summer time in another zone.
_RECENT_DAYS = 9
# A sample of so many weeks shows which hours of the week never trade.
_TELLING_WEEKS = 3
_UNITS = {"week": 604_800, "day": 86_400, "hour": 3_600, "minute": 60, "second": 1}


def rising_dates(index: pd.Index[Any] | None) -> pd.DatetimeIndex | None:
    """Of an index of any type. Of several levels, the first with a different date in each row."""
    if not isinstance(index, pd.MultiIndex):
        return dates_of(index)
    levels = (dates_of(index.get_level_values(level)) for level in range(index.nlevels))
    return next((dates for dates in levels if dates is not None and dates.is_unique), None)


class Pace:
    """Labels that follow no known rule."""

    # The ticks of the longest closure that the rule cannot foresee; zero if it never closes.
    holiday = 0

    def ticks(self, labels: pd.Index[Any]) -> Floats | None:
        """None for labels of another kind."""
        return None

    def following(self, count: int) -> pd.Index[Any] | None:
        return None

    def span(self, rows: float) -> tuple[float, str]:
        """So many rows as a number of units, and the unit's name."""
        return rows, "row"


class Numbers(Pace):
    """Evenly spaced numbers."""

    def __init__(self, labels: pd.Index[Any]) -> None:
        self.labels, self.step = labels, labels[-1] - labels[-2]

    def ticks(self, labels: pd.Index[Any]) -> Floats | None:
        numeric = labels.dtype.kind in "iuf" and not labels.hasnans
        return np.round((labels.to_numpy(float) - self.labels[0]) / self.step) if numeric else None

    def following(self, count: int) -> pd.Index[Any] | None:
        steps = self.step * np.arange(1, count + 1)
        labels: pd.Index[Any] = pd.Index(self.labels[-1] + steps, name=self.labels.name)
        return labels


class YearsAndParts(Pace):
    """Two levels, such as (year, quarter), of which the second runs through `parts` each year."""

    def __init__(self, labels: pd.MultiIndex, parts: pd.Index[Any]) -> None:
        self.labels, self.parts = labels, parts

    @classmethod
    def of(cls, labels: pd.MultiIndex) -> YearsAndParts | None:
        years, parts = (labels.get_level_values(level) for level in (0, -1))
        if labels.nlevels != 2 or years.dtype.kind not in "iu":
            return None
        pace = cls(labels, parts[years == years.value_counts().index[0]].unique())
        ticks = pace.ticks(labels)
        return pace if ticks is not None and (np.diff(ticks) == 1).all() else None

    def ticks(self, labels: pd.Index[Any]) -> Floats | None:
        if labels.nlevels != 2 or labels.get_level_values(0).dtype.kind not in "iu":
            return None
        places = self.parts.get_indexer(labels.get_level_values(1))
        years = labels.get_level_values(0).to_numpy(float)
        return years * len(self.parts) + places if places.min() >= 0 else None

    def following(self, count: int) -> pd.Index[Any] | None:
        year, part = self.labels[-1]
        ahead = self.parts.tolist().index(part) + np.arange(1, count + 1)
        years, places = np.divmod(ahead, len(self.parts))
        levels = [year + years, self.parts[places]]
        return pd.MultiIndex.from_arrays(levels, names=self.labels.names)

    def span(self, rows: float) -> tuple[float, str]:
        return rows, {1: "year", 4: "quarter", 12: "month"}.get(len(self.parts), "row")


class Dated(Pace):
    """Dates a fixed time apart."""

    def __init__(self, dates: pd.DatetimeIndex) -> None:
        self.dates, self.local = dates, dates.tz_localize(None).to_numpy()
        steps, counts = np.unique(np.diff(self.local), return_counts=True)
        self.step = steps[counts.argmax()]

    def in_zone(self, labels: pd.Index[Any]) -> pd.DatetimeIndex | None:
        """The labels' dates in the sample's zone. Without a zone they are its clock's times."""
        dates, zone = rising_dates(labels), self.dates.tz
        if dates is None or zone is None:
            return None if dates is None else dates.tz_localize(None)
        if dates.tz is None:
            return dates.tz_localize(zone, np.ones(len(dates), bool), "shift_forward")
        return dates.tz_convert(zone)

    def ticks(self, labels: pd.Index[Any]) -> Floats | None:
        dates = self.in_zone(labels)
        return None if dates is None else self._ticks(dates)

    def _ticks(self, dates: pd.DatetimeIndex) -> Floats:
        return np.round(np.asarray((dates - self.dates[0]) / self.step, float))

    def _offset(self) -> Any:
        days, rest = divmod(self.step, _DAY)
        return to_offset(pd.Timedelta(self.step)) if rest else pd.DateOffset(days=int(days))

    def _rule(self) -> Any:
        return self.dates.freq or pd.DatetimeIndex(self.dates, freq="infer").freq

    def following(self, count: int) -> pd.Index[Any] | None:
        step, last, name = self._rule() or self._offset(), self.dates[-1], self.dates.name
        # A step of months moves the day where a month is short, so each is taken from the last.
        last = step.rollforward(last) if last.day > 24 else last
        if type(step) is pd.DateOffset:
            return pd.DatetimeIndex([last + step * i for i in range(1, count + 1)], name=name)
        return pd.date_range(last + step, periods=count, freq=step, name=name)

    def span(self, rows: float) -> tuple[float, str]:
        step = float(self.step / np.timedelta64(1, "s"))
        fitting = (
            unit
            for unit, seconds in _UNITS.items()
            if step % seconds == 0 or (rows * step >= 3 * seconds and unit != "week")
        )
        unit = next(fitting, "second")
        return rows * step / _UNITS[unit], unit


class Months(Dated):
    """Dates some months apart, on whichever day of their period."""

    def __init__(self, dates: pd.DatetimeIndex, months: int) -> None:
        super().__init__(dates)
        self.months = months

    def _ticks(self, dates: pd.DatetimeIndex) -> Floats:
        return np.asarray(month_numbers(dates) // self.months, float)

    def _offset(self) -> Any:
        dates = self.dates
        if dates.is_month_end.all():
            return pd.offsets.MonthEnd(self.months)
        if dates.day.min() > 24 and dates.day_of_week.max() < 5 and dates.day.nunique() > 1:
            return pd.offsets.BusinessMonthEnd(self.months)
        return pd.DateOffset(months=self.months)

    def span(self, rows: float) -> tuple[float, str]:
        if self.months % 12 == 0:
            return rows * self.months / 12, "year"
        return (rows, "quarter") if self.months == 3 else (rows * self.months, "month")


class Days(Dated):
    """Daily dates on some days of the week."""

    holiday = 7

    def __init__(self, dates: pd.DatetimeIndex) -> None:
        super().__init__(dates)
        self.weekdays = "".join(str(int(seen)) for seen in np.isin(range(7), dates.day_of_week))

    def _ticks(self, dates: pd.DatetimeIndex) -> Floats:
        days = dates.tz_localize(None).to_numpy().astype("datetime64[D]")
        return np.asarray(np.busday_count(_MONDAY, days + _DAY, self.weekdays), float)

    def _offset(self) -> Any:
        return pd.offsets.CustomBusinessDay(weekmask=self.weekdays)

    def span(self, rows: float) -> tuple[float, str]:
        return rows, "trading day"


class Sessions(Dated):
    """Times of day at which a market is open. `slots` are those of a week, from Monday on."""

    def __init__(self, dates: pd.DatetimeIndex) -> None:
        super().__init__(dates)
        days = self.local.astype("datetime64[D]")
        recent = np.unique(days)[-_RECENT_DAYS:]
        times, counts = np.unique((self.local - days)[days >= recent[0]], return_counts=True)
        times = times[2 * counts >= len(recent)]
        weekdays = np.union1d(dates.day_of_week, np.arange(5))
        self.slots: NDArray[Any] = (weekdays[:, None] * _DAY + times).ravel()
        if self.local[-1] - self.local[0] >= _TELLING_WEEKS * _WEEK:
            self.slots = np.intersect1d(self.slots, (self.local - _MONDAY) % _WEEK)
        self.rows_in_day, self.holiday = len(times), len(self.slots)
        self.is_regular = 2 * len(times) * len(recent) > counts.sum()

    def _ticks(self, dates: pd.DatetimeIndex) -> Floats:
        weeks, within = np.divmod(dates.tz_localize(None).to_numpy() - _MONDAY, _WEEK)
        passed = np.searchsorted(self.slots, within, side="right")
        return np.asarray(weeks * len(self.slots) + passed - 1, float)

    def following(self, count: int) -> pd.Index[Any] | None:
        if self._rule():
            return super().following(count)
        ahead = int(self._ticks(self.dates[-1:])[0]) + np.arange(1, count + 1)
        weeks, places = np.divmod(ahead, len(self.slots))
        local = pd.DatetimeIndex(_MONDAY + weeks * _WEEK + self.slots[places], name=self.dates.name)
        return self.in_zone(local)

    def span(self, rows: float) -> tuple[float, str]:
        days = rows / self.rows_in_day
        return (days, "trading day") if days >= 1 else super().span(rows)


class Trades(Dated):
    """Times that follow no rule, such as those of single trades."""

    def _ticks(self, dates: pd.DatetimeIndex) -> Floats:
        later = np.cumsum(dates > self.dates[-1])
        earlier = np.cumsum((dates < self.dates[0])[::-1])[::-1]
        inside = np.maximum(self.dates.searchsorted(dates, side="right") - 1, 0)
        return np.asarray(inside + later - earlier, float)

    def span(self, rows: float) -> tuple[float, str]:
        return rows, "row"


def _dated_pace(dates: pd.DatetimeIndex) -> Pace:
    if months := months_apart(dates):
        return Months(dates, months)
    gaps = np.unique(np.diff(month_numbers(dates)))
    if len(gaps) == 1 and gaps[0] > 1:
        return Months(dates, int(gaps[0]))
    even = Dated(dates)
    if even.step == _DAY and dates.day_of_week.nunique() < 7:
        return Days(dates)
    steps = np.diff(even.local)
    if even.step >= _DAY or (dates.freq is None and np.median(steps) >= _DAY):
        return even if np.abs(np.median(steps) / even.step - 1) < 0.25 else Trades(dates)
    sessions = Sessions(dates)
    if not sessions.is_regular or np.mean(steps == even.step) < 0.25:
        return Trades(dates)
    whole_week = len(sessions.slots) * even.step >= _WEEK
    unbroken = (dates[1:] - dates[:-1]).nunique() == 1
    # Part of one day says nothing of the night, which is then taken as closed.
    return even if whole_week or (unbroken and dates.day.nunique() > 1) else sessions


def pace_of(labels: pd.Index[Any]) -> Pace:
    if len(labels) < 2:
        return Pace()
    if isinstance(labels, pd.MultiIndex) and (parts := YearsAndParts.of(labels)):
        return parts
    dates = rising_dates(labels)
    if dates is not None and dates.is_unique:
        return _dated_pace(dates)
    return Numbers(labels) if evenly_spaced(labels) else Pace()


def evenly_spaced(labels: pd.Index[Any]) -> bool:
    if labels.dtype.kind not in "iuf" or len(labels) < 2:
        return False
    steps = np.diff(labels.to_numpy(float))
    return bool(steps[-1] != 0 and np.allclose(steps, steps[-1]))
