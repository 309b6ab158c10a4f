"""Columns of numbers, whose decimal mark is settled by the evidence of the whole file."""

from __future__ import annotations

import re

import numpy as np

from ..base.checks import Floats
from ..base.errors import InputError
from .cells import MONTHS, NUMBER, PLAIN_NUMBER, SCALES, Cell, Kind, as_text, match_date
from .columns import RawColumn, RawTable

_FLAGS = "ignored the flags after"
_MOST_FLAG_NOTICES = 3


def _convention(decimal: str, thousands: str) -> re.Pattern[str]:
    western = rf"[1-9]\d{{0,2}}(?:[{thousands}'’ ]\d{{3}})+"
    indian = rf"[1-9]\d?(?:[{thousands}]\d\d)+[{thousands}]\d{{3}}"
    return re.compile(rf"(?:\d*|{western}|{indian})(?:[{decimal}]\d*)?")


_CONVENTIONS = {".": _convention(".", ","), ",": _convention(",", ".")}
_REMEDY = "set decimal='.' or decimal=','"
_MONTH = "|".join(MONTHS)
# What a spreadsheet makes of 1.05, and then saves, perhaps with its dots replaced.
_DAY_AND_MONTH = re.compile(
    rf"\d\d?[-. ]+({_MONTH}|mrz)\.?|({_MONTH}|mrz)[-. ]+\d\d?|\d\d?,\d\d?,\d{{4}}", re.IGNORECASE
)
# Excel's day numbers for 2000 to 2040.
_RECENT_DAYS = 36_526, 51_501


def became_date(cell: Cell) -> bool:
    return bool(_DAY_AND_MONTH.fullmatch(text := as_text(cell)) or match_date(text))


def is_abbreviated(column: RawColumn) -> bool:
    cells = column.cells[column.kinds == Kind.NUMBER][:20] if column.cells.dtype == object else ()
    return any((match := NUMBER.fullmatch(as_text(cell))) and match["scale"] for cell in cells)


def _not_a_number(column: RawColumn, row: int, mark: str | None) -> InputError:
    """`mark` is the column's decimal mark, if the cell would be a number with another."""
    text = as_text(column.cells[row])
    if became_date(column.cells[row]):
        fault = (
            "is not a number, but seems to be one that a spreadsheet turned into a date; restore "
            f"it, or leave the series out with exclude={[column.name]!r}"
        )
    elif mark:
        fault = (
            f"is not a number; its decimal mark is not the column's {mark!r}; correct it, or "
            f"{_REMEDY}"
        )
    else:
        fault = "is not a number; correct it, or list it in missing="
    return InputError(f"{column.place(row)}: {text.removesuffix(' 00:00:00')[:60]!r} {fault}")


def _note_day_numbers(values: Floats, column: RawColumn, notices: list[str]) -> None:
    """Only a number below 32 can have been taken for a day and a month."""
    if not (large := values >= _RECENT_DAYS[0]).any() or 2 * large.sum() > len(values):
        return
    days = values[large]
    if (
        (days < _RECENT_DAYS[1]).all()
        and (days % 1 == 0).all()
        and not (values[~large] > 100).any()
    ):
        notices.append(
            f"{column.place(int(large.argmax()))}: {days[0]:g} may be a number that a spreadsheet "
            "turned into a date; if so, restore it"
        )


def evidence(column: RawColumn) -> dict[str, list[int]]:
    """The rows that only one mark can read, by mark; under "?", those that both can."""
    found: dict[str, list[int]] = {}
    for row, cell in enumerate(column.cells if column.cells.dtype == object else ()):
        if not isinstance(cell, str) or ("." not in cell and "," not in cell):
            continue
        if PLAIN_NUMBER.fullmatch(cell) and cell[-4:-3] != ".":
            found.setdefault(".", []).append(row)
        elif column.kinds[row] == Kind.NUMBER and (match := NUMBER.fullmatch(cell)):
            marks = [mark for mark in ".," if _CONVENTIONS[mark].fullmatch(match["digits"])]
            if marks:
                found.setdefault("?" if len(marks) == 2 else marks[0], []).append(row)
    return found


