"""Which columns tell the time or count the rows."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..base.dates import month_numbers
from ..base.errors import InputError
from .cells import MONTHS, Kind, as_text
from .clocks import CLOCK_NAME, excel_days, is_rounded, mirrors, rounded_days
from .columns import DATE_NAME, DAY_NAME, YEAR_NAME, Positions, RawColumn, RawTable
from .date_parsing import (
    AmbiguousDate,
    Stamps,
    UnreadableDate,
    dates_from_fields,
    day_numbers,
    is_complete,
    long_numbers,
    months_spanned,
    numeric_dates,
    written_dates,
)

_PARTS = {
    "quarter": re.compile(r"q|qtr|quarter|quartal|trimestre", re.IGNORECASE),
    "month": re.compile(r"m|mo|mon|month|monat|mois|mes", re.IGNORECASE),
    "day": DAY_NAME,
}
_COUNTER = re.compile(
    r"|unnamed: ?\d+|index|id|obs|observation|rows?(names?)?|no\.?|nr\.?|#|t", re.IGNORECASE
)
_HOUR_NAME = re.compile(r"<?(time|hour|hr|heure|stunde|uhrzeit|hora)>?", re.IGNORECASE)
_TIME_OF_DAY = re.compile(r"[0-9]{1,2}:[0-9]{2}(:[0-9]{2}(\.[0-9]+)?)?( ?[ap]m)?", re.IGNORECASE)
_FREQUENCIES = {0: "daily", 1: "monthly", 3: "quarterly", 6: "half-yearly"}


class Calendar(NamedTuple):
    stamps: Stamps | None
    # The positions of all columns that are not series.
    used: set[int]
    # Row numbers that run down, in a file without dates.
    countdown: bool = False


def _counts_rows(column: RawColumn, leads: bool) -> bool:
    """Steps of one, or rising whole numbers under a name such as "obs"."""
    values = column.whole_numbers
    if values is None or len(values) < 3 or not (np.abs(values) < 1e15).all():
        return False
    steps = np.diff(values)
    if leads and _COUNTER.fullmatch(column.name) and np.median(np.abs(steps)) == 1:
        return bool((steps > 0).all() or (steps < 0).all())
    return bool((steps == 1).all() or (steps == -1).all())


def _is_named(column: RawColumn) -> bool:
    return bool(DATE_NAME.fullmatch(column.name) or YEAR_NAME.fullmatch(column.name))


def _is_cyclic(column: RawColumn) -> bool:
    """Quarters, months or weekdays without their year."""
    return len(set(column.cells)) <= min(53, len(column.cells) // 2)


def _clock_readings(column: RawColumn, named: bool) -> pd.DatetimeIndex | None:
    values = column.whole_numbers
    if values is None or not values[0] >= 1e8:
        return None
    return long_numbers(values, named or bool(CLOCK_NAME.fullmatch(column.name)))


def _is_second_date(column: RawColumn) -> bool:
    """Such as Compustat's datadate, 20011231, beside the fiscal year."""
    values = column.whole_numbers if column.name.lower().endswith("date") else None
    return values is not None and values.min() > 1e7 and long_numbers(values, True) is not None


