"""Where a row lies in time. Time is counted in the sample's own rows, so a night is no step."""

from __future__ import annotations

import functools
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..base.checks import Floats
from ..base.dates import month_numbers, months_apart, timestamps
from ..base.pickles import stored
from .paces import Dated, Months, Numbers, Pace, Sessions, YearsAndParts, evenly_spaced, pace_of
from .series import Panel

Rows = NDArray[np.int64]

# Rows that skip more often than this are a selection, and their skips are no holidays.
_SHARE_OF_HOLIDAYS = 0.1
# No market stays open on so many weekdays running.
_DAYS_WITHOUT_HOLIDAY = 150


@stored
@dataclass(frozen=True, eq=False)
class Clock:
    """The rows of a sample, counted from zero, and their labels if they have any."""

    rows: int
    index: pd.Index[Any] | None = None
    # The label of the first row where there is no index: 1 for an array, and 0 for a frame.
    first_number: int = 0

    @classmethod
    def of(cls, panel: Panel) -> Clock:
        return cls(len(panel), panel.index, int(not panel.from_pandas))

    def after(self, skipped: int) -> Clock:
        index = None if self.index is None else self.index[skipped:]
        return Clock(self.rows - skipped, index, self.first_number + skipped)

    @property
    def seasons_in_year(self) -> int | None:
        """12, 4, 2 or 1 for monthly to annual dates, however they are written; otherwise None."""
        if self.index is None:
            return None
        if (dates := timestamps(self.index)) is None:
            if isinstance(pace := self._pace, YearsAndParts):
                return len(pace.parts) if len(pace.parts) in (1, 2, 4, 12) else None
            dates = pace.dates if isinstance(pace, Months) else None
        months = None if dates is None else months_apart(dates)
        return 12 // months if months else None

    def first_season(self, seasons: int) -> int:
        """The season of row zero, counted from January where the seasons are the calendar's."""
        dates = timestamps(self.index)
        if dates is None or self.seasons_in_year != seasons:
            return 0
        return int(month_numbers(dates)[0]) % 12 * seasons // 12

    @property
    def labels(self) -> pd.Index[Any]:
        first = self.first_number
        return pd.RangeIndex(first, first + self.rows) if self.index is None else self.index

    @functools.cached_property
    def _pace(self) -> Pace:
        return Numbers(self.labels) if self.index is None else pace_of(self.index)

    @property
    def is_dated(self) -> bool:
        return type(self._pace) not in (Pace, Numbers)

    def duration(self, rows: float) -> str:
        """So many rows in the data's own unit: "7 months", "12 trading days" or "9 rows"."""
        size, unit = self._pace.span(rows)
        number = f"{size:,.0f}" if size >= 10 else f"{size:.2g}"
        return f"{number} {unit}{'s' * (number != '1')}"

    def following(self, count: int) -> pd.Index[Any] | None:
        """The labels of the next rows, or None without a rule to go on by. Future holidays are
        not known."""
        labels, pace = self.labels, self._pace
        if isinstance(labels, pd.PeriodIndex) and evenly_spaced(pd.Index(labels.asi8)):
            step = int(labels.asi8[-1] - labels.asi8[-2]) // labels[-1].freq.n
            periods = pd.period_range(labels[-1] + step, periods=count * step, name=labels.name)
            return periods[::step]
        if isinstance(pace, Months) and pace.months % 12 == 0 and evenly_spaced(labels):
            pace = Numbers(labels)
        try:
            following = pace.following(count)
        except (ValueError, OverflowError):
            # Beyond the last year that pandas can hold.
            return None
        if isinstance(labels, pd.PeriodIndex) and isinstance(following, pd.DatetimeIndex):
            return following.to_period(labels.freqstr)
        return following

    def rows_of(self, labels: pd.Index[Any] | None, follows: bool = False) -> Rows | None:
        """The row of each label, which may lie before the sample or after it; None if the labels
        do not tell. If they are meant to be the rows that follow, a short skip before the first
        may be a holiday too."""
        if labels is None:
            return None
        pace, last = self._pace, self.rows - 1
        found = self._known_rows(labels)
        if found.min() >= 0:
            return found
        if isinstance(pace, Sessions) and self._is_continued_in_its_only_day(pace, labels):
            pace = Dated(pace.dates)
        own, ticks = pace.ticks(self.labels), pace.ticks(labels)
        if own is None or ticks is None:
            return None
        rows = np.where(found >= 0, found, np.searchsorted(own, ticks, side="right") - 1)
        closes = follows or np.ptp(own) > last or self.rows < _DAYS_WITHOUT_HOLIDAY
        holiday = pace.holiday if closes or isinstance(pace, Sessions) else 0
        later, earlier = ticks > own[-1], ticks < own[0]
        rows[later] = last + _steps(
            ticks[later] - own[-1], holiday, follows or last in rows[~later]
        )
        rows[earlier] = -_steps(own[0] - ticks[earlier][::-1], holiday, 0 in rows[~earlier])[::-1]
        return rows.astype(np.int64)

    def _known_rows(self, labels: pd.Index[Any]) -> Rows:
        """−1 for a label that the sample lacks."""
        own = self.labels
        if own.is_unique and own.dtype == labels.dtype and own.nlevels == labels.nlevels:
            return own.get_indexer(labels).astype(np.int64)
        return np.full(len(labels), -1)

    @staticmethod
    def _is_continued_in_its_only_day(pace: Sessions, labels: pd.Index[Any]) -> bool:
        dates, (start, end) = pace.in_zone(labels), pace.dates[[0, -1]]
        if dates is None or start.date() != end.date():
            return False
        return bool(((dates.date == end.date()) & ((dates > end) | (dates < start))).any())

    def locate(self, data: Panel, sample: Floats) -> Rows:
        """The row of each row of `data`, which has the columns of `sample`: by its date, or else
        by the rows that both hold. Other undated rows follow the sample."""
        rows = self.rows_of(data.index)
        if rows is not None and not self.is_dated:
            # A new frame may number its rows afresh, so numbers count only if the values agree.
            inside = (rows >= 0) & (rows < self.rows)
            rows = rows if np.array_equal(sample[rows[inside]], data.values[inside]) else None
        if rows is None:
            rows = _shared_rows(sample, data.values)
        return self.rows + np.arange(len(data)) if rows is None else rows


