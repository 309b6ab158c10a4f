"""Columns of dates. What one cell leaves open, such as its century, the column settles."""

from __future__ import annotations

import datetime as dt
import functools
import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..base.checks import Floats
from ..base.dates import month_numbers, months_apart
from ..base.errors import InputError
from .cells import ERAS, MONTHS, YEAR, Cell, as_text, match_date, tidy
from .columns import Positions

Fields = dict[str, str]
Cells = NDArray[Any]

_ORIGINS = {"Excel": "1899-12-30", "Stata": "1960-01-01", "R": "1970-01-01"}
# Excel's number for 1970. Smaller day numbers are more likely Stata's.
_EXCEL_1970 = 25_569
_ZONE = r" ?(?:[zZ]|UTC|[-+]\d\d:?\d\d)$"
# From the finest to the coarsest.
RESOLUTIONS = {
    "day": 0,
    "first": 0,
    "week": 0,
    "month": 1,
    "name": 1,
    "part": 1,
    "quarter": 3,
    "half": 6,
}
_NUMERIC_FORMS = tuple(
    re.compile(pattern, re.ASCII)
    for pattern in (
        r"(?P<year>[12]\d{3})(?:[.,]0+)?",
        r"(?P<year>[12]\d{3})(?P<month>[01]\d)(?P<day>[0-3]\d)",
        r"(?P<year>[12]\d{3})[.,]?(?P<part>[01]\d)",
        r"(?P<year>[12]\d{3})[., ](?P<part>[1-9]|1[0-2])",
        r"(?P<month>[01]?\d)\.(?P<year>[12]\d{3})",
        r"(?P<year>[12]\d{3})(?P<quarter>[1-4])",
    )
)


class Stamps(NamedTuple):
    """A column's dates as the file writes them and, where it gives zones, in UTC."""

    clock: pd.DatetimeIndex
    utc: pd.DatetimeIndex | None = None

    @property
    def converted(self) -> bool:
        """Stamps that all fall at midnight are plain dates, which a zone must not move."""
        return self.utc is not None and not self.clock.is_normalized

    @property
    def dates(self) -> pd.DatetimeIndex:
        return self.utc if self.utc is not None and self.converted else self.clock

    def take(self, rows: Positions | slice) -> Stamps:
        return Stamps(self.clock[rows], None if self.utc is None else self.utc[rows])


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


@functools.lru_cache(maxsize=2048)
def _time_of_day(text: str) -> dt.timedelta:
    if text in ("24:00", "24:00:00"):
        return dt.timedelta(days=1)
    return (pd.Timestamp(f"2000-01-01 {text}") - pd.Timestamp("2000-01-01")).to_pytimedelta()


def zone_minutes(zone: str) -> int:
    digits = re.sub(r"\D", "", zone).ljust(4, "0")
    return (-1 if "-" in zone else 1) * (60 * int(digits[:2]) + int(digits[2:]))


def _build(fields: Sequence[Fields], years: list[int], dayfirst: bool) -> pd.DatetimeIndex:
    parts = [int(entry["part"]) for entry in fields if "part" in entry]
    per_year = next(count for count in (2, 4, 12, 10**3) if max(parts, default=1) <= count)
    if len(set(years)) == 1 or per_year > 12:
        per_year = 12
    # A fiscal year such as 1995-96 is dated by its first.
    if len(parts) > 2 and parts == [(year + 1) % 100 for year in years]:
        fields = [{} for _ in years]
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
            if "week" in entry:
                date = dt.datetime.fromisocalendar(year, int(entry["week"]), 1)
            if "time" in entry:
                date += _time_of_day(entry["time"])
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
    if not match:
        return None
    fields = {key: value for key, value in match.groupdict().items() if value}
    if era := fields.pop("era", None):
        fields["year"] = str(ERAS[era.lower()] + int(fields["year"].replace("元", "1")))
    return fields


def _fields(cell: Cell) -> Fields | None:
    return fields_of(
        match_date(tidy(cell.isoformat() if isinstance(cell, dt.datetime) else as_text(cell)))
    )


def months_spanned(cell: Cell) -> int | None:
    """12 for a year, down to 0 for a day; None for what is no date."""
    if match := re.fullmatch(rf"{YEAR.pattern}([01][0-9])?", as_text(cell)):
        return 1 if match[1] else 12
    fields = _fields(cell)
    if fields is None:
        return None
    return next((span for key, span in RESOLUTIONS.items() if key in fields), 12)


def _in_one_format(cells: Cells, dayfirst: bool | None) -> Stamps | None:
    """By pandas, where every cell has the first one's full numeric form."""
    text = cells[0] if isinstance(cells[0], str) else ""
    pattern = r"(\d{4}|\d\d?)([-/.])\d\d?\2(\d{4}|\d\d?)(?:([ T])\d\d?:\d\d(:\d\d(\.\d+)?)?)?"
    zoned = ":" in text and re.search(_ZONE, text)
    match = re.fullmatch(pattern, re.sub(_ZONE, "", text) if zoned else text)
    if not match or (len(match[1]) == 4) == (len(match[3]) == 4):
        return None
    time = f"{match[4]}%H:%M{':%S' * bool(match[5])}{'.%f' * bool(match[6])}" if match[4] else ""
    orders = {"Ymd": len(match[1]) == 4}
    if not orders["Ymd"]:
        orders = {"dmY": dayfirst is not False, "mdY": not dayfirst}
    readings = []
    for order in (order for order, allowed in orders.items() if allowed):
        form = match[2].join(f"%{letter}" for letter in order) + time
        with suppress(ValueError, TypeError, AttributeError):
            local: Any = [re.sub(_ZONE, "", cell) for cell in cells] if zoned else cells
            clock = pd.to_datetime(local, format=form).as_unit("us")
            utc = pd.to_datetime(cells, format=f"{form}%z", utc=True) if zoned else None
            if not clock.hasnans and clock.min().year > 0:
                readings.append(
                    Stamps(clock, None if utc is None else utc.tz_convert(None).as_unit("us"))
                )
    return readings[0] if len(readings) == 1 else None


