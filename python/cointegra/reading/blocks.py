"""Which rows are the data: the dated block if there is one, and else the block of numbers."""

from __future__ import annotations

import itertools
import re
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..base.errors import InputError
from .cells import YEAR, Kind, as_text
from .columns import Grid

# How a footnote or a row of summary statistics begins.
_REMARK = re.compile(
    r"#(?!n/?a|nv|\w+[!?])|\*|\(?(sources?|notes?|footnotes?|(grand |sub-?)?totals?|sum|mean|"
    r"average|avg|median|min|max|minimum|maximum|std|sd|count)\b",
    re.IGNORECASE,
)

_NUMERIC_DATE = re.compile(
    rf"{YEAR.pattern}([1-4]|[01][0-9]([0-3][0-9])?)?|1[0-9]{{9}}([0-9]{{3}})?"
)
# A first table this much shorter than a later one is a summary.
_SUMMARY_SHARE = 0.1


class Block(NamedTuple):
    rows: list[int]
    # The columns of dates, if any.
    keys: list[int]


def is_remark(grid: Grid, row: int) -> bool:
    return bool(_REMARK.match(grid.first_text(row)))


def _timely(grid: Grid, column: int) -> NDArray[np.bool_]:
    kinds = grid.kinds[:, column]
    timely: NDArray[np.bool_] = kinds == Kind.DATE
    for row in np.flatnonzero(kinds == Kind.NUMBER):
        timely[row] = bool(_NUMERIC_DATE.fullmatch(as_text(grid.cells[row, column])))
    return timely


def _date_columns(grid: Grid) -> list[int]:
    """Columns of written dates, or else a first column of numbers that step like dates."""
    numbers = grid.kinds == Kind.NUMBER
    valued = grid.kinds[numbers.any(axis=1)]
    dates = valued == Kind.DATE
    keys = np.flatnonzero(2 * dates.sum(axis=0) > (valued > Kind.MISSING).sum(axis=0))
    if 2 * dates[:, keys].any(axis=1).sum() > len(valued):
        return [int(key) for key in keys]
    for column in np.flatnonzero(2 * numbers.sum(axis=0) > len(valued))[:1]:
        timely = _timely(grid, column) & numbers[:, column]
        steps = np.abs(np.diff(grid.cells[timely, column].astype(float)))
        stepping = (
            len(steps) > 1 and np.mean(np.isin(steps, (1, 3, 7, 100, np.median(steps)))) > 0.7
        )
        if stepping and timely.sum() >= 0.9 * numbers[:, column].sum():
            return [int(column)]
    return []


def _continues(grid: Grid, key: int, table: list[int], between: range, rows: list[int]) -> bool:
    """Whether `rows` go on from `table`, after a page heading or a note, with further dates."""
    earlier, later = ({as_text(cell) for cell in grid.cells[part, key]} for part in (table, rows))
    headings = [grid.texts(row) for row in range(table[0])]
    return (
        not earlier & later
        and bool(set(map(len, earlier)) & set(map(len, later)))
        and all(
            np.count_nonzero(grid.kinds[row]) == 1 or grid.texts(row) in headings for row in between
        )
    )


def dated_block(grid: Grid, notices: list[str]) -> Block | None:
    if not (keys := _date_columns(grid)):
        return None
    dated = np.any([_timely(grid, key) for key in keys], axis=0)
    others = np.delete(grid.kinds, keys, axis=1)
    counts = (others == Kind.NUMBER).sum(axis=1)
    runs: list[list[int]] = [[]]
    for row in range(len(dated)):
        if dated[row]:
            runs[-1].append(row)
            continue
        # A row of numbers with a mistyped or absent date stays, so that its fault is named.
        inside = bool(runs[-1]) and dated[row + 1 : row + 3].any()
        inside = inside and not (others[row] == Kind.TEXT).sum() > counts[row]
        inside = inside and grid.texts(row) not in map(grid.texts, range(min(runs[-1][0], 50)))
        mistyped = re.match(r"[0-9]{2}|[0-9][-/.][0-9]", as_text(grid.cells[row, keys[0]]))
        if counts[row] and (inside or mistyped) and not is_remark(grid, row):
            runs[-1].append(row)
        elif runs[-1]:
            runs.append([])
    tables: list[list[int]] = []
    for run in (run for run in runs if dated[run].any()):
        between = range(tables[-1][-1] + 1, run[0]) if tables else range(0)
        remarks = all(counts[row] and is_remark(grid, row) for row in between)
        if tables and (remarks or _continues(grid, keys[0], tables[-1], between, run)):
            tables[-1] += run
        elif counts[run].any():
            tables.append(run)
    if not tables:
        return None
    longest = max(map(len, tables))
    rows = next(
        table for table in tables if len(table) > min(longest - 1, 1 + _SUMMARY_SHARE * longest)
    )
    if len(tables) > 1:
        notices.append(
            f"found {len(tables)} tables, and read the one in rows {grid.numbers[rows[0]]} to "
            f"{grid.numbers[rows[-1]]}; header= chooses another"
        )
    for row in sorted(set(range(rows[0], rows[-1])) - set(rows))[:5]:
        notices.append(grid.left_out(row, "inside the table"))
    if len(tables) == 1:
        below = rows[-1] + 1 + np.flatnonzero(counts[rows[-1] + 1 :])
        notices += [grid.left_out(row, "below the table") for row in below[:5]]
    return Block(rows, keys)


