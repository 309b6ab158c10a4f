"""Finding the table among titles, footnotes and empty rows."""

from __future__ import annotations

import itertools
import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..base.checks import whole_number
from ..base.errors import InputError
from .cells import Cell, Kind, as_text, kind_of
from .sources import Grid

# How a footnote or a row of summary statistics begins.
_REMARK = re.compile(
    r"#(?!n/?a|nv|\w+[!?])|\*|\(?(sources?|notes?|footnotes?|(grand |sub-?)?totals?|sum|mean|"
    r"average|avg|median|min|max|minimum|maximum|std|sd|count)\b",
    re.IGNORECASE,
)

Kinds = np.ndarray[Any, np.dtype[np.int8]]


@dataclass
class RawColumn:
    """`name` is empty where the file gives none."""

    name: str
    position: int
    cells: list[Cell]
    kinds: Kinds

    @property
    def label(self) -> str:
        return f"column {self.name!r}" if self.name else f"column {self.position + 1}"

    def mostly(self, *kinds: Kind) -> bool:
        return bool(2 * np.isin(self.kinds, kinds).sum() > (self.kinds > Kind.MISSING).sum())


@dataclass
class RawTable:
    columns: list[RawColumn]
    row_numbers: list[int]


def _first_text(row: list[Cell]) -> str:
    return next((as_text(cell) for cell in row if cell != ""), "")