def written_dates(cells: Cells, dayfirst: bool | None, notices: list[str]) -> Stamps:
    if stamps := _in_one_format(cells, dayfirst):
        return stamps
    codes, distinct = pd.factorize(cells)
    if any(isinstance(cell, dt.datetime) and cell.tzinfo for cell in distinct[:1]):
        codes, distinct = np.arange(len(cells)), cells
    try:
        fields = [_fields(cell) or {} for cell in distinct]
        if not all(fields):
            raise UnreadableDate(fields.index({}))
        clock = dates_from_fields(fields, dayfirst, notices)
    except UnreadableDate as fault:
        raise type(fault)(int(np.argmax(codes == fault.position))) from None
    zones = pd.Series(
        [zone_minutes(entry["zone"]) if "zone" in entry else np.nan for entry in fields]
    )
    if zones.isna().all():
        return Stamps(clock[codes])
    # A stamp without a zone shares its neighbour's.
    shifts = zones.ffill().bfill().to_numpy(np.int64).astype("timedelta64[m]")
    return Stamps(clock, pd.DatetimeIndex(clock.to_numpy() - shifts)).take(codes)


def long_numbers(values: Floats, named: bool) -> pd.DatetimeIndex | None:
    """Whole numbers such as 19740131 or 197401310930, or Unix seconds to nanoseconds. Without a
    name that says so, the latter must step regularly."""
    digits = len(f"{values[0]:.0f}")
    if digits in (8, 10, 12, 14) and 1.5 < values[0] / 10 ** (digits - 1) < 2.2:
        with suppress(ValueError):
            texts, form = values.astype(np.int64).astype(str), "%Y%m%d%H%M%S"[: digits - 2]
            dates = pd.to_datetime(texts, format=form).as_unit("us")
            if digits == 8 or (named and dates.year.min() > 1900):
                return dates
    for per_second in (1, 1e3, 1e6, 1e9):
        seconds = values / per_second
        if seconds.min() > 1e8 and seconds.max() < 4.2e9:
            steps = np.round(np.abs(np.diff(seconds)), 2)
            regular = (
                len(steps) > 2
                and np.median(steps) > 0
                and (
                    (np.mean(steps % 60 == 0) > 0.9 and np.mean(steps % 1000 == 0) < 0.9)
                    or np.mean(steps == np.median(steps)) > 0.9
                )
            )
            if named or regular:
                ticks = np.round(
                    values / (per_second / 1e6) if per_second > 1e6 else values * (1e6 / per_second)
                )
                return pd.DatetimeIndex(ticks.astype(np.int64).astype("datetime64[us]"))
    return None


def day_numbers(values: Floats, source: str, notices: list[str]) -> pd.DatetimeIndex | None:
    """Days since an origin. The right one puts them at the ends of months, or on weekdays."""
    if not ((values > (-40_000 if source == "stata" else 3000)) & (values < 80_000)).all():
        return None
    stata = source == "stata" or (source == "text" and values.max() < _EXCEL_1970)
    readings = {
        name: pd.DatetimeIndex(
            np.datetime64(origin, "us") + np.round(values * 864e8).astype("timedelta64[us]")
        )
        for name, origin in _ORIGINS.items()
    }

    def merit(name: str) -> tuple[bool, ...]:
        dates = readings[name]
        enough = len(dates) >= 10
        daily = enough and np.median(np.abs(np.diff(values))) < 2
        return (
            name == "Excel" or dates.year.max() <= dt.date.today().year + 10,
            enough and bool(dates.is_month_start.all() or dates.is_month_end.all()),
            bool(daily and (dates.day_of_week < 5).all()),
            name == ("Stata" if stata else "Excel"),
        )

    name = max(readings, key=merit)
    if name != "Excel" or values.max() < _EXCEL_1970:
        notices.append(f"read the dates as {name}'s day numbers, which count from {_ORIGINS[name]}")
    return readings[name]


def numeric_dates(cells: Cells) -> pd.DatetimeIndex | None:
    """Dates written as numbers: 1974, 19741, 197401, 19740131, 1974.1 and 1974.25."""
    if not re.match(r"([01]?[0-9]\.)?[12][0-9]{3}", as_text(cells[0])):
        return None
    if len(cells) > 100 and numeric_dates(cells[:: len(cells) // 50]) is None:
        return None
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
    # A decimal year marks the start of its month, or the middle.
    for months in (values * 12, values * 12 - 0.5):
        whole = np.round(months)
        if ((values >= 1000) & (values < 3000) & (np.abs(months - whole) < 0.07)).all():
            since_1970 = (whole.astype(int) - 1970 * 12).astype("datetime64[M]")
            readings.append(pd.DatetimeIndex(since_1970.astype("datetime64[us]")))
    return next(filter(is_complete, readings), readings[0] if readings else None)