class NumberBlock:
    """A table without a column of dates, told from its titles and footnotes by how full it is."""

    def __init__(self, grid: Grid, notices: list[str]) -> None:
        self.grid, self.notices, self.kinds = grid, notices, grid.kinds
        is_value = np.isin(self.kinds, (Kind.NUMBER, Kind.DATE))
        if not is_value.any():
            raise InputError("it has no numbers" if grid.kinds.size else "it is empty")
        counts = is_value.sum(axis=1)
        typical = counts >= max(1, np.median(counts[counts > 0]) / 2)
        filled = (self.kinds[typical] > Kind.MISSING).sum(axis=0)
        # The columns of dates or numbers, and each row's count of values and of text in them.
        self.in_use = 2 * is_value[typical].sum(axis=0) > filled
        self.values = is_value[:, self.in_use].sum(axis=1)
        self.texts = (self.kinds[:, self.in_use] == Kind.TEXT).sum(axis=1)
        self.remarks = np.array([is_remark(grid, row) for row in range(len(counts))])
        if self.remarks[typical].mean() > 0.5:
            # "Total" on most rows is a label of the data.
            self.remarks &= ~typical
        well_filled = 2 * self.values > self.values.max()
        self.full = np.flatnonzero(well_filled & (self.values > self.texts) & ~self.remarks)
        if len(self.full) == 0:
            raise InputError("it has no column of numbers; check delimiter=")

    def is_partial_data(self, row: int) -> bool:
        """A row at the edge of the table with some cells empty or missing, and no stray text."""
        return (
            not self.texts[row]
            and not self.remarks[row]
            and bool(self.kinds[row, self.in_use].any())
        )

    def last_row(self) -> int:
        """Footnotes end the table, but a row with a date or a first cell of data does not."""
        last, first_column = int(self.full[-1]), int(self.in_use.argmax())
        for row in range(last + 1, len(self.grid.cells)):
            starts_with_value = self.kinds[row, first_column] in (Kind.NUMBER, Kind.DATE)
            has_words = re.search(r"[^\W\d]{4}", " ".join(map(as_text, self.grid.cells[row])))
            mistyped = starts_with_value or (self.values[row] and not has_words)
            if row == last + 1:
                belongs = self.is_partial_data(row) or (mistyped and not self.remarks[row])
            else:
                belongs = self.is_partial_data(row) and self.values[row]
            if belongs:
                last = row
            elif self.values[row]:
                self.notices.append(self.grid.left_out(row, "below the table"))
        return last

    def names_are_numbers(self, row: int) -> bool:
        """Whether the first row of numbers is a header, as in "date,1,5,10" or "0,1,2"."""
        labels = [
            as_text(cell)
            for cell, kind in zip(self.grid.cells[row], self.kinds[row])
            if kind == Kind.NUMBER
        ]
        if self.texts[row]:
            return all(label.isdecimal() for label in labels) and not re.search(
                r"\d", self.grid.first_text(row)
            )
        return len(labels) > 1 and labels == [str(i) for i in range(len(labels))]

    def find_header(self) -> tuple[int | None, int]:
        """The header's row, if there is one, and the first row of data."""
        first = int(self.full[0])
        while first and self.is_partial_data(first - 1):
            first -= 1
        # A header has text over most columns of values; a title has it over one.
        width = self.in_use.sum()
        covers = 2 * (self.kinds[:first, self.in_use] != Kind.EMPTY).sum(axis=1) >= width
        is_comment = self.remarks[:first] & (self.texts[:first] < min(2, width))
        candidates = np.flatnonzero(covers & (self.texts[:first] > 0) & ~is_comment).tolist()
        if self.names_are_numbers(first) and not any(
            self.texts[row] >= width for row in candidates
        ):
            return first, first + 1
        if not candidates:
            self._refuse_doubtful_first_row(first)
            return None, first
        header = max(candidates, key=self._header_merit)
        for row in range(header + 1, first):
            if self.values[row]:
                return header, row
            self.notices.append(self.grid.left_out(row, "below the header"))
        return header, first

    def _header_merit(self, row: int) -> tuple[bool, int, int]:
        """Best is a row without values, then the most different names, then the lowest."""
        names = {cell for cell, used in zip(self.grid.cells[row], self.in_use) if used} - {""}
        return not self.values[row], len(names), row

    def _refuse_doubtful_first_row(self, row: int) -> None:
        labels = [as_text(cell) for cell in self.grid.cells[row] if cell != ""]
        if (
            len(labels) > 1
            and all(label.isdecimal() and len(label) < 9 for label in labels)
            and row + 1 < len(self.grid.cells)
        ):
            rising = all(int(a) < int(b) for a, b in itertools.pairwise(labels))
            if rising and not any(as_text(cell).isdecimal() for cell in self.grid.cells[row + 1]):
                raise InputError(
                    f"row {self.grid.numbers[row]} ({', '.join(labels)}) may be names or data; set "
                    f"header={self.grid.numbers[row]}, or header=0 for "
                    "none"
                )