class _Finder:
    """Row positions count only the rows that are not empty."""

    def __init__(self, grid: Grid, missing: frozenset[str], notices: list[str]) -> None:
        kept = [i for i, row in enumerate(grid.rows) if any(cell != "" for cell in row)]
        self.grid, self.notices = grid, notices
        self.numbers = [grid.numbers[i] for i in kept]
        self.widths = [len(grid.rows[i]) for i in kept]
        width = max(self.widths, default=0)
        self.rows = [grid.rows[i] + [""] * (width - len(grid.rows[i])) for i in kept]
        self.kinds = np.array(
            [[kind_of(cell, missing) for cell in row] for row in self.rows], np.int8
        ).reshape(len(kept), width)
        is_value = np.isin(self.kinds, (Kind.NUMBER, Kind.DATE))
        if not is_value.any():
            raise InputError("it has no numbers" if kept else "it is empty")
        counts = is_value.sum(axis=1)
        typical = counts >= max(1, np.median(counts[counts > 0]) / 2)
        filled = (self.kinds[typical] > Kind.MISSING).sum(axis=0)
        # The columns of dates or numbers, and each row's count of values and of text in them.
        self.in_use = 2 * is_value[typical].sum(axis=0) > filled
        self.values = is_value[:, self.in_use].sum(axis=1)
        self.texts = (self.kinds[:, self.in_use] == Kind.TEXT).sum(axis=1)
        self.remarks = np.array([bool(_REMARK.match(_first_text(row))) for row in self.rows])
        if self.remarks[typical].mean() > 0.5:
            # "Total" on most rows is a label of the data.
            self.remarks &= ~typical
        well_filled = 2 * self.values > self.values.max()
        self.full = np.flatnonzero(well_filled & (self.values > self.texts) & ~self.remarks)
        if len(self.full) == 0:
            raise InputError("it has no column of numbers; check delimiter= (--delimiter)")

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
        for row in range(last + 1, len(self.rows)):
            starts_with_value = self.kinds[row, first_column] in (Kind.NUMBER, Kind.DATE)
            has_words = re.search(r"[^\W\d]{4}", " ".join(map(as_text, self.rows[row])))
            mistyped = starts_with_value or (self.values[row] and not has_words)
            if row == last + 1:
                belongs = self.is_partial_data(row) or (mistyped and not self.remarks[row])
            else:
                belongs = self.is_partial_data(row) and self.values[row]
            if belongs:
                last = row
            elif self.values[row]:
                self.leave_out(row, "below the table")
        return last

    def names_are_numbers(self, row: int) -> bool:
        """Whether the first row of numbers is a header, as in "date,1,5,10" or "0,1,2"."""
        labels = [
            as_text(cell)
            for cell, kind in zip(self.rows[row], self.kinds[row])
            if kind == Kind.NUMBER
        ]
        below = self.kinds[row + 1 : row + 4]
        over_dates = (below == Kind.DATE).all(axis=0) & (self.kinds[row] != Kind.DATE)
        if (self.kinds[row] == Kind.DATE).sum() > 3:
            raise InputError(
                f"row {self.numbers[row]} holds dates; put each series in a column and each date "
                "in a row"
            )
        if len(below) and over_dates.any():
            return not any(
                re.search(r"\d", as_text(self.rows[row][i])) for i in np.flatnonzero(over_dates)
            )
        if self.texts[row]:
            return all(label.isdecimal() for label in labels) and not re.search(
                r"\d", _first_text(self.rows[row])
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
            self.leave_out(row, "below the header")
        return header, first

    def _header_merit(self, row: int) -> tuple[bool, int, int]:
        """Best is a row without values, then the most different names, then the lowest."""
        names = {cell for cell, used in zip(self.rows[row], self.in_use) if used} - {""}
        return not self.values[row], len(names), row

    def _refuse_doubtful_first_row(self, row: int) -> None:
        labels = [as_text(cell) for cell in self.rows[row] if cell != ""]
        if (
            len(labels) > 1
            and all(label.isdecimal() and len(label) < 9 for label in labels)
            and row + 1 < len(self.rows)
        ):
            rising = all(int(a) < int(b) for a, b in itertools.pairwise(labels))
            if rising and not any(as_text(cell).isdecimal() for cell in self.rows[row + 1]):
                raise InputError(
                    f"row {self.numbers[row]} ({', '.join(labels)}) may be names or data; set "
                    f"header={self.numbers[row]} (--header {self.numbers[row]}), or header=0 for "
                    "none"
                )

    def _splits_numbers(self, rows: list[list[str]]) -> bool:
        """Whether two columns may be the halves of unquoted numbers such as 1,234.5 or 1,5."""
        numbered = [row[0] for row in rows] == [str(i + 1) for i in range(len(rows))]
        return self.grid.delimiter in (",", " ") and any(
            all(re.fullmatch(r"-?\d+,(\d+|\d{3}\.\d+)", f"{row[i]},{row[i + 1]}") for row in rows)
            for i in range(int(numbered), len(rows[0]) - 1)
        )

    def leave_out(self, row: int, reason: str) -> None:
        self.notices.append(
            f"left out row {self.numbers[row]} ({_first_text(self.rows[row])[:40]!r}), {reason}"
        )

    def without_undated_ends(self, first: int, last: int) -> tuple[int, int]:
        """Units above the data and sums below it have no date where the other rows have one."""
        dates = 2 * (self.kinds[first : last + 1] == Kind.DATE).sum(axis=0) > last + 1 - first
        while dates.any() and (self.kinds[first, dates] <= Kind.MISSING).all():
            self.leave_out(first, "below the header")
            first += 1
        while dates.any() and (self.kinds[last, dates] <= Kind.MISSING).all():
            self.leave_out(last, "below the table")
            last -= 1
        return first, last

    def names(self, header: int | None, first: int, last: int) -> list[str]:
        names = (
            [""] * len(self.in_use)
            if header is None
            else [as_text(cell) for cell in self.rows[header]]
        )
        if header is None or self.grid.delimiter is None:
            return names
        filled = self.kinds[first : last + 1] > Kind.EMPTY
        beyond = filled[:, self.widths[header] :].any(axis=1)
        if beyond.all() and not filled[:, self.widths[header] + 1 :].any():
            # R writes no name over its row names.
            rows = [[as_text(cell) for cell in row] for row in self.rows[first : last + 1]]
            if len({row[0] for row in rows}) == len(rows) and not self._splits_numbers(rows):
                return ["", *names[:-1]]
        if beyond.any():
            raise InputError(
                f"row {self.numbers[first + int(beyond.argmax())]} has more cells than the "
                "header; quote numbers that contain the delimiter, or set delimiter= "
                "(--delimiter) or header= (--header)"
            )
        return names


def find_table(
    grid: Grid, header: int | None, missing: frozenset[str], notices: list[str]
) -> RawTable:
    """`header` is the number of the row with the names, 0 for none, or None to find out."""
    finder = _Finder(grid, missing, notices)
    if grid.has_header:
        names_row: int | None = 0
        first, last = 1, len(finder.rows) - 1
    else:
        last = finder.last_row()
        if header is None:
            names_row, first = finder.find_header()
        elif (
            number := whole_number(
                "header", int(header) if isinstance(header, bool) else header, 0, 10**9
            )
        ) == 0:
            names_row, first = None, int(np.argmax(finder.values > 0))
        elif number in finder.numbers[:last]:
            names_row = finder.numbers.index(number)
            first = names_row + 1
        else:
            raise InputError(f"header={number}: that row is empty or has no data below it")
    if first > last:
        raise InputError("it has no rows of data")
    first, last = finder.without_undated_ends(first, last)
    names = finder.names(names_row, first, last)
    body = [row for row in range(first, last + 1) if finder.values[row] or not finder.remarks[row]]
    columns = [
        RawColumn(
            name,
            position,
            [finder.rows[row][position] for row in body],
            finder.kinds[body, position],
        )
        for position, name in enumerate(names)
    ]
    if names_row is None:
        notices.append("found no header, so the series are named x1, x2, ...")
    return RawTable(
        [column for column in columns if column.name or column.kinds.any()],
        [finder.numbers[row] for row in body],
    )