def _steps(distances: Floats, holiday: int, adjoining: bool) -> Floats:
    """Rising distances from one end of the sample, less the holidays. Those show as rare, short
    skips between rows, and before the first only if it is known to adjoin the sample."""
    steps = np.diff(distances, prepend=0)
    skips = steps > 1
    skips[:1] &= adjoining
    if holiday and skips.sum() <= max(1, _SHARE_OF_HOLIDAYS * len(steps)):
        steps = np.where(skips & (steps <= holiday + 1), 1, np.maximum(steps, 1))
    return steps.cumsum()


def _rows_equal_to(values: Floats, row: Floats) -> list[int]:
    return [*map(int, np.flatnonzero((values == row).all(axis=1)))]


def _agree(first: Floats, second: Floats) -> bool:
    return np.array_equal(first[: len(second)], second[: len(first)])


def _shared_rows(sample: Floats, data: Floats) -> Rows | None:
    """Where undated data are evenly spaced rows that start inside the sample, or contain its
    start, or are any choice of its rows in their order."""
    starts, counted = _rows_equal_to(sample, data[0]), np.arange(len(data))
    for start in starts:
        if _agree(sample[start:], data):
            return start + counted
    for before in _rows_equal_to(data[:-1], sample[0]):
        if _agree(data[before:], sample):
            return counted - before
    seconds = _rows_equal_to(sample, data[1]) if starts and len(data) > 1 else []
    for start in starts:
        for stride in (second - start for second in seconds if second > start):
            if _agree(sample[start::stride], data):
                return start + stride * counted
    remaining = enumerate(map(tuple, sample.tolist() if seconds else []))
    rows = [next((at for at, row in remaining if row == each), -1) for each in map(tuple, data)]
    return np.array(rows) if rows[-1] >= 0 else None