def finest_rows(columns: list[RawColumn], notices: list[str]) -> Positions | None:
    """Where one column stacks years, quarters and months: the rows of the finest."""
    column = next((column for column in columns if column.mostly(Kind.DATE)), columns[0])
    count = len(column.cells)
    probes = {
        months_spanned(column.cells[row]) for row in {*range(0, count, count // 60 + 1), count - 1}
    }
    if (
        len(probes) < 2
        or None in probes
        or not (column.mostly(Kind.DATE) or _is_named(column) or not column.name)
    ):
        return None
    spans = np.array([months_spanned(cell) for cell in column.cells], float)
    finest = int(np.nanmin(spans))
    coarser = spans > finest
    # A few full dates among months are a slip of the pen, and not a frequency.
    if (spans == finest).sum() < coarser.sum():
        return None
    notices.append(
        f"kept the {_FREQUENCIES[finest]} rows, and left out {coarser.sum()} of lower frequency"
    )
    return np.flatnonzero(~coarser)


def _from_numbers(
    column: RawColumn, leads: bool, named: bool, source: str, notices: list[str]
) -> pd.DatetimeIndex | None:
    if (dates := rounded_days(column, notices)) is not None:
        return dates
    if (dates := _clock_readings(column, named)) is not None:
        return dates
    if not (named or leads or _counts_rows(column, leads)):
        return None
    whole = column.whole_numbers
    if (
        whole is not None
        and 1e7 < whole[0] < 1e8
        and (dates := long_numbers(whole, named)) is not None
    ):
        ordered = dates.is_monotonic_increasing or dates.is_monotonic_decreasing
        if named or (ordered and dates.is_unique) or is_complete(dates.unique()):
            return dates
    if (dates := numeric_dates(column.cells)) is not None:
        # Under another name, numbers pass for dates only if they mostly step through a calendar.
        steps = np.abs(np.diff(month_numbers(dates)))
        regular = np.isin(steps, (1, 3, 6, 12)).any() and np.mean(steps == np.median(steps)) > 0.6
        if regular or (named and (whole is None or not 1e4 < whole[0] < 1e5)):
            return dates
    if named and (column.kinds == Kind.NUMBER).all():
        values = pd.to_numeric(
            pd.Series([as_text(cell).replace(",", ".") for cell in column.cells]), errors="coerce"
        )
        if source != "stata" or values.abs().max() > 1_000:
            return day_numbers(values.to_numpy(float), source, notices)
    return excel_days(whole) if leads and whole is not None else None


def column_dates(
    column: RawColumn,
    leads: bool,
    insist: bool,
    dayfirst: bool | None,
    source: str,
    notices: list[str],
) -> Stamps | None:
    try:
        if column.mostly(Kind.DATE):
            return written_dates(column.cells, dayfirst, notices)
        named = insist or _is_named(column)
        if (dates := _from_numbers(column, leads, named, source, notices)) is not None:
            return Stamps(dates)
        if insist or (
            named
            and not _counts_rows(column, leads)
            and column.kinds.any()
            and not _is_cyclic(column)
        ):
            readable = (
                kind == Kind.DATE
                or _from_numbers(column.take(slice(row, row + 1)), True, True, source, [])
                is not None
                for row, kind in enumerate(column.kinds)
            )
            raise UnreadableDate(next((row for row, fine in enumerate(readable) if not fine), 0))
    except UnreadableDate as fault:
        place = f"{column.place(fault.position)}: {as_text(column.cells[fault.position])!r}"
        if isinstance(fault, AmbiguousDate):
            raise InputError(
                f"{place} may be day first or month first; set dayfirst=True or dayfirst=False"
            ) from None
        raise InputError(
            f"{place} is not a date; correct it or, if the rows are one table that runs oldest "
            "first, set date_column='none'"
        ) from None
    return None


def _from_parts(columns: list[RawColumn]) -> Calendar | None:
    """A column of years, which may be filled in only where the year changes, with its parts."""
    year = next((column for column in columns if YEAR_NAME.fullmatch(column.name)), None)
    parts = {}
    for key, pattern in _PARTS.items():
        for column in columns:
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
            raise InputError(f"row {year.rows[row]}, {year.label}: {current!r} is not a year")
        fields.append({"year": current} | {key: texts[row] for key, (_, texts) in parts.items()})
    try:
        return Calendar(Stamps(dates_from_fields(fields, True, [])), used)
    except UnreadableDate as fault:
        raise InputError(
            f"row {year.rows[fault.position]}: {fields[fault.position]} is not a date"
        ) from None


def _with_hours(stamps: Stamps, columns: list[RawColumn], used: set[int]) -> Stamps:
    """Adds a separate column of times of day, where dates repeat."""
    for column in (column for column in columns if column.position not in used):
        whole = column.whole_numbers if _HOUR_NAME.fullmatch(column.name) else None
        if whole is not None and whole.min() >= 0 and whole.max() <= 240_000:
            # 9, 930 or 93000.
            digits = whole * (1e4 if whole.max() <= 24 else 100 if whole.max() <= 2400 else 1)
            seconds = digits // 1e4 * 3600 + digits // 100 % 100 * 60 + digits % 100
            times = pd.TimedeltaIndex(seconds.astype(np.int64).astype("timedelta64[s]"))
        elif _TIME_OF_DAY.fullmatch(as_text(column.cells[0])):
            codes, distinct = pd.factorize(column.cells)
            cells = np.array([f"2000-01-01 {as_text(cell)}" for cell in distinct], object)
            try:
                times = (written_dates(cells, None, []).clock - pd.Timestamp("2000-01-01"))[codes]
            except UnreadableDate as fault:
                row = int(np.argmax(codes == fault.position))
                raise InputError(
                    f"{column.place(row)}: {column.cells[row]!r} is not a time"
                ) from None
        else:
            continue
        used.add(column.position)
        return Stamps((stamps.clock + times).as_unit("us"))
    return stamps


def _purpose(column: RawColumn, counts: bool) -> str:
    if column.mostly(Kind.DATE) and (column.kinds == Kind.NUMBER).any():
        return "holds numbers that a spreadsheet turned into dates"
    return "numbers the rows" if counts else "holds dates"


def find_calendar(
    table: RawTable,
    chosen: RawColumn | None,
    undated: bool,
    dayfirst: bool | None,
    notices: list[str],
) -> Calendar:
    columns = table.columns
    written = [column for column in columns if column.mostly(Kind.DATE)]
    # A column of release dates or expiries repeats itself, and does not date the rows.
    written.sort(
        key=lambda column: (
            len(column.cells) > 2 and len(set(column.cells[:: len(column.cells) // 50 + 1])) == 1
        )
    )
    found = None if undated or chosen or written else _from_parts(columns)
    if table.dates is not None and not (undated or chosen):
        found = Calendar(Stamps(table.dates), set())
    stamps, used = found[:2] if found else (None, set())
    # A leading identifier such as 10001 must not pass for a quarter beside a column named "date".
    candidates = written or sorted(
        columns,
        key=lambda column: (
            is_rounded(column),
            not DATE_NAME.fullmatch(column.name),
            column.name.lower() != "date",
        ),
    )
    for column in [] if undated or found else [chosen] if chosen else candidates:
        leads, insist = column is columns[0], column is chosen
        if stamps := column_dates(column, leads, insist, dayfirst, table.source, notices):
            used.add(column.position)
            break
    if stamps and stamps.dates.has_duplicates and stamps.clock.is_normalized:
        stamps = _with_hours(stamps, columns, used)
    countdown = False
    for column in [column for column in columns if column.position not in used]:
        counts = _counts_rows(column, column is columns[0])
        timely = (
            _is_named(column)
            or column.mostly(Kind.DATE)
            or _clock_readings(column, False) is not None
            or is_rounded(column)
            or (stamps is not None and _is_second_date(column))
            or (stamps is not None and mirrors(column, stamps.dates))
        )
        if counts or timely:
            used.add(column.position)
            notices.append(f"left out {column.label}, which {_purpose(column, counts)}")
            if counts and stamps is None and (timely or column is columns[0]):
                countdown = float(as_text(column.cells[0])) > float(as_text(column.cells[-1]))
    return Calendar(stamps, used, countdown)