def decimal_marks(
    columns: list[RawColumn], table: RawTable, notices: list[str]
) -> dict[int, str | InputError]:
    """Each column's mark by position, or the error to raise should that column be needed."""
    by_column = {column.position: evidence(column) for column in columns}
    in_file = {mark for found in by_column.values() for mark in found} - {"?"}
    in_file, delimiter = in_file | set(table.mark or ""), table.delimiter
    marks: dict[int, str | InputError] = {}
    for column in columns:
        found = by_column[column.position]
        own = set(found) - {"?"}
        if own or "?" not in found:
            # The majority decides, so that the error for a stray cell names that cell.
            marks[column.position] = max(
                sorted(own), key=lambda mark: len(found[mark]), default="."
            )
        elif len(in_file) == 1:
            marks[column.position] = min(in_file)
        else:
            row = found["?"][0]
            cell = str(column.cells[row])
            usual = {",": ".", ";": ","}.get(delimiter or "", ".")
            if in_file or (usual not in cell and delimiter != ","):
                marks[column.position] = InputError(
                    f"row {column.rows[row]}, {column.label}: {cell!r} may have a decimal mark or "
                    f"a thousands separator; {_REMEDY}"
                )
                continue
            marks[column.position] = usual
            if "," in cell:
                notices.append(
                    f"read the comma in {cell!r} ({column.label}) as a "
                    f"{'decimal mark' if usual == ',' else 'thousands separator'}; otherwise "
                    f"{_REMEDY}"
                )
    return marks


def parse_numbers(
    column: RawColumn,
    mark: str | InputError,
    notices: list[str],
) -> Floats:
    """The values, with NaN for the missing ones."""
    if isinstance(mark, InputError):
        raise mark
    parsed, percents, flagged = column.cells.dtype != object, {}, 0
    abbreviated = is_abbreviated(column)
    values = column.cells if parsed else np.full(len(column.cells), np.nan)
    for row, (cell, kind) in enumerate(() if parsed else zip(column.cells, column.kinds.tolist())):
        if kind <= Kind.MISSING:
            continue
        is_plain = isinstance(cell, str) and mark == "." and PLAIN_NUMBER.fullmatch(cell)
        if is_plain or isinstance(cell, float):
            values[row] = cell
            percents[False] = row
            continue
        match = NUMBER.fullmatch(cell) if isinstance(cell, str) and kind != Kind.DATE else None
        if match and kind == Kind.TEXT and not (match["scale"] and abbreviated):
            match = None
        if not match or not _CONVENTIONS[mark].fullmatch(match["digits"]):
            raise _not_a_number(column, row, match and mark)
        digits = re.sub(rf"[^0-9{mark}]", "", match["digits"]).replace(",", ".")
        negative = (
            match["open"]
            or match["inner_sign"]
            or match["last_sign"]
            or match["sign"] not in ("", "+")
        )
        power = int((match["exponent"] or "e0")[1:].replace("−", "-")) + SCALES.get(
            match["scale"], 0
        )
        values[row] = float(f"{'-' if negative else ''}{digits}e{power}")
        percents[bool(match["percent"])] = row
        flagged += bool(match["flag"])
    if abbreviated:
        notices.append(f"read the suffixes in {column.label} as multiples, so 1.5K is 1500")
    _note_day_numbers(values, column, notices)
    if flagged:
        notices.append(f"{_FLAGS} {flagged} of the values in {column.label}")
    if len(percents) == 2:
        raise InputError(
            f"{column.label} has a per cent sign in row {column.rows[percents[True]]} and none in "
            f"row {column.rows[percents[False]]}; write them alike"
        )
    if True in percents:
        notices.append(f"read {column.label} in per cent, so 5% is 5")
    if np.isinf(values).any():
        raise InputError(
            f"row {column.rows[np.isinf(values).argmax()]}, {column.label} is infinite; correct it"
        )
    return values


def merge_flag_notices(notices: list[str]) -> None:
    """A table from Eurostat has provisional values in hundreds of series."""
    flagged = sum(notice.startswith(_FLAGS) for notice in notices)
    if flagged > _MOST_FLAG_NOTICES:
        notices[:] = [notice for notice in notices if not notice.startswith(_FLAGS)]
        notices.append(f"{_FLAGS} some values of {flagged:,} series")
